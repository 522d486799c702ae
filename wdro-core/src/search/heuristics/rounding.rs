//! Now and then, gives up the samples that a node's LP does, and descends from there.

use super::local::descend;
use super::sub_mip::search_integers;
use crate::error::Result;
use crate::plugin::Plugin;
use crate::search::convex::Subproblem;
use crate::search::node::{BlockView, Node};
use crate::search::select::{lowest_below_within, lowest_within};
use crate::search::state::{Context, Fixing};
use crate::tolerance::{TIE_BREAK, UNDERPAID};

/// So many LPs are all rounded at first.
const AT_FIRST: usize = 10;
/// After that one in so many is, unless there is no incumbent yet. The sub-MIP comes then too, and each time after
/// twice as many.
const EVERY: usize = 20;

#[derive(Default)]
pub(crate) struct Rounding {
    seen: usize,
}

impl Rounding {
    /// At the optimum of a node's LP, which has these values. With the integers relaxed, a knapsack's LP is too dense.
    pub fn at_node(&mut self, subproblem: &mut Subproblem, node: &Node, values: &[f64]) -> Result<()> {
        let context = subproblem.context;
        self.seen += 1;
        let is_due = node.depth == 0 || self.seen <= AT_FIRST || self.seen.is_multiple_of(EVERY);
        if !is_due && context.cost().is_finite() || context.has_knapsacks() || !context.uses(Plugin::Rounding) {
            return Ok(());
        }
        if self.seen.is_multiple_of(EVERY) && (self.seen / EVERY).is_power_of_two() {
            search_integers(subproblem)?;
        }
        let fixing = rounded_samples(context, node, values);
        let is_whole = context.most_fractional(values).is_none();
        subproblem.start_near(values)?;
        descend(subproblem, if is_whole { fixing.rounding(&context.integers, values) } else { fixing })
    }
}

/// The samples that an LP's point suggests, with the integers left open.
pub(crate) fn rounded_samples(context: &Context, node: &Node, values: &[f64]) -> Fixing {
    Fixing { given_up: node.views(context).map(|view| given_up(view, values)).collect(), integers: Vec::new() }
}

/// As many samples as the LP gives up. Where the normal varies its `z_i` say little, and the slacks decide.
fn given_up(BlockView { block, columns, .. }: BlockView, values: &[f64]) -> Vec<usize> {
    let mut scores = block.slacks(values);
    if columns.has_rank_ones() {
        // An envelope holds a condition without counting the samples that it breaks.
        return lowest_below_within(block, &scores, -UNDERPAID, block.rule.most_below());
    }
    if !block.varies() {
        for (sample, score) in scores.iter_mut().enumerate() {
            *score = TIE_BREAK * *score - values[columns.given_up(sample)];
        }
    }
    lowest_within(block, &scores, (values[columns.count] + 0.5).min(block.rule.most_below()))
}
