//! Under a constant normal: a condition's base reaches a height, or every sample that asks as much is given up. The
//! Lagrangian bound chooses the height.

use super::{Branching, On};
use crate::reformulate::Fate;
use crate::search::node::{BlockView, Level, Node};

/// The child that reaches the height comes first. The other is left out if it would give up a kept sample.
pub(crate) fn split_level(node: &Node, view: BlockView, level: &Level, height: f64) -> Branching {
    let on = On::Level { block: view.position, condition: level.condition };
    let (mut high, mut low) = (node.child(), node.child());
    high.blocks[view.position].least_bases[level.condition] = height;
    for step in level.steps.iter().take_while(|step| step.height >= height) {
        if std::mem::replace(&mut low.blocks[view.position].fates[step.sample], Fate::GivenUp) == Fate::Kept {
            return Branching { children: vec![high], on, breadth: None };
        }
    }
    Branching { children: vec![high, low], on, breadth: None }
}

/// At a higher order, a sample's cost bends between the heights too, so a level's range is divided anywhere.
pub(crate) fn divide_level(node: &Node, view: BlockView, level: &Level, at: f64) -> Branching {
    let (mut high, mut low) = (node.child(), node.child());
    high.blocks[view.position].level_ranges[level.condition].lower = at;
    low.blocks[view.position].level_ranges[level.condition].upper = at;
    Branching {
        children: vec![high, low],
        on: On::Level { block: view.position, condition: level.condition },
        breadth: None,
    }
}
