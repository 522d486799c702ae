//! Proven ranges of expressions over a node's relaxation, among the decisions that cost no more than some limit.

use super::Change;
use crate::error::{Error, Result};
use crate::expr::{Affine, Interval};
use crate::scip::LpOutcome;
use crate::search::lp::{Cut, Demand, Subject};
use crate::search::node::{Node, Quantity};
use crate::search::relaxation::Relaxation;
use crate::tolerance::{LP_CLEARANCE, TIGHTENING_LOSS};

/// Rounds of cuts before an unbounded LP is believed.
const RAY_ROUNDS: usize = 30;
/// Long runs of cuts drop those that have been slack for this many solves.
const PATIENCE: u32 = 5;

pub(super) struct Extremes<'p, 'a> {
    pub relaxation: &'p mut Relaxation<'a>,
    pub node: &'p mut Node,
}

/// Why the work ended early.
pub(super) enum Halt {
    Exhausted,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Narrows the node, which the LP must be at, among the decisions that cost `most` or less.
pub(super) fn within_cost(
    relaxation: &mut Relaxation,
    node: &mut Node,
    most: f64,
    work: impl FnOnce(&mut Extremes) -> Result<(), Halt>,
) -> Result<Change> {
    let objective = &relaxation.context.problem.program.objective;
    if most.is_finite() {
        let row = Affine::combine([(-1.0, objective), (1.0, &Affine::constant(most))]);
        relaxation.master.add(vec![Cut::new(row, "cost", Subject::Cost)])?;
    }
    let outcome = work(&mut Extremes { relaxation, node });
    relaxation.master.minimize(objective)?;
    match outcome {
        Ok(()) => Ok(Change::Resolve),
        Err(Halt::Exhausted) => Ok(Change::Exhausted),
        Err(Halt::Failed(error)) => Err(error),
    }
}

impl Extremes<'_, '_> {
    /// A proven lower bound on an expression, after some rounds of cuts.
    pub fn least(&mut self, expression: &Affine, rounds: usize) -> Result<f64, Halt> {
        let context = self.relaxation.context;
        context.check_half_time()?;
        self.relaxation.master.minimize(expression)?;
        let mut round = 0;
        let outcome = loop {
            let outcome = self.relaxation.master.solve(f64::INFINITY, &context.clock)?;
            let rounds = match outcome {
                LpOutcome::Optimal(_) => rounds,
                LpOutcome::Ray => RAY_ROUNDS,
                _ => 0,
            };
            let cuts = if round < rounds { self.relaxation.separate(self.node) } else { Vec::new() };
            if cuts.is_empty() {
                break outcome;
            }
            if outcome != LpOutcome::Ray && !context.has_levels() {
                self.relaxation.master.purge(PATIENCE)?;
            }
            self.relaxation.master.add(cuts)?;
            round += 1;
        };
        let size = if let LpOutcome::Optimal(value) = outcome { 1.0 + value.abs() } else { 1.0 };
        let demand = Demand { enough: f64::INFINITY, loss: TIGHTENING_LOSS * size };
        match self.relaxation.master.check(outcome, demand, context.implied_bounds(), &context.clock)?.bound {
            f64::INFINITY => Err(Halt::Exhausted),
            bound => Ok(bound - LP_CLEARANCE * size),
        }
    }

    pub fn range(&mut self, expression: &Affine) -> Result<Interval, Halt> {
        if expression.is_constant() {
            return Ok(Interval::point(expression.constant));
        }
        Ok(Interval::new(self.least(expression, 0)?, -self.least(&expression.times(-1.0), 0)?))
    }

    /// Confines a quantity in the node and, if it is a column's multiple, in the LP.
    pub fn narrow(&mut self, quantity: Quantity, range: Interval) -> Result<(), Halt> {
        let context = self.relaxation.context;
        self.node.narrow(context, quantity, range);
        if let [entry] = quantity.expression(context).entries[..] {
            let range = self.node.range(context, Quantity::Column(entry.column));
            self.relaxation
                .master
                .set_bounds(entry.column, Interval::new(range.lower.min(range.upper), range.upper))?;
        }
        Ok(())
    }
}
