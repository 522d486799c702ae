//! A warm-started LP whose sample columns and rows come only when they are needed, and the proof of what it says.

mod audit;
mod base_lp;
mod cones;
mod cut;
mod excess;
mod groups;
mod implied_bounds;
mod lengths;
mod master;
mod proof;
mod shape;
mod shares;

pub(super) use audit::{Audit, Demand};
pub(super) use base_lp::{BaseLp, BlockColumns, Shapes};
pub(super) use cones::OuterCone;
pub(super) use cut::{Cut, Probe, Subject};
pub(super) use excess::{Estimate, excess_row, unpaid_excess};
pub(super) use implied_bounds::ImpliedBounds;
pub(super) use master::{Master, Snapshot};
pub(super) use proof::{Extent, Proof, Weighed};
pub(super) use shape::{Line, MixingSet, Shape, lower_hull};
