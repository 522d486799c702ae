//! What the user declared.

mod chance;
mod check;
mod checked;
mod constraint;
mod convex;
mod declared;
mod evaluate;
mod lower;
mod names;
mod notation;
pub mod plumbing;
mod print;
mod rates;
mod safety;
mod variables;

pub use chance::{ChanceConstraint, ChanceFamily, ChanceId};
pub(crate) use checked::{
    Atom, Chance, Checked, Condition, Domain, Family, Function, Id, Kind, Loss, Measure, Relation, Requirement, Sense,
};
pub use constraint::{Constraint, ConstraintId};
pub use convex::{Convex, WorstCase};
pub use declared::{Declaration, Model};
pub(crate) use evaluate::Evaluated;
pub(crate) use names::VariableFamily;
pub use safety::{SafetySet, Support};
pub use variables::{Bounds, Ranges};
