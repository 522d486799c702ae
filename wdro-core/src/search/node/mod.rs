//! A part of the search space, and what is known of it.

mod block;

use std::sync::Arc;

pub(super) use block::{BlockState, BlockView, Level};

use crate::expr::Interval;
use crate::reformulate::{BlockBounds, Fate};
use crate::search::lp::{Cut, Snapshot};
use crate::search::state::{Bound, Choice, Context};

#[derive(Clone)]
pub(crate) struct Node {
    /// No canonical point of this node costs less. It starts as the parent's, and can only be raised.
    bound: Bound,
    pub depth: usize,
    pub blocks: Vec<BlockState>,
    /// Bounds on the problem's columns that are tighter than their own, by column.
    narrowed: Arc<Vec<Narrowed>>,
    /// Rows that branching has imposed.
    pub rows: Vec<Arc<Cut>>,
    pub snapshot: Arc<Snapshot>,
    /// The depth at which LPs last tightened the bounds, or `None` if they are due to.
    pub tightened_at: Option<usize>,
}

#[derive(Clone, Copy)]
struct Narrowed {
    column: usize,
    range: Interval,
}

impl Node {
    pub fn root(context: &Context) -> Self {
        let blocks = context.problem.blocks.iter().zip(&context.skeleton.blocks);
        Self {
            bound: Bound::NONE,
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
        self.blocks.iter().all(|state| state.counts.most == 0)
    }

    /// Whether every sample's fate is known.
    pub fn is_settled(&self) -> bool {
        self.blocks.iter().all(|state| !state.fates.contains(&Fate::Open))
    }

    /// The range of each of the problem's columns.
    pub fn ranges(&self, context: &Context) -> Vec<Interval> {
        let mut ranges: Vec<Interval> = context.problem.program.columns.iter().map(|c| c.domain.range()).collect();
        for Narrowed { column, range } in self.narrowed.iter() {
            ranges[*column] = ranges[*column].meet(*range);
        }
        ranges
    }

    /// Confines one of the problem's columns.
    pub fn narrow(&mut self, column: usize, range: Interval) {
        let narrowed = Arc::make_mut(&mut self.narrowed);
        match narrowed.binary_search_by_key(&column, |narrowed| narrowed.column) {
            Ok(at) => narrowed[at].range = narrowed[at].range.meet(range),
            Err(at) => narrowed.insert(at, Narrowed { column, range }),
        }
    }

    pub fn view<'a>(&'a self, context: &'a Context, position: usize) -> BlockView<'a> {
        let (block, columns) = (&context.problem.blocks[position], &context.skeleton.blocks[position]);
        BlockView { position, block, columns, state: &self.blocks[position] }
    }

    pub fn views<'a>(&'a self, context: &'a Context) -> impl Iterator<Item = BlockView<'a>> {
        (0..self.blocks.len()).map(|position| self.view(context, position))
    }

    /// Gives up the samples that the node has given up, and no others.
    pub fn choice(&self) -> Choice {
        let given_up = self.blocks.iter().map(|state| state.with_fate(Fate::GivenUp).collect());
        Choice { given_up: given_up.collect(), integers: Vec::new() }
    }

    /// What is known of each block, as a formulation takes it.
    pub fn block_bounds(&self, context: &Context) -> Vec<BlockBounds> {
        self.views(context).map(|view| view.state.bounds(view.block)).collect()
    }
}
