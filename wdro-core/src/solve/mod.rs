//! From a model to a certified solution.

mod certify;
mod direction;
mod doubt;
mod driver;
mod fixed;
mod judge;
mod loss;
mod options;
mod prepared;
mod program;
mod solution;
mod weights;

pub(crate) use certify::foreign;
pub(crate) use driver::solve_checked;
pub use options::{Method, Options};
pub use solution::{Certified, Solution, Status};
#[cfg(test)]
mod properties;
