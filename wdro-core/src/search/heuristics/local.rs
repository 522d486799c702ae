//! Local search over which samples to give up, by alternating minimisation.

use crate::error::Result;

use crate::search::convex::{Rigour, Subproblem, SubproblemStatus, certify, dive, look_for_direction};

use crate::search::state::Fixing;

/// The most nodes of the dive that makes a fixing's integers whole.
const DIVE: usize = 200;
/// A problem has changed little if repairing its earlier optimum moves the cost by no more than this share.
const LITTLE_CHANGE: f64 = 0.005;

/// A fixing and its estimated cost.
struct Reached {
    fixing: Fixing,
    cost: f64,
}

/// Descends from a fixing, unless that has been tried.
pub(crate) fn descend(subproblem: &mut Subproblem, fixing: Fixing) -> Result<()> {
    if subproblem.context.is_new(&fixing) { improve(subproblem, fixing) } else { Ok(()) }
}

/// Repairs the optimum of a neighbouring problem. Returns whether that costs so nearly the same that no other start is
/// needed.
pub(crate) fn resume(subproblem: &mut Subproblem, earlier: &[f64]) -> Result<bool> {
    let context = subproblem.context;
    subproblem.start_at(earlier)?;
    improve(subproblem, context.fixing_at(earlier))?;
    let before = context.problem.program.objective.at(earlier);
    Ok((context.cost() - before).abs() <= LITTLE_CHANGE * before.abs())
}

/// The same from the incumbent, where the LP is too slow to estimate a fixing, and the interior-point method solves it.
pub(crate) fn descend_inside(subproblem: &mut Subproblem) -> Result<()> {
    let context = subproblem.context;
    while let Some(best) = context.incumbent() {
        let fixing = context.fixing_at(&best.candidate.point);
        if fixing == best.fixing || !context.is_new(&(&fixing, "certified")) {
            break;
        }
        certify(subproblem, &fixing, Rigour::Fine)?;
    }
    Ok(())
}

fn improve(subproblem: &mut Subproblem, fixing: Fixing) -> Result<()> {
    let context = subproblem.context;
    let Some(Reached { fixing, cost }) = settle(subproblem, fixing)? else { return Ok(()) };
    if cost < context.cost() && context.is_new(&(&fixing, "certified")) {
        if context.is_complete(&fixing) {
            certify(subproblem, &fixing, Rigour::Fine)?;
        } else {
            dive(subproblem, &fixing, (10 + 4 * context.integers.len()).min(DIVE), &context.clock)?;
        }
    }
    Ok(())
}

/// Roughly what a fixing costs, if it has an optimum.
fn estimate(subproblem: &mut Subproblem, fixing: &Fixing) -> Result<Option<f64>> {
    match subproblem.solve(fixing, Rigour::Rough)? {
        SubproblemStatus::Solved(cost) => return Ok(Some(cost)),
        SubproblemStatus::Unbounded if subproblem.context.is_complete(fixing) => {
            look_for_direction(subproblem, fixing)?
        }
        _ => {}
    }
    Ok(None)
}

/// Alternates between solving a fixing and giving up exactly the samples that its optimum breaks. Under a budget,
/// neither step can raise the cost.
fn settle(subproblem: &mut Subproblem, mut fixing: Fixing) -> Result<Option<Reached>> {
    let mut reached: Option<Reached> = None;
    while let Some(cost) = estimate(subproblem, &fixing)? {
        if reached.as_ref().is_some_and(|reached| cost >= reached.cost) {
            break;
        }
        let broken = Fixing::broken_by(subproblem.context.problem, subproblem.point());
        let next = Fixing { integers: fixing.integers.clone(), ..broken };
        let is_settled = next == fixing;
        reached = Some(Reached { fixing, cost });
        if is_settled {
            break;
        }
        fixing = next;
    }
    Ok(reached)
}
