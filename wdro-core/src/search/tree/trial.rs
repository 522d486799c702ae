//! Strong branching: chooses among several branchings by solving their children's LPs.
//!
//! Where a feature, a window, a count and a sample could each be to blame for a gap, nothing cheaper compares them.

use crate::error::Result;
use crate::search::branch::Branching;
use crate::search::node::Node;
use crate::search::propagate::Propagators;
use crate::search::relaxation::{Patience, Relaxation, Relaxed};
use crate::tolerance::knob;

/// A child's gain counts as at least this share of the node's gap, so that its sibling's still tells.
const LEAST_GAIN: f64 = 1e-3;

/// Every child must have the node's bound and snapshot. They are left with their own, and what any offer proves is
/// proven of the node.
pub(super) fn best_of(
    offers: Vec<Branching>,
    node: &mut Node,
    relaxation: &mut Relaxation,
    propagators: &mut Propagators,
) -> Result<Option<Branching>> {
    let (context, before) = (relaxation.context, node.bound().value);
    let gap = if context.cutoff().is_finite() { context.cutoff() - before } else { 1.0 + before.abs() };
    let (mut best, mut best_score) = (None, f64::NEG_INFINITY);
    for mut offer in offers {
        for child in &mut offer.children {
            propagators.before_lp(context, child);
            if !child.is_cut_off(context) {
                relaxation.enter(child)?;
                if relaxation.solve(child, Patience::Rounds(knob("TR", 2.0) as usize))? == Relaxed::Solved {
                    child.snapshot = relaxation.leave();
                }
            }
        }
        let bounds = || offer.children.iter().map(Node::bound);
        bounds().reduce(|a, b| a.union(b)).into_iter().for_each(|bound| node.raise(bound));
        let score: f64 = bounds().map(|bound| ((bound.value - before) / gap).clamp(LEAST_GAIN, 1.0)).product();
        if score > best_score || best.is_none() {
            (best, best_score) = (Some(offer), score);
        }
        if node.is_cut_off(context) || context.clock.is_up() {
            break;
        }
    }
    Ok(best)
}
