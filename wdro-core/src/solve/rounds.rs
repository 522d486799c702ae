//! A model with second stages or robust rows: solves its expansion, adds the conditions that the decision turns out to
//! need, and solves again. Each round's bound holds for the model, since any of its conditions make a relaxation.

use std::sync::Arc;
use std::time::Duration;

use super::again::solve_again;
use super::driver::solve_directly;
use super::hints::Hints;
use super::options::Method;
use super::solution::{Solution, Status};
use super::staged::staged_solution;
use super::start::Start;
use super::valuation::MASTERS_SHARE;
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::model::{Checked, Domain, Function, Kind};
use crate::recourse::{Effort, Expansion, Finding};
use crate::search::{Bound, SearchOptions};
use crate::tolerance::{FINEST_GAP, SAME_COST};

/// A decision that is unsafe is worth this many more LPs, since a round costs far more.
const IN_A_ROUND: Effort = Effort { more: 200, ..Effort::CERTIFICATE };
/// The decision that is in hand at the time limit is given this long to be examined.
const GRACE: Duration = Duration::from_millis(500);
/// The sizes of the boxes in which an unbounded master is solved.
const FIRST_REACH: f64 = 1.0;
const REACH_GROWTH: f64 = 4.0;
const LAST_REACH: f64 = 1e12;

pub(super) fn solve_expansion(
    model: &Arc<Checked>,
    mut expansion: Expansion,
    method: Method,
    options: &SearchOptions,
    clock: &Clock,
    start: &Start,
) -> Result<Solution> {
    let staged = start.earlier.and_then(|earlier| earlier.staged.as_deref());
    if let Some(staged) = staged {
        expansion.cut_pools.values_mut().for_each(|cut_pool| cut_pool.inherit(staged.cut_pools()));
    }
    let last = staged.and_then(|staged| staged.last_round.clone());
    let mut rounds =
        Rounds { expansion, options, clock, best: None, bound: Bound::NONE, start: start.decision.clone(), last };
    let mut solution = match rounds.solve(method) {
        Err(Error::Infeasible { .. }) if let [caveat, ..] = &rounds.expansion.caveats[..] => {
            return Err(Error::TooConservative {
                message: format!("no decision was found, but one may exist. {caveat}"),
            });
        }
        result => result?,
    };
    if !rounds.expansion.cost_pools.is_empty() {
        // Prices are those of the last master.
        solution.model = Arc::new(rounds.expansion.with_cuts(Checked::clone(&solution.model)));
    }
    staged_solution(model, rounds.expansion, solution, rounds.last, method, options, clock)
}

/// The rounds have a bound long before they have a safe decision.
pub(super) fn bound_by_rounds(
    expansion: Expansion,
    options: &SearchOptions,
    clock: &Clock,
    start: Option<Vec<f64>>,
) -> Bound {
    let mut rounds = Rounds { expansion, options, clock, best: None, bound: Bound::NONE, start, last: None };
    match rounds.solve(Method::Exact) {
        Ok(solution) => solution.cost_bound(),
        Err(Error::LimitReached { .. }) => rounds.bound,
        Err(_) => Bound::NONE,
    }
}

/// For a model that needs no expansion.
pub(super) fn solve_after(
    earlier: Option<&Solution>,
    model: &Arc<Checked>,
    method: Method,
    options: &SearchOptions,
    clock: &Clock,
    start: Option<&[f64]>,
) -> Result<Solution> {
    match (earlier, start, method) {
        (Some(earlier), Some(start), Method::Exact) => solve_again(model, earlier, start, options, clock),
        _ => solve_directly(model, method, options, clock, Hints::near(start)),
    }
}

pub(super) struct Rounds<'a> {
    pub expansion: Expansion,
    pub options: &'a SearchOptions,
    pub clock: &'a Clock,
    /// A safe decision that was found on the way.
    pub best: Option<Solution>,
    /// On the objective times its sense's sign.
    pub bound: Bound,
    pub start: Option<Vec<f64>>,
    /// The last exact solution of a whole round, which may be that of an earlier solve.
    last: Option<Solution>,
}

/// What a series of rounds solves.
#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    Optimum,
    AnyDecision,
    /// A point at which every loss gets its first cuts. It need not be a decision.
    FirstCuts,
    /// The best decision if mass could leave the supports of the losses that have cuts.
    WithoutSupport,
    /// The best decision whose variables are no larger than this, where they have no bounds.
    Within(f64),
    /// The best decision with the integers of a point.
    Near(&'a [f64]),
    /// A safe decision near the last round's, from masters that stop at their first.
    Repair,
}

impl Rounds<'_> {
    fn solve(&mut self, method: Method) -> Result<Solution> {
        if self.expansion.cost_pools.iter().any(|pool| !pool.is_started()) {
            self.run(method, Goal::FirstCuts, self.clock)?;
        }
        let mut result = match self.open(method)? {
            Some(solution) => Ok(solution),
            None => self.run(method, Goal::Optimum, self.clock),
        };
        if self.expansion.generates_conditions() && matches!(result, Err(Error::Unbounded { .. })) {
            self.expansion.anchor()?;
            result = match self.run(method, Goal::Optimum, self.clock) {
                Err(unbounded @ Error::Unbounded { .. }) => {
                    self.run(method, Goal::AnyDecision, self.clock).and(Err(unbounded))
                }
                result => result,
            };
        }
        let status = match &result {
            Ok(solution) => solution.status(),
            Err(Error::Cancelled { .. }) => Status::Cancelled,
            Err(Error::LimitReached { .. }) => Status::LimitReached,
            Err(Error::Solver { .. } | Error::Infeasible { .. }) => Status::Unproven,
            Err(_) => return result,
        };
        let solution = match (result, self.best.take()) {
            (Ok(last), Some(best)) if best.cost() < last.cost() && !last.is_optimal() => best,
            (Err(error), Some(mut best)) => {
                best.outcome.doubt =
                    (status == Status::Unproven).then(|| format!("The search for a better decision failed: {error}"));
                best
            }
            (result, _) => result?,
        };
        let status = if self.is_within_gap(&solution) { Status::Optimal } else { status };
        Ok(solution.concluded(status, self.bound, &self.options.tally, self.clock))
    }

    pub(super) fn is_within_gap(&self, solution: &Solution) -> bool {
        self.is_near(solution, self.bound.value)
    }

    /// Whether a solution is within the gap of a cost.
    pub fn is_near(&self, solution: &Solution, cost: f64) -> bool {
        let finest = if self.expansion.cost_pools.is_empty() { SAME_COST } else { FINEST_GAP / MASTERS_SHARE };
        solution.cost() - cost <= self.options.gap.max(finest) * solution.objective().abs()
    }

    /// Optimality cuts need a share of the gap.
    pub(super) fn gap_of_a_tree(&self) -> f64 {
        self.options.gap * if self.expansion.cost_pools.is_empty() { 1.0 } else { MASTERS_SHARE }
    }

    /// Solves and adds conditions in turn, until a decision is safe.
    pub(super) fn run(&mut self, method: Method, goal: Goal, clock: &Clock) -> Result<Solution> {
        let mut reach = FIRST_REACH;
        loop {
            match self.round(method, goal, clock) {
                Ok(Some(solution)) => return Ok(solution),
                // In a box a master is slow to prove its optimum, and quick to find a local one.
                Ok(None)
                    if matches!((method, goal), (Method::Exact, Goal::Optimum))
                        && self.expansion.generates_conditions_in_a_box() =>
                {
                    self.run(method, Goal::Repair, clock).into_iter().for_each(|solution| self.keep(solution));
                }
                Ok(None) => {}
                // The master may lack the cuts that hold far out, so it is solved in a box, which grows.
                Err(Error::Unbounded { .. }) if !self.expansion.cost_pools.is_empty() && reach < LAST_REACH => {
                    match self.round(method, Goal::Within(reach), clock) {
                        Ok(Some(solution)) => self.keep(solution),
                        Ok(None) | Err(Error::Infeasible { .. } | Error::TooConservative { .. }) => {}
                        Err(error) => return Err(error),
                    }
                    reach *= REACH_GROWTH;
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// It must be safe.
    pub(super) fn keep(&mut self, solution: Solution) {
        self.best = self.best.take().into_iter().chain([solution]).min_by(|a, b| a.cost().total_cmp(&b.cost()));
    }

    /// There is no solution if the decision has called for more conditions.
    pub(super) fn round(&mut self, method: Method, goal: Goal, clock: &Clock) -> Result<Option<Solution>> {
        let mut model = self.expansion.model();
        match goal {
            Goal::Optimum | Goal::WithoutSupport | Goal::Repair => {}
            Goal::AnyDecision => model.objective = Function::default(),
            Goal::FirstCuts => {
                (model.objective, model.chances) = Default::default();
                model.variables.iter_mut().for_each(|domain| domain.kind = Kind::Continuous);
            }
            Goal::Within(reach) => {
                for Domain { lower, upper, .. } in &mut model.variables[..self.expansion.declared] {
                    let (least, most) = (upper.min(0.0) - reach, lower.max(0.0) + reach);
                    (*lower, *upper) =
                        (if lower.is_finite() { *lower } else { least }, if upper.is_finite() { *upper } else { most });
                }
            }
            Goal::Near(point) => {
                let integers = model.variables.iter_mut().zip(point).filter(|(domain, _)| domain.kind == Kind::Integer);
                integers.for_each(|(domain, &value)| *domain = Domain { lower: value, upper: value, ..*domain });
            }
        }
        // The first cuts must hold the losses up at any price, as those of samples that do not move do.
        if matches!(goal, Goal::FirstCuts | Goal::WithoutSupport) {
            let prices = self.expansion.cost_pools.iter().filter_map(|pool| pool.prohibitive_price());
            prices.for_each(|(column, price)| model.variables[column].lower = price);
        }
        let start = self.best.as_ref().map(|best| &best.decision[..]).or(self.start.as_deref());
        let is_exact = matches!((goal, method), (Goal::Optimum, Method::Exact));
        let has_cuts = !self.expansion.cost_pools.is_empty();
        let options = &SearchOptions {
            gap: self.gap_of_a_tree(),
            log: self.options.log && !has_cuts,
            scoreboard: if has_cuts { Default::default() } else { self.options.scoreboard.clone() },
            ..self.options.clone()
        };
        let solution = if let Goal::Repair = goal {
            let hints = Hints { is_enough: &|_, _| true, ..Hints::near(self.start.as_deref()) };
            solve_directly(&Arc::new(model), method, options, clock, hints)?
        } else {
            solve_after(self.last.as_ref().filter(|_| is_exact), &Arc::new(model), method, options, clock, start)?
        };
        if is_exact {
            self.last = Some(solution.clone());
        }
        if let (Goal::Optimum, Some(_)) = (goal, solution.bound()) {
            self.bound = self.bound.best(solution.cost_bound());
            if self.best.as_ref().is_some_and(|best| self.is_within_gap(best)) {
                return Ok(self.best.take());
            }
        }
        let is_safe = matches!(goal, Goal::FirstCuts) || self.is_safe(&solution.decision, clock)?;
        self.start = Some(solution.decision.clone());
        if has_cuts { self.value(solution, goal, is_safe, clock) } else { Ok(is_safe.then_some(solution)) }
    }

    /// If it is not, there are new conditions.
    pub(super) fn is_safe(&mut self, x: &[f64], clock: &Clock) -> Result<bool> {
        let (extended, mut is_safe) = (clock.extended_by(GRACE), true);
        for cut_pool in self.expansion.cut_pools.values_mut() {
            let (known, clock) =
                (cut_pool.chance.conditions.len(), if cut_pool.is_listed() { &Clock::unlimited() } else { &extended });
            let mut finding = cut_pool.examine(x, IN_A_ROUND, clock)?;
            if finding == Finding::Unsafe && cut_pool.chance.conditions.len() == known {
                finding = cut_pool.examine(x, Effort::CERTIFICATE, clock)?;
            }
            let (name, count) = (&cut_pool.chance.label.name, cut_pool.chance.conditions.len());
            match finding {
                Finding::Safe => {}
                Finding::Unsafe if count > known => is_safe = false,
                _ => {
                    clock.check()?;
                    return Err(Error::solver(format!(
                        "the second stage of {name} fails a decision that meets all its known conditions"
                    )));
                }
            }
            if self.options.log {
                eprintln!(
                    "wdro {:8.3} s  {} has {count} conditions",
                    self.clock.elapsed().as_secs_f64(),
                    crate::text::plain(name)
                );
            }
        }
        Ok(is_safe)
    }
}
