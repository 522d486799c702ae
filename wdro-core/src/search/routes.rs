//! The route that each method takes.

use super::context::{Context, Finding, Settings, Unjudged};
use super::heuristics::LocalSearch;
use super::linear::{Cut, Master, Tag};
use super::mip::{Scope, branch_and_cut};
use super::restriction::{Choice, Restricted, Restriction};
use super::tree::{Effort, Relaxation, search};
use crate::clock::Clock;
use crate::error::Result;
use crate::expr::Affine;
use crate::program::Program;
use crate::reformulate::{Block, Bounds, Cardinality, Interval, Problem, Rule, big_m, split};
use crate::scip::LpOutcome;

/// Solves the convex program of one choice of samples, with its integers, and returns a bound on it.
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
            branch_and_cut(context, local, program(), &near, Scope::Choice(choice))?.max(cost)
        }
        Restricted::Unbounded => {
            // With rational data, a ray of the relaxation is a ray from any integer point, if there is one.
            let any = Program { objective: Affine::default(), ..program() };
            let found = branch_and_cut(context, local, any, &[], Scope::Any)?;
            if found.is_finite() {
                local.unbounded = Some(super::heuristics::Unbounded);
            }
            if found == f64::INFINITY { found } else { f64::NEG_INFINITY }
        }
        Restricted::Unknown if context.clock.is_up() => f64::NEG_INFINITY,
        Restricted::Unknown => branch_and_cut(context, local, program(), &[], Scope::Choice(choice))?,
    })
}

fn finding(local: &LocalSearch, bound: f64) -> Finding {
    if local.unbounded.is_some() { Finding::Unbounded } else { Finding::Bound(bound) }
}

/// Gives up no sample: the CVaR approximation, or the whole of a problem with no block.
pub(crate) fn solve_convex(context: &Context) -> Result<Finding> {
    let mut local = LocalSearch::new(context)?;
    let bound = solve_choice(context, &mut local, &Choice::none(context))?;
    Ok(finding(&local, bound))
}

/// The first incumbent, from the convex approximation. With integers that is a MIP, and gets only a share of the time.
fn warm_start<'a>(context: &'a Context<'a>) -> Result<LocalSearch<'a>> {
    let mut local = LocalSearch::new(context)?;
    local.clock =
        context.clock.remaining().map_or(context.clock.clone(), |remaining| context.clock.within(remaining / 3));
    solve_choice(context, &mut local, &Choice::none(context))?;
    local.clock = context.clock.clone();
    context.log(format_args!("convex approximation"), f64::NEG_INFINITY);
    Ok(local)
}

/// `start` is a decision that was good for a neighbouring problem.
pub(crate) fn solve_exact(context: &Context, start: Option<&[f64]>) -> Result<Finding> {
    if context.problem.blocks.iter().all(|block| block.rule.below() == 0) {
        return solve_convex(context);
    }
    if !context.settings.devices.heuristics {
        return search(context, LocalSearch::new(context)?);
    }
    let mut local = warm_start(context)?;
    if let Some(start) = start {
        local.descend(Choice::at(context, start))?;
    }
    let integers = context.incumbent().map(|incumbent| incumbent.choice.integers);
    if let Some(integers) = integers {
        local.walk(Choice { integers, ..Choice::none(context) })?;
        context.log(format_args!("local search"), f64::NEG_INFINITY);
    }
    if local.unbounded.is_some() { Ok(Finding::Unbounded) } else { search(context, local) }
}

/// Bounds that keep every decision as good as the incumbent, with room to spare.
fn bounds_under_incumbent(context: &Context, effort: Effort) -> Result<Vec<Bounds>> {
    let (cost, cutoff) = (context.cost(), context.cutoff());
    let most = if cost.is_finite() { cost + 2.0 * (cost - cutoff) } else { cost };
    Ok(Relaxation::new(context)?.bound_root(most, effort)?.bounds(context))
}

/// The bounds of the split formulation, for a program that is to be printed or solved elsewhere.
pub(crate) fn split_bounds(context: &Context) -> Result<Vec<Bounds>> {
    if context.problem.blocks.iter().any(Block::varies) {
        warm_start(context)?;
    }
    bounds_under_incumbent(context, Effort::Full)
}

/// What the paper's program needs to know.
pub(crate) struct BigMBounds {
    pub bounds: Vec<Bounds>,
    pub cardinalities: Vec<Cardinality>,
}

pub(crate) fn big_m_bounds(context: &Context) -> Result<BigMBounds> {
    if context.cost().is_infinite() && context.problem.blocks.iter().any(Block::varies) {
        warm_start(context)?;
    }
    let cardinalities =
        context.problem.blocks.iter().map(|block| cardinality(context, block)).collect::<Result<_>>()?;
    Ok(BigMBounds { bounds: bounds_under_incumbent(context, Effort::Box)?, cardinalities })
}

/// Asks an LP whether the normal can vanish.
fn cardinality(context: &Context, block: &Block) -> Result<Cardinality> {
    let (Some(normal), Rule::Budget { .. }) = (block.normals.first(), block.rule) else {
        return Ok(Cardinality::Needless);
    };
    let mut master = Master::new(&context.skeleton)?;
    master.minimize(&Affine::default())?;
    let signed = normal.iter().flat_map(|entry| [entry.clone(), entry.times(-1.0)]);
    master.add(signed.map(|row| Cut { row, tag: Tag::Plain }.into()).collect())?;
    let vanishes = master.solve(Interval::ALL.upper, &context.clock)? != LpOutcome::Infeasible;
    Ok(if vanishes { Cardinality::Needed } else { Cardinality::Needless })
}

pub(crate) fn solve_big_m(context: &Context) -> Result<Finding> {
    if context.problem.blocks.is_empty() {
        return solve_convex(context);
    }
    let mut local = warm_start(context)?;
    if local.unbounded.is_some() {
        return Ok(Finding::Unbounded);
    }
    let BigMBounds { bounds, cardinalities } = big_m_bounds(context)?;
    let near = context.incumbent().map(|incumbent| incumbent.candidate.point).unwrap_or_default();
    let bound =
        branch_and_cut(context, &mut local, big_m(context.problem, &bounds, &cardinalities), &near, Scope::Whole)?;
    Ok(finding(&local, bound))
}

/// The optimum of a convex problem with no integers, as the LP leaves it.
pub(crate) fn optimal_point(problem: &Problem, clock: Clock) -> Result<Option<Vec<f64>>> {
    let settings = Settings::default();
    let judge = Unjudged(problem);
    let context = Context::new(problem, &settings, clock, &judge);
    let mut restriction = Restriction::new(&context)?;
    let solved = matches!(restriction.solve(&Choice::none(&context))?, Restricted::Solved(_));
    Ok(solved.then(|| restriction.point().to_vec()))
}
