//! Bounds from LPs over a node's relaxation, among the decisions that would beat the incumbent.

use std::sync::Arc;

use super::node::Node;
use super::pairwise::{Region, Slab, greatest_threshold, raise_levels};
use super::relaxation::{Patience, Relaxation};
use crate::error::{Error, Result};
use crate::expr::{Affine, Entry};
use crate::reformulate::{Block, Interval, Rule, Slack};
use crate::scip::LpOutcome;
use crate::search::linear::{Cut, Tag};

/// A bound from an LP is loosened by this much, relative to its size, to allow for the LP's tolerance.
const SAFETY: f64 = 1e-8;
/// Rounds of cuts before an unbounded LP is believed.
const RAY_ROUNDS: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Bound each sample alone over a box, as a modeller would by hand.
    Box,
    /// Bound only the threshold and the length.
    Window,
    /// Also compare samples in pairs, over the box that is known.
    Pairs,
    /// First shrink the box, by up to two LPs a feature.
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tightened {
    Done,
    /// The relaxation holds no point as good as was asked.
    Exhausted,
}

/// Why tightening ended early.
enum Halt {
    Exhausted,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Relaxation<'_> {
    /// Bounds a problem's root for a formulation that must keep every decision costing `most` or less.
    pub(crate) fn bound_root(&mut self, most: f64, effort: Effort) -> Result<Node> {
        let mut node = Node::root(self.context);
        for _ in 0..if effort == Effort::Box { 1 } else { 3 } {
            let mut next = node.clone();
            self.impose(&next)?;
            self.cut_loop(&mut next, Patience::Rounds(if effort == Effort::Box { 0 } else { 5 }))?;
            if self.tighten(&mut next, most, effort)? == Tightened::Exhausted {
                break;
            }
            node = next;
        }
        Ok(node)
    }

    /// Tightens the node, which the LP must be at. Leaves the LP unsolved.
    pub(super) fn tighten(&mut self, node: &mut Node, most: f64, effort: Effort) -> Result<Tightened> {
        let (problem, objective) = (self.context.problem, &self.context.problem.program.objective);
        let point = self.master.probe().values[..problem.program.columns.len()].to_vec();
        if most.is_finite() {
            let row = Affine::combine([(-1.0, objective), (1.0, &Affine::constant(most))]);
            self.master.add(vec![Arc::new(Cut { row, tag: Tag::Plain })])?;
        }
        let mut varying = (0..node.cases.len()).filter(|&position| problem.blocks[position].varies());
        let outcome = varying.try_for_each(|position| self.tighten_block(node, position, &point, effort));
        self.master.minimize(objective)?;
        node.since_tightened = Some(0);
        match outcome {
            Ok(()) => Ok(Tightened::Done),
            Err(Halt::Exhausted) => Ok(Tightened::Exhausted),
            Err(Halt::Failed(error)) => Err(error),
        }
    }

    fn tighten_block(&mut self, node: &mut Node, position: usize, point: &[f64], effort: Effort) -> Result<(), Halt> {
        let context = self.context;
        let columns = &context.skeleton.blocks[position];
        let (block, threshold, length) = (&context.problem.blocks[position], columns.threshold, columns.length);
        let mut regions = Vec::<Region>::new();
        for (m, condition) in block.conditions.iter().enumerate() {
            if effort != Effort::Window && !condition.has_constant_normal() {
                // Conditions often have the same features, which need bounding only once.
                let twin =
                    regions.last().filter(|last| block.conditions[last.condition].features == condition.features);
                let region = match twin {
                    Some(twin) => Region { condition: m, base: self.range(node, &condition.base)?, ..twin.clone() },
                    None => self.region(node, m, condition, point, effort)?,
                };
                regions.push(region);
            }
        }

        if let Rule::Budget { tail, budget } = block.rule {
            let lower = self.least(node, &Affine::column(threshold), 2)?;
            let length = self.least(node, &Affine::column(length), 0)?;
            let by_length = budget * self.longest(block) / tail.last_weight();
            let by_slacks = regions.iter().map(|region| greatest_threshold(block, region)).fold(by_length, f64::min);
            let upper = by_slacks.min(-self.least(node, &Affine::column(threshold).times(-1.0), 0)?);
            let case = &mut node.cases[position];
            case.least_length = case.least_length.max(length);
            case.window = case.window.meet(Interval::new(lower, (upper + SAFETY).max(block.least_threshold)));
            if case.window.width() < 0.0 {
                return Err(Halt::Exhausted);
            }
        }
        let threads = if node.depth == 0 { context.settings.threads } else { 1 };
        let compare_at = (effort != Effort::Box).then_some(point);
        raise_levels(&mut node.cases[position], block, &regions, compare_at, threads, &context.clock);
        Ok(())
    }

    /// A lower bound on an expression, after some rounds of cuts.
    fn least(&mut self, node: &Node, expression: &Affine, rounds: usize) -> Result<f64, Halt> {
        self.master.minimize(expression)?;
        for round in 0.. {
            let (least, rounds) = match self.master.solve(f64::INFINITY, &self.context.clock)? {
                LpOutcome::Optimal(value) => (value - SAFETY * (1.0 + value.abs()), rounds),
                LpOutcome::Ray => (f64::NEG_INFINITY, RAY_ROUNDS),
                LpOutcome::Infeasible => return Err(Halt::Exhausted),
                _ => break,
            };
            let cuts = if round < rounds { self.separate(node) } else { Vec::new() };
            if cuts.is_empty() {
                return Ok(least);
            }
            self.master.add(cuts)?;
        }
        Ok(f64::NEG_INFINITY)
    }

    fn range(&mut self, node: &Node, expression: &Affine) -> Result<Interval, Halt> {
        if expression.is_constant() {
            return Ok(Interval::point(expression.constant));
        }
        Ok(Interval::new(self.least(node, expression, 0)?, -self.least(node, &expression.times(-1.0), 0)?))
    }

    /// The range that the columns' bounds alone give.
    fn hull(&self, expression: &Affine) -> Interval {
        let terms = expression.entries.iter().map(|entry| self.master.bounds(entry.column).times(entry.value));
        terms.fold(Interval::point(expression.constant), Interval::plus)
    }

    /// The greatest ν within the columns' bounds.
    fn longest(&self, block: &Block) -> f64 {
        let norm = |normal: &Vec<Affine>| {
            let sizes: Vec<f64> = normal.iter().map(|e| self.hull(e)).map(|hull| hull.upper.max(-hull.lower)).collect();
            if sizes.iter().all(|size| size.is_finite()) { block.dual.norm(&sizes) } else { f64::INFINITY }
        };
        block.normals.iter().map(norm).reduce(f64::max).unwrap_or(1.0)
    }

    fn region(
        &mut self,
        node: &mut Node,
        m: usize,
        condition: &Slack,
        point: &[f64],
        effort: Effort,
    ) -> Result<Region, Halt> {
        let features = self.feature_ranges(node, &condition.features, point, effort)?;
        let (base, mut slabs) = (self.range(node, &condition.base)?, Vec::new());
        for weights in if effort == Effort::Box { Vec::new() } else { self.directions(&condition.features) } {
            let along = Affine::combine(weights.iter().copied().zip(&condition.features));
            slabs.push(Slab { weights, range: self.range(node, &along)? });
        }
        Ok(Region { condition: m, features, base, slabs })
    }

    /// An end of a feature's range needs no LP of its own once some LP's point has come near it.
    fn feature_ranges(
        &mut self,
        node: &mut Node,
        features: &[Affine],
        point: &[f64],
        effort: Effort,
    ) -> Result<Vec<Interval>, Halt> {
        let mut ranges: Vec<Interval> = features.iter().map(|feature| self.hull(feature)).collect();
        let mut seen: Vec<Interval> = features.iter().map(|feature| Interval::point(feature.at(point))).collect();
        for (k, feature) in features.iter().enumerate() {
            for sign in [-1.0, 1.0] {
                let (known, reached) = (ranges[k].times(sign), seen[k].times(sign));
                let near = reached.lower - known.lower <= 0.01 * known.width().min(1.0) + SAFETY;
                if known.lower.is_finite() && (effort == Effort::Pairs || near) {
                    continue;
                }
                let least = self.least(node, &feature.times(sign), 0)?;
                ranges[k] = Interval::new(least.max(known.lower).min(known.upper), known.upper).times(sign);
                if least.is_finite() {
                    let values = features.iter().map(|feature| self.master.probe().of(feature));
                    seen.iter_mut().zip(values).for_each(|(s, v)| *s = Interval::new(s.lower.min(v), s.upper.max(v)));
                }
                if let [Entry { column, value }] = feature.entries[..] {
                    node.narrow(column, ranges[k].times(value.recip()));
                    self.master.set_bounds(column, ranges[k].times(value.recip()))?;
                }
            }
        }
        Ok(ranges)
    }

    /// The directions in which the features are likeliest to be confined: the objective's, and that of the row which
    /// names most of them, such as a budget.
    fn directions(&self, features: &[Affine]) -> Vec<Vec<f64>> {
        let project = |entries: &[Entry]| -> Vec<f64> {
            let weight = |feature: &Affine| match feature.entries[..] {
                [own] => entries
                    .binary_search_by_key(&own.column, |e| e.column)
                    .map_or(0.0, |at| entries[at].value / own.value),
                _ => 0.0,
            };
            features.iter().map(weight).collect()
        };
        let named = |weights: &Vec<f64>| weights.iter().filter(|&&weight| weight != 0.0).count();
        let program = &self.context.problem.program;
        let long_rows = program.rows.iter().filter(|row| 2 * row.entries.len() >= features.len());
        let row = long_rows.map(|row| project(&row.entries)).rev().max_by_key(named);
        [project(&program.objective.entries)].into_iter().chain(row).filter(|weights| named(weights) > 1).collect()
    }
}
