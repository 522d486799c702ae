//! Hands a program to SCIP's branch-and-cut, and trusts only what survives a repair and the closed form.
//!
//! SCIP takes second-order cones as they are, unless there are indicators: a relaxation may then be unbounded, and SCIP
//! would branch on the cone without end. Any other cone is replaced by tangents, and the program is solved again with
//! more of them until a certified decision meets the bound.

use std::time::Duration;

use super::context::Context;
use super::heuristics::LocalSearch;
use super::linear::{OuterCone, Probe};
use super::restriction::{Choice, Restricted, worst};
use crate::clock::Clock;
use crate::error::Result;
use crate::expr::Affine;
use crate::program::{Cone, Program, Row};
use crate::reformulate::{Block, Rule};
use crate::scip::{Care, MipSettings, MipStatus, solve_mip};

/// The time allowed for repairing the points that SCIP holds when it is stopped.
const GRACE: Duration = Duration::from_millis(500);

/// What a program stands for, which decides how far above the incumbent SCIP is asked to look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope<'a> {
    /// The program gives up these samples and no others, and so must the decisions that are taken from it.
    Choice(&'a Choice),
    /// The program is a part of the problem: only what beats the incumbent by the gap matters.
    Part,
    /// The program is the whole problem, so SCIP must come across a point as good as the incumbent, or it has erred.
    Whole,
    /// The program has no objective: the bound is finite if it has a point, and ∞ if it has none.
    Any,
}

/// Returns a lower bound, which is −∞ if SCIP finds the program unbounded. `near` is a point of a relaxation, or empty.
pub(super) fn branch_and_cut(
    context: &Context,
    local: &mut LocalSearch,
    mut program: Program,
    near: &[f64],
    scope: Scope,
) -> Result<f64> {
    let native = |cone: &Cone| cone.exponent == 2.0 && program.indicators.is_empty();
    let (quadratic, others) = std::mem::take(&mut program.cones).into_iter().partition(native);
    let others: Vec<_> = others;
    program.cones = quadratic;
    let outer: Vec<OuterCone> = others.into_iter().map(|cone| OuterCone::new(&mut program, cone)).collect();
    let mut tangents: Vec<Affine> = outer.iter().flat_map(OuterCone::spread).collect();
    let touching = |point: &[f64]| outer.iter().flat_map(|cone| cone.touching(point)).collect::<Vec<_>>();
    if !near.is_empty() {
        tangents.extend(touching(near));
    }

    // An answer that is contradicted, or that no repair brings within the gap, earns a second and more careful attempt.
    // A threshold near SCIP's tolerances gets that care from the start.
    let tiny = |block: &Block| matches!(block.rule, Rule::Budget { tail, budget } if budget > 0.0 && budget < 1e-4 * tail.mass());
    let skipped = usize::from(context.problem.blocks.iter().any(tiny));
    let (mut bound, mut attempts) =
        (f64::NEG_INFINITY, [Care::Usual, Care::Utmost].into_iter().skip(skipped).peekable());
    while let Some(&care) = attempts.peek() {
        program.rows.extend(tangents.drain(..).map(|tangent| Row::nonnegative(String::new(), tangent)));
        let (cost, cutoff, settings) = (context.cost(), context.cutoff(), context.settings);
        let limit = match scope {
            Scope::Part | Scope::Choice(_) => cutoff,
            Scope::Whole if cost.is_finite() => cost + 2.0 * (cost - cutoff),
            _ => f64::INFINITY,
        };
        let (gap, log, parameters, clock) =
            (0.9 * settings.gap, settings.log, &settings.parameters, &local.clock.clone());
        let outcome = solve_mip(&program, &MipSettings { gap, care, limit, log, parameters, clock })?;
        if outcome.status == MipStatus::Stopped {
            context.note_stop();
            local.restriction.clock = Clock::unlimited().within(GRACE);
        }
        for point in &outcome.points {
            if adopt(context, local, point, scope)? {
                tangents.extend(touching(local.restriction.point()));
            }
        }
        local.restriction.clock = context.clock.clone();
        if scope == Scope::Any {
            return Ok(if outcome.points.is_empty() && outcome.bound.is_finite() {
                f64::NEG_INFINITY
            } else {
                outcome.bound
            });
        }
        let contradicted =
            scope == Scope::Whole && outcome.bound > context.cost() + 0.1 * (context.cost() - context.cutoff());
        if !contradicted {
            bound = bound.max(outcome.bound);
        }
        if bound >= context.cutoff() || outcome.status != MipStatus::Finished {
            break;
        }
        let before = tangents.len();
        if let Some(point) = outcome.points.first() {
            outer.iter().for_each(|cone| cone.separate(Probe::point(point), 10.0 * care.tolerance(), &mut tangents));
        }
        if tangents.len() == before {
            attempts.next();
        }
    }
    Ok(bound)
}

/// Repairs one of SCIP's points, and returns whether the restriction is left at its optimum.
fn adopt(context: &Context, local: &mut LocalSearch, point: &[f64], scope: Scope) -> Result<bool> {
    let columns = &point[..context.problem.program.columns.len()];
    let mut choice = Choice::at(context, columns);
    if let Scope::Choice(own) = scope {
        choice.given_up.clone_from(&own.given_up);
    } else {
        // SCIP's tolerance blurs which samples it gave up, so the other reading is tried too.
        let mut clearly = choice.clone();
        for (samples, block) in clearly.given_up.iter_mut().zip(&context.problem.blocks) {
            let slacks = block.slacks(columns);
            *samples = worst(&slacks, samples.iter().filter(|&&sample| slacks[sample] < -1e-5).count());
        }
        if clearly != choice {
            local.certify(&clearly)?;
        }
    }
    let outcome = local.certify(&choice)?;
    // With no time for a repair, the point may still pass as it is.
    if outcome == Restricted::Unknown
        && let Some(candidate) = context.judge.admit(columns)?
    {
        context.offer(candidate, &choice);
    }
    Ok(matches!(outcome, Restricted::Solved(_)))
}
