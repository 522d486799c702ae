//! A modelling language for decisions that must hold with high probability when all one has is data.

mod macros;

pub use crate::macros::{chance_constraint, constraint, cvar, expectation, norm, safety_set, sum, support, variables};
pub use wdro_core::*;

/// What a model needs, for a glob import.
pub mod prelude {
    pub use crate::{
        Ambiguity, BiAffine, Bounds, ChanceConstraint, ChanceId, Constraint, ConstraintId, Convex, Kde, Linear, Method,
        Metric, Model, Norm, Options, RandomVector, SafetySet, Solution, Status, Uncertain, Values, Var, Vars,
        WorstCase,
    };
    pub use crate::{Cancel, CrossValidation};
    pub use crate::{chance_constraint, constraint, cvar, expectation, norm, safety_set, sum, support, variables};
}
