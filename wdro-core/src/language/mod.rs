//! What the macros build: a model, and the typed statements that go into it. [`describe`] turns it into plain data.

mod by_name;
mod chance;
mod change;
mod constraint;
mod convex;
mod declared;
mod describe;
mod faces;
mod factor;
mod file;
mod key;
mod piecewise;
pub mod plumbing;
mod quadratic;
mod recourse;
mod restore;
mod rules;
mod safety;
mod seen;
mod stage;
mod state;
mod support;
mod value;
mod variables;

pub use by_name::ByName;
pub use chance::{ChanceConstraint, ChanceFamily};
pub use change::Replaceable;
pub use constraint::Constraint;
pub use convex::{Convex, WorstCase};
pub use declared::{Declaration, Model};
pub use piecewise::Piecewise;
pub use recourse::Recourse;
pub use rules::Rules;
pub use safety::SafetySet;
pub use support::Support;
pub use variables::Ranges;
