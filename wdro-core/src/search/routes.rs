//! The route that each method takes.

use super::context::{Context, Finding, Settings, Unjudged};
use super::convex::solve_choice;
use super::heuristics::LocalSearch;
use super::homogeneous::homogenized;
use super::linear::{Cut, Master, Tag};
use super::mip::{Scope, branch_and_cut};
use super::restriction::{Choice, Restricted, Restriction};
use super::tree::{Effort, Integers, Node, Relaxation, search};
use crate::clock::Clock;
use crate::error::Result;
use crate::expr::Affine;
use crate::reformulate::{Block, Bounds, Cardinality, Problem, Rule, big_m};
use crate::scip::LpOutcome;

fn finding(local: &LocalSearch, bound: f64) -> Finding {
    if local.unbounded.is_some() { Finding::Unbounded } else { Finding::Bound(bound) }
}

/// Gives up no sample: the CVaR approximation, or the whole of a problem with no block.
pub(crate) fn solve_convex(context: &Context) -> Result<Finding> {
    let mut local = LocalSearch::new(context)?;
    let bound = solve_choice(context, &mut local, &Choice::none(context))?;
    Ok(finding(&local, bound))
}

/// The first incumbent, from the convex approximation, and a bound on that approximation.
///
/// With integers that is a MIP, and gets only a share of the time.
fn warm_start<'a>(context: &'a Context<'a>) -> Result<(LocalSearch<'a>, f64)> {
    let mut local = LocalSearch::new(context)?;
    local.clock =
        context.clock.remaining().map_or(context.clock.clone(), |remaining| context.clock.within(remaining / 3));
    let bound = solve_choice(context, &mut local, &Choice::none(context))?;
    local.clock = context.clock.clone();
    context.log(format_args!("convex approximation"), f64::NEG_INFINITY);
    Ok((local, bound))
}

/// For a continuous problem whose convex approximation is infeasible, so that no decision has a zero normal. Leaves an
/// incumbent if it finds one.
fn might_be_feasible(context: &Context, local: &mut LocalSearch) -> Result<bool> {
    let Some(problem) = homogenized(context.problem) else { return Ok(true) };
    // Any point will do, so the gap is wide.
    let (settings, judge) = (
        Settings { gap: 0.9, log: false, standing: Default::default(), ..context.settings.clone() },
        Unjudged(&problem),
    );
    let inner = Context::new(&problem, &settings, context.clock.clone(), &judge);
    let finding = solve_exact(&inner, None)?;
    if let Some(incumbent) = inner.incumbent() {
        local.descend(incumbent.choice)?;
    }
    Ok(finding != Finding::Bound(f64::INFINITY))
}

/// `start` is a decision that was good for a neighbouring problem.
pub(crate) fn solve_exact(context: &Context, start: Option<&[f64]>) -> Result<Finding> {
    if context.problem.blocks.iter().all(|block| block.rule.below() == 0) {
        return solve_convex(context);
    }
    if !context.settings.devices.heuristics {
        return search_all(context, LocalSearch::new(context)?, Node::screened_root(context));
    }
    let (mut local, convex) = warm_start(context)?;
    let root = Node::screened_root(context);
    if root.is_convex() && !context.was_stopped() {
        return Ok(finding(&local, convex));
    }
    if convex == f64::INFINITY && context.integers.is_empty() && !might_be_feasible(context, &mut local)? {
        return Ok(Finding::Bound(f64::INFINITY));
    }
    if let Some(start) = start {
        local.descend(Choice::at(context, start))?;
    }
    local.walk(Choice::none(context))?;
    context.log(format_args!("local search"), f64::NEG_INFINITY);
    if local.unbounded.is_some() { Ok(Finding::Unbounded) } else { search_all(context, local, root) }
}

/// Few integers are branched on here first. SCIP takes over where there are many, or where that does not finish.
fn search_all<'a>(context: &'a Context<'a>, local: LocalSearch<'a>, root: Node) -> Result<Finding> {
    if context.settings.devices.hand_off || !context.has_few_integers() {
        return search(context, local, root, Integers::Scip);
    }
    let first = search(context, local, root.clone(), Integers::Here)?;
    match first {
        Finding::Bound(bound) if bound < context.cutoff() && !context.integers.is_empty() && !context.clock.is_up() => {
            Ok(match search(context, LocalSearch::new(context)?, root, Integers::Scip)? {
                Finding::Bound(second) => Finding::Bound(bound.max(second)),
                Finding::Unbounded => Finding::Unbounded,
            })
        }
        _ => Ok(first),
    }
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
    let vanishes = master.solve(f64::INFINITY, &context.clock)? != LpOutcome::Infeasible;
    Ok(if vanishes { Cardinality::Needed } else { Cardinality::Needless })
}

pub(crate) fn solve_big_m(context: &Context) -> Result<Finding> {
    if context.problem.blocks.is_empty() {
        return solve_convex(context);
    }
    let (mut local, _) = warm_start(context)?;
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
