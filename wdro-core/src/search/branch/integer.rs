//! Splits the range of one of the user's integers.

use super::{Branching, BranchingRule, On, Scene, Shortage};
use crate::expr::{Entry, Interval};
use crate::search::convex::{split_integer, undecided_integer};
use crate::search::node::{Node, Quantity};
use crate::search::state::Context;
use crate::tolerance::FAR;

pub(super) struct IntegerRanges;

impl BranchingRule for IntegerRanges {
    fn at_optimum(&self, scene: Scene, shortages: &[Shortage]) -> Option<Branching> {
        let (context, values) = (scene.context, scene.master.probe().values);
        let position = context.most_fractional(values)?;
        // So far out, a step of 1 changes nothing, and it is the samples that must bring the point back.
        let is_far = context.integers.iter().any(|&column| values[column].abs() > FAR);
        (!is_far || shortages.is_empty()).then(|| split(scene, position))
    }

    /// Splitting continuous ranges need not close a gap at a whole point, and fixing the integers does.
    fn candidates(&self, scene: Scene, shortages: &[Shortage]) -> Vec<Branching> {
        let is_stuck = scene.context.is_bilinear && !shortages.is_empty();
        self.at_optimum(scene, shortages)
            .or_else(|| is_stuck.then(|| self.blindly(scene)).flatten())
            .into_iter()
            .collect()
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
    split_column(scene.context, scene.node, column, scene.master.bounds(column), scene.master.probe().values[column])
}

/// Divides an integer's range at a value. The nearer side comes first.
pub(crate) fn split_column(context: &Context, node: &Node, column: usize, range: Interval, value: f64) -> Branching {
    let child = |side| {
        let mut child = node.child();
        child.narrow(context, Quantity::Column(column), side);
        child
    };
    Branching { children: split_integer(range, value).into_iter().map(child).collect(), on: On::Integer, breadth: None }
}

/// Halves the widest range among the integers in the conditions, unless that is a point or has no end.
pub(crate) fn bisect(context: &Context, node: &Node) -> Option<Branching> {
    let (ranges, conditions) = (node.ranges(context), context.problem.blocks.iter().flat_map(|own| &own.conditions));
    let steps = |column: usize| ranges[column].upper.floor() - ranges[column].lower.ceil();
    let width = |entry: &&Entry| steps(entry.column) * entry.value.abs();
    let column = conditions.flat_map(|own| &own.base.entries).max_by(|a, b| width(a).total_cmp(&width(b)))?.column;
    let middle = ranges[column].lower.ceil() + (steps(column) / 2.0).floor();
    (1.0..=FAR).contains(&steps(column)).then(|| split_column(context, node, column, ranges[column], middle))
}
