//! From a model to a program: first to a [`Problem`], then by one formulation a file.

mod big_m;
mod bounds;
mod convex;
mod lower;
mod problem;
mod scale;
mod shared_norm;
mod split;

pub(crate) use big_m::{Cardinality, big_m};
pub(crate) use bounds::{Bounds, Counts, Fate, Floors, Interval};
pub(crate) use convex::{add_loss, add_norm, with_support};
pub(crate) use lower::{Treatment, lower};
pub(crate) use problem::{Block, Problem, Rule, Slack, Step};
pub(crate) use scale::Scaling;
pub(crate) use split::{Split, SplitColumns, split};
