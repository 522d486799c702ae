//! A node as a program for SCIP: the split formulation within its bounds, with the cuts that bind its LP.

use super::mip::{Scope, bounded_below, branch_and_cut};
use super::span::is_too_wide;
use crate::error::Result;
use crate::expr::{Affine, Entry};
use crate::program::{Program, Row};
use crate::reformulate::{BlockBounds, Fate, Split, SplitColumns, split};
use crate::search::convex::Restriction;
use crate::search::lp::{Role, Subject};
use crate::search::node::Node;
use crate::search::state::{Bound, Context};

/// Returns a bound on the node. `near` is the point of its LP, or empty.
pub(crate) fn hand_off(restriction: &mut Restriction, node: &Node, near: &[f64]) -> Result<Bound> {
    let context = restriction.context;
    let Some(program) = bounded_below(program(context, node), node.bound()) else { return Ok(Bound::NONE) };
    branch_and_cut(restriction, program, near, Scope::Part, &context.clock)
}

fn program(context: &Context, node: &Node) -> Program {
    let bounds: Vec<BlockBounds> = node.block_bounds(context).into_iter().map(BlockBounds::without_far).collect();
    let Split { mut program, blocks } = split(context.problem, &bounds);
    for (column, range) in program.columns.iter_mut().zip(node.ranges(context)) {
        let domain = &mut column.domain;
        domain.upper = range.upper.max(domain.lower);
        domain.lower = range.lower.min(domain.upper);
    }
    // SCIP has its own limit on the cost.
    let cuts = node.snapshot.cuts.iter().filter(|cut| cut.subject != Subject::Cost);
    let rows = cuts.filter_map(|cut| translate(context, node, &blocks, &cut.row));
    program.rows.extend(rows.map(|row| Row::nonnegative(String::new(), row)).filter(|row| !is_too_wide(row)));
    program
}

/// Rewrites a cut in the split formulation's columns. One that names a column which SCIP does not have is left out
/// whole, which only loses its strength.
fn translate(context: &Context, node: &Node, split: &[SplitColumns], cut: &Affine) -> Option<Affine> {
    let (mut entries, mut constant) = (Vec::new(), cut.constant);
    for &Entry { column, value } in &cut.entries {
        // The formulation has no column for a quantity that is 0 at every canonical point.
        let unless_zero = |column: Option<usize>, value: f64| column.map(|column| Entry::new(column, value));
        match context.skeleton.role(column) {
            Role::Problem => entries.push(Entry::new(column, value)),
            Role::Threshold { block } => entries.extend(unless_zero(split[block].threshold, value)),
            Role::Level { block, condition } => {
                entries.extend(context.problem.blocks[block].conditions[condition].base.times(value).entries);
                entries.extend(unless_zero(split[block].threshold, -value));
            }
            Role::GivenUp { block, sample } if node.blocks[block].fates[sample] == Fate::GivenUp => constant += value,
            Role::GivenUp { block, sample } => entries.extend(unless_zero(split[block].given_up[sample], value)),
            Role::Shortfall { block, sample } => entries.extend(unless_zero(split[block].shortfalls[sample], value)),
            Role::Auxiliary => return None,
        }
    }
    Some(Affine::new(entries, constant))
}

#[cfg(test)]
mod tests {
    use super::translate;
    use crate::expr::{Affine, Entry};
    use crate::reformulate::split;
    use crate::search::node::Node;
    use crate::search::tests::fixture::for_each_tiny_problem;

    #[test]
    fn a_cut_on_a_column_that_scip_lacks_is_left_out() {
        for_each_tiny_problem(|context, _| {
            if context.is_curved {
                return;
            }
            let (node, columns) = (Node::root(context), &context.skeleton.blocks[0]);
            let split = split(context.problem, &node.block_bounds(context)).blocks;
            let on = |column| {
                translate(context, &node, &split, &Affine::new(vec![Entry::new(0, 1.0), Entry::new(column, 1.0)], 0.0))
            };
            assert!(on(columns.threshold).is_some() && on(columns.given_up(0)).is_some());
            assert!([columns.length, columns.count, columns.product].into_iter().all(|column| on(column).is_none()));
        });
    }
}
