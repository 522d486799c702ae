//! The convex program of one choice, which is the source of every incumbent and of the bounds at the tree's leaves.

mod certify;
mod direction;
mod dive;
mod groups;
mod repair;
mod restriction;
mod sample_rows;

pub(super) use certify::certify;
pub(super) use direction::look_for_direction;
pub(super) use dive::{dive, split_integer, undecided_integer};
pub(crate) use restriction::{Restricted, Restriction, Rigour};
