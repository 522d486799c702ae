//! The route of one search. [`steps`] lists it from the problem's class, and [`driver`] takes the steps in turn.

mod big_m;
mod bounds;
mod decomposition;
mod driver;
mod steps;

pub(crate) use bounds::{BigMBounds, big_m_bounds, keep_every_sample, split_bounds};
pub(crate) use driver::run;
pub(crate) use steps::{Formulation, Stage, Start, plan, starts_with_cvar};
