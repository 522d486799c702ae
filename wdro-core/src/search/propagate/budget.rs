//! What a block's window and its counts imply for each other: `(εN − J)·t ≥ θN·ν`.

use super::{Empty, Propagator};
use crate::reformulate::{Block, Fate, Rule};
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
    state.counts.fewest = state.counts.fewest.max(state.with_fate(Fate::GivenUp).count());
    if state.counts.fewest > state.counts.most {
        return Err(Empty);
    }
    let Rule::Budget { tail, budget } = block.rule else { return Ok(()) };
    let window = &mut state.window;
    window.lower = window.lower.max(budget * state.least_length / (tail.mass() - state.counts.fewest as f64));
    if window.lower > window.upper * (1.0 + SAFETY) {
        return Err(Empty);
    }
    window.upper = window.upper.max(window.lower);
    state.counts.most = state.counts.most.min(state.allowance(block) as usize);
    if state.counts.fewest > state.counts.most { Err(Empty) } else { Ok(()) }
}
