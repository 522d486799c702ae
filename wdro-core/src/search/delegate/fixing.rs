//! One fixing of samples, with the user's integers: a dive, and SCIP if that does not finish.

use super::mip::{Scope, branch_and_cut, settle_ray};
use super::span::vast_integer;
use crate::clock::Clock;
use crate::error::Result;
use crate::search::convex::{Rigour, Subproblem, SubproblemStatus, certify, dive, relax};
use crate::search::interior::program_of;
use crate::search::state::{Bound, Context, Doubt, Fixing, Integers, Tree};

/// The nodes of a dive over few integers, which has a good chance to finish.
const LONG_DIVE: usize = 2000;
/// The nodes of a dive over many, which only looks for a first decision.
const SHORT_DIVE: usize = 200;

/// Offers the optimum among the decisions that give up these samples, and returns a bound on it.
pub(crate) fn solve_fixing(subproblem: &mut Subproblem, fixing: &Fixing, clock: &Clock) -> Result<Bound> {
    let context = subproblem.context;
    let is_continuous = context.integers.is_empty();
    let relaxed = match is_continuous {
        true => certify(subproblem, fixing, Rigour::Proven)?,
        false => relax(subproblem, fixing)?,
    };
    let (mut bound, mut near) = (Bound::checked(subproblem.bound()), Vec::new());
    match relaxed {
        SubproblemStatus::Solved(_) | SubproblemStatus::Unbounded if is_continuous => return Ok(bound),
        SubproblemStatus::Infeasible => return Ok(bound),
        SubproblemStatus::Unbounded => {
            return settle_ray(subproblem, program_of(context, fixing), Scope::Fixing(fixing), clock);
        }
        SubproblemStatus::Solved(_) => {
            near.extend_from_slice(subproblem.point());
            bound = bound.best(Bound::checked(dive(subproblem, fixing, dive_length(context), clock)?));
        }
        SubproblemStatus::Unknown => {}
    }
    if bound.value >= context.cutoff() || clock.is_up() || context.options.tree == Tree::Own {
        return Ok(bound);
    }
    if let Some(column) = vast_integer(&context.problem.program).filter(|_| context.class.integers != Integers::Many) {
        // SCIP would add no bound, and need not end.
        context.note_doubt(Doubt::VastInteger(column));
        return Ok(bound);
    }
    let trusted = branch_and_cut(subproblem, program_of(context, fixing), &near, Scope::Fixing(fixing), clock)?;
    // A convex program comes this far only if it has defeated the LP solver, on which SCIP's own bound rests too.
    Ok(if is_continuous { bound } else { bound.best(trusted) })
}

/// The most nodes that wdro searches itself before SCIP takes over.
pub(crate) fn dive_length(context: &Context) -> usize {
    match (context.options.tree, context.class.integers) {
        (Tree::Own, _) | (Tree::Auto, Integers::None) => usize::MAX,
        (Tree::Scip, _) => 0,
        (Tree::Auto, Integers::Few) => LONG_DIVE,
        // With no samples to load, SCIP is soon under way.
        (Tree::Auto, Integers::Many) if context.problem.blocks.is_empty() => 0,
        (Tree::Auto, Integers::Many) => SHORT_DIVE,
    }
}
