//! The rows that branching has imposed on a node. Like any other, each enters the LP only when it is broken.

use std::sync::Arc;

use super::CutFamily;
use crate::search::lp::{Cut, Probe};
use crate::search::node::Node;
use crate::search::state::Context;
use crate::tolerance::CUT_VIOLATION;

pub(super) struct BranchingRows;

impl CutFamily for BranchingRows {
    fn separate(&mut self, _: &Context, node: &Node, probe: Probe, cuts: &mut Vec<Arc<Cut>>) {
        cuts.extend(node.rows.iter().filter(|cut| probe.of(&cut.row) < -CUT_VIOLATION).cloned());
    }

    fn prefers_trailing_point(&self) -> bool {
        false
    }
}
