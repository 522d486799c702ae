//! Raises each level's floor, and keeps the samples that no level can sink far enough to give up.

use super::budget::allowance;
use super::{Empty, Propagator};
use crate::reformulate::{Block, Fate};
use crate::search::node::{BlockState, Level, Node};
use crate::search::state::Context;

pub(super) struct RisingFloors;

impl Propagator for RisingFloors {
    fn before_lp(&mut self, context: &Context, node: &mut Node) -> Result<(), Empty> {
        context.problem.blocks.iter().zip(&mut node.blocks).try_for_each(|(block, state)| narrow(block, state))
    }
}

/// What is left for the samples that have not been given up.
#[derive(Clone, Copy)]
struct Left {
    /// How many can lie below the threshold.
    below: usize,
    /// How many can be given up.
    to_give_up: usize,
    allowance: f64,
}

fn narrow(block: &Block, state: &mut BlockState) -> Result<(), Empty> {
    let settled = state.with_fate(Fate::GivenUp).count();
    let to_give_up = state.counts.most.checked_sub(settled).ok_or(Empty)?;
    let left = Left {
        below: block.rule.most_below() - settled,
        to_give_up,
        allowance: allowance(block, state) - settled as f64,
    };

    let mut exposed = vec![false; state.fates.len()];
    for (position, level) in state.levels.iter().enumerate() {
        let floor = floor(state, level, state.floors[position], left);
        state.floors[position] = floor;
        // A sample is given up only if its slack is negative, and so more than the threshold below the threshold.
        if let Some(sample) = level.sample {
            exposed[sample] |= -floor > state.window.lower;
        } else {
            let high = level.steps.iter().take_while(|step| step.height - floor > state.window.lower);
            high.for_each(|step| exposed[step.sample] = true);
        }
    }
    let mut open = 0;
    for (fate, exposed) in state.fates.iter_mut().zip(exposed).filter(|(fate, _)| **fate == Fate::Open) {
        if exposed && to_give_up > 0 { open += 1 } else { *fate = Fate::Kept }
    }
    state.counts.most = state.counts.most.min(settled + open);
    if state.counts.fewest > state.counts.most { Err(Empty) } else { Ok(()) }
}

/// The least value of a level that keeps to all that is left.
fn floor(state: &BlockState, level: &Level, known: f64, left: Left) -> f64 {
    let top = state.window.upper;
    let mut floor = if level.sample.is_none() { known.max(state.least_bases[level.condition] - top) } else { known };
    let live = || level.steps.iter().filter(|step| state.fates[step.sample] != Fate::GivenUp);
    let mut open = 0;
    for (rank, step) in live().enumerate() {
        if step.height <= floor {
            break;
        }
        open += usize::from(state.fates[step.sample] == Fate::Open);
        if rank == left.below {
            floor = step.height;
        } else if state.fates[step.sample] == Fate::Kept || open > left.to_give_up {
            floor = floor.max(step.height - top);
        }
    }
    if top.is_finite() && top > 0.0 && left.allowance.is_finite() {
        floor = lowest_affordable(live().map(|step| step.height), top, left.allowance * top, floor);
    }
    floor
}

/// The least `u ≥ floor` with `Σ min(cap, (height − u)⁺) ≤ budget`, for falling heights.
fn lowest_affordable(heights: impl Iterator<Item = f64> + Clone, cap: f64, mut budget: f64, floor: f64) -> f64 {
    // As u falls, a sample starts to cost at its height and stops costing more at `height − cap`.
    let (mut starts, mut stops) = (heights.clone().peekable(), heights.map(|height| height - cap).peekable());
    let (mut level, mut cost, mut rate) = (f64::INFINITY, 0.0, 0.0);
    while let Some(&stop) = stops.peek() {
        let start = starts.next_if(|&start| start >= stop);
        let next = start.unwrap_or(stop).max(floor);
        if rate > 0.0 {
            // At a wild height, rounding can be a good part of the cap.
            budget += f64::EPSILON * next.abs();
            if cost + rate * (level - next) > budget {
                return level - (budget - cost) / rate;
            }
            cost += rate * (level - next);
        }
        if next == floor {
            break;
        }
        level = next;
        if start.is_some() {
            rate += 1.0;
        } else {
            stops.next();
            rate -= 1.0;
        }
    }
    floor
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::lowest_affordable;

    #[test]
    fn the_lowest_affordable_level_spends_the_budget_exactly() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..500 {
            let mut heights: Vec<f64> = (0..8).map(|_| f64::from(rng.random_range(0..12)) / 4.0).collect();
            heights.sort_by(|a, b| b.total_cmp(a));
            let (cap, budget, floor) =
                (rng.random_range(0.1..2.0), rng.random_range(0.0..6.0), rng.random_range(-2.0..2.0));
            let cost = |u: f64| heights.iter().map(|h| (h - u).clamp(0.0, cap)).sum::<f64>();
            let level = lowest_affordable(heights.iter().copied(), cap, budget, floor);
            assert!(level >= floor && cost(level) <= budget + 1e-9);
            assert!(level == floor || cost(level - 1e-6) > budget);
        }
    }

    #[test]
    fn a_wild_height_costs_no_more_than_the_cap() {
        for cap in (1..100).map(|k| f64::from(k) * 1e-7) {
            assert!(lowest_affordable([1e9, 1.0].into_iter(), cap, 1.5 * cap, 0.0) <= 1.0 - 0.5 * cap);
        }
    }
}
