//! At most so many of a block's samples are given up, or more.

use super::{Branching, BranchingRule, On, Scene, Shortage};
use crate::search::node::BlockView;

pub(super) struct Count;

impl BranchingRule for Count {
    fn at_optimum(&self, scene: Scene, shortage: Option<&Shortage>) -> Option<Branching> {
        let BlockView { position, columns, state, .. } = shortage.filter(|shortage| shortage.blames_product())?.view;
        let most =
            (scene.master.probe().values[columns.count] as usize).clamp(state.counts.fewest, state.counts.most - 1);
        let (mut few, mut many) = (scene.node.child(), scene.node.child());
        few.blocks[position].counts.most = most;
        many.blocks[position].counts.fewest = most + 1;
        Some(Branching { children: vec![few, many], on: On::Block })
    }
}
