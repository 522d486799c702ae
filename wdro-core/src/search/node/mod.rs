//! A part of the search space, and what is known of it.

mod block;
mod quantile;
mod quantity;

use std::sync::Arc;

pub(super) use block::{BlockState, BlockView, ColumnRange, Level};
pub(super) use quantile::Left;
pub(super) use quantity::Quantity;

use crate::expr::{Entry, Interval};
use crate::reformulate::{BlockBounds, Fate};
use crate::search::knapsack::{Knapsack, Side};
use crate::search::lp::{Cut, Estimate, Snapshot};
use crate::search::state::{Bound, Context, Fixing};
use crate::tolerance::INTEGRALITY;

#[derive(Clone)]
pub(crate) struct Node {
    /// No canonical point of this node costs less. It starts as the parent's, and can only be raised.
    bound: Bound,
    /// The bound on the decisions that give up no sample.
    pub if_convex: Bound,
    pub depth: usize,
    pub blocks: Vec<BlockState>,
    /// In the order of the quantities.
    narrowed: Arc<Vec<Narrowed>>,
    /// Rows that branching has imposed.
    pub rows: Vec<Arc<Cut>>,
    pub snapshot: Arc<Snapshot>,
    /// The depth at which LPs last tightened the bounds, or `None` if they are due to.
    pub tightened_at: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Narrowed {
    pub quantity: Quantity,
    pub range: Interval,
}

impl Node {
    pub fn root(context: &Context) -> Self {
        let blocks = context.problem.blocks.iter().zip(&context.base_lp.blocks);
        Self {
            bound: Bound::NONE,
            if_convex: Bound::NONE,
            depth: 0,
            blocks: blocks.map(|(block, columns)| BlockState::new(block, columns)).collect(),
            narrowed: Arc::default(),
            rows: Vec::new(),
            snapshot: Arc::default(),
            tightened_at: None,
        }
    }

    /// A copy one level down, for a branching rule to narrow.
    pub fn child(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }

    pub fn bound(&self) -> Bound {
        self.bound
    }

    pub fn raise(&mut self, bound: Bound) {
        self.bound = self.bound.best(bound);
    }

    /// Whether nothing in the node could beat the incumbent by the gap.
    pub fn is_cut_off(&self, context: &Context) -> bool {
        self.bound.value >= context.cutoff()
    }

    /// Whether no sample can be given up.
    pub fn is_convex(&self) -> bool {
        self.blocks.iter().all(|state| state.counts.most == 0.0)
    }

    /// Whether every sample's fate is known.
    pub fn is_settled(&self) -> bool {
        self.blocks.iter().all(|state| !state.fates.contains(&Fate::Open))
    }

    /// The range of each of the problem's columns.
    pub fn ranges(&self, context: &Context) -> Vec<Interval> {
        let mut ranges: Vec<Interval> = context.problem.program.columns.iter().map(|c| c.domain.range()).collect();
        for ColumnRange { column, range } in self.narrowed_columns() {
            ranges[column] = ranges[column].meet(range);
        }
        ranges
    }

    /// The problem's columns that the node has narrowed.
    pub fn narrowed_columns(&self) -> impl Iterator<Item = ColumnRange> {
        self.narrowed.iter().filter_map(|&Narrowed { quantity, range }| match quantity {
            Quantity::Column(column) => Some(ColumnRange { column, range }),
            _ => None,
        })
    }

    /// The ranges of the blocks' own columns. No cut names those of a knapsack.
    pub fn block_columns<'a>(&'a self, context: &'a Context) -> impl Iterator<Item = ColumnRange> {
        let by_samples = self.views(context).filter(|view| view.columns.knapsack.is_none());
        by_samples.flat_map(|view| view.column_ranges(&context.base_lp))
    }

    /// Where the node leaves each of a knapsack's items.
    pub fn sides(&self, context: &Context, knapsack: &Knapsack) -> Vec<Side> {
        knapsack.sides(|column| self.range(context, Quantity::Column(column)))
    }

    pub fn narrowed(&self) -> &[Narrowed] {
        &self.narrowed
    }

    pub fn range(&self, context: &Context, quantity: Quantity) -> Interval {
        let implied = match quantity {
            Quantity::Column(column) => context.base_lp.bounds(column),
            Quantity::Distance { block, .. } => Interval::new(0.0, self.blocks[block].window.upper),
            _ => quantity.expression(context).range(|column| self.range(context, Quantity::Column(column))),
        };
        let position = self.narrowed.binary_search_by_key(&quantity, |narrowed| narrowed.quantity);
        position.map_or(implied, |position| implied.meet(self.narrowed[position].range))
    }

    /// The range of each of one condition's features.
    pub fn features(&self, context: &Context, view: BlockView, condition: usize) -> Vec<Interval> {
        let positions = &view.columns.conditions[condition].features;
        positions.iter().map(|&position| self.range(context, Quantity::Feature(position))).collect()
    }

    /// For each of a block's samples, the chord of its cost over the shares by which it can fall short of the threshold.
    pub fn chords(&self, context: &Context, view: BlockView) -> Vec<Estimate> {
        let (window, deepest) = (view.state.window, view.greatest_shortfalls());
        let chord = |sample: usize| {
            let distance = self.range(context, Quantity::Distance { block: view.position, sample });
            let most = (1.0 - distance.lower / window.upper).min(deepest[sample] / window.lower);
            Estimate::chord(view.block.order, Interval::new(1.0 - distance.upper / window.lower, most))
        };
        (0..view.block.samples).map(chord).collect()
    }

    /// Confines a quantity, or the column that it is a multiple of. An integer's range ends at whole numbers.
    pub fn narrow(&mut self, context: &Context, quantity: Quantity, range: Interval) {
        let (quantity, range) = match quantity.expression(context).entries[..] {
            [Entry { column, value }] => (Quantity::Column(column), range.over(value)),
            _ => (quantity, range),
        };
        let range = match quantity {
            Quantity::Column(column) if context.integers.binary_search(&column).is_ok() => {
                Interval::new((range.lower - INTEGRALITY).ceil(), (range.upper + INTEGRALITY).floor())
            }
            _ => range,
        };
        let narrowed = Arc::make_mut(&mut self.narrowed);
        match narrowed.binary_search_by_key(&quantity, |narrowed| narrowed.quantity) {
            Ok(at) => narrowed[at].range = narrowed[at].range.meet(range),
            Err(at) => narrowed.insert(at, Narrowed { quantity, range }),
        }
    }

    pub fn view<'a>(&'a self, context: &'a Context, position: usize) -> BlockView<'a> {
        let (block, columns) = (&context.problem.blocks[position], &context.base_lp.blocks[position]);
        BlockView { position, block, columns, state: &self.blocks[position] }
    }

    pub fn views<'a>(&'a self, context: &'a Context) -> impl Iterator<Item = BlockView<'a>> {
        (0..self.blocks.len()).map(|position| self.view(context, position))
    }

    /// Gives up the samples that the node has given up, and no others.
    pub fn fixing(&self) -> Fixing {
        let given_up = self.blocks.iter().map(|state| state.with_fate(Fate::GivenUp).collect());
        Fixing { given_up: given_up.collect(), integers: Vec::new() }
    }

    /// What is known of each block, as a formulation takes it.
    pub fn block_bounds(&self, context: &Context) -> Vec<BlockBounds> {
        self.views(context).map(|view| view.state.bounds(view.block, view.columns)).collect()
    }
}
