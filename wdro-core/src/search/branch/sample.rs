//! A sample is kept, or given up.

use super::{Branching, BranchingRule, FAMILY, On, Scene, Shortage};
use crate::reformulate::Fate;
use crate::search::lp::{Cut, Subject};
use crate::search::node::{BlockView, Node};
use crate::tolerance::UNDERPAID;

pub(super) struct Samples;

impl BranchingRule for Samples {
    /// The most unsafe sample that the LP has not paid for.
    fn at_optimum(&self, scene: Scene, shortages: &[Shortage]) -> Option<Branching> {
        let Shortage { view, slacks, unpaid, .. } = shortages.first()?;
        let unpaid = view.state.with_fate(Fate::Open).filter(|&sample| unpaid[sample] > UNDERPAID);
        Some(split_sample(scene.node, *view, unpaid.min_by(|&a, &b| slacks[a].total_cmp(&slacks[b]))?))
    }

    /// The most unsafe sample or, along a ray, the one that the ray breaks fastest.
    fn blindly(&self, scene: Scene) -> Option<Branching> {
        let (probe, mut slacks) = (scene.master.probe(), Vec::new());
        let (mut worst, mut least) = (None, f64::INFINITY);
        for view in scene.node.views(scene.context) {
            for condition in &view.block.conditions {
                condition.evaluate(probe.values, probe.unit, &mut slacks);
                for sample in view.state.with_fate(Fate::Open) {
                    if worst.is_none() || slacks[sample] < least {
                        (worst, least) = (Some((view, sample)), slacks[sample]);
                    }
                }
            }
        }
        worst.map(|(view, sample)| split_sample(scene.node, view, sample))
    }
}

fn split_sample(node: &Node, view: BlockView, sample: usize) -> Branching {
    let (mut kept, mut given_up) = (node.child(), node.child());
    kept.blocks[view.position].fates[sample] = Fate::Kept;
    given_up.blocks[view.position].fates[sample] = Fate::GivenUp;
    // Among several conditions, there is no telling which one it breaks.
    if let [condition] = &view.block.conditions[..]
        && condition.rooms().is_none_or(|rooms| rooms.reach == 0.0)
    {
        given_up.rows.push(Cut::new(condition.of(sample, []).times(-1.0), FAMILY, Subject::Other));
    }
    Branching { children: vec![kept, given_up], on: On::Sample { block: view.position }, breadth: None }
}
