//! The columns and rows that every LP of a problem starts with.
//!
//! This is the split formulation of `reformulate/split.rs`, less the samples' rows, which come as cuts. Beside the
//! convex part, each block has a threshold `t`, a length `ν`, a count `J ≥ Σ z_i`, a stand-in `P` for `t·J`, and the
//! budget `εN·t − P − Σ ρ_i ≥ θN·ν`. A condition with a constant normal has a level `u = base(x) − t`. The columns
//! `z_i` and `ρ_i` are numbered after all these, and join an LP with the first cut that names them. Both sums count
//! each sample by its mass.

use std::collections::HashMap;
use std::sync::Arc;

use super::cones::{OuterCone, TANGENT};
use super::cut::{Cut, Probe, Subject};
use super::lengths;
use super::shape::{ConditionColumns, MixingSet, RankOne, Shape};
use crate::data::Masses;
use crate::expr::{Affine, Entry, Interval};
use crate::model::Domain;
use crate::program::{Program, Row};
use crate::reformulate::{Block, Bundle, Gauge, Highest, Problem, Rule, SampledCondition, add_norm};
use crate::search::knapsack::Knapsack;

pub(crate) struct BaseLp {
    pub program: Program,
    pub cones: Vec<OuterCone>,
    pub blocks: Vec<BlockColumns>,
    /// Every condition's features, each once.
    pub features: Vec<Affine>,
    /// All columns, the samples' too.
    pub width: usize,
}

/// What is made of the conditions whose normals vary.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shapes {
    /// Rank-one conditions and knapsacks where they can be.
    Special,
    /// Levels always, which give a program a big-M for each sample.
    Levels,
}

/// What a sample's column stands for.
#[derive(Clone, Copy)]
pub(super) enum Role {
    GivenUp { block: usize, sample: usize },
    Shortfall { block: usize, sample: usize },
}

pub(crate) struct BlockColumns {
    pub threshold: usize,
    pub length: usize,
    pub count: usize,
    pub product: usize,
    /// In a bilinear block: slack that a fixed subproblem must keep to spare, which is 0 unless the checker has refused
    /// a point.
    pub spare: Option<usize>,
    /// At an order above 1: what the budget row is [further charged](super::excess).
    pub excess: Option<usize>,
    pub conditions: Vec<ConditionColumns>,
    pub knapsack: Option<Knapsack>,
    /// For each bundle, the position among the features of the sum of its members' scales, less that sum's constant.
    pub totals: Vec<usize>,
    pub count_row: usize,
    pub budget_row: Option<usize>,
    pub masses: Masses,
    first_sample: usize,
}

impl BlockColumns {
    pub fn has_levels(&self) -> bool {
        self.conditions.iter().any(ConditionColumns::has_levels)
    }

    pub fn has_rank_ones(&self) -> bool {
        self.conditions.iter().any(|own| own.rank_one().is_some())
    }

    /// Whether a relaxation pays for samples out of the budget.
    pub fn has_shortfalls(&self) -> bool {
        self.budget_row.is_some() && self.knapsack.is_none()
    }

    pub fn mixing_sets(&self) -> impl Iterator<Item = &MixingSet> {
        self.conditions.iter().filter_map(ConditionColumns::mixing_set)
    }

    pub fn given_up(&self, sample: usize) -> usize {
        self.first_sample + 2 * sample
    }

    pub fn shortfall(&self, sample: usize) -> usize {
        self.first_sample + 2 * sample + 1
    }

    /// `ρ_i` as a term of a row, unless the rule only counts.
    pub fn shortfall_term(&self, sample: usize) -> Option<Entry> {
        self.budget_row.map(|_| Entry::new(self.shortfall(sample), 1.0))
    }
}

impl BaseLp {
    pub fn new(problem: &Problem, shapes: Shapes) -> Self {
        let mut builder =
            Builder { program: problem.program.clone(), shapes, features: Vec::new(), known: HashMap::new() };
        let mut blocks: Vec<BlockColumns> = problem.blocks.iter().map(|block| builder.add_block(block)).collect();
        let Builder { mut program, features, .. } = builder;
        let cones = std::mem::take(&mut program.cones).into_iter().map(|c| OuterCone::new(&mut program, c)).collect();
        let mut width = program.columns.len();
        for (columns, block) in blocks.iter_mut().zip(&problem.blocks) {
            columns.first_sample = width;
            width += 2 * block.samples;
        }
        Self { program, cones, blocks, features, width }
    }

    pub fn bounds(&self, column: usize) -> Interval {
        self.program.columns.get(column).map_or(Interval::NONNEGATIVE, |column| column.domain.range())
    }

    /// Tangents that cut a point or a ray off from the cones, and from the lengths of the blocks that are wanted.
    pub fn tangents(
        &self,
        problem: &Problem,
        is_wanted: fn(&BlockColumns) -> bool,
        probe: Probe,
        tolerance: f64,
    ) -> impl Iterator<Item = Arc<Cut>> + use<> {
        let mut rows = Vec::new();
        self.cones.iter().for_each(|cone| cone.separate(probe, tolerance, &mut rows));
        for (block, columns) in problem.blocks.iter().zip(&self.blocks).filter(|(_, columns)| is_wanted(columns)) {
            rows.extend(lengths::tangent(block, columns, probe, tolerance));
            lengths::own_tangents(block, columns, probe, tolerance, &mut rows);
        }
        rows.into_iter().map(|row| Cut::new(row, TANGENT, Subject::Cone))
    }

    /// Tangents to the cones at a point of the problem's columns.
    pub fn touching(&self, point: &[f64]) -> Vec<Arc<Cut>> {
        let rows = self.cones.iter().flat_map(|cone| cone.touching(point));
        rows.map(|row| Cut::new(row, TANGENT, Subject::Cone)).collect()
    }

    /// `None` for one of the base LP's own columns.
    pub(super) fn role(&self, column: usize) -> Option<Role> {
        let block = self.blocks.partition_point(|columns| columns.first_sample <= column).checked_sub(1)?;
        let sample = (column - self.blocks[block].first_sample) / 2;
        let is_switch = column == self.blocks[block].given_up(sample);
        Some(if is_switch { Role::GivenUp { block, sample } } else { Role::Shortfall { block, sample } })
    }

    /// The row in which a sample's column stands, with its coefficient, though the row's entries do not list it.
    pub fn row_of(&self, column: usize) -> Option<Entry> {
        let (block, sample, row) = match self.role(column)? {
            Role::GivenUp { block, sample } => (block, sample, self.blocks[block].count_row),
            Role::Shortfall { block, sample } => (block, sample, self.blocks[block].budget_row?),
        };
        Some(Entry::new(row, -self.blocks[block].masses.of(sample)))
    }
}

struct Builder {
    program: Program,
    shapes: Shapes,
    features: Vec<Affine>,
    /// Each feature's position, by its columns and the bits of its coefficients.
    known: HashMap<Vec<[u64; 2]>, usize>,
}

impl Builder {
    fn column(&mut self, lower: f64, upper: f64) -> usize {
        self.program.add_column(String::new(), Domain::between(lower, upper))
    }

    fn row(&mut self, terms: Vec<Entry>) -> usize {
        self.program.rows.push(Row::nonnegative(String::new(), Affine::new(terms, 0.0)));
        self.program.rows.len() - 1
    }

    fn add_block(&mut self, block: &Block) -> BlockColumns {
        let threshold = match block.rule {
            Rule::Budget { .. } => self.column(block.least_threshold, f64::INFINITY),
            Rule::Count { .. } => self.column(0.0, 0.0),
        };
        let length = if block.normals.is_empty() { self.column(1.0, 1.0) } else { self.column(0.0, f64::INFINITY) };
        let (count, product) = (self.column(0.0, block.rule.most_below()), self.column(0.0, f64::INFINITY));
        let spare = block.is_bilinear().then(|| self.column(0.0, 0.0));
        let excess = block.order.is_higher().then(|| self.column(0.0, f64::INFINITY));

        // As an equation, this would ask the samples that are in the LP to make up a count that the absent ones could.
        let count_row = self.row(vec![Entry::new(count, 1.0)]);
        let budget_row = match block.rule {
            Rule::Budget { tail, budget } => {
                let mut terms =
                    vec![Entry::new(threshold, tail.mass()), Entry::new(product, -1.0), Entry::new(length, -budget)];
                terms.extend(excess.map(|excess| Entry::new(excess, -1.0)));
                Some(self.row(terms))
            }
            Rule::Count { .. } => None,
        };
        let knapsack = if self.shapes == Shapes::Special { Knapsack::of(&self.program, block) } else { None };
        let add = |condition| match knapsack {
            Some(_) => ConditionColumns { shape: Shape::Packed, length: None, features: Vec::new() },
            None => self.add_condition(block, condition, threshold),
        };
        let conditions = block.conditions.iter().map(add).collect();
        let total = |bundle: &Bundle| self.position_of(&Affine { constant: 0.0, ..bundle.total_scale() });
        let totals = block.bundles.iter().map(total).collect();
        let columns = BlockColumns {
            threshold,
            length,
            count,
            product,
            spare,
            excess,
            conditions,
            knapsack,
            totals,
            count_row,
            budget_row,
            masses: block.masses.clone(),
            first_sample: 0,
        };
        for normal in block.normals.iter().filter(|_| !lengths::is_lazy(block, &columns)) {
            add_norm(&mut self.program, "", block.dual, normal, &Affine::column(length));
        }
        columns
    }

    fn add_condition(&mut self, block: &Block, condition: &SampledCondition, threshold: usize) -> ConditionColumns {
        let shape = match condition.features.len() {
            0 if !condition.is_bilinear() => Shape::MixingSet(self.add_mixing_set(block, condition, threshold)),
            0 => Shape::RankOne(RankOne::new(condition)),
            1 if self.shapes == Shapes::Special => Shape::RankOne(RankOne::new(condition)),
            _ => Shape::Levels,
        };
        let has_length = matches!((&shape, &condition.gauge), (Shape::Levels, Gauge::Own));
        let length = has_length.then(|| self.column(0.0, f64::INFINITY));
        let features = condition.features.iter().map(|feature| self.position_of(feature)).collect();
        ConditionColumns { shape, length, features }
    }

    fn add_mixing_set(&mut self, block: &Block, condition: &SampledCondition, threshold: usize) -> MixingSet {
        let Highest { steps, quantile } = condition.highest(&block.masses, block.rule.most_below());
        let level = self.column(quantile, f64::INFINITY);
        let mut terms = condition.base.entries.clone();
        terms.extend([Entry::new(threshold, -1.0), Entry::new(level, -1.0)]);
        MixingSet { level, row: self.row(terms), steps, quantile }
    }

    fn position_of(&mut self, feature: &Affine) -> usize {
        let key = feature.entries.iter().map(|entry| [entry.column as u64, entry.value.to_bits()]).collect();
        *self.known.entry(key).or_insert_with(|| {
            self.features.push(feature.clone());
            self.features.len() - 1
        })
    }
}
