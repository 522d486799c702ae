//! One solve from start to finish, and what its ending means.

use std::sync::Arc;

use super::options::{Method, Options};
use super::prepared::{Prepared, in_users_units};
use super::solution::{Outcome, Solution, Status};
use crate::ambiguity::{Divergence, Geometry};
use crate::clock::Clock;
use crate::error::{Diagnosis, Error, Result};
use crate::model::{Chance, Checked, Model};
use crate::program::Program;
use crate::reformulate::{Bounds, big_m, split};
use crate::scip::check_version;
use crate::search::{BigMBounds, Context, Finding, big_m_bounds, solve_big_m, solve_convex, solve_exact, split_bounds};

impl Model {
    /// The mixed-integer conic program that a method stands for, to print, inspect or write to a file.
    ///
    /// Where a constraint's normal depends on the decision, its big-Ms come from solving the convex approximation and
    /// a few LPs. The program then has the model's optimum, but may lack decisions that are worse.
    pub fn reformulate(&self, method: Method) -> Result<Program> {
        check_version()?;
        let (model, settings) = (self.check()?, Options::new().settings()?);
        let (problem, scaling) = in_users_units(&model, method)?;
        let prepared = Prepared { model: &model, problem: scaling.apply(problem.clone()), scaling };
        let context = Context::new(&prepared.problem, &settings, Clock::unlimited(), &prepared);
        let unscaled = |bounds: Vec<Bounds>| -> Vec<Bounds> {
            bounds.into_iter().zip(&prepared.scaling.blocks).map(|(bounds, &unit)| bounds.times(unit)).collect()
        };
        Ok(match method {
            Method::Exact | Method::Bonferroni => split(&problem, &unscaled(split_bounds(&context)?)).program,
            Method::Cvar => {
                let bounds: Vec<Bounds> = problem.blocks.iter().map(|b| Bounds::of_data(b).giving_up(&[])).collect();
                split(&problem, &bounds).program
            }
            Method::BigM => {
                check_literal_size(&model)?;
                let BigMBounds { bounds, cardinalities } = big_m_bounds(&context)?;
                big_m(&problem, &unscaled(bounds), &cardinalities)
            }
        })
    }
}

/// Solves with no diagnosis of infeasibility. `start` is a decision that was good for a neighbouring model.
pub(crate) fn solve_checked(
    model: &Arc<Checked>,
    options: &Options,
    clock: &Clock,
    start: Option<&[f64]>,
) -> Result<Solution> {
    check_version()?;
    let settings = options.settings()?;
    let prepared = Prepared::new(model, options.method)?;
    let context = Context::new(&prepared.problem, &settings, clock.clone(), &prepared);
    let finding = match options.method {
        Method::Cvar => solve_convex(&context)?,
        Method::BigM => check_literal_size(model).and_then(|()| solve_big_m(&context))?,
        Method::Exact | Method::Bonferroni => solve_exact(&context, start.map(|x| prepared.point(x)).as_deref())?,
    };
    let Finding::Bound(bound) = finding else { return Err(Error::Unbounded {}) };

    let conservative = conservatism(model, options.method);
    let Some(best) = context.incumbent() else {
        return Err(match conservative {
            Some(message) if bound == f64::INFINITY => Error::TooConservative { message },
            None if bound == f64::INFINITY => Error::Infeasible { diagnosis: Diagnosis::default() },
            _ if clock.is_cancelled() => Error::Cancelled {},
            _ if clock.is_up() || context.was_stopped() => Error::LimitReached {},
            _ => Error::solver("no point that it found passed the checks, and it could not prove that there is none"),
        });
    };
    let cost = best.candidate.cost;
    // A bound that the decision in hand contradicts is an error of the solver's, and is not passed on.
    let bound = if bound > cost + (cost - context.cutoff()).max(1e-6) { f64::NEG_INFINITY } else { bound };
    let status = match bound >= context.cutoff() {
        true if conservative.is_some() => Status::Conservative,
        true => Status::Optimal,
        false if clock.is_cancelled() => Status::Cancelled,
        false if clock.is_up() || context.was_stopped() => Status::LimitReached,
        false => Status::Unproven,
    };
    let in_users_units = |cost: f64| cost * prepared.scaling.objective + 0.0;
    let bound = (conservative.is_none() && bound.is_finite()).then(|| in_users_units(bound.min(cost)));
    let outcome = Outcome { status, method: options.method, objective: in_users_units(cost), bound };
    Solution::new(Arc::clone(model), best, outcome, clock)
}

/// The paper's program has a row for every sample in every condition.
fn check_literal_size(model: &Checked) -> Result<()> {
    let mut coefficients = 0_usize;
    for chance in &model.chances {
        let width = |form: &crate::expr::Form| 3 + form.base.entries.len() + form.normal.len();
        let each: usize = chance.conditions.iter().map(|condition| width(&condition.slack)).sum();
        coefficients = coefficients.saturating_add(each.saturating_mul(chance.ball.centre.sample_count()));
        crate::limits::check_size(coefficients, crate::limits::MAX_COEFFICIENTS, "coefficients in the big-M program")
            .map_err(|fault| fault.at(chance.label.origin))?;
    }
    Ok(())
}

impl Chance {
    /// Whether the constraint guards against mass where the declared support rules it out.
    pub(crate) fn ignores_support(&self) -> bool {
        let moves_mass = match self.ball.geometry {
            Geometry::Wasserstein | Geometry::WassersteinInf | Geometry::Divergence(Divergence::Variation) => true,
            Geometry::Empirical | Geometry::Divergence(_) => false,
        };
        moves_mass && self.ball.radius > 0.0 && !self.support.is_empty()
    }
}

/// If what is solved asks more than the model does, what to say should it have no solution.
fn conservatism(model: &Checked, method: Method) -> Option<String> {
    if matches!(method, Method::Cvar | Method::Bonferroni) && !model.chances.is_empty() {
        return Some(format!(
            "the {method} approximation has no solution; the model itself may have one: try `Method::Exact`, or a smaller radius"
        ));
    }
    let chance = model.chances.iter().find(|chance| chance.ignores_support())?;
    Some(format!(
        "no decision meets {} when mass may leave the declared support, as a chance constraint assumes; a smaller \
         radius may help",
        chance.label.name
    ))
}
