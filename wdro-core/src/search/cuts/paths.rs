//! Path cuts. For a level `u` with floor `q`, and any chain of its steps with heights `h_1 ≥ … ≥ h_r > h_{r+1} = q`,
//!
//! ```text
//! u + Σ_l [ρ_l + (h_l − h_{l+1})·z_l] ≥ h_1.
//! ```
//!
//! If `l` is the first sample of the chain that is kept, the terms before it add up to `h_1 − h_l`, and its own step
//! gives the rest. A chain of one is the sample's big-M row, so rows too are added only when they are broken.
//! No chain makes a drop that is too far to be a big-M: only branching brings such a sample's row in.

use std::sync::Arc;

use super::{BATCH, CutFamily};
use crate::expr::{Affine, Entry};
use crate::reformulate::{Fate, Step};
use crate::search::lp::{Cut, Probe, Subject};
use crate::search::node::{BlockView, Node};
use crate::search::state::Context;
use crate::tolerance::{CUT_VIOLATION, FAR};

#[derive(Default)]
pub(super) struct Paths {
    stairs: Vec<Stair>,
    broken: Vec<Chain>,
}

/// A step that may be part of a chain, with the cheapest way on from it.
struct Stair {
    step: Step,
    given_up: f64,
    cost: f64,
    next: Option<usize>,
}

struct Chain {
    violation: f64,
    level: usize,
    steps: Vec<Step>,
}

impl CutFamily for Paths {
    fn separate(&mut self, context: &Context, node: &Node, probe: Probe, cuts: &mut Vec<Arc<Cut>>) {
        for view in node.views(context) {
            self.find_broken_chains(view, probe);
            if view.block.varies() {
                // These cuts are dense, and there is a level for every sample.
                self.broken.sort_unstable_by(|a, b| b.violation.total_cmp(&a.violation).then(a.level.cmp(&b.level)));
                self.broken.truncate(BATCH + view.block.rule.most_below());
            }
            cuts.extend(self.broken.drain(..).map(|chain| path_cut(view, &chain)));
        }
    }
}

impl Paths {
    fn find_broken_chains(&mut self, view: BlockView, probe: Probe) {
        let BlockView { block, columns, state, .. } = view;
        for (m, condition) in block.conditions.iter().enumerate() {
            if let Some(ladder) = &columns.ladders[m] {
                self.search_level(view, state.levels_of(m).start, probe.values[ladder.level], probe);
                continue;
            }
            let slack = condition.evaluator(probe.values, probe.unit);
            for position in state.levels_of(m) {
                if let Some(sample) = state.levels[position].sample {
                    self.search_level(view, position, slack(sample) - probe.values[columns.threshold], probe);
                }
            }
        }
    }

    /// Finds the most violated chain of a level that has this value at the probe.
    fn search_level(&mut self, view: BlockView, position: usize, value: f64, probe: Probe) {
        let BlockView { columns, state, .. } = view;
        let (level, floor) = (&state.levels[position], state.floors[position]);
        let excess = |step: &Step| probe.unit * step.height - value;
        let (given_up, shortfall) = (
            |step: &Step| probe.values[columns.given_up(step.sample)],
            |step: &Step| probe.values[columns.shortfall(step.sample)],
        );
        if value < probe.side(floor) - CUT_VIOLATION {
            self.broken.push(Chain { violation: probe.side(floor) - value, level: position, steps: Vec::new() });
        }
        if level.steps.first().is_none_or(|step| excess(step) <= CUT_VIOLATION) {
            return;
        }

        // A step that costs nothing ends every chain that reaches it, so those below it cannot help.
        self.stairs.clear();
        let mut steps = level.steps.iter().take_while(|step| step.height > floor);
        for step in steps.by_ref().filter(|step| state.fates[step.sample] != Fate::GivenUp) {
            let is_kept = state.fates[step.sample] == Fate::Kept;
            let cost = if is_kept { 0.0 } else { drop_cost(step.height - floor, given_up(step)) };
            self.stairs.push(Stair { step: *step, given_up: given_up(step), cost, next: None });
            if cost + shortfall(step) <= 0.0 {
                break;
            }
        }
        find_cheapest_ways(&mut self.stairs, shortfall);

        let stairs = &self.stairs;
        let violation = |start: usize| excess(&stairs[start].step) - stairs[start].cost;
        let best = (0..stairs.len()).max_by(|&a, &b| violation(a).total_cmp(&violation(b)));
        if let Some(start) = best.filter(|&start| violation(start) > CUT_VIOLATION) {
            let steps = std::iter::successors(Some(start), |&l| stairs[l].next).map(|l| stairs[l].step).collect();
            self.broken.push(Chain { violation: violation(start), level: position, steps });
        }
        // The steps that the LP has not met yet would otherwise come one a round.
        if level.sample.is_none() {
            let is_unmet = |step: &&Step| shortfall(step) == 0.0 && given_up(step) == 0.0 && step.height - floor <= FAR;
            for step in steps.take_while(|step| excess(step) > CUT_VIOLATION).filter(is_unmet).take(BATCH) {
                self.broken.push(Chain { violation: excess(step), level: position, steps: vec![*step] });
            }
        }
    }
}

/// What a drop in height adds to a cut at the probe, where its sample is given up by this much.
fn drop_cost(drop: f64, given_up: f64) -> f64 {
    if drop <= FAR { drop * given_up } else { f64::INFINITY }
}

/// A shortest path from each stair down to the floor, from the bottom up. Each stair comes with the cost of going straight there.
fn find_cheapest_ways(stairs: &mut [Stair], shortfall: impl Fn(&Step) -> f64) {
    for l in (0..stairs.len()).rev() {
        let (above, below) = stairs.split_at_mut(l + 1);
        let stair = &mut above[l];
        if stair.cost > 0.0 {
            for (offset, next) in below.iter().enumerate() {
                let hop = drop_cost(stair.step.height - next.step.height, stair.given_up);
                if hop >= stair.cost {
                    break;
                }
                if hop + next.cost < stair.cost {
                    (stair.cost, stair.next) = (hop + next.cost, Some(l + 1 + offset));
                }
            }
        }
        stair.cost += shortfall(&stair.step);
    }
}

fn path_cut(view: BlockView, chain: &Chain) -> Arc<Cut> {
    let BlockView { block, columns, state, position } = view;
    let (level, floor) = (&state.levels[chain.level], state.floors[chain.level]);
    let mut terms = Vec::with_capacity(2 * chain.steps.len() + 1);
    for (l, step) in chain.steps.iter().enumerate() {
        terms.extend(columns.shortfall_term(step.sample));
        if state.fates[step.sample] != Fate::Kept {
            let drop = step.height - chain.steps.get(l + 1).map_or(floor, |next| next.height);
            terms.push(Entry::new(columns.given_up(step.sample), drop));
        }
    }
    let (mut row, subject) = if let Some(sample) = level.sample {
        terms.push(Entry::new(columns.threshold, -1.0));
        (block.conditions[level.condition].of(sample, terms), Subject::Sample { block: position, sample })
    } else {
        terms.extend(columns.ladders[level.condition].as_ref().map(|ladder| Entry::new(ladder.level, 1.0)));
        (Affine::new(terms, 0.0), Subject::Condition { block: position, condition: level.condition })
    };
    row.constant -= chain.steps.first().map_or(floor, |first| first.height);
    Cut::new(row, "path", subject)
}
