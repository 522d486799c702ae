//! The rows and ranges that have been imposed on a node. Like any other, each enters the LP only when it is broken.

use std::sync::Arc;

use super::CutFamily;
use crate::expr::Affine;
use crate::search::lp::{Cut, Probe, Subject};
use crate::search::node::{Node, Quantity};
use crate::search::state::Context;
use crate::tolerance::CUT_VIOLATION;

pub(super) struct BranchingRows;

impl CutFamily for BranchingRows {
    fn separate(&mut self, context: &Context, node: &Node, probe: Probe, cuts: &mut Vec<Arc<Cut>>) {
        cuts.extend(node.rows.iter().filter(|cut| probe.of(&cut.row) < -CUT_VIOLATION).cloned());
        for narrowed in node.narrowed().iter().filter(|narrowed| !matches!(narrowed.quantity, Quantity::Column(_))) {
            let expression = narrowed.quantity.expression(context);
            let value = probe.of(&expression);
            for (sign, end) in [(1.0, narrowed.range.lower), (-1.0, narrowed.range.upper)] {
                if sign * (value - probe.side(end)) < -CUT_VIOLATION {
                    let row = Affine { constant: -sign * end, ..expression.times(sign) };
                    cuts.push(Cut::new(row, "range", Subject::Other));
                }
            }
        }
    }

    fn prefers_trailing_point(&self) -> bool {
        false
    }
}
