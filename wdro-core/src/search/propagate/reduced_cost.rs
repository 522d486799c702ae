//! Settles the samples, and narrows the columns, that could not move far without lifting the proven bound to the
//! cutoff.

use super::{Change, Propagator, Visit};
use crate::error::Result;
use crate::plugin::Plugin;
use crate::reformulate::Fate;
use crate::search::node::{Node, Quantity};
use crate::search::relaxation::Relaxation;
use crate::search::state::NodeBound;
use crate::tolerance::{FAR, LP_CLEARANCE};

/// A range is narrowed only to less than this share of its width.
const WORTH_NARROWING: f64 = 0.9;

pub(super) struct ReducedCosts;

impl Propagator for ReducedCosts {
    fn after_lp(&mut self, relaxation: &mut Relaxation, node: &mut Node, _: Visit) -> Result<Change> {
        let (context, master) = (relaxation.context, &relaxation.master);
        let (most, implied_bounds, mut change) =
            (context.cutoff() + LP_CLEARANCE, context.implied_bounds(), Change::Nothing);
        if most.is_infinite() || !context.uses(Plugin::ReducedCostFixing) {
            return Ok(change);
        }
        for (state, columns) in node.blocks.iter_mut().zip(&context.base_lp.blocks) {
            for (sample, fate) in state.fates.iter_mut().enumerate().filter(|(_, fate)| **fate == Fate::Open) {
                let given_up = master.affordable(columns.given_up(sample), most, implied_bounds);
                if given_up.upper < 1.0 {
                    (*fate, change) = (Fate::Kept, Change::Narrowed);
                } else if given_up.lower > 0.0 {
                    (*fate, change) = (Fate::GivenUp, Change::Narrowed);
                }
            }
        }
        // Cuts gain from a smaller box only where a normal varies.
        if context.problem.varies() || context.class.node_bound == NodeBound::ClosedFormFirst {
            for column in 0..context.problem.program.columns.len() {
                let range = master.affordable(column, most, implied_bounds);
                if range.width() < (WORTH_NARROWING * master.bounds(column).width()).min(FAR) {
                    node.narrow(context, Quantity::Column(column), range);
                    change = Change::Narrowed;
                }
            }
        }
        Ok(change)
    }
}
