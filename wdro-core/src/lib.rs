//! The expressions, reformulations and solver behind `wdro`. Depend on `wdro`, which re-exports all of this.
//!
//! Each module is a stage, and uses only those listed above it.

mod evidence;

mod text;

mod source;

mod error;

mod limits;
mod plugin;

mod tolerance;

mod atomic;
mod text_file;

mod clock;

mod interrupt;

mod progress;

mod statistics;

mod data;

mod expr;

mod ambiguity;

pub mod description;

mod model;

mod language;

mod program;

mod reformulate;

mod scip;

mod conic;

mod search;

mod recourse;

mod solve;

mod explain;

mod study;

mod table;

mod import;

#[cfg(feature = "plot")]
mod figure;

mod report;

pub use ambiguity::{
    Ambiguity, Certificate, Distribution, Kde, LossCertificate, Metric, Norm, worst_case_value_at_risk,
};

pub use clock::Cancel;

pub use data::{Calendar, Component, Conditioning, Covariance, Features, Forecast, RandomVector};
pub use description::Bounds;
pub use table::{Missing, SampleReader};

pub use error::{Conflict, Diagnosis, Error, Mistake, Result};

pub use evidence::Evidence;

pub use explain::{ExplainedCondition, ExplainedSample, Explanation, Prices};

pub use expr::{BiAffine, Key, Linear, Number, Term, Uncertain, Values, Var, Vars};

pub use import::Randomness;

pub use language::{
    ByName, ChanceConstraint, ChanceFamily, Constraint, Convex, Declaration, Model, Piecewise, Ranges, Recourse,
    Replaceable, Rules, SafetySet, Support, WorstCase,
};
pub use model::{ChanceId, ConstraintId};

#[doc(hidden)]
pub use language::plumbing as __private;

#[doc(hidden)]
pub use plugin::Plugin as __Plugin;
pub use program::{FileFormat, Program};
pub use search::Tree;

pub use solve::{Audit, Certified, Correction, Method, Options, Plan, Solution, Status};

pub use statistics::Statistics;

pub use study::{
    BackTest, BackTestResult, CrossValidation, Evaluation, Period, Shards, Split, Step, Sweep, SweepPoint, TrackRecord,
    Trial, Tuning, WalkForward,
};

#[cfg(feature = "plot")]
pub use figure::{Figure, Series};

pub use nalgebra;
