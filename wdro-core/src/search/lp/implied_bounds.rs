//! How far each column can go in a point that matters. A proof needs this where the LP has no bound.
//!
//! Every decision has a point within these ranges, in each LP that holds the decision at all: the one whose threshold
//! is least and whose length is the norm itself.

use super::base_lp::{BaseLp, Role};
use crate::expr::Interval;
use crate::program::Row;
use crate::reformulate::{Problem, Rule, cost_row, implied_ranges, rows_of_cones};
use crate::tolerance::SAFETY;

pub(crate) struct ImpliedBounds {
    /// For the base LP's own columns.
    columns: Vec<Interval>,
    shortfalls: Vec<Shortfalls>,
}

/// What bounds one block's shortfalls.
#[derive(Default)]
struct Shortfalls {
    /// Their sum, each times its mass.
    sum: f64,
    /// Each by itself, however light its sample is.
    each: f64,
}

impl ImpliedBounds {
    /// The ranges among the decisions that cost `most` or less.
    pub fn new(problem: &Problem, base_lp: &BaseLp, most: f64) -> Self {
        let program = &base_lp.program;
        let mut more = rows_of_cones(&problem.program.cones);
        more.push(cost_row(&program.objective, most));
        let rows: Vec<&Row> = more.iter().chain(&program.rows).collect();
        let mut ranges: Vec<Interval> = program.columns.iter().map(|column| column.domain.range()).collect();
        implied_ranges(&program.columns, &rows, &mut ranges);

        let mut shortfalls = Vec::new();
        for (block, columns) in problem.blocks.iter().zip(&base_lp.blocks) {
            let Rule::Budget { tail, budget } = block.rule else {
                shortfalls.push(Shortfalls::default());
                continue;
            };
            // At most k slacks lie below the least threshold.
            let mut threshold =
                if block.is_bilinear() { tail.farthest(budget) * (1.0 + SAFETY) } else { f64::INFINITY };
            for condition in block.conditions.iter().filter(|condition| !condition.is_bilinear()) {
                threshold = threshold.min(block.greatest_threshold(condition.greatest_slacks(|column| ranges[column])));
            }
            let threshold = Interval::new(0.0, threshold.max(block.least_threshold));
            let (length, spent) = (block.greatest_length(|column| ranges[column]), threshold.times(tail.mass()));
            ranges[columns.threshold] = ranges[columns.threshold].meet(threshold);
            ranges[columns.length] = ranges[columns.length].meet(Interval::at_most(length));
            columns.excess.into_iter().chain([columns.product]).for_each(|column| ranges[column] = spent);
            for (condition, own) in block.conditions.iter().zip(&columns.conditions) {
                if let Some(column) = own.length {
                    let of_feature = |k: usize| condition.features[k].range(|column| ranges[column]);
                    ranges[column] = ranges[column].meet(condition.lengths(block.dual, of_feature));
                }
            }
            shortfalls.push(Shortfalls { sum: spent.upper, each: spent.upper.max(threshold.upper) });
        }
        // What is new concerns only the blocks' own rows.
        let own: Vec<&Row> = program.rows[problem.program.rows.len()..].iter().collect();
        implied_ranges(&program.columns, &own, &mut ranges);
        Self { columns: ranges, shortfalls }
    }

    pub fn of(&self, base_lp: &BaseLp, column: usize) -> Interval {
        if let Some(&range) = self.columns.get(column) {
            return range;
        }
        match base_lp.role(column) {
            Some(Role::Shortfall { block, sample }) => {
                let Shortfalls { sum, each } = self.shortfalls[block];
                Interval::new(0.0, each.min(sum / base_lp.blocks[block].masses.of(sample)))
            }
            _ => Interval::new(0.0, 1.0),
        }
    }
}
