//! The exact method: the convex approximation, the heuristics, and the tree.

use super::convex::{solve_convex, warm_start};
use super::homogeneous::homogenized;
use super::priced::price_the_parts;
use crate::error::Result;
use crate::reformulate::BlockBounds;
use crate::search::blame::Blame;
use crate::search::convex::Restriction;
use crate::search::heuristics::{descend, heuristics};
use crate::search::node::Node;
use crate::search::propagate::{Effort, Propagators, bound_root};
use crate::search::state::{Bound, Context, SearchOptions, Unjudged};
use crate::search::tree::{Integers, search};
use crate::statistics::Phase;

/// `start` is a decision that was good for a neighbouring problem.
pub(crate) fn solve_exact(context: &Context, start: Option<&[f64]>) -> Result<Bound> {
    if !context.is_curved && context.problem.blocks.iter().all(|block| block.rule.most_below() == 0) {
        return solve_convex(context);
    }
    let (mut restriction, mut propagators) = (Restriction::new(context)?, Propagators::new());
    if !context.options.devices.heuristics {
        return search_tree(restriction, propagators.root(context));
    }
    let convex = if context.is_curved { Bound::NONE } else { warm_start(&mut restriction)? };
    context.begin(Phase::Start);
    let mut root = propagators.root(context);
    if root.is_convex() && convex.value >= context.cutoff() {
        return Ok(convex);
    }
    root.if_convex = convex;
    if convex == Bound::EMPTY && context.integers.is_empty() {
        root.raise(bound_by_homogenizing(&mut restriction)?);
    }
    propagators.before_lp(context, &mut root);
    if root.is_cut_off(context) {
        return Ok(root.bound());
    }

    if let Some(start) = start {
        restriction.start_at(start)?;
        descend(&mut restriction, context.choice_at(start))?;
    }
    if price_the_parts(&mut restriction, &mut root, solve_exact)? && root.is_cut_off(context) {
        return Ok(root.bound());
    }
    // Blame finds better decisions, and sooner.
    if !Blame::suits(context) {
        heuristics(context).iter_mut().try_for_each(|heuristic| heuristic.at_start(&mut restriction, &root))?;
        context.log(format_args!("local search"), f64::NEG_INFINITY);
    }
    search_tree(restriction, root)
}

/// Few integers are branched on here first. SCIP takes over where there are many, or where that does not finish.
fn search_tree(restriction: Restriction, root: Node) -> Result<Bound> {
    let context = restriction.context;
    if context.is_curved {
        return search(restriction, root, Integers::Here);
    }
    if context.options.devices.hand_off || !context.has_few_integers() {
        return search(restriction, root, Integers::Scip);
    }
    let first = search(restriction, root.clone(), Integers::Here)?;
    if first.value >= context.cutoff() || context.integers.is_empty() || context.clock.is_up() {
        return Ok(first);
    }
    Ok(first.best(search(Restriction::new(context)?, root, Integers::Scip)?))
}

/// For a continuous problem whose convex approximation is infeasible, so that no decision has a zero normal. Either
/// shows that it has no decision at all, or says nothing and may leave an incumbent.
fn bound_by_homogenizing(restriction: &mut Restriction) -> Result<Bound> {
    let context = restriction.context;
    let Some(problem) = homogenized(context.problem) else { return Ok(Bound::NONE) };
    // Any point will do, so the gap is wide.
    let (options, judge) = (SearchOptions { gap: 0.9, ..context.options.inner() }, Unjudged(&problem));
    let inner = Context::new(&problem, &options, &context.clock, &judge);
    let bound = solve_exact(&inner, None)?;
    let Some(incumbent) = inner.incumbent() else {
        return Ok(if bound.value == f64::INFINITY { bound } else { Bound::NONE });
    };
    descend(restriction, incumbent.choice)?;
    Ok(Bound::NONE)
}

/// The bounds of the split formulation, for a program that is to be printed or solved elsewhere.
pub(crate) fn split_bounds(context: &Context) -> Result<Vec<BlockBounds>> {
    if context.problem.varies() {
        warm_start(&mut Restriction::new(context)?)?;
    }
    Ok(bound_root(context, Effort::Full)?.block_bounds(context))
}
