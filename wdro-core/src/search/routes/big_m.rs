//! The paper's own program, on SCIP.

use super::convex::{solve_convex, warm_start};
use super::exact::solve_exact;
use crate::error::Result;
use crate::expr::Affine;
use crate::reformulate::{Block, BlockBounds, Cardinality, Rule, big_m};
use crate::scip::LpOutcome;
use crate::search::convex::Restriction;
use crate::search::delegate::{Scope, bounded_below, branch_and_cut, has_tiny_threshold, too_wide};
use crate::search::lp::{Cut, Subject};
use crate::search::propagate::{Effort, bound_root};
use crate::search::state::{Bound, Context};
use crate::statistics::Phase;

/// What the paper's program needs to know.
pub(crate) struct BigMBounds {
    pub bounds: Vec<BlockBounds>,
    pub cardinalities: Vec<Cardinality>,
}

/// Where SCIP could not be trusted with the program, or fails on it, the exact search takes over.
pub(crate) fn solve_big_m(context: &Context) -> Result<Bound> {
    if context.problem.blocks.is_empty() {
        return solve_convex(context);
    }
    let mut restriction = Restriction::new(context)?;
    warm_start(&mut restriction)?;
    let (root, mut cardinalities) = (bound_root(context, Effort::Box)?, cardinalities(context)?);
    for (block, cardinality) in context.problem.blocks.iter().zip(&mut cardinalities) {
        // Within SCIP's tolerance such a budget is met by t = 0, at which giving up a sample costs nothing.
        if has_tiny_threshold(block) {
            *cardinality = Cardinality::Needed;
        }
    }
    let bounds: Vec<BlockBounds> = root.block_bounds(context).into_iter().map(BlockBounds::without_far).collect();
    if let Some(program) = bounded_below(big_m(context.problem, &bounds, &cardinalities), root.bound())
        && too_wide(context, &program).is_none()
    {
        let near = context.incumbent().map(|incumbent| incumbent.candidate.point).unwrap_or_default();
        context.begin(Phase::Tree);
        let bound = branch_and_cut(&mut restriction, program, &near, Scope::Whole, &context.clock)?;
        if bound.value >= context.cutoff() || context.clock.is_up() || context.was_stopped() {
            return Ok(bound);
        }
    }
    context
        .log(format_args!("beyond what SCIP can be trusted with, so the exact search takes over"), f64::NEG_INFINITY);
    solve_exact(context, None)
}

/// For a program that is to be printed or solved elsewhere.
pub(crate) fn big_m_bounds(context: &Context) -> Result<BigMBounds> {
    if context.problem.varies() {
        warm_start(&mut Restriction::new(context)?)?;
    }
    let bounds = bound_root(context, Effort::Box)?.block_bounds(context);
    Ok(BigMBounds { bounds, cardinalities: cardinalities(context)? })
}

fn cardinalities(context: &Context) -> Result<Vec<Cardinality>> {
    context.problem.blocks.iter().map(|block| cardinality(context, block)).collect()
}

/// Asks an LP whether the normal can vanish. If it errs, the program only has a needless row, or a point that the judge
/// refuses.
fn cardinality(context: &Context, block: &Block) -> Result<Cardinality> {
    let (Some(normal), Rule::Budget { .. }) = (block.normals.first(), block.rule) else {
        return Ok(Cardinality::Needless);
    };
    let mut master = context.master()?;
    master.minimize(&Affine::default())?;
    let signed = normal.iter().flat_map(|entry| [entry.clone(), entry.times(-1.0)]);
    master.add(signed.map(|row| Cut::new(row, "zero normal", Subject::Other)).collect())?;
    let vanishes = master.solve(f64::INFINITY, &context.clock)? != LpOutcome::Infeasible;
    Ok(if vanishes { Cardinality::Needed } else { Cardinality::Needless })
}
