//! A node as a program for SCIP: the split formulation within its bounds, with the cuts that bind its LP.

use super::cuts::View;
use super::node::Node;
use super::relaxation::Relaxation;
use crate::expr::{Affine, Entry};
use crate::program::{Program, Row};
use crate::reformulate::{Fate, Split, SplitColumns, split};
use crate::search::context::Context;
use crate::search::linear::{Cut, Tag};

pub(super) fn program(context: &Context, node: &Node) -> Program {
    let Split { mut program, blocks } = split(context.problem, &node.bounds(context));
    for narrowed in node.columns.iter() {
        let domain = &mut program.columns[narrowed.column].domain;
        domain.upper = domain.upper.min(narrowed.bounds.upper).max(domain.lower);
        domain.lower = domain.lower.max(narrowed.bounds.lower).min(domain.upper);
    }
    for cut in &node.snapshot.cuts {
        if let Tag::Sample { block, .. } | Tag::Condition { block, .. } = cut.tag {
            let row = translate(context, Relaxation::view(context, node, block), &blocks[block], cut);
            program.rows.push(Row::nonnegative(String::new(), row));
        }
    }
    program
}

/// Rewrites a path cut in the split formulation's columns. A sample with no column there is 0, or 1 if given up.
fn translate(context: &Context, view: View, split: &SplitColumns, cut: &Cut) -> Affine {
    let (mut entries, mut constant) = (Vec::new(), cut.row.constant);
    for &Entry { column, value } in &cut.row.entries {
        let own = |column: Option<usize>| column.map(|column| Entry::new(column, value));
        if column < context.problem.program.columns.len() {
            entries.push(Entry::new(column, value));
        } else if column == view.columns.threshold {
            entries.extend(own(split.threshold));
        } else if let Some(sample) = view.columns.sample_of(column) {
            match view.case.fates[sample] {
                _ if column == view.columns.shortfall(sample) => entries.extend(own(split.shortfalls[sample])),
                Fate::GivenUp => constant += value,
                _ => entries.extend(own(split.given_up[sample])),
            }
        } else if let Tag::Condition { condition, .. } = cut.tag {
            // The condition's level, `base − t`.
            entries.extend(view.block.conditions[condition].base.times(value).entries);
            entries.extend(split.threshold.map(|column| Entry::new(column, -value)));
        }
    }
    Affine::new(entries, constant)
}
