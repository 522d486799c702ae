//! Solves a model that follows an earlier one, with as much of the earlier proof as still holds.
//!
//! A bound holds for every model that only asks more. A sample that leaves a rolling window ends that, so the proof is
//! made [`ahead`]: without the oldest samples, as far as they do not matter. It then stands until one leaves that it used.

mod ahead;
mod change;
mod outlook;
mod roll;

use std::sync::Arc;

use ahead::Ahead;
use change::Change;
pub(super) use outlook::Outlook;
use outlook::Plan;
use roll::Roll;

use super::brief::Brief;
use super::driver::solve_directly;
use super::options::Method;
use super::solution::{Solution, Status};
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::model::Checked;
use crate::search::{Bound, SearchOptions};

/// A mended decision is poor if it costs this share more than the day before.
const POOR: f64 = 0.005;

/// By [`Method::Exact`], for a model that could be solved directly. `start` is a decision of it, which need not be feasible.
pub(super) fn solve_again(
    model: &Arc<Checked>,
    earlier: &Solution,
    start: &[f64],
    options: &SearchOptions,
    clock: &Clock,
) -> Result<Solution> {
    let solve =
        |known| solve_directly(model, Method::Exact, options, clock, Brief { known, ..Brief::near(Some(start)) });
    let Some(change) = Change::between(&earlier.model, model) else { return solve(Bound::NONE) };
    let mut outlook = earlier.outlook.clone().unwrap_or_else(|| Outlook::after(earlier, options.gap));
    outlook.standing = outlook.standing.and_then(|standing| change.carries(&standing));
    let solution = match change.shift.map(|shift| Roll { model, chances: change.moved(), shift }) {
        None => solve(outlook.bound().best(earlier.cost_bound())),
        Some(roll) => match outlook.longest_lead(&roll, options.gap, clock) {
            lead @ 1.. if earlier.is_optimal() => solve_ahead(
                &roll,
                lead,
                Plan { decision: start.to_vec(), cost: earlier.cost() },
                &mut outlook,
                options,
                clock,
            ),
            _ => {
                outlook.rest();
                solve(outlook.bound())
            }
        },
    }?;
    // A bound that a decision has beaten is not passed on.
    let cost = solution.cost();
    outlook.standing.take_if(|standing| standing.bound.is_contradicted(cost, cost - options.gap * cost.abs()));
    Ok(Solution { outlook: Some(outlook), ..solution })
}

/// Mends the start. If the standing bound is not enough for that, looks for a new one, and then searches for what is left.
fn solve_ahead(
    roll: &Roll,
    lead: usize,
    earlier: Plan,
    outlook: &mut Outlook,
    options: &SearchOptions,
    clock: &Clock,
) -> Result<Solution> {
    let solve = |brief: Brief| solve_directly(roll.model, Method::Exact, options, clock, brief);
    let mended = solve(Brief { start: Some(&earlier.decision), known: outlook.bound(), is_enough: &|_, _| true })?;
    if mended.is_optimal() {
        outlook.earn();
        return Ok(mended);
    }
    // Against a poor decision, nearly any other would be a rival.
    let lead = if mended.cost() - earlier.cost > POOR * earlier.cost.abs() { 0 } else { lead };
    let start = Ahead::new(roll, &earlier.decision, mended.cost(), options).prove(lead, outlook, &clock.share(2));
    let bound = outlook.bound().best(mended.cost_bound());
    if outlook.closes(mended.cost(), options.gap) {
        return Ok(mended.concluded(Status::Optimal, bound, &options.tally, clock));
    }
    // The time may run out before the search is back where the mending was.
    let bound = match solve(Brief { known: bound, ..Brief::near(Some(&start)) }) {
        Ok(cut_short) if cut_short.cost() > mended.cost() && clock.is_up() => cut_short.cost_bound(),
        Err(Error::LimitReached { .. } | Error::Cancelled { .. }) => bound,
        result => return result,
    };
    Ok(mended.concluded(Status::of_stop(clock), bound, &options.tally, clock))
}
