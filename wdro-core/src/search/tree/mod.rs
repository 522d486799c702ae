//! Branch-and-cut over thresholds, levels and samples, on the bare LP.

mod branch;
mod case;
mod cuts;
mod distance;
mod handoff;
mod node;
mod pairwise;
mod queue;
mod relaxation;
mod tighten;
mod worker;

pub(super) use node::Node;
pub(super) use relaxation::Relaxation;
pub(super) use tighten::Effort;
pub(super) use worker::{Integers, search};
