//! Splits the range of one of the user's integers.

use super::{Branching, BranchingRule, On, Scene, Shortage};
use crate::expr::Interval;
use crate::search::convex::{split_integer, undecided_integer};

pub(super) struct Integers;

impl BranchingRule for Integers {
    fn at_optimum(&self, scene: Scene, _: Option<&Shortage>) -> Option<Branching> {
        Some(split(scene, scene.context.most_fractional(scene.master.probe().values)?))
    }

    fn blindly(&self, scene: Scene) -> Option<Branching> {
        let (integers, probe) = (&scene.context.integers, scene.master.probe());
        // An integer may well be free to grow along a ray, where splitting it would never end.
        if probe.is_ray() {
            return None;
        }
        let ranges: Vec<Interval> = integers.iter().map(|&column| scene.master.bounds(column)).collect();
        let values: Vec<f64> = integers.iter().map(|&column| probe.values[column]).collect();
        Some(split(scene, undecided_integer(&ranges, &values)?))
    }
}

fn split(scene: Scene, position: usize) -> Branching {
    let column = scene.context.integers[position];
    let child = |side| {
        let mut child = scene.node.child();
        child.narrow(column, side);
        child
    };
    let sides = split_integer(scene.master.bounds(column), scene.master.probe().values[column]);
    Branching { children: sides.into_iter().map(child).collect(), on: On::Integer }
}
