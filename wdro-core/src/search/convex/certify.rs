//! The one way in which a decision becomes the incumbent.

use super::direction::look_for_direction;
use super::repair::repair;
use super::restriction::{Restricted, Restriction, Rigour};
use crate::error::Result;
use crate::search::state::Choice;

/// Solves a choice that leaves no integer open, and offers its optimum. If it has none, looks for the proof of that.
pub(crate) fn certify(restriction: &mut Restriction, choice: &Choice, rigour: Rigour) -> Result<Restricted> {
    let (context, outcome) = (restriction.context, restriction.solve(choice, rigour)?);
    match outcome {
        Restricted::Solved(cost) if cost < context.cost() => {
            if let Some(candidate) = repair(restriction)? {
                context.offer(candidate, choice);
            }
        }
        Restricted::Unbounded => look_for_direction(restriction, choice)?,
        _ => {}
    }
    Ok(outcome)
}
