//! The excess of a ball of higher order, with a chord for each sample.

use std::sync::Arc;

use super::{CutFamily, if_broken};
use crate::search::lp::{Cut, Probe, excess_row};
use crate::search::node::Node;
use crate::search::state::Context;

pub(super) struct ExcessChords;

impl CutFamily for ExcessChords {
    fn separate(&mut self, context: &Context, node: &Node, probe: Probe, cuts: &mut Vec<Arc<Cut>>) {
        for view in node.views(context).filter(|view| view.columns.excess.is_some()) {
            let chords = node.chords(context, view);
            let row = excess_row(view.block, view.columns, probe, |sample| chords[sample]);
            cuts.extend(row.and_then(|row| if_broken(row, "excess", probe)));
        }
    }
}
