//! The convex program around a solution: its integers and the samples that it gives up stay as they are.

use super::prepared::{Prepared, for_a_search};
use super::solution::{Outcome, Solution};

use crate::error::{Error, Result};
use crate::model::Checked;

use crate::search::{Context, SearchOptions, Subproblem, priced_optimum};

pub(crate) struct Fixed {
    pub objective: f64,
    /// One for each of the user's rows, family by family.
    pub prices: Vec<f64>,
}

impl Solution {
    /// It is solved once, unless the solution's limits cut that short.
    pub(crate) fn fixed(&self) -> Result<Option<&Fixed>> {
        if self.fixed.get().is_none() {
            match self.resolve_fixed(&self.searched().model) {
                Err(stop @ (Error::LimitReached {} | Error::Cancelled {})) => return Err(stop),
                solved => drop(self.fixed.set(solved)),
            }
        }
        self.fixed.get().map_or(Ok(None), |solved| solved.as_ref().map(Option::as_ref).map_err(Clone::clone))
    }

    /// `model` is the one that was searched, or differs from it only in a positive radius.
    pub(crate) fn resolve_fixed(&self, model: &Checked) -> Result<Option<Fixed>> {
        let (own, clock) = (self.searched(), self.limits.clock());
        clock.check()?;
        let Outcome { method, variant, anchor, .. } = &own.outcome;
        let prepared =
            Prepared::as_stated(model, for_a_search(model, *method, *variant)?, variant.sizes, anchor.as_ref());
        let options = SearchOptions::default();
        let context = Context::new(&prepared.problem, &options, &clock, &prepared);
        let point = prepared.point_of_decision(&own.decision);
        let fixing =
            own.fixing.clone().unwrap_or_else(|| context.fixing_at(&point)).rounding(&context.integers, &point);
        let mut subproblem = Subproblem::new(&context)?;
        subproblem.start_at(&point)?;
        let Some(optimum) = priced_optimum(&mut subproblem, &fixing)? else { return clock.check().map(|()| None) };
        let (cost, duals, scaling) = (optimum.cost, optimum.duals, &prepared.scaling);
        let prices =
            prepared.problem.user_rows.iter().map(|&row| duals[row] * scaling.objective / scaling.rows[row] + 0.0);
        Ok(Some(Fixed { objective: cost * scaling.objective, prices: prices.collect() }))
    }
}
