//! The cuts that describe one chance constraint at one node.
//!
//! **Path cuts.** For a level `u` with floor `q`, and any chain of its steps with heights `h_1 ≥ … ≥ h_r > h_{r+1} = q`,
//!
//! ```text
//! u + Σ_l [ρ_l + (h_l − h_{l+1})·z_l] ≥ h_1.
//! ```
//!
//! If `l` is the first sample of the chain that is kept, the terms before it add up to `h_1 − h_l`, and its own step
//! gives the rest. A chain of one is the sample's big-M row, so rows too are added only when they are broken.
//!
//! **The product** `P = t·J` is bounded below by its two McCormick planes over the node's window and counts.

use std::sync::Arc;

use super::case::{Case, Level};
use crate::expr::{Affine, Entry};
use crate::reformulate::{Block, Fate, Step};
use crate::search::linear::{BlockColumns, Cut, Probe, Tag};
use crate::search::restriction::{room_left, worst};

/// The least violation worth a cut.
pub(super) const VIOLATION: f64 = 1e-7;
/// How many rows of one kind are added in a round, beside the best chains.
const BATCH: usize = 8;

/// A step that may be part of a chain, with the cheapest way on from it.
struct Link {
    step: Step,
    given_up: f64,
    cost: f64,
    next: Option<usize>,
}

struct Found {
    violation: f64,
    level: usize,
    chain: Vec<Step>,
}

#[derive(Default)]
pub(super) struct Separator {
    links: Vec<Link>,
    room: Vec<f64>,
    found: Vec<Found>,
}

/// One block at one node.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub position: usize,
    pub block: &'a Block,
    pub columns: &'a BlockColumns,
    pub case: &'a Case,
}

impl Separator {
    pub fn separate(&mut self, view: View, probe: Probe, cuts: &mut Vec<Arc<Cut>>) {
        let View { block, columns, case, .. } = view;
        let mut plain = |row: Affine| {
            if probe.of(&row) < -VIOLATION {
                cuts.push(Arc::new(Cut { row, tag: Tag::Plain }));
            }
        };
        if columns.budget_row.is_some() {
            for (threshold, count) in [(case.window.lower, case.counts.fewest), (case.window.upper, case.counts.most)] {
                if threshold.is_finite() {
                    let (count, product) = (count as f64, Entry::new(columns.product, 1.0));
                    let terms =
                        vec![product, Entry::new(columns.count, -threshold), Entry::new(columns.threshold, -count)];
                    plain(Affine::new(terms, threshold * count));
                }
            }
            // A kept sample falls short by at most t, and one that is given up by nothing.
            let (threshold, least) = (probe.values[columns.threshold], case.window.lower);
            for sample in 0..block.samples {
                let (given_up, shortfall) = (columns.given_up(sample), columns.shortfall(sample));
                if probe.values[shortfall] + least * probe.values[given_up] > threshold + VIOLATION {
                    let terms =
                        [Entry::new(columns.threshold, 1.0), Entry::new(shortfall, -1.0), Entry::new(given_up, -least)];
                    plain(Affine::new(terms.to_vec(), 0.0));
                }
            }
        }

        let mut levels = case.levels.iter().enumerate().peekable();
        for (m, condition) in block.conditions.iter().enumerate() {
            if let Some(ladder) = &columns.ladders[m] {
                if let Some((position, _)) = levels.next() {
                    self.paths(view, position, probe.values[ladder.level], probe);
                }
                continue;
            }
            room_left(condition, probe, columns.threshold, &mut self.room);
            while let Some((position, Level { sample: Some(sample), .. })) = levels.next_if(|(_, l)| l.condition == m) {
                let room = std::mem::replace(&mut self.room[*sample], 0.0);
                self.paths(view, position, room, probe);
            }
            let broken = self.room.iter().filter(|&&room| room < -VIOLATION).count();
            if broken > 0 {
                for sample in worst(&self.room, broken.min(BATCH)) {
                    plain(condition.of(sample, [Entry::new(columns.threshold, -1.0)]));
                }
            }
        }

        if block.varies() {
            // These cuts are dense, and there is a level for every sample.
            self.found.sort_unstable_by(|a, b| b.violation.total_cmp(&a.violation).then(a.level.cmp(&b.level)));
            self.found.truncate(BATCH + block.rule.below());
        }
        cuts.extend(self.found.drain(..).map(|found| Arc::new(path_cut(view, &found))));
    }

    /// Finds a level's most violated chain, by a longest path from the bottom up.
    fn paths(&mut self, view: View, position: usize, value: f64, probe: Probe) {
        let View { columns, case, .. } = view;
        let (level, floor) = (&case.levels[position], case.floors[position]);
        let (unit, shortfall) = (probe.unit, |step: &Step| probe.values[columns.shortfall(step.sample)]);
        if value < probe.side(floor) - VIOLATION {
            self.found.push(Found { violation: probe.side(floor) - value, level: position, chain: Vec::new() });
        }
        if level.steps.first().is_none_or(|step| unit * step.height <= value + VIOLATION) {
            return;
        }

        // A step that costs nothing ends every chain that reaches it, so those below it cannot help.
        self.links.clear();
        let mut steps = level.steps.iter().take_while(|step| step.height > floor);
        for step in steps.by_ref().filter(|step| case.fates[step.sample] != Fate::GivenUp) {
            let given_up = probe.values[columns.given_up(step.sample)];
            let to_floor = match case.fates[step.sample] {
                Fate::Kept => 0.0,
                _ if floor.is_finite() => (step.height - floor) * given_up,
                _ => f64::INFINITY,
            };
            self.links.push(Link { step: *step, given_up, cost: to_floor, next: None });
            if to_floor + shortfall(step) <= 0.0 {
                break;
            }
        }
        for l in (0..self.links.len()).rev() {
            let (above, below) = self.links.split_at_mut(l + 1);
            let link = &mut above[l];
            if link.cost > 0.0 {
                for (offset, next) in below.iter().enumerate() {
                    let hop = (link.step.height - next.step.height) * link.given_up;
                    if hop >= link.cost {
                        break;
                    }
                    if hop + next.cost < link.cost {
                        (link.cost, link.next) = (hop + next.cost, Some(l + 1 + offset));
                    }
                }
            }
            link.cost += shortfall(&link.step);
        }

        let violation = |link: &Link| unit * link.step.height - value - link.cost;
        let best =
            (0..self.links.len()).max_by(|&a, &b| violation(&self.links[a]).total_cmp(&violation(&self.links[b])));
        if let Some(start) = best.filter(|&start| violation(&self.links[start]) > VIOLATION) {
            let chain =
                std::iter::successors(Some(start), |&l| self.links[l].next).map(|l| self.links[l].step).collect();
            self.found.push(Found { violation: violation(&self.links[start]), level: position, chain });
        }
        // The steps that the LP has not met yet would otherwise come one a round.
        if level.sample.is_none() {
            let unmet = steps
                .take_while(|step| unit * step.height > value + VIOLATION)
                .filter(|step| shortfall(step) == 0.0 && probe.values[columns.given_up(step.sample)] == 0.0);
            for step in unmet.take(BATCH) {
                self.found.push(Found { violation: unit * step.height - value, level: position, chain: vec![*step] });
            }
        }
    }
}

fn path_cut(view: View, found: &Found) -> Cut {
    let View { block, columns, case, .. } = view;
    let (level, floor) = (&case.levels[found.level], case.floors[found.level]);
    let mut terms = Vec::with_capacity(2 * found.chain.len() + 1);
    for (l, step) in found.chain.iter().enumerate() {
        terms.extend(columns.shortfall_term(step.sample));
        if case.fates[step.sample] != Fate::Kept {
            let drop = step.height - found.chain.get(l + 1).map_or(floor, |next| next.height);
            terms.push(Entry::new(columns.given_up(step.sample), drop));
        }
    }
    let mut row = match (level.sample, &columns.ladders[level.condition]) {
        (Some(sample), _) => {
            block.conditions[level.condition].of(sample, terms.into_iter().chain([Entry::new(columns.threshold, -1.0)]))
        }
        (None, ladder) => {
            terms.extend(ladder.as_ref().map(|ladder| Entry::new(ladder.level, 1.0)));
            Affine::new(terms, 0.0)
        }
    };
    row.constant -= found.chain.first().map_or(floor, |first| first.height);
    let tag = match level.sample {
        Some(sample) => Tag::Sample { block: view.position, sample },
        None => Tag::Condition { block: view.position, condition: level.condition },
    };
    Cut { row, tag }
}
