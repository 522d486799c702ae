//! Lists the steps of a search: the starts, which look for decisions and first bounds, and then the engines.

use super::decomposition::balanced_parts;
use crate::plugin::Plugin;
use crate::reformulate::{Block, Part};
use crate::search::delegate::dive_length;
use crate::search::state::{Context, Integers, NodeBound, Tree};
use crate::search::tree::NodeLimit;

/// What stands for the chance constraints.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Formulation {
    /// The split formulation, which is exact.
    Split,
    /// The paper's program, which is exact too.
    BigM,
    /// The CVaR approximation, in which no sample is given up.
    Cvar,
}

/// A point of the problem to start from, which need not be feasible.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    Cold,
    Near(&'a [f64]),
    /// The optimum of a neighbouring problem.
    Earlier(&'a [f64]),
}

/// The search ends at the first step that closes the gap.
pub(crate) enum Step<'a> {
    /// If this costs little, the CVaR approximation is skipped.
    Repair(&'a [f64]),
    Cvar,
    Propagate,
    LocalSearch(&'a [f64]),
    /// Local search from the best decision, by the interior-point method.
    LocalSearchInside,
    Decompose(Vec<Part>),
    /// No sample is given up, which leaves a convex program with the user's integers.
    Convex,
    BigM,
    OwnTree(NodeLimit),
    ScipTree,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Start,
    Engine,
}

pub(crate) fn plan<'a>(context: &Context, formulation: Formulation, start: Start<'a>) -> Vec<Step<'a>> {
    let is_convex = !context.is_bilinear && context.problem.blocks.iter().all(Block::keeps_every_sample);
    match formulation {
        Formulation::Split if !is_convex => starts(context, start).into_iter().chain(trees(context)).collect(),
        Formulation::BigM if !context.problem.blocks.is_empty() => {
            let exact = if is_convex { vec![Step::Convex] } else { trees(context) };
            [Step::Cvar, Step::BigM].into_iter().chain(exact).collect()
        }
        _ => vec![Step::Convex],
    }
}

fn starts<'a>(context: &Context, start: Start<'a>) -> Vec<Step<'a>> {
    let mut steps = Vec::new();

    if let Start::Earlier(point) = start {
        steps.push(Step::Repair(point));
    }
    steps.extend(starts_with_cvar(context).then_some(Step::Cvar));
    steps.push(Step::Propagate);
    steps.extend((starts_with_cvar(context) && context.prefers_interior_point()).then_some(Step::LocalSearchInside));
    if let Start::Near(point) = start {
        steps.push(Step::LocalSearch(point));
    }
    steps.extend(balanced_parts(context).filter(|_| context.uses(Plugin::Decomposition)).map(Step::Decompose));
    steps
}

/// With integers or products, the approximation is about as hard as the problem.
pub(crate) fn starts_with_cvar(context: &Context) -> bool {
    !context.is_bilinear && context.integers.is_empty() && context.uses(Plugin::CvarStart)
}

/// wdro's own tree comes first wherever it may do better, or finish at once with a bound that is checked. It also takes
/// over what SCIP's has left unproven.
fn trees<'a>(context: &Context) -> Vec<Step<'a>> {
    let own = Step::OwnTree(NodeLimit::Unlimited);
    if starts_in_scip(context) {
        vec![Step::ScipTree, own]
    } else if context.options.tree == Tree::Own
        || context.class.integers == Integers::None
        || context.class.node_bound == NodeBound::ClosedFormFirst
    {
        vec![own]
    } else {
        vec![Step::OwnTree(NodeLimit::UnlessOnIntegers), Step::ScipTree, own]
    }
}

/// Where normals vary, wdro's own tree may have better things to branch on than the integers.
fn starts_in_scip(context: &Context) -> bool {
    let is_plain = |(position, block): (usize, &Block)| {
        !block.varies() && !block.is_bilinear() || context.enumeration(position).is_some()
    };
    match (context.options.tree, context.class.integers) {
        (Tree::Scip, _) => true,
        (Tree::Own, _) | (Tree::Auto, Integers::None) => false,
        (Tree::Auto, Integers::Few) => !context.uses(Plugin::OwnTreeFirst),
        (Tree::Auto, Integers::Many) => {
            context.problem.blocks.iter().enumerate().all(is_plain) || !context.uses(Plugin::OwnTreeFirst)
        }
    }
}

impl Step<'_> {
    pub fn stage(&self) -> Stage {
        match self {
            Self::Convex | Self::BigM | Self::OwnTree(_) | Self::ScipTree => Stage::Engine,
            _ => Stage::Start,
        }
    }

    /// What the printed plan and the log call it.
    pub fn description(&self, context: &Context) -> String {
        let convex = if context.prefers_interior_point() { "the interior-point method" } else { "the simplex method" };
        match self {
            Self::Repair(_) => {
                "repair the earlier decision, and skip the CVaR approximation if that costs little".into()
            }
            Self::Cvar => format!("solve the CVaR approximation, by {convex}"),
            Self::Propagate => "propagate bounds, and fix the samples that they settle".into(),
            Self::LocalSearch(_) => "search locally from the start".into(),
            Self::LocalSearchInside => "search locally from the best decision, by the interior-point method".into(),
            Self::Decompose(parts) => format!("Lagrangian decomposition into {} parts", parts.len()),
            Self::Convex if context.integers.is_empty() => format!("solve the convex program, by {convex}"),
            Self::Convex => match dive_length(context) {
                0 => "SCIP's branch-and-cut".into(),
                usize::MAX => "branch and bound in wdro's tree".into(),
                nodes => format!("branch and bound in wdro's tree for {nodes} nodes, and then SCIP's branch-and-cut"),
            },
            Self::BigM => "SCIP's branch-and-cut on the big-M program, if it can be trusted with the numbers".into(),
            Self::OwnTree(NodeLimit::UnlessOnIntegers) => {
                "branch and cut in wdro's tree, unless most of its first branchings are on integers".into()
            }
            Self::OwnTree(NodeLimit::Unlimited) => match context.class.node_bound {
                NodeBound::Cuts => "branch and cut in wdro's tree".into(),
                NodeBound::LagrangianFirst => "branch and cut in wdro's tree, with Lagrangian bounds".into(),
                NodeBound::ClosedFormFirst => "branch and cut in wdro's tree, with the integers' ranges shaved".into(),
            },
            Self::ScipTree => "branch and cut in SCIP's tree, with wdro as its constraint handler".into(),
        }
    }
}
