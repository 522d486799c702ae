//! Work that is left to SCIP's branch-and-cut. Its points are repaired and judged, and its bounds are marked as trusted.

mod choice;
mod handoff;
mod mip;
mod span;

pub(super) use choice::solve_choice;
pub(super) use handoff::hand_off;
pub(super) use mip::{Scope, bounded_below, branch_and_cut, has_tiny_threshold, too_wide};
pub(crate) use span::widest_span;
