//! Good decisions without proof, by local search over which samples to give up.

use super::context::Context;
use super::restriction::{Choice, Restricted, Restriction, worst};
use crate::clock::Clock;
use crate::error::Result;

/// The walk from no sample given up to as many as allowed takes about this many strides.
const STRIDES: usize = 10;

/// An exchange considers this many samples on each side of the boundary.
const REACH: usize = 3;

/// The search found a ray of ever better decisions.
pub(super) struct Unbounded;

/// A choice and its estimated cost.
pub(super) struct Reached {
    choice: Choice,
    cost: f64,
}

pub(super) struct LocalSearch<'a> {
    pub context: &'a Context<'a>,
    pub restriction: Restriction<'a>,
    pub unbounded: Option<Unbounded>,
    /// The time that SCIP's branch-and-cut may take.
    pub clock: Clock,
}

impl<'a> LocalSearch<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Self> {
        Ok(Self { context, restriction: Restriction::new(context)?, unbounded: None, clock: context.clock.clone() })
    }

    /// Solves a choice to full precision, and offers the result.
    pub fn certify(&mut self, choice: &Choice) -> Result<Restricted> {
        let outcome = self.restriction.certify(choice)?;
        self.note(choice, outcome);
        Ok(outcome)
    }

    fn note(&mut self, choice: &Choice, outcome: Restricted) -> Option<f64> {
        if outcome == Restricted::Unbounded && choice.integers.len() == self.context.integers.len() {
            self.unbounded = Some(Unbounded);
        }
        if let Restricted::Solved(cost) = outcome { Some(cost) } else { None }
    }

    fn estimate(&mut self, choice: &Choice) -> Result<Option<f64>> {
        let outcome = self.restriction.estimate(choice)?;
        Ok(self.note(choice, outcome))
    }

    /// Alternates between solving a choice and giving up exactly the samples that its optimum breaks. Under a budget,
    /// neither step can raise the cost.
    fn settle(&mut self, mut choice: Choice) -> Result<Option<Reached>> {
        let mut reached: Option<Reached> = None;
        while let Some(cost) = self.estimate(&choice)? {
            if reached.as_ref().is_some_and(|reached| cost >= reached.cost) {
                break;
            }
            let next =
                Choice { integers: choice.integers.clone(), ..Choice::at(self.context, self.restriction.point()) };
            let settled = next == choice;
            reached = Some(Reached { choice, cost });
            if settled {
                break;
            }
            choice = next;
        }
        Ok(reached)
    }

    fn keep_if_better(&mut self, reached: &Reached) -> Result<bool> {
        let before = self.context.cost();
        if reached.cost < before && self.context.is_new(&(&reached.choice, "certified")) {
            if reached.choice.integers.len() == self.context.integers.len() {
                self.certify(&reached.choice)?;
            } else {
                self.dive(&reached.choice, (10 + 4 * self.context.integers.len()).min(200))?;
            }
        }
        Ok(self.context.cost() < before)
    }

    /// Descends from a choice that has not been tried, and goes on from there if that beats the incumbent.
    pub fn descend(&mut self, choice: Choice) -> Result<()> {
        if self.context.is_new(&choice)
            && let Some(reached) = self.settle(choice)?
            && self.keep_if_better(&reached)?
        {
            self.exchange(reached)?;
        }
        Ok(())
    }

    /// Gives up ever more of the most costly samples, starting from a choice, for as long as that pays.
    pub fn walk(&mut self, mut choice: Choice) -> Result<()> {
        let (mut best, mut setbacks) = (None::<Reached>, 0);
        while let Some(cost) = self.estimate(&choice)? {
            let next = self.with_more(&choice, |most| most.div_ceil(STRIDES))?;
            if best.as_ref().is_none_or(|best| cost < best.cost) {
                (best, setbacks) = (Some(Reached { choice: choice.clone(), cost }), 0);
            } else {
                setbacks += 1;
            }
            if next == choice || setbacks == 2 {
                break;
            }
            choice = next;
        }
        best.map_or(Ok(()), |best| self.descend(best.choice))
    }

    /// Each block's kept samples by how little they are wanted: the lowest slack first, and the dearest among equals.
    fn scores(&self, block: usize, choice: &Choice) -> Result<Vec<f64>> {
        let mut scores = self.context.problem.blocks[block].slacks(self.restriction.point());
        let pressures = self.restriction.pressures(block)?;
        let most = pressures.iter().fold(f64::MIN_POSITIVE, |most, &pressure| most.max(pressure));
        scores.iter_mut().zip(pressures).for_each(|(score, pressure)| *score -= 1e-6 * pressure / most);
        choice.given_up[block].iter().for_each(|&sample| scores[sample] = f64::NEG_INFINITY);
        Ok(scores)
    }

    fn with_more(&self, choice: &Choice, more: impl Fn(usize) -> usize) -> Result<Choice> {
        let mut next = choice.clone();
        for (position, block) in self.context.problem.blocks.iter().enumerate() {
            let (most, now) = (block.rule.below(), choice.given_up[position].len());
            next.given_up[position] = worst(&self.scores(position, choice)?, most.min(now + more(most)));
        }
        Ok(next)
    }

    /// Tries giving up one more sample, one fewer, or another in place of one, near the boundary, until nothing helps.
    fn exchange(&mut self, mut best: Reached) -> Result<()> {
        'improved: while !self.context.clock.is_up() && self.estimate(&best.choice)?.is_some() {
            for choice in self.neighbours(&best.choice)? {
                if self.context.is_new(&choice)
                    && let Some(reached) = self.settle(choice)?
                    && reached.cost < best.cost - 0.1 * (self.context.cost() - self.context.cutoff())
                {
                    best = reached;
                    continue 'improved;
                }
            }
            break;
        }
        self.keep_if_better(&best).map(drop)
    }

    fn neighbours(&self, choice: &Choice) -> Result<Vec<Choice>> {
        let mut neighbours = Vec::new();
        for (position, block) in self.context.problem.blocks.iter().enumerate() {
            let (own, scores) = (&choice.given_up[position], self.scores(position, choice)?);
            let mut joiners = worst(&scores, own.len() + REACH);
            joiners.retain(|&sample| scores[sample].is_finite());
            joiners.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
            let slacks = block.slacks(self.restriction.point());
            let mut leavers = own.clone();
            leavers.sort_by(|&a, &b| slacks[b].total_cmp(&slacks[a]));
            leavers.truncate(REACH);
            for leaver in [None].into_iter().chain(leavers.iter().map(Some)) {
                for joiner in joiners.iter().map(Some).chain([None]) {
                    let mut samples: Vec<usize> =
                        own.iter().filter(|&s| Some(s) != leaver).chain(joiner).copied().collect();
                    samples.sort_unstable();
                    if samples.len() <= block.rule.below() && samples != *own {
                        let mut neighbour = choice.clone();
                        neighbour.given_up[position] = samples;
                        neighbours.push(neighbour);
                    }
                }
            }
        }
        Ok(neighbours)
    }
}
