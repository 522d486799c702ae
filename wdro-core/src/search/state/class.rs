//! What kind of problem a search has. This is worked out once, and the plan follows from it.

use super::options::SearchOptions;
use crate::ambiguity::Exponent;
use crate::limits::FEW_INTEGERS;
use crate::plugin::Plugin;
use crate::program::ConeShape;
use crate::reformulate::{Block, Problem, SampledCondition};
use crate::search::lp::BaseLp;

/// Beside a chance constraint, cones are worth the interior-point method once they have this many entries between them.
const LONG_CONES: usize = 100;
/// That method must be given every sample's row, which the LP does without. It is used up to this many for each entry.
const ROWS_FOR_EACH_ENTRY: usize = 20;
/// Terms that have become this many columns and their rows make the simplex method slow.
const MANY_TERMS: usize = 1000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Class {
    pub integers: Integers,
    pub convex_solver: ConvexSolver,
    pub node_bound: NodeBound,
}

/// How many the user has declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Integers {
    None,
    Few,
    Many,
}

/// What solves the convex program that is left once the samples to give up are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConvexSolver {
    Simplex,
    /// The interior-point method finishes a proof that the tangents leave open.
    SimplexFirst,
    InteriorPointFirst,
}

/// What bounds a node of wdro's own tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeBound {
    Cuts,
    LagrangianFirst,
    /// The conditions depend on the decision through a few integers alone. Once their ranges are small, those are
    /// bisected and shaved, and no cut is needed.
    ClosedFormFirst,
}

impl Class {
    /// `columns` are the integer ones.
    pub fn of(problem: &Problem, base_lp: &BaseLp, columns: &[usize], options: &SearchOptions) -> Self {
        let conditions = || problem.blocks.iter().flat_map(|block| &block.conditions);
        let integers = match columns.len() - conditions().filter(|own| own.indicator.is_some()).count() {
            0 => Integers::None,
            1..=FEW_INTEGERS => Integers::Few,
            _ => Integers::Many,
        };
        // The Lagrangian bound takes its prices from one LP, so there can be no cones or other blocks, and no
        // integers but indicators.
        let is_lagrangian = matches!(&base_lp.blocks[..], [only] if only.conditions.iter().all(|own| own.mixing_set().is_some()))
            && problem.blocks[0].bundles.is_empty()
            && integers == Integers::None
            && base_lp.cones.is_empty()
            && options.uses(Plugin::LagrangianBound);
        let is_in_integers = |own: &SampledCondition| {
            own.has_constant_normal()
                && own.base.entries.iter().all(|entry| columns.binary_search(&entry.column).is_ok())
        };
        let is_enumerable = integers == Integers::Few
            && !problem.blocks.is_empty()
            && !problem.is_bilinear()
            && conditions().all(is_in_integers)
            && options.uses(Plugin::Shaving);
        let node_bound = match (is_lagrangian, is_enumerable) {
            (true, _) => NodeBound::LagrangianFirst,
            (_, true) => NodeBound::ClosedFormFirst,
            _ => NodeBound::Cuts,
        };
        Self { integers, convex_solver: convex_solver(problem, options), node_bound }
    }
}

fn convex_solver(problem: &Problem, options: &SearchOptions) -> ConvexSolver {
    let rows =
        |block: &Block| block.conditions.len() * if block.varies() { block.samples } else { block.tail_length() };
    let (rows, entries) = (problem.blocks.iter().map(rows).sum::<usize>(), conic_entries(problem));
    let is_long = problem.blocks.is_empty() || entries >= LONG_CONES;
    #[cfg(test)]
    let is_long = is_long || options.all_cones_are_long;
    if problem.is_bilinear() || entries == 0 || rows > ROWS_FOR_EACH_ENTRY * entries.max(LONG_CONES) {
        ConvexSolver::Simplex
    } else if is_long && options.uses(Plugin::InteriorPoint) {
        ConvexSolver::InteriorPointFirst
    } else {
        ConvexSolver::SimplexFirst
    }
}

/// The size of all that the LP is slow at.
fn conic_entries(Problem { program, blocks, declared, helpers, .. }: &Problem) -> usize {
    let is_conic = |block: &&Block| block.dual != Exponent::ONE && block.dual != Exponent::INFINITY;
    let normals = blocks.iter().filter(is_conic).flat_map(|block| &block.normals).map(Vec::len);
    let cones = program.cones.iter().map(|cone| match &cone.shape {
        ConeShape::Maxima(maxima) => maxima.samples(),
        _ => cone.entries.len(),
    });
    let terms = Some(program.columns.len() - declared + helpers).filter(|&terms| terms >= MANY_TERMS);
    normals.chain(cones).chain(terms).sum()
}
