//! Splits the threshold's range. Under constant normals a narrower window lifts every quantile bound; elsewhere it
//! helps only with the product.

use super::{Branching, BranchingRule, On, Scene, Shortage};
use crate::expr::Interval;
use crate::plugin::Plugin;
use crate::search::node::{BlockView, Node};
use crate::search::state::{Context, Integers, NodeBound};
use crate::tolerance::NARROWEST_RANGE;

/// The ratio of the first window's ends. Optima lie mostly at small thresholds, so later windows widen.
const FIRST_RATIO: f64 = 1.15;
/// The same where there are integers, so that each window has a tree of its own.
const FIRST_RATIO_WITH_INTEGERS: f64 = 2.0;
/// An open window is halved while the ratio of its ends exceeds this.
const WIDEST: f64 = 1.2;
/// Below this ratio, the count is split instead.
const NARROWEST: f64 = 1.05;

pub(super) struct Windows;

impl BranchingRule for Windows {
    /// The root's window is so wide that its quantile bounds say little.
    fn before_cuts(&self, context: &Context, node: &Node) -> Option<Branching> {
        let [state] = &node.blocks[..] else { return None };
        let window = state.window;
        let is_wide = window.lower > 0.0 && window.upper.is_finite() && window.upper > 2.0 * window.lower;
        if node.depth > 0
            || !is_wide
            || node.is_convex()
            || context.problem.varies()
            || context.class.node_bound == NodeBound::ClosedFormFirst
            || !context.uses(Plugin::ThresholdBranching)
        {
            return None;
        }
        let mut ratio = if context.class.integers == Integers::None { FIRST_RATIO } else { FIRST_RATIO_WITH_INTEGERS };
        let (mut edges, mut edge) = (vec![window.lower], window.lower * ratio);
        while edge * ratio.sqrt() < window.upper {
            edges.push(edge);
            ratio = ratio.powf(1.5);
            edge *= ratio;
        }
        edges.push(window.upper);
        Some(split(node, 0, &edges))
    }

    fn at_optimum(&self, scene: Scene, shortages: &[Shortage]) -> Option<Branching> {
        let shortage = shortages.first().filter(|_| scene.context.uses(Plugin::ThresholdBranching))?;
        let widest = match shortage.gap_is_in_product() {
            true => NARROWEST,
            false if shortage.view.block.varies() => return None,
            false => WIDEST,
        };
        halve(scene.node, shortage.view, widest)
    }

    fn candidates(&self, scene: Scene, shortages: &[Shortage]) -> Vec<Branching> {
        let widest = |view: BlockView| if view.columns.spare.is_some() { 1.0 + NARROWEST_RANGE } else { NARROWEST };
        let shortage = shortages.first().filter(|_| scene.context.uses(Plugin::ThresholdBranching));
        shortage.and_then(|shortage| halve(scene.node, shortage.view, widest(shortage.view))).into_iter().collect()
    }
}

pub(crate) fn halve_window(node: &Node, view: BlockView) -> Option<Branching> {
    halve(node, view, 1.0 + NARROWEST_RANGE)
}

/// Unless the ratio of the window's ends is `widest` or less.
fn halve(node: &Node, view: BlockView, widest: f64) -> Option<Branching> {
    let Interval { lower, upper } = view.state.window;
    let ratio = upper / lower;
    (ratio.is_finite() && ratio > widest).then(|| split(node, view.position, &[lower, (lower * upper).sqrt(), upper]))
}

/// One child for each gap between the edges.
fn split(node: &Node, block: usize, edges: &[f64]) -> Branching {
    let child = |edges: &[f64]| {
        let mut child = node.child();
        child.blocks[block].window = Interval::new(edges[0], edges[1]);
        child.tightened_at = None;
        child
    };
    Branching {
        children: edges.windows(2).map(child).collect(),
        on: On::Window { block },
        breadth: Some(1.0 - edges[0] / edges[edges.len() - 1]),
    }
}
