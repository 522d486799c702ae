//! What a solve leaves for the next move of its window.

use std::time::Duration;

use super::change::Standing;
use super::roll::Roll;
use crate::clock::Clock;
use crate::search::Bound;
use crate::solve::Solution;
use crate::statistics::SETUP;

/// Under a time limit, a proof is made ahead only if the time left is this many times what the last one took.
const AMPLE: u32 = 4;
/// No more than one in so many samples is left out.
const MOST_SPARED: usize = 8;
/// The share of the gap that a proof ahead may use. The rest is kept for the cost to rise on later days.
const USED: f64 = 0.95;
/// The share of the gap that its search may leave open. Some searches stall just beyond the gap that they usually close.
const SEARCH: f64 = 0.85;
/// The same once a search has ended within this share of its gap, and so had no need of it.
const SHARP_SEARCH: f64 = 0.15;
/// What is left of a slope after a day on which it was not measured.
const FADING: f64 = 0.9;
/// Searches ahead that fail may waste the work of so many proofs in a row.
const MOST_CREDIT: f64 = 2.0;
/// What a day without any adds to that. Where looking ahead never pays, it wastes at most this share of a search a day.
const WAGE: f64 = 0.2;
/// A search ahead has stalled once it has taken this many times the last proof's LP iterations.
const STALLED: u64 = 3;

/// What a search took.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub time: Duration,
    pub iterations: u64,
}

#[derive(Clone)]
pub(crate) struct Outlook {
    pub(super) standing: Option<Standing>,
    /// The latest decisions that were cheaper than any safe one, but only without the oldest samples.
    pub(super) rivals: Vec<Plan>,
    /// Where the cost [slides](Roll::slides), the share of it that leaving out one more move saves.
    pub(super) slope: f64,
    /// How many proofs' work may still be wasted.
    credit: f64,
    /// That of the last proof.
    effort: Effort,
    /// The share of the gap that the next search ahead may leave open.
    search: f64,
}

#[derive(Clone)]
pub(super) struct Plan {
    pub decision: Vec<f64>,
    pub cost: f64,
}

impl Outlook {
    pub(super) fn after(solution: &Solution, gap: f64) -> Self {
        let effort = Effort { time: solution.time(), iterations: solution.statistics().lp_iterations() };
        let mut outlook =
            Self { standing: None, rivals: Vec::new(), slope: 0.0, credit: MOST_CREDIT, effort, search: SEARCH };
        outlook.note_proof(solution, gap, effort);
        outlook
    }

    /// `gap` is what its search was allowed.
    pub(super) fn note_proof(&mut self, solution: &Solution, gap: f64, effort: Effort) {
        let is_sharp = solution.gap().is_some_and(|left| left < SHARP_SEARCH * gap);
        (self.effort, self.search) = (effort, if is_sharp { SHARP_SEARCH } else { SEARCH });
    }

    pub(super) fn bound(&self) -> Bound {
        self.standing.as_ref().map_or(Bound::NONE, |standing| standing.bound)
    }

    pub(super) fn has_credit(&self) -> bool {
        self.credit > 0.0
    }

    /// The LP iterations that a search ahead may take.
    pub(super) fn ration(&self) -> u64 {
        STALLED * (SETUP + self.effort.iterations)
    }

    /// For a search ahead that has left no bound.
    pub(super) fn waste(&mut self, effort: Effort) {
        self.credit -= (SETUP + effort.iterations) as f64 / (SETUP + self.effort.iterations) as f64;
    }

    /// For a day on which the standing bound has saved a search.
    pub(super) fn earn(&mut self) {
        self.credit = (self.credit + 1.0).min(MOST_CREDIT);
    }

    /// For a day without a look ahead, so that one is tried again in the end.
    pub(super) fn rest(&mut self) {
        (self.slope, self.credit) = (FADING * self.slope, (self.credit + WAGE).min(MOST_CREDIT));
    }

    /// Whether the standing bound puts a cost within the gap.
    pub(super) fn closes(&self, cost: f64, gap: f64) -> bool {
        (cost - self.bound().value).abs() < USED.midpoint(1.0) * gap * cost.abs()
    }

    /// The gap for a search ahead.
    pub(super) fn finer(&self, gap: f64) -> f64 {
        self.search * gap
    }

    /// The share of the cost that the samples which it leaves out may save.
    pub(super) fn leeway(&self, gap: f64) -> f64 {
        (USED - self.search) * gap
    }

    /// For how many moves a new proof may hope to stand.
    pub(super) fn longest_lead(&self, roll: &Roll, gap: f64, clock: &Clock) -> usize {
        let is_hurried = clock.remaining().is_some_and(|remaining| remaining < AMPLE * self.effort.time);
        if gap == 0.0 || !self.has_credit() || is_hurried {
            return 0;
        }
        (roll.samples() / (MOST_SPARED * roll.shift.step)).min((self.leeway(gap) / self.slope) as usize)
    }
}
