//! Where a solve begins.

use std::panic::Location;
use std::sync::Arc;

use super::diagnosis::explained;
use super::options::Options;
use super::plan::Plan;
use super::route::solve_checked;
use super::solution::Solution;
use crate::error::{Fault, Mistake, Result};
use crate::language::Model;
use crate::progress::StatusLine;

impl Model {
    /// Solves the model exactly, to a gap of 0.01%, on all cores and with no time limit.
    ///
    /// Every decision that is returned has passed each chance constraint's closed form and the model's own rows.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?;
    /// let mut model = Model::new();
    /// variables!(model; stock >= 0);
    /// model.minimize(stock);
    /// model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.75 over wasserstein(0.125, Norm::L2)));
    /// assert_eq!(model.solve()?.value(stock), 10.5);
    /// # Ok::<(), wdro::Error>(())
    /// ```
    pub fn solve(&self) -> Result<Solution> {
        self.solve_with(&Options::new())
    }

    /// Solves the model with options. At a limit, the best certified decision is returned; see [`Solution::status`].
    pub fn solve_with(&self, options: &Options) -> Result<Solution> {
        self.solve_and_explain(None, options)
    }

    /// Solves the model, starting from the decision of an earlier solution: of this model before a change, or of
    /// another with like-named variables. That decision need not be feasible now, and the optimum does not depend on
    /// it. Only [`Method::Exact`](crate::Method::Exact) and [`Method::Bonferroni`](crate::Method::Bonferroni) use a
    /// start.
    ///
    /// The exact method also keeps the earlier bound if this model only asks more. Where a window of samples rolls, it
    /// proves a bound for several moves at once, so pass each solution on to the next solve.
    ///
    /// It is a mistake if the two have no variable in common.
    #[track_caller]
    pub fn solve_from(&self, earlier: &Solution, options: &Options) -> Result<Solution> {
        self.solve_and_explain(Some(earlier), options)
    }

    #[track_caller]
    fn solve_and_explain(&self, earlier: Option<&Solution>, options: &Options) -> Result<Solution> {
        let (origin, clock) = (Location::caller(), options.start_clock());
        let model = Arc::new(self.check()?);
        let unrelated = || {
            let message = "the solution to start from has no variable with the name and key of one in this model";
            Fault::new(Mistake::ForeignModel, message).at(origin)
        };
        let start = earlier.map(|earlier| earlier.start_for(&model).ok_or_else(unrelated)).transpose()?;
        let start = start.unwrap_or_default();
        if options.log {
            eprintln!("{}", Plan::of(&model, options, &clock, start.decision.as_deref())?);
        }
        let (_line, scoreboard) = StatusLine::of_solve(options.screen());
        let result = solve_checked(&model, &options.clone().reporting_to(scoreboard), &clock, start);
        let mut solution = result.map_err(|error| explained(error, &model, options, &clock))?;
        solution.limits.of_solve = options.time_limit;
        Ok(solution.with_lazy_bound(&options.for_search()?))
    }
}
