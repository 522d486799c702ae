//! Solves a model that follows an earlier one, with as much of the earlier proof as still holds.
//!
//! A bound holds for every model that only asks more. A sample that leaves a rolling window ends that, so the proof is
//! made [`ahead`]: without the oldest samples, as far as they do not matter. It then stands until one leaves that it
//! used.

mod ahead;
mod change;
mod roll;

use std::sync::Arc;

use ahead::Ahead;
use change::{Change, Standing};
use roll::Roll;

use super::driver::solve_directly;
use super::hints::Hints;
use super::options::Method;
use super::solution::{Solution, Status};
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::model::Checked;
use crate::plugin::Plugin;
use crate::search::{Bound, SearchOptions};

/// A repaired decision is poor if it costs this share more than the day before. Nearly any other would then beat it,
/// and end a search ahead for nothing.
const POOR: f64 = 0.005;

/// What a solve leaves for the next move of its window.
#[derive(Clone)]
pub(crate) struct Outlook {
    standing: Option<Standing>,
    /// For how many moves the next proof is first tried.
    lead: usize,
}

impl Outlook {
    fn bound(&self) -> Bound {
        self.standing.as_ref().map_or(Bound::NONE, |standing| standing.bound)
    }
}

/// By [`Method::Exact`], for a model that could be solved directly. `start` is a decision of it, which need not be
/// feasible.
pub(super) fn solve_again(
    model: &Arc<Checked>,
    earlier: &Solution,
    start: &[f64],
    options: &SearchOptions,
    clock: &Clock,
) -> Result<Solution> {
    let solve =
        |known| solve_directly(model, Method::Exact, options, clock, Hints { known, ..Hints::near(Some(start)) });
    let Some(change) = Change::between(&earlier.model, model) else { return solve(Bound::NONE) };
    let mut outlook = earlier.outlook.clone().unwrap_or(Outlook { standing: None, lead: usize::MAX });
    outlook.standing = outlook.standing.and_then(|standing| change.carries(&standing));
    let solution = match change.shift.map(|shift| Roll { model, chances: change.moved(), shift }) {
        None => solve(outlook.bound().best(earlier.cost_bound())),
        Some(roll)
            if earlier.is_optimal()
                && options.gap > 0.0
                && roll.longest_lead() > 0
                && options.uses(Plugin::LookAhead) =>
        {
            solve_ahead(&roll, start, earlier.cost(), &mut outlook, options, clock)
        }
        Some(_) => solve(outlook.bound()),
    }?;
    // A bound that a decision has beaten is not passed on.
    let cost = solution.cost();
    outlook.standing.take_if(|standing| standing.bound.is_contradicted(cost, cost - options.gap * cost.abs()));
    Ok(Solution { outlook: Some(outlook), ..solution })
}

/// Repairs the start. If the standing bound is not enough for that, looks for a new one, and then searches for what is
/// left.
fn solve_ahead(
    roll: &Roll,
    start: &[f64],
    earlier_cost: f64,
    outlook: &mut Outlook,
    options: &SearchOptions,
    clock: &Clock,
) -> Result<Solution> {
    let solve = |hints: Hints| solve_directly(roll.model, Method::Exact, options, clock, hints);
    let repaired = solve(Hints { known: outlook.bound(), is_enough: &|_, _| true, ..Hints::near(Some(start)) })?;
    if repaired.is_optimal() {
        return Ok(repaired);
    }
    let ahead = Ahead::new(roll, start, repaired.cost(), options);
    if repaired.cost() - earlier_cost <= POOR * earlier_cost.abs() {
        ahead.prove(outlook, &clock.share(2));
    }
    let bound = outlook.bound().best(repaired.cost_bound());
    if ahead.is_closed_by(bound, repaired.cost()) {
        return Ok(repaired.concluded(Status::Optimal, bound, &options.tally, clock));
    }
    // The time may run out before the search is back where the repair was.
    let bound = match solve(Hints { known: bound, ..Hints::near(Some(&ahead.best_start())) }) {
        Ok(cut_short) if cut_short.cost() > repaired.cost() && clock.is_up() => cut_short.cost_bound(),
        Err(Error::LimitReached { .. } | Error::Cancelled { .. }) => bound,
        result => return result,
    };
    Ok(repaired.concluded(Status::of_stop(clock), bound, &options.tally, clock))
}
