//! `slack ≥ t`, for the samples that have lost their levels because no good decision takes them below the threshold.

use std::sync::Arc;

use super::reading::readings;
use super::{BATCH, CutFamily, if_broken};
use crate::expr::Affine;
use crate::search::lp::{Cut, Probe};
use crate::search::node::{BlockView, Node};
use crate::search::select::lowest_below;
use crate::search::state::Context;
use crate::tolerance::CUT_VIOLATION;

#[derive(Default)]
pub(super) struct SafeSamples {
    slacks: Vec<f64>,
}

impl CutFamily for SafeSamples {
    fn separate(&mut self, context: &Context, node: &Node, probe: Probe, cuts: &mut Vec<Arc<Cut>>) {
        for view @ BlockView { block, columns, state, .. } in node.views(context) {
            for (m, condition) in block.conditions.iter().enumerate() {
                let levels = &state.levels[state.levels_of(m)];
                if !columns.conditions[m].has_levels() || levels.len() == block.samples {
                    continue;
                }
                condition.evaluate(probe.values, probe.unit, &mut self.slacks);
                levels.iter().filter_map(|level| level.sample).for_each(|sample| self.slacks[sample] = f64::INFINITY);
                let threshold = readings(view, m, probe).swap_remove(0).threshold;
                for sample in lowest_below(&self.slacks, probe.of(&threshold) - CUT_VIOLATION, BATCH) {
                    let row = Affine::combine([(1.0, &condition.of(sample, [])), (-1.0, &threshold)]);
                    cuts.extend(if_broken(row, "safe sample", probe));
                }
            }
        }
    }
}
