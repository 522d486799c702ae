//! Solves a checked model: directly, or by rounds on its expansion. Where one expansion fails, another may do.

use std::sync::Arc;

use super::options::{Method, Options};
use super::rounds::{solve_after, solve_expansion};
use super::solution::{Solution, Status};
use super::start::Start;
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::model::Checked;
use crate::recourse::{Expansion, Purpose};
use crate::scip::check_version;
use crate::search::{Bound, SearchOptions};

/// Solves with no diagnosis of infeasibility.
pub(crate) fn solve_checked(model: &Arc<Checked>, options: &Options, clock: &Clock, start: Start) -> Result<Solution> {
    check_version()?;
    solve_with_options(model, options.method, &options.for_search()?, clock, start)
}

pub(super) fn solve_with_options(
    model: &Arc<Checked>,
    method: Method,
    options: &SearchOptions,
    clock: &Clock,
    start: Start,
) -> Result<Solution> {
    let Some(expansion) = Expansion::of(model, Purpose::Search, clock)? else {
        return solve_after(start.earlier, model, method, options, clock, start.decision.as_deref());
    };
    let has_cuts = !expansion.cost_pools.is_empty();
    let result = match expansion.generates_conditions_in_a_box() {
        true => solve_within_boxes(model, expansion, method, options, clock, &start),
        false => solve_expansion(model, expansion, method, options, clock, &start),
    };
    match result {
        // No cuts show that a model is unbounded, and copies need no LP to agree with another.
        Err(error @ (Error::Unbounded { .. } | Error::Solver { .. })) if has_cuts => {
            let expansion = Expansion::of(model, Purpose::SearchWithCopies, clock)?.ok_or(error)?;
            solve_expansion(model, expansion, method, options, clock, &start)
        }
        result => result,
    }
}

/// Solves with the boxes left out first. That is far easier, and gives conditions, a start, and a decision to fall back
/// on.
fn solve_within_boxes(
    model: &Arc<Checked>,
    expansion: Expansion,
    method: Method,
    options: &SearchOptions,
    clock: &Clock,
    start: &Start,
) -> Result<Solution> {
    let open = Expansion::of(model, Purpose::SearchWithoutBoxes, clock)?;
    let first = open.and_then(|open| solve_expansion(model, open, method, options, &clock.share(2), start).ok());
    let Some(first) = first else { return solve_expansion(model, expansion, method, options, clock, start) };
    let start = Start { decision: Some(first.decision.clone()), earlier: Some(&first) };
    let (status, bound) = match solve_expansion(model, expansion, method, options, clock, &start) {
        Ok(exact) if exact.cost() <= first.cost() || !clock.is_up() && exact.doubt().is_none() => return Ok(exact),
        Ok(exact) => (exact.status(), exact.cost_bound()),
        Err(Error::LimitReached { .. } | Error::Cancelled { .. }) => (Status::of_stop(clock), Bound::NONE),
        Err(error @ Error::Unbounded { .. }) => return Err(error),
        Err(_) => (first.status(), Bound::NONE),
    };
    let status = if status == Status::Unproven { first.status() } else { status };
    Ok(first.concluded(status, bound, &options.tally, clock))
}
