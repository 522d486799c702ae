//! The convex program of one choice of samples, with the user's integers.

use super::context::Context;
use super::heuristics::{LocalSearch, Unbounded};
use super::mip::{Scope, branch_and_cut};
use super::restriction::{Choice, Restricted};
use crate::error::Result;
use crate::expr::Affine;
use crate::program::Program;
use crate::reformulate::{Bounds, split};

/// Offers the program's optimum as the incumbent, and returns a lower bound on it.
pub(super) fn solve_choice(context: &Context, local: &mut LocalSearch, choice: &Choice) -> Result<f64> {
    let relaxed = if context.integers.is_empty() { local.certify(choice)? } else { local.restriction.solve(choice)? };
    let program = || {
        let blocks = context.problem.blocks.iter().zip(&choice.given_up);
        let bounds: Vec<Bounds> = blocks.map(|(block, samples)| Bounds::of_data(block).giving_up(samples)).collect();
        split(context.problem, &bounds).program
    };
    Ok(match relaxed {
        Restricted::Infeasible => f64::INFINITY,
        Restricted::Solved(cost) if context.integers.is_empty() => cost,
        Restricted::Unbounded if context.integers.is_empty() => f64::NEG_INFINITY,
        Restricted::Solved(cost) => {
            let near = local.restriction.point().to_vec();
            let plain = context.problem.blocks.is_empty() || context.settings.devices.hand_off;
            let nodes = if plain {
                0
            } else if context.has_few_integers() {
                2000
            } else {
                200
            };
            match local.dive(choice, nodes)? {
                Some(bound) => bound,
                None => branch_and_cut(context, local, program(), &near, Scope::Choice(choice))?.max(cost),
            }
        }
        Restricted::Unbounded => {
            // With rational data, a ray of the relaxation is a ray from any integer point, if there is one.
            let any = Program { objective: Affine::default(), ..program() };
            let found = branch_and_cut(context, local, any, &[], Scope::Any)?;
            if found.is_finite() {
                local.unbounded = Some(Unbounded);
            }
            if found == f64::INFINITY { found } else { f64::NEG_INFINITY }
        }
        Restricted::Unknown if context.clock.is_up() => f64::NEG_INFINITY,
        Restricted::Unknown => branch_and_cut(context, local, program(), &[], Scope::Choice(choice))?,
    })
}
