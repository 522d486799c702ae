//! The convex program that is left once the samples to give up, and the integers, are chosen.
//!
//! Every point of it meets the chance constraints, up to the LP's tolerance. It is the source of all incumbents.

use std::sync::Arc;

use super::context::{Candidate, Context};
use super::groups::{GROUPS, group_cuts};
use super::linear::{Cut, Master, Probe, Tag};
use crate::clock::Clock;
use crate::error::Result;
use crate::expr::{Affine, Entry};
use crate::reformulate::{Interval, Rule, Slack, Step};
use crate::scip::LpOutcome;

/// The tolerance on rows and cones when a point is to be certified.
const FINE: f64 = 3e-9;
/// The tolerance when only the cost is wanted.
const ROUGH: f64 = 1e-5;
/// The chance constraints are tightened by each of these in turn, until the closed form accepts the point.
const MARGINS: [f64; 8] = [0.0, 1e-13, 1e-11, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5];
/// Rounds of cuts that leave the LP's answer exactly where it was, after which it is taken as final.
const STALL: usize = 3;

/// What makes the problem convex.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Choice {
    /// For each block, in ascending order.
    pub given_up: Vec<Vec<usize>>,
    /// A value for each integer column. With none, the integers are relaxed.
    pub integers: Vec<i64>,
}

impl Choice {
    /// Gives up no sample.
    pub fn none(context: &Context) -> Self {
        Self { given_up: vec![Vec::new(); context.problem.blocks.len()], integers: Vec::new() }
    }

    /// Rounds a point's integers, and gives up the samples that it breaks, worst first, as far as each rule allows.
    pub fn at(context: &Context, point: &[f64]) -> Self {
        let given_up = context.problem.blocks.iter().map(|block| {
            let slacks = block.slacks(point);
            worst(&slacks, slacks.iter().filter(|&&slack| slack < -FINE).count().min(block.rule.below()))
        });
        Self {
            given_up: given_up.collect(),
            integers: context.integers.iter().map(|&j| point[j].round() as i64).collect(),
        }
    }
}

/// The `count` samples of least score, in ascending order.
pub(super) fn worst(scores: &[f64], count: usize) -> Vec<usize> {
    let mut samples: Vec<usize> = (0..scores.len()).collect();
    if count < samples.len() {
        samples.select_nth_unstable_by(count, |&a, &b| scores[a].total_cmp(&scores[b]).then(a.cmp(&b)));
    }
    samples.truncate(count);
    samples.sort_unstable();
    samples
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Restricted {
    Solved(f64),
    Infeasible,
    Unbounded,
    /// Out of time, or beyond the LP solver.
    Unknown,
}

pub(crate) struct Restriction<'a> {
    context: &'a Context<'a>,
    /// The search's own, unless a last point is being rescued after it has run out.
    pub(super) clock: Clock,
    master: Master<'a>,
    given_up: Vec<Vec<bool>>,
    /// The same samples as lists.
    lists: Vec<Vec<usize>>,
    slacks: Vec<f64>,
}

impl<'a> Restriction<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Self> {
        let blocks = &context.problem.blocks;
        let given_up = blocks.iter().map(|block| vec![false; block.samples]).collect();
        let master = Master::new(&context.skeleton)?;
        Ok(Self {
            context,
            clock: context.clock.clone(),
            master,
            given_up,
            lists: vec![Vec::new(); blocks.len()],
            slacks: Vec::new(),
        })
    }

    /// The last solve's point.
    pub fn point(&self) -> &[f64] {
        self.master.probe().values
    }

    /// The last solve's duals of the problem's rows.
    pub fn duals(&self) -> Result<Vec<f64>> {
        self.master.duals()
    }

    /// How hard each of a block's samples pushed on the last solve's cost.
    pub(super) fn pressures(&self, own: usize) -> Result<Vec<f64>> {
        let mut pressures = vec![0.0; self.given_up[own].len()];
        self.master.visit_duals(|tag, dual| match tag {
            Tag::Sample { block, sample } if block == own => pressures[sample] += dual,
            _ => {}
        })?;
        Ok(pressures)
    }

    /// A lower bound on the choice's cost that is close to it.
    pub(super) fn estimate(&mut self, choice: &Choice) -> Result<Restricted> {
        self.choose(choice)?;
        self.run(ROUGH)
    }

    pub fn solve(&mut self, choice: &Choice) -> Result<Restricted> {
        self.choose(choice)?;
        self.run(FINE)
    }

    /// Solves a choice with each integer relaxed to a range.
    pub(super) fn solve_within(&mut self, choice: &Choice, ranges: &[Interval]) -> Result<Restricted> {
        self.choose(choice)?;
        self.context
            .integers
            .iter()
            .zip(ranges)
            .try_for_each(|(&column, &range)| self.master.set_bounds(column, range))?;
        self.run(FINE)
    }

    /// Solves a choice whose integers are fixed, and offers its optimum, repaired if need be, as the incumbent.
    pub fn certify(&mut self, choice: &Choice) -> Result<Restricted> {
        let outcome = self.solve(choice)?;
        if matches!(outcome, Restricted::Solved(cost) if cost < self.context.cost())
            && let Some(candidate) = self.repair()?
        {
            self.context.offer(candidate, choice);
        }
        Ok(outcome)
    }

    fn repair(&mut self) -> Result<Option<Candidate>> {
        let (problem, mut admitted) = (self.context.problem, None);
        for margin in MARGINS {
            if margin > 0.0 {
                self.tighten(margin, margin)?;
                // A guard may be an equation in disguise, with no room for a margin.
                if self.run(FINE)? == Restricted::Infeasible && !problem.guards.is_empty() {
                    self.tighten(margin, 0.0)?;
                }
                if !matches!(self.run(FINE)?, Restricted::Solved(_)) {
                    break;
                }
            }
            admitted = self.context.judge.admit(&self.point()[..problem.program.columns.len()])?;
            if admitted.is_some() {
                break;
            }
        }
        self.tighten(0.0, 0.0)?;
        Ok(admitted)
    }

    fn tighten(&mut self, blocks: f64, guards: f64) -> Result<()> {
        let problem = self.context.problem;
        for ((block, columns), list) in problem.blocks.iter().zip(&self.context.skeleton.blocks).zip(&self.lists) {
            match (block.rule, columns.budget_row) {
                (Rule::Budget { tail, .. }, Some(row)) => {
                    self.master.raise(row, blocks * (tail.mass() - list.len() as f64))?
                }
                _ => self.master.set_bounds(columns.threshold, Interval::point(blocks))?,
            }
        }
        problem.guards.iter().try_for_each(|guard| self.master.raise(guard.row, guards))
    }

    fn choose(&mut self, choice: &Choice) -> Result<()> {
        let skeleton = &self.context.skeleton;
        for (position, &column) in self.context.integers.iter().enumerate() {
            let own = skeleton.bounds(column);
            let fixed =
                choice.integers.get(position).map(|&value| Interval::point((value as f64).clamp(own.lower, own.upper)));
            self.master.set_bounds(column, fixed.unwrap_or(own))?;
        }
        for (marks, samples) in self.given_up.iter_mut().zip(&choice.given_up) {
            marks.fill(false);
            samples.iter().for_each(|&sample| marks[sample] = true);
        }
        self.master.release(|cut| match cut.tag {
            Tag::Sample { block, sample } => self.given_up[block][sample],
            Tag::Product { block } => choice.given_up[block].len() != self.lists[block].len(),
            Tag::Group { block } => choice.given_up[block] != self.lists[block],
            _ => false,
        })?;
        self.lists.clone_from(&choice.given_up);
        Ok(())
    }

    fn run(&mut self, tolerance: f64) -> Result<Restricted> {
        Ok(match self.cut_loop(tolerance)? {
            LpOutcome::Optimal(cost) => Restricted::Solved(cost),
            LpOutcome::Infeasible => Restricted::Infeasible,
            LpOutcome::Ray => {
                self.master.minimize(&Affine::default())?;
                let feasibility = self.cut_loop(FINE)?;
                self.master.minimize(&self.context.problem.program.objective)?;
                match feasibility {
                    LpOutcome::Optimal(_) => Restricted::Unbounded,
                    LpOutcome::Infeasible => Restricted::Infeasible,
                    _ => Restricted::Unknown,
                }
            }
            _ => Restricted::Unknown,
        })
    }

    fn cut_loop(&mut self, tolerance: f64) -> Result<LpOutcome> {
        let (mut last, mut stalled) = (Vec::new(), 0);
        let mut best = f64::NEG_INFINITY;
        loop {
            let outcome = self.master.solve(f64::INFINITY, &self.clock)?;
            let tolerance = match outcome {
                LpOutcome::Optimal(_) => tolerance,
                LpOutcome::Ray => FINE,
                _ => return Ok(outcome),
            };
            let cuts = self.separate(tolerance);
            stalled = if last == self.point() { stalled + 1 } else { 0 };
            if cuts.is_empty() || stalled == STALL {
                return Ok(outcome);
            }
            last.clear();
            last.extend_from_slice(self.point());
            // Cuts are dropped only while the cost rises, so the loop cannot cycle.
            if let LpOutcome::Optimal(cost) = outcome
                && cost > best + 1e-12 * cost.abs()
            {
                best = cost;
                self.master.purge(2)?;
            }
            self.master.add(cuts)?;
        }
    }

    fn separate(&mut self, tolerance: f64) -> Vec<Arc<Cut>> {
        let (probe, mut cuts) = (self.master.probe(), Vec::new());
        self.master.separate_cones(tolerance, &mut cuts);
        for (position, block) in self.context.problem.blocks.iter().enumerate() {
            let (columns, given_up) = (&self.context.skeleton.blocks[position], &self.given_up[position]);
            let mut cut = |row: Affine, tag| cuts.push(Arc::new(Cut { row, tag }));
            let spent =
                [Entry::new(columns.product, 1.0), Entry::new(columns.threshold, -(self.lists[position].len() as f64))];
            let spent = Affine::new(spent.to_vec(), 0.0);
            if columns.budget_row.is_some() && probe.of(&spent) < -FINE {
                cut(spent, Tag::Product { block: position });
            }
            if columns.budget_row.is_some() && block.varies() && block.rule.below() > GROUPS {
                let rows = group_cuts(block, columns, given_up, probe, tolerance);
                rows.into_iter().for_each(|row| cut(row, Tag::Group { block: position }));
                continue;
            }
            let batch = 4 + (block.rule.below() + 1) / block.conditions.len();
            let shortfall = |sample| probe.values[columns.shortfall(sample)];
            for (condition, ladder) in block.conditions.iter().zip(&columns.ladders) {
                let tag = |sample| Tag::Sample { block: position, sample };
                if let Some(ladder) = ladder {
                    let excess = |step: &Step| probe.unit * step.height - probe.values[ladder.level];
                    let above = ladder.steps.iter().take_while(|step| excess(step) > FINE);
                    let broken =
                        above.filter(|step| !given_up[step.sample] && excess(step) > shortfall(step.sample) + FINE);
                    for step in broken.take(batch) {
                        let terms =
                            [Entry::new(ladder.level, 1.0)].into_iter().chain(columns.shortfall_term(step.sample));
                        cut(Affine::new(terms.collect(), -step.height), tag(step.sample));
                    }
                    continue;
                }
                room_left(condition, probe, columns.threshold, &mut self.slacks);
                for (sample, room) in self.slacks.iter_mut().enumerate() {
                    *room = if given_up[sample] { f64::INFINITY } else { *room + shortfall(sample) };
                }
                let broken = self.slacks.iter().filter(|&&room| room < -FINE).count();
                for sample in worst(&self.slacks, broken.min(batch)) {
                    let more = [Entry::new(columns.threshold, -1.0)].into_iter().chain(columns.shortfall_term(sample));
                    cut(condition.of(sample, more), tag(sample));
                }
            }
        }
        cuts
    }
}

/// Each sample's slack less the threshold.
pub(super) fn room_left(condition: &Slack, probe: Probe, threshold: usize, room: &mut Vec<f64>) {
    condition.evaluate(probe.values, probe.unit, room);
    room.iter_mut().for_each(|room| *room -= probe.values[threshold]);
}
