//! From a model to a program: first to a [`Problem`], then by one formulation a file.

mod abbreviations;
mod big_m;
mod bounds;
mod chance;
mod condition;
mod convex;
mod facing;
mod forest;
mod implied;
mod indicator;
mod loss;
mod lower;
mod moments;
mod parallel;
mod parts;
mod presolve;
mod problem;
mod product;
mod rank;
mod sampling;
mod scale;
mod shared_norm;
mod split;
mod support;
mod units;

pub(crate) use big_m::{Cardinality, big_m};
pub(crate) use bounds::{BlockBounds, Counts, Fate, Quantiles};
#[cfg(test)]
pub(crate) use condition::Rooms;
pub(crate) use condition::{Gauge, Highest, SampledCondition, Step};
pub(crate) use convex::add_norm;
pub(crate) use facing::Facing;
pub(crate) use forest::Forest;
pub(crate) use implied::{cost_row, implied_ranges, rows_of_cones};
pub(crate) use indicator::Indicator;
pub(crate) use loss::LossColumns;
pub(crate) use lower::{Target, Treatment, lower};
pub(crate) use parallel::{Bundle, Member};
pub(crate) use parts::{Part, parts};
pub(crate) use presolve::{presolve, ranges_of};
pub(crate) use problem::{Block, Problem, Rule};
pub(crate) use product::{Breakpoint, ProductHull};
pub(crate) use scale::{Anchor, Scaling, Sizes};
pub(crate) use split::split;
pub(crate) use support::{Charge, Detail, charged_for_rooms};
pub(crate) use units::power_of_two;
