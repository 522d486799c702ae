//! At most so many of a block's samples are given up, or more.

use super::{Branching, BranchingRule, On, Scene, Shortage};
use crate::search::node::BlockView;

pub(super) struct Count;

impl BranchingRule for Count {
    fn at_optimum(&self, scene: Scene, shortages: &[Shortage]) -> Option<Branching> {
        shortages.first().filter(|shortage| shortage.blames_product()).map(|shortage| split(scene, shortage.view))
    }

    fn on_trial(&self, scene: Scene, shortages: &[Shortage]) -> Vec<Branching> {
        let lacking = shortages.iter().take(1).filter(|shortage| shortage.lacks_product());
        lacking.map(|shortage| split(scene, shortage.view)).collect()
    }
}

fn split(scene: Scene, BlockView { position, columns, state, .. }: BlockView) -> Branching {
    let most = (scene.master.probe().values[columns.count] as usize).clamp(state.counts.fewest, state.counts.most - 1);
    let (mut few, mut many) = (scene.node.child(), scene.node.child());
    few.blocks[position].counts.most = most;
    many.blocks[position].counts.fewest = most + 1;
    Branching { children: vec![few, many], on: On::Count { block: position }, breadth: None }
}
