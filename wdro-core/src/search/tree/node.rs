//! A part of the search space.

use std::sync::Arc;

use super::case::{Case, Empty};
use crate::expr::{Affine, Entry};
use crate::reformulate::{Bounds, Fate, Interval};
use crate::search::context::Context;
use crate::search::linear::{Cut, Snapshot};
use crate::search::restriction::Choice;

#[derive(Clone)]
pub(crate) struct Node {
    /// No canonical point of this node costs less.
    pub(super) bound: f64,
    pub(super) depth: usize,
    /// One a block.
    pub(super) cases: Vec<Case>,
    /// Bounds on the problem's columns that are tighter than their own, by column.
    pub(super) columns: Arc<Vec<Narrowed>>,
    /// Rows that branching has imposed.
    pub(super) rules: Vec<Arc<Cut>>,
    pub(super) snapshot: Arc<Snapshot>,
    /// Branchings since bounds were last tightened by LPs, or `None` if they are due to be.
    pub(super) since_tightened: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Narrowed {
    pub column: usize,
    pub bounds: Interval,
}

impl Node {
    pub(crate) fn root(context: &Context) -> Self {
        let blocks = context.problem.blocks.iter().zip(&context.skeleton.blocks);
        Self {
            bound: f64::NEG_INFINITY,
            depth: 0,
            cases: blocks.map(|(block, columns)| Case::new(block, columns)).collect(),
            columns: Arc::default(),
            rules: Vec::new(),
            snapshot: Arc::default(),
            since_tightened: None,
        }
    }

    /// The root, less the samples that their distances alone keep safe.
    pub(crate) fn screened_root(context: &Context) -> Self {
        let mut root = Self::root(context);
        if context.settings.devices.tightening {
            for (block, case) in context.problem.blocks.iter().zip(&mut root.cases) {
                super::distance::screen(context, block, case);
            }
        }
        root
    }

    /// Whether no sample can be given up.
    pub(crate) fn is_convex(&self) -> bool {
        self.cases.iter().all(|case| case.counts.most == 0)
    }

    /// The values that an expression can take within the node's columns.
    fn hull(&self, context: &Context, expression: &Affine) -> Interval {
        let term = |entry: &Entry| {
            let narrowed = self.columns.binary_search_by_key(&entry.column, |narrowed| narrowed.column);
            let own = context.skeleton.bounds(entry.column);
            narrowed.map_or(own, |at| own.meet(self.columns[at].bounds)).times(entry.value)
        };
        expression.entries.iter().map(term).fold(Interval::point(expression.constant), Interval::plus)
    }

    /// Gives up the samples that no decision within the node's columns keeps safe. Branching on integers makes many.
    fn give_up_hopeless(&mut self, context: &Context) -> Result<(), Empty> {
        for (position, block) in context.problem.blocks.iter().enumerate() {
            for (m, condition) in block.conditions.iter().enumerate() {
                let base = self.hull(context, &condition.base);
                let features: Vec<Interval> = condition.features.iter().map(|f| self.hull(context, f)).collect();
                let case = &mut self.cases[position];
                case.least_bases[m] = case.least_bases[m].max(base.lower);
                for (sample, fate) in case.fates.iter_mut().enumerate() {
                    let terms =
                        features.iter().zip(condition.loads(sample)).map(|(range, &load)| range.times(load).upper);
                    let hopeless = base.upper + condition.offsets[sample] + terms.sum::<f64>() < -1e-7;
                    if hopeless && std::mem::replace(fate, Fate::GivenUp) == Fate::Kept {
                        return Err(Empty);
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn propagate(&mut self, context: &Context) -> Result<(), Empty> {
        if !context.integers.is_empty() {
            self.give_up_hopeless(context)?;
        }
        self.cases.iter_mut().zip(&context.problem.blocks).try_for_each(|(case, block)| case.propagate(block))
    }

    pub(super) fn narrow(&mut self, column: usize, bounds: Interval) {
        let columns = Arc::make_mut(&mut self.columns);
        match columns.binary_search_by_key(&column, |narrowed| narrowed.column) {
            Ok(at) => columns[at].bounds = columns[at].bounds.meet(bounds),
            Err(at) => columns.insert(at, Narrowed { column, bounds }),
        }
    }

    /// Gives up the samples that branching has given up, and no others.
    pub(super) fn choice(&self) -> Choice {
        let given_up = self.cases.iter().map(|case| case.with_fate(Fate::GivenUp).collect());
        Choice { given_up: given_up.collect(), integers: Vec::new() }
    }

    pub(crate) fn bounds(&self, context: &Context) -> Vec<Bounds> {
        self.cases.iter().zip(&context.problem.blocks).map(|(case, block)| case.bounds(block)).collect()
    }
}
