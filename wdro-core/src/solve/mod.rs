//! From a model to a certified solution.

mod driver;
mod fixed;
mod judge;
mod loss;
mod options;
mod prepared;
mod solution;

pub(crate) use driver::solve_checked;
pub(crate) use judge::foreign;
pub use loss::LossCertificate;
pub use options::{Method, Options};
pub use solution::{Certified, Solution, Status};
#[cfg(test)]
mod properties;
