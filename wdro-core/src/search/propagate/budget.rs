//! What a block's window and its counts imply for each other: `(εN − J)·t ≥ θN·ν`.

use super::{Empty, Propagator};
use crate::reformulate::{Block, Rule};
use crate::search::node::{BlockState, Node};
use crate::search::state::Context;
use crate::tolerance::SAFETY;

pub(super) struct Budget;

impl Propagator for Budget {
    fn before_lp(&mut self, context: &Context, node: &mut Node) -> Result<(), Empty> {
        context.problem.blocks.iter().zip(&mut node.blocks).try_for_each(|(block, state)| narrow(block, state))
    }
}

fn narrow(block: &Block, state: &mut BlockState) -> Result<(), Empty> {
    state.counts.fewest = state.counts.fewest.max(state.given_up(block));
    if state.counts.fewest > state.counts.most {
        return Err(Empty);
    }
    let Rule::Budget { tail, budget } = block.rule else { return Ok(()) };
    let (window, rise) = (&mut state.window, tail.mass() - state.counts.fewest);
    window.lower = window.lower.max(block.length_costing(budget * state.least_length / rise));
    if rise <= 0.0 || window.lower > window.upper * (1.0 + SAFETY) {
        return Err(Empty);
    }
    window.upper = window.upper.max(window.lower);
    state.counts.most = state.counts.most.min(block.masses.at_most(state.allowance(block).max(0.0)));
    if state.counts.fewest > state.counts.most { Err(Empty) } else { Ok(()) }
}
