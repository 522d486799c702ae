//! A Lagrangian bound on a block of mixing sets, found without writing its samples into an LP.
//!
//! With hundreds of samples in the tail, mixing cuts are long and overlap, and the simplex method crawls. All that the
//! LP would find is the multipliers that share each sample's cost among the conditions. A first-order method finds
//! those far sooner, and any multipliers give one inequality on the bases, from which a small LP proves the bound.

mod ascent;
mod memory;
mod plane;
mod ramps;
mod saddle;
mod step_map;
mod tangent;

use ascent::{Ascent, DualBound};
use step_map::Fork;

use crate::error::Result;
use crate::expr::Interval;
use crate::plugin::Plugin;
use crate::reformulate::{Fate, Rule};
use crate::search::branch::{Branching, divide_level, halve_window, split_column, split_level};
use crate::search::convex::{Rigour, Subproblem, certify};
use crate::search::lp::{Cut, Snapshot, Subject};
use crate::search::node::{BlockView, Node};
use crate::search::relaxation::{Patience, Relaxation};
use crate::search::select::{lowest_below_within, lowest_within};
use crate::search::state::{Context, Fixing};

/// At a higher order the cuts are weak, so a node is left to them only once the ratio of its window's ends is this.
const FINEST_WINDOW: f64 = 1.0001;

pub(super) struct Lagrangian<'a> {
    /// It holds no cut but the last plane.
    relaxation: Relaxation<'a>,
    ascent: Ascent,
}

impl<'a> Lagrangian<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Self> {
        Ok(Self { relaxation: Relaxation::new(context)?, ascent: Ascent::default() })
    }

    /// Raises a node's bound, offers a decision, and says how to split the node. If it does not, mixing cuts must go
    /// on.
    pub fn bound(&mut self, node: &mut Node, subproblem: &mut Subproblem) -> Result<Option<Branching>> {
        let context = self.relaxation.context;
        self.relaxation.impose(node)?;
        self.relaxation.master.restore(&Snapshot::default())?;
        let Some(dual_bound) = self.ascent.ascend(context, node, &mut self.relaxation.master)? else {
            return Ok(None);
        };
        self.relaxation.impose(node)?;
        self.relaxation.master.add(vec![Cut::new(dual_bound.row.clone(), "Lagrangian", Subject::Other)])?;
        self.relaxation.solve(node, Patience::Rounds(0))?;

        let view = node.view(context, 0);
        let is_higher = view.block.order.is_higher();
        if !node.is_cut_off(context) && dual_bound.progress.attained < context.cost() && context.uses(Plugin::Rounding)
        {
            let fixing = rounded(view, &dual_bound);
            // At a higher order the fixed subproblem is only local, so each new point is worth a try.
            let start =
                dual_bound.decision.as_ref().filter(|_| is_higher && dual_bound.progress.attained < context.cutoff());
            start.into_iter().try_for_each(|decision| subproblem.start_at(decision))?;
            if context.is_new(&(&fixing, "certified")) || start.is_some() {
                certify(subproblem, &fixing, Rigour::Fine)?;
            }
        }
        if node.is_cut_off(context) || context.cutoff().is_infinite() {
            return Ok(None);
        }
        let is_the_last_resort = dual_bound.gains_by_dividing
            && dual_bound.fork.is_none()
            && view.state.window.upper > FINEST_WINDOW * view.state.window.lower;
        if dual_bound.progress.gap_is_in_window(context.cutoff()) || is_the_last_resort {
            return Ok(halve_window(node, view));
        }
        Ok(dual_bound.fork.map(|fork| match fork {
            // The base gets no range in the LP, where it would hide the level's price.
            Fork::Height { level, height } => split_level(node, view, &view.state.levels[level], height),
            Fork::Range { level, at } => divide_level(node, view, &view.state.levels[level], at),
            Fork::Indicator { column } => split_column(context, node, column, Interval::new(0.0, 1.0), 0.5),
        }))
    }
}

/// Where samples are counted, giving one up costs nothing.
fn rounded(BlockView { block, state, .. }: BlockView, dual_bound: &DualBound) -> Fixing {
    let mut scores: Vec<f64> = dual_bound.given_up.iter().map(|share| -share).collect();
    state.with_fate(Fate::GivenUp).for_each(|sample| scores[sample] = f64::NEG_INFINITY);
    let samples = match block.rule {
        Rule::Budget { .. } => lowest_below_within(block, &scores, -0.5, state.counts.most),
        Rule::Count { .. } => lowest_within(block, &scores, state.counts.most),
    };
    Fixing { given_up: vec![samples], integers: dual_bound.indicators.clone() }
}
