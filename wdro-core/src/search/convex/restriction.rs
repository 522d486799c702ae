//! The convex program that is left once the samples to give up, and the integers, are chosen.
//!
//! Every point of it meets the chance constraints, up to the LP's tolerance.

use super::sample_rows::SampleRows;
use crate::clock::Clock;
use crate::error::Result;
use crate::expr::{Affine, Interval};
use crate::reformulate::Rule;
use crate::scip::LpOutcome;
use crate::search::lp::{Master, Subject};
use crate::search::state::{Breach, Choice, Context};
use crate::tolerance::{FINE, RISE, ROUGH};

/// Rounds of cuts that leave the LP's answer exactly where it was, after which it is taken as final.
const STALL: usize = 3;

/// How well a choice is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rigour {
    /// For an estimate of its cost.
    Rough,
    /// For a point to judge.
    Fine,
    /// For that, and for a bound.
    Proven,
}

/// What the LP solver says of a choice. Only [`Restriction::bound`] is proven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Restricted {
    Solved(f64),
    Infeasible,
    Unbounded,
    /// Out of time, or beyond the LP solver.
    Unknown,
}

pub(crate) struct Restriction<'a> {
    pub context: &'a Context<'a>,
    /// The search's own, unless a last point is being rescued after it has run out.
    pub clock: Clock,
    master: Master<'a>,
    rows: SampleRows,
    bound: f64,
}

impl<'a> Restriction<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Self> {
        let (master, rows) = (context.master()?, SampleRows::new(context.problem));
        Ok(Self { context, clock: context.clock.clone(), master, rows, bound: f64::NEG_INFINITY })
    }

    /// The last solve's point.
    pub fn point(&self) -> &[f64] {
        self.master.probe().values
    }

    /// The last solve's duals of the problem's rows.
    pub fn duals(&self) -> &[f64] {
        self.master.duals()
    }

    /// No decision of the last choice costs less. It is −∞ unless that was solved with [`Rigour::Proven`].
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// How hard each of a block's samples pushed on the last solve's cost.
    pub fn pressures(&self, position: usize) -> Vec<f64> {
        let mut pressures = vec![0.0; self.context.problem.blocks[position].samples];
        for (cut, dual) in self.master.binding_cuts() {
            if let Subject::Sample { block, sample } = cut.subject
                && block == position
            {
                pressures[sample] += dual;
            }
        }
        pressures
    }

    pub fn solve(&mut self, choice: &Choice, rigour: Rigour) -> Result<Restricted> {
        let (context, mut ranges) = (self.context, Vec::new());
        for (position, &column) in context.integers.iter().enumerate() {
            let own = context.skeleton.bounds(column);
            let fixed = |&value: &i64| Interval::point((value as f64).clamp(own.lower, own.upper));
            ranges.push(choice.integers.get(position).map_or(own, fixed));
        }
        self.solve_within(choice, &ranges, rigour)
    }

    /// Solves a choice of samples with each integer relaxed to a range.
    pub fn solve_within(&mut self, choice: &Choice, ranges: &[Interval], rigour: Rigour) -> Result<Restricted> {
        for (&column, &range) in self.context.integers.iter().zip(ranges) {
            self.master.set_bounds(column, range)?;
        }
        self.master.release(|cut| self.rows.is_outdated(cut, choice))?;
        self.rows.choose(choice);
        self.bound = f64::NEG_INFINITY;
        let outcome = self.run(rigour)?;
        if outcome != Restricted::Unbounded {
            return Ok(outcome);
        }
        // The LP has a ray, but may have no point.
        let feasibility =
            self.without_costs(|this| this.run(if rigour == Rigour::Rough { Rigour::Fine } else { rigour }))?;
        if feasibility != Restricted::Infeasible {
            self.bound = f64::NEG_INFINITY;
        }
        Ok(if let Restricted::Solved(_) = feasibility { Restricted::Unbounded } else { feasibility })
    }

    /// Does some work in which any point is as good as any other.
    pub(super) fn without_costs<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.master.minimize(&Affine::default())?;
        let result = work(self)?;
        self.master.minimize(&self.context.problem.program.objective)?;
        Ok(result)
    }

    /// Holds one part of the problem with this much to spare.
    pub(super) fn set_margin(&mut self, part: Breach, margin: f64) -> Result<()> {
        let position = match part {
            Breach::Row(row) => return self.master.set_margin(row, margin),
            Breach::Block(position) => position,
        };
        let columns = &self.context.skeleton.blocks[position];
        match (self.context.problem.blocks[position].rule, columns.budget_row) {
            (Rule::Budget { tail, .. }, Some(row)) => {
                self.master.set_margin(row, margin * (tail.mass() - self.rows.given_up(position) as f64))
            }
            _ => self.master.set_bounds(columns.threshold, Interval::point(margin)),
        }
    }

    /// Solves the LP as it stands, with whatever cuts it turns out to need.
    pub(super) fn run(&mut self, rigour: Rigour) -> Result<Restricted> {
        let mut outcome = self.cut_loop(if rigour == Rigour::Rough { ROUGH } else { FINE })?;
        if rigour == Rigour::Proven {
            let checked = self.context.check(&mut self.master, outcome, &self.clock)?;
            (outcome, self.bound) = (checked.outcome, checked.bound);
        }
        Ok(match outcome {
            LpOutcome::Optimal(cost) => Restricted::Solved(cost),
            LpOutcome::Infeasible => Restricted::Infeasible,
            LpOutcome::Ray => Restricted::Unbounded,
            LpOutcome::AboveLimit | LpOutcome::Stopped | LpOutcome::Failed => Restricted::Unknown,
        })
    }

    fn cut_loop(&mut self, tolerance: f64) -> Result<LpOutcome> {
        let (mut last, mut stalled, mut best) = (Vec::new(), 0, f64::NEG_INFINITY);
        loop {
            let outcome = self.master.solve(f64::INFINITY, &self.clock)?;
            let tolerance = match outcome {
                LpOutcome::Optimal(_) => tolerance,
                LpOutcome::Ray => FINE,
                _ => return Ok(outcome),
            };
            let mut cuts: Vec<_> = self.context.skeleton.tangents(self.master.probe(), tolerance).collect();
            self.rows.separate(self.context, self.master.probe(), tolerance, &mut cuts);
            cuts.retain(|cut| self.master.could_enforce(cut));
            stalled = if last == self.point() { stalled + 1 } else { 0 };
            if cuts.is_empty() || stalled == STALL {
                return Ok(outcome);
            }
            last.clear();
            last.extend_from_slice(self.point());
            // Cuts are dropped only while the cost rises, so the loop cannot cycle.
            if let LpOutcome::Optimal(cost) = outcome
                && cost > best + RISE * cost.abs()
            {
                best = cost;
                self.master.purge(2)?;
            }
            self.master.add(cuts)?;
        }
    }
}
