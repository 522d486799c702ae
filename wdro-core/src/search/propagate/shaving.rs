//! Shaving: takes values off the ends of an integer's range, where the closed form refuses them even if every other
//! integer is at its safest.

use super::{Empty, Propagator};
use crate::expr::Interval;
use crate::search::node::{Node, Quantity};
use crate::search::state::{Context, NodeBound};
use crate::tolerance::{FAR, FINE, SAFETY};

pub(super) struct Shaving;

impl Propagator for Shaving {
    fn before_lp(&mut self, context: &Context, node: &mut Node) -> Result<(), Empty> {
        if context.class.node_bound != NodeBound::ClosedFormFirst {
            return Ok(());
        }
        let mut ranges = node.ranges(context);
        if !may_be_safe(context, &ranges) {
            return Err(Empty);
        }
        for &column in &context.integers {
            let before = ranges[column];
            for sign in [1.0, -1.0].into_iter().filter(|&sign| is_safer(context, column, sign)) {
                ranges[column] = shaved(context, &mut ranges, column, sign)?;
            }
            if ranges[column] != before {
                node.narrow(context, Quantity::Column(column), ranges[column]);
            }
        }
        Ok(())
    }
}

/// Whether some condition gains as a column moves this way.
fn is_safer(context: &Context, column: usize, sign: f64) -> bool {
    let mut entries =
        context.problem.blocks.iter().flat_map(|block| &block.conditions).flat_map(|own| &own.base.entries);
    entries.any(|entry| entry.column == column && sign * entry.value > 0.0)
}

/// A column's range, less what it must lose at its lower end, or with a `sign` of −1 at its upper. The pieces that are
/// tried double for as long as they can be taken off.
fn shaved(context: &Context, ranges: &mut [Interval], column: usize, sign: f64) -> Result<Interval, Empty> {
    let (mut range, mut piece) = (ranges[column].times(sign), 1.0);
    while range.lower.abs() <= FAR && !range.is_empty() {
        let last = range.lower.ceil() + piece - 1.0;
        ranges[column] = range.meet(Interval::at_most(last)).times(sign);
        if !may_be_safe(context, ranges) {
            (range.lower, piece) = (last + 1.0, 2.0 * piece);
        } else if piece > 1.0 {
            piece = 1.0;
        } else {
            break;
        }
    }
    if range.is_empty() { Err(Empty) } else { Ok(range.times(sign)) }
}

/// Whether each block would be met if every base were as high as the ranges allow. Only the steps of the mixing sets
/// can lie below the threshold, which must leave each level at its quantile bound.
fn may_be_safe(context: &Context, ranges: &[Interval]) -> bool {
    context.problem.blocks.iter().zip(&context.base_lp.blocks).all(|(block, columns)| {
        let (mut slacks, mut greatest_threshold) = (vec![f64::INFINITY; block.samples], f64::INFINITY);
        for (condition, mixing_set) in block.conditions.iter().zip(columns.mixing_sets()) {
            let base = condition.base.range(|column| ranges[column]).upper;
            let slack = |height: f64| base - height + SAFETY * (base.abs() + height.abs()) + FINE;
            mixing_set.steps.iter().for_each(|step| slacks[step.sample] = slacks[step.sample].min(slack(step.height)));
            greatest_threshold = greatest_threshold.min(slack(mixing_set.quantile));
        }
        block.threshold_for(&slacks, 1.0).is_some_and(|threshold| threshold <= greatest_threshold)
    })
}
