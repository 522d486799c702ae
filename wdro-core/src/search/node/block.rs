//! What one node knows of one block.
//!
//! Both classes of constraint are seen as *levels*. A level is a quantity `u` with a falling list of steps: unless the
//! step's sample `j` is given up, `u + ρ_j ≥ height_j`. A condition with a constant normal is one level, `base − t`,
//! whose heights are the data. Where the normal varies, each sample's `slack − t` is a level, and the heights say how
//! far it can lie below each other sample's. Under a gauge of the condition's own, `t` and `ρ_j` are first multiplied
//! by its length, and between box faces by 0.

use std::sync::Arc;

use crate::expr::Interval;
use crate::reformulate::{Block, BlockBounds, Counts, Fate, Gauge, Quantiles, Step};
use crate::search::lp::{BaseLp, BlockColumns, Shape};

#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub condition: usize,
    /// `None` for a constant normal.
    pub sample: Option<usize>,
    /// Highest first. Any part of the full list will do.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(crate) struct BlockState {
    /// The range of the threshold.
    pub window: Interval,
    pub counts: Counts,
    pub fates: Vec<Fate>,
    pub least_length: f64,
    /// By condition. A sample with no level in a condition is known never to fall below the threshold in it.
    pub levels: Arc<Vec<Level>>,
    /// One a level.
    pub quantiles: Vec<f64>,
    /// For each condition with a constant normal, the least value of its base.
    pub least_bases: Vec<f64>,
    /// The range to which branching has confined the level of each such condition. Only the Lagrangian bound uses it.
    pub level_ranges: Vec<Interval>,
    /// The range of each condition's length, if any has a column for it.
    pub lengths: Vec<Interval>,
}

/// One block at one node.
#[derive(Clone, Copy)]
pub(crate) struct BlockView<'a> {
    pub position: usize,
    pub block: &'a Block,
    pub columns: &'a BlockColumns,
    pub state: &'a BlockState,
}

/// What a node says of one of the base LP's columns.
#[derive(Clone, Copy)]
pub(crate) struct ColumnRange {
    pub column: usize,
    pub range: Interval,
}

impl<'a> BlockView<'a> {
    /// For each sample, what the quantile bounds leave of its shortfall.
    pub(super) fn greatest_shortfalls(self) -> Vec<f64> {
        if self.columns.mixing_sets().count() < self.block.conditions.len() {
            return vec![f64::INFINITY; self.block.samples];
        }
        let mut greatest = vec![0.0_f64; self.block.samples];
        for (level, &quantile) in self.state.levels.iter().zip(&self.state.quantiles) {
            for step in level.steps.iter().take_while(|step| step.height > quantile) {
                greatest[step.sample] = greatest[step.sample].max(step.height - quantile);
            }
        }
        greatest
    }

    pub(super) fn column_ranges(self, base_lp: &BaseLp) -> impl Iterator<Item = ColumnRange> + use<'a> {
        let (Self { columns, state, .. }, at) = (self, |column, range| ColumnRange { column, range });
        let own = [
            at(columns.threshold, state.window),
            at(columns.count, Interval::new(state.counts.fewest, state.counts.most)),
            at(columns.length, Interval::new(state.least_length, base_lp.bounds(columns.length).upper)),
        ];
        let samples = state.fates.iter().enumerate().map(move |(sample, fate)| {
            let range = match fate {
                Fate::Open => Interval::new(0.0, 1.0),
                Fate::Kept => Interval::point(0.0),
                Fate::GivenUp => Interval::point(1.0),
            };
            at(columns.given_up(sample), range)
        });
        let levels = state.levels.iter().zip(&state.quantiles).filter_map(move |(level, &quantile)| {
            Some(at(columns.conditions[level.condition].mixing_set()?.level, Interval::at_least(quantile)))
        });
        let lengths = columns.conditions.iter().zip(&state.lengths);
        let lengths = lengths.filter_map(move |(own, &range)| Some(at(own.length?, range)));
        own.into_iter().chain(samples).chain(levels).chain(lengths)
    }
}

impl BlockState {
    pub(super) fn new(block: &Block, columns: &BlockColumns) -> Self {
        let BlockBounds { window, counts, fates, .. } = BlockBounds::of_data(block);
        let (mut levels, mut quantiles) = (Vec::new(), Vec::new());
        for (condition, own) in columns.conditions.iter().enumerate() {
            match &own.shape {
                Shape::MixingSet(mixing_set) => {
                    levels.push(Level { condition, sample: None, steps: mixing_set.steps.clone() });
                    quantiles.push(mixing_set.quantile);
                }
                Shape::RankOne(_) | Shape::Packed => {}
                Shape::Levels => {
                    let own =
                        |sample| Level { condition, sample: Some(sample), steps: vec![Step { sample, height: 0.0 }] };
                    levels.extend((0..block.samples).map(own));
                    quantiles.resize(levels.len(), f64::NEG_INFINITY);
                }
            }
        }
        let has_lengths = columns.conditions.iter().any(|own| own.length.is_some());
        let lengths = vec![Interval::NONNEGATIVE; if has_lengths { block.conditions.len() } else { 0 }];
        let least_length = if block.normals.is_empty() { 1.0 } else { 0.0 };
        let least_bases = vec![f64::NEG_INFINITY; block.conditions.len()];
        let level_ranges = vec![Interval::at_least(f64::NEG_INFINITY); block.conditions.len()];
        Self {
            window,
            counts,
            fates,
            least_length,
            levels: Arc::new(levels),
            quantiles,
            least_bases,
            level_ranges,
            lengths,
        }
    }

    /// The range of what the threshold takes from the levels of one condition.
    pub fn window_in_slack(&self, block: &Block, condition: usize) -> Interval {
        match block.conditions[condition].gauge {
            Gauge::Common => self.window,
            Gauge::Own => {
                let lengths = self.lengths[condition];
                Interval::new(lengths.times(self.window.lower).lower, lengths.times(self.window.upper).upper)
            }
            Gauge::Boxed(_) => Interval::point(0.0),
        }
    }

    pub fn with_fate(&self, fate: Fate) -> impl Iterator<Item = usize> {
        (0..self.fates.len()).filter(move |&sample| self.fates[sample] == fate)
    }

    /// The mass of the samples that have been given up.
    pub fn given_up(&self, block: &Block) -> f64 {
        block.masses.sum(self.with_fate(Fate::GivenUp))
    }

    /// The positions of one condition's levels.
    pub fn levels_of(&self, condition: usize) -> std::ops::Range<usize> {
        let first = self.levels.partition_point(|level| level.condition < condition);
        first..self.levels.partition_point(|level| level.condition <= condition)
    }

    pub(super) fn bounds(&self, block: &Block, columns: &BlockColumns) -> BlockBounds {
        let start = |shape: &Shape| match shape {
            Shape::MixingSet(_) => Quantiles::Common(0.0),
            Shape::RankOne(_) | Shape::Packed => Quantiles::Each(vec![f64::NEG_INFINITY; block.samples]),
            Shape::Levels => Quantiles::Each(vec![0.0; block.samples]),
        };
        let mut quantiles: Vec<Quantiles> = columns.conditions.iter().map(|own| start(&own.shape)).collect();
        for (level, &quantile) in self.levels.iter().zip(&self.quantiles) {
            match (&mut quantiles[level.condition], level.sample) {
                (Quantiles::Each(each), Some(sample)) => each[sample] = quantile,
                (common, _) => *common = Quantiles::Common(quantile),
            }
        }
        BlockBounds { window: self.window, counts: self.counts, fates: self.fates.clone(), quantiles }
    }
}
