//! From a model to a certified solution.

mod again;
mod attempts;
mod audit;
mod certify;
mod checker;
mod correction;
mod diagnosis;
mod direction;
mod doubt;
mod driver;
mod entry;
mod fixed;
mod hints;
mod limits;
mod loss;
mod opening;
mod options;
mod plan;
mod prepared;
mod program;
mod relaxations;
mod reopen;
mod restrictions;
mod rounds;
mod route;
mod solution;
mod staged;
mod start;
mod valuation;
mod weights;

pub use audit::Audit;
pub(crate) use certify::foreign;
pub use correction::Correction;
pub use options::{Method, Options};
pub use plan::Plan;
pub(crate) use reopen::{Named, SCHEMA, saved_values};
pub(crate) use route::solve_checked;
pub use solution::{Certified, Solution, Status};
pub(crate) use start::Start;
#[cfg(test)]
mod properties;
