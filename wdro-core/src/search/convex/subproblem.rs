//! The convex program that is left once the samples to give up, and the integers, are chosen.
//!
//! Every point of it meets the chance constraints, up to the LP's tolerance. For a bilinear problem it is a sequence
//! of such programs, which ends at a local optimum and proves nothing.

use super::linearised::Linearisation;
use super::sample_rows::SampleRows;
use crate::clock::Clock;
use crate::error::Result;
use crate::expr::{Affine, Interval};
use crate::reformulate::Rule;
use crate::scip::LpOutcome;
use crate::search::lp::Master;
use crate::search::state::{Breach, Context, Fixing};
use crate::tolerance::{FINE, RISE, ROUGH};

/// Rounds of cuts that leave the LP's answer exactly where it was, after which it is taken as final.
const STALL: usize = 3;
/// Linearised rows can exclude every point of a fixing that has some. They are written afresh this often.
const RESTARTS: usize = 2;

/// How well a fixing is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rigour {
    /// For an estimate of its cost.
    Rough,
    /// For a point that goes to the checker.
    Fine,
    /// For that, and for a bound.
    Proven,
}

/// What the LP solver says of a fixing. Only [`Subproblem::bound`] is proven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SubproblemStatus {
    Solved(f64),
    Infeasible,
    Unbounded,
    /// Out of time, or beyond the LP solver.
    Unknown,
}

pub(crate) struct Subproblem<'a> {
    pub context: &'a Context<'a>,
    /// The search's own, unless a last point is being rescued after it has run out.
    pub clock: Clock,
    master: Master<'a>,
    rows: SampleRows,
    linearisation: Linearisation<'a>,
    bound: f64,
    /// The last solve's point, if that was not the LP's. The LP's next solve starts with the tangents there.
    outside: Option<Vec<f64>>,
}

impl<'a> Subproblem<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Self> {
        let (master, rows) = (context.master()?, SampleRows::new(context));
        let (clock, linearisation) = (context.clock.clone(), Linearisation::new(context));
        Ok(Self { context, clock, master, rows, linearisation, bound: f64::NEG_INFINITY, outside: None })
    }

    /// Has the next solve of a bilinear problem look for the local optimum near these values of the base LP's columns.
    pub fn start_near(&mut self, values: &[f64]) -> Result<()> {
        if self.context.is_bilinear { self.linearisation.restart(&mut self.master, values) } else { Ok(()) }
    }

    /// The same for a decision, given by the problem's own columns.
    pub fn start_at(&mut self, decision: &[f64]) -> Result<()> {
        let (context, mut values) = (self.context, decision.to_vec());
        values.resize(context.base_lp.width, 0.0);
        for (block, columns) in context.problem.blocks.iter().zip(&context.base_lp.blocks) {
            if let (Rule::Budget { tail, budget }, true) = (block.rule, block.is_bilinear()) {
                let slacks = block.slacks(decision);
                let threshold = block.threshold_for(&slacks, 1.0 - ROUGH).unwrap_or(tail.farthest(budget));
                values[columns.threshold] = threshold;
                slacks
                    .iter()
                    .enumerate()
                    .for_each(|(i, slack)| values[columns.shortfall(i)] = (threshold - slack).max(0.0));
            }
        }
        self.start_near(&values)
    }

    /// The last solve's point.
    pub fn point(&self) -> &[f64] {
        self.outside.as_deref().unwrap_or(self.master.probe().values)
    }

    /// Takes the result of another solver for the last solve's. Its point has only the problem's own columns.
    pub(super) fn adopt(&mut self, point: Option<&[f64]>, bound: f64) {
        self.bound = bound;
        if let Some(point) = point {
            self.outside = Some(point.to_vec());
        }
    }

    /// The last solve's duals of the problem's rows.
    pub fn duals(&self) -> &[f64] {
        self.master.duals()
    }

    /// No decision of the last fixing costs less. It is −∞ unless that was solved with [`Rigour::Proven`].
    pub fn bound(&self) -> f64 {
        self.bound
    }

    pub fn solve(&mut self, fixing: &Fixing, rigour: Rigour) -> Result<SubproblemStatus> {
        let (context, mut ranges) = (self.context, Vec::new());
        for (position, &column) in context.integers.iter().enumerate() {
            let own = context.base_lp.bounds(column);
            let fixed = |&value: &i64| Interval::point((value as f64).clamp(own.lower, own.upper));
            ranges.push(fixing.integers.get(position).map_or(own, fixed));
        }
        self.solve_within(fixing, &ranges, rigour)
    }

    /// Solves a fixing of samples with each integer relaxed to a range.
    pub fn solve_within(&mut self, fixing: &Fixing, ranges: &[Interval], rigour: Rigour) -> Result<SubproblemStatus> {
        for (&column, &range) in self.context.integers.iter().zip(ranges) {
            self.master.set_bounds(column, range)?;
        }
        if let Some(point) = self.outside.take() {
            self.master.add(self.context.base_lp.touching(&point))?;
        }
        self.master.release(|cut| self.rows.is_outdated(self.context.problem, cut, fixing))?;
        self.rows.choose(self.context.problem, fixing);
        self.bound = f64::NEG_INFINITY;
        let outcome = self.run(rigour)?;
        if outcome != SubproblemStatus::Unbounded {
            return Ok(outcome);
        }
        // The LP has a ray, but may have no point.
        let feasibility =
            self.without_costs(|this| this.run(if rigour == Rigour::Rough { Rigour::Fine } else { rigour }))?;
        if feasibility != SubproblemStatus::Infeasible {
            self.bound = f64::NEG_INFINITY;
        }
        Ok(if let SubproblemStatus::Solved(_) = feasibility { SubproblemStatus::Unbounded } else { feasibility })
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
            Breach::Slacks(position) => {
                let spare = self.context.base_lp.blocks[position].spare;
                return spare.map_or(Ok(()), |spare| self.master.set_bounds(spare, Interval::point(margin)));
            }
            Breach::Block(position) => position,
        };
        let columns = &self.context.base_lp.blocks[position];
        match (self.context.problem.blocks[position].rule, columns.budget_row) {
            (Rule::Budget { tail, .. }, Some(row)) => {
                self.master.set_margin(row, margin * (tail.mass() - self.rows.given_up(position)))
            }
            _ => self.master.set_bounds(columns.threshold, Interval::point(margin)),
        }
    }

    /// Solves the LP as it stands, with whatever cuts it turns out to need.
    pub(super) fn run(&mut self, rigour: Rigour) -> Result<SubproblemStatus> {
        let tolerance = if rigour == Rigour::Rough { ROUGH } else { FINE };
        let mut outcome = self.cut_loop(tolerance)?;
        for _ in 0..RESTARTS {
            if self.context.is_bilinear && outcome == LpOutcome::Infeasible {
                let last = self.point().to_vec();
                self.start_near(&last)?;
                outcome = self.cut_loop(tolerance)?;
            }
        }
        if rigour == Rigour::Proven && !self.context.is_bilinear {
            let checked = self.context.check(&mut self.master, outcome, &self.clock)?;
            (outcome, self.bound) = (checked.outcome, checked.bound);
        }
        Ok(match outcome {
            LpOutcome::Optimal(cost) => SubproblemStatus::Solved(cost),
            LpOutcome::Infeasible => SubproblemStatus::Infeasible,
            LpOutcome::Ray => SubproblemStatus::Unbounded,
            LpOutcome::AboveLimit | LpOutcome::Stopped | LpOutcome::Failed => SubproblemStatus::Unknown,
        })
    }

    fn cut_loop(&mut self, tolerance: f64) -> Result<LpOutcome> {
        let (mut last, mut stalled, mut best) = (Vec::new(), 0, f64::NEG_INFINITY);
        let (context, problem) = (self.context, self.context.problem);
        self.linearisation.begin_a_solve();
        loop {
            context.check_half_time()?;
            let outcome = self.master.solve(f64::INFINITY, &self.clock)?;
            let tolerance = match outcome {
                LpOutcome::Optimal(_) => tolerance,
                LpOutcome::Ray => FINE,
                _ => return Ok(outcome),
            };
            let mut cuts: Vec<_> =
                context.base_lp.tangents(problem, |_| true, self.master.probe(), tolerance).collect();
            self.rows.separate(context, self.master.probe(), tolerance, &mut cuts);
            if context.is_bilinear {
                self.linearisation.separate(self.master.probe(), &self.rows.marks, &mut cuts);
            }
            cuts.retain(|cut| self.master.could_enforce(cut));
            if cuts.is_empty() && context.is_bilinear && outcome != LpOutcome::Ray {
                cuts = self.linearisation.advance(&mut self.master, &self.rows.marks, tolerance)?;
            }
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
