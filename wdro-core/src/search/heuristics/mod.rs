//! Finds good decisions without proof. A heuristic only proposes which samples to give up. Each proposal is solved,
//! repaired and checked, so none can make an answer wrong.

mod local;
mod rounding;
mod sub_mip;

pub(super) use local::{descend, descend_inside, resume};
pub(super) use rounding::{Rounding, rounded_samples};
