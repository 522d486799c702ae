//! The columns and rows that every LP of a problem starts with.
//!
//! This is the split formulation of `reformulate/split.rs`, less the samples' rows, which come as cuts.
//! Beside the convex part, each block has a threshold `t`, a length `ν`, a count `J ≥ Σ z_i`, a stand-in `P` for `t·J`,
//! and the budget `εN·t − P − Σ ρ_i ≥ θN·ν`. A condition with a constant normal has a level `u = base(x) − t`. The
//! columns `z_i` and `ρ_i` are numbered after all these, and join an LP with the first cut that names them.

use std::sync::Arc;

use super::cones::{OuterCone, TANGENT};
use super::cut::{Cut, Probe, Subject};
use crate::expr::{Affine, Entry, Interval};
use crate::model::Domain;
use crate::program::{Program, Row};
use crate::reformulate::{Block, Problem, Rule, Step, add_norm};

pub(crate) struct Skeleton {
    pub program: Program,
    pub cones: Vec<OuterCone>,
    pub blocks: Vec<BlockColumns>,
    /// All columns, the samples' too.
    pub width: usize,
    problem_columns: usize,
}

/// What a column stands for. Whoever rewrites a cut for another program matches on this, so a new kind of column
/// cannot slip through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// One of the problem's own, at the same position.
    Problem,
    Threshold {
        block: usize,
    },
    Level {
        block: usize,
        condition: usize,
    },
    GivenUp {
        block: usize,
        sample: usize,
    },
    Shortfall {
        block: usize,
        sample: usize,
    },
    /// A length, a count, a product, or a part of a norm.
    Auxiliary,
}

pub(crate) struct BlockColumns {
    pub threshold: usize,
    pub length: usize,
    pub count: usize,
    pub product: usize,
    /// One a condition; `None` where the normal varies.
    pub ladders: Vec<Option<Ladder>>,
    pub count_row: usize,
    pub budget_row: Option<usize>,
    first_sample: usize,
}

/// A condition with a constant normal. Only k samples can lie above its level, so the next one is a floor.
pub(crate) struct Ladder {
    pub level: usize,
    pub steps: Vec<Step>,
    pub floor: f64,
}

impl BlockColumns {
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

impl Skeleton {
    pub fn new(problem: &Problem) -> Self {
        let mut program = problem.program.clone();
        let mut blocks: Vec<BlockColumns> = problem.blocks.iter().map(|block| add_block(&mut program, block)).collect();
        let cones = std::mem::take(&mut program.cones).into_iter().map(|c| OuterCone::new(&mut program, c)).collect();
        let mut width = program.columns.len();
        for (columns, block) in blocks.iter_mut().zip(&problem.blocks) {
            columns.first_sample = width;
            width += 2 * block.samples;
        }
        Self { program, cones, blocks, width, problem_columns: problem.program.columns.len() }
    }

    pub fn bounds(&self, column: usize) -> Interval {
        self.program.columns.get(column).map_or(Interval::NONNEGATIVE, |column| column.domain.range())
    }

    /// Tangents that cut a point or a ray off from the cones.
    pub fn tangents(&self, probe: Probe, tolerance: f64) -> impl Iterator<Item = Arc<Cut>> + use<> {
        let mut rows = Vec::new();
        self.cones.iter().for_each(|cone| cone.separate(probe, tolerance, &mut rows));
        rows.into_iter().map(|row| Cut::new(row, TANGENT, Subject::Cone))
    }

    pub fn role(&self, column: usize) -> Role {
        if column < self.problem_columns {
            return Role::Problem;
        }
        if column >= self.program.columns.len() {
            let block = self.blocks.partition_point(|columns| columns.first_sample <= column) - 1;
            let sample = (column - self.blocks[block].first_sample) / 2;
            let is_switch = column == self.blocks[block].given_up(sample);
            return if is_switch { Role::GivenUp { block, sample } } else { Role::Shortfall { block, sample } };
        }
        // Each block's columns begin with its threshold.
        let Some(block) = self.blocks.partition_point(|columns| columns.threshold <= column).checked_sub(1) else {
            return Role::Auxiliary;
        };
        let is_its_level = |ladder: &Option<Ladder>| ladder.as_ref().is_some_and(|ladder| ladder.level == column);
        match self.blocks[block].ladders.iter().position(is_its_level) {
            Some(condition) => Role::Level { block, condition },
            None if column == self.blocks[block].threshold => Role::Threshold { block },
            None => Role::Auxiliary,
        }
    }

    /// The row in which a sample's column stands with a coefficient of −1, though the row's entries do not list it.
    pub fn row_of(&self, column: usize) -> Option<usize> {
        match self.role(column) {
            Role::GivenUp { block, .. } => Some(self.blocks[block].count_row),
            Role::Shortfall { block, .. } => self.blocks[block].budget_row,
            _ => None,
        }
    }
}

fn add_block(program: &mut Program, block: &Block) -> BlockColumns {
    let mut column = |lower, upper| program.add_column(String::new(), Domain::between(lower, upper));
    let threshold = match block.rule {
        Rule::Budget { .. } => column(block.least_threshold, f64::INFINITY),
        Rule::Count { .. } => column(0.0, 0.0),
    };
    let length = if block.normals.is_empty() { column(1.0, 1.0) } else { column(0.0, f64::INFINITY) };
    let (count, product) = (column(0.0, block.rule.most_below() as f64), column(0.0, f64::INFINITY));
    for normal in &block.normals {
        add_norm(program, "", block.dual, normal, &Affine::column(length));
    }

    let count_row = program.rows.len();
    // As an equation, this would ask the samples that are in the LP to make up a count that the absent ones could.
    program.rows.push(Row::nonnegative(String::new(), Affine::column(count)));
    let mut budget_row = None;
    if let Rule::Budget { tail, budget } = block.rule {
        let terms = vec![Entry::new(threshold, tail.mass()), Entry::new(product, -1.0), Entry::new(length, -budget)];
        budget_row = Some(program.rows.len());
        program.rows.push(Row::nonnegative(String::new(), Affine::new(terms, 0.0)));
    }
    let ladders = block.conditions.iter().map(|condition| {
        condition.has_constant_normal().then(|| {
            let mut steps = condition.highest(block.rule.most_below() + 1);
            let floor = steps.pop().map_or(f64::NEG_INFINITY, |step| step.height);
            let level = program.add_column(String::new(), Domain::between(floor, f64::INFINITY));
            let mut terms = condition.base.entries.clone();
            terms.extend([Entry::new(threshold, -1.0), Entry::new(level, -1.0)]);
            program.rows.push(Row::nonnegative(String::new(), Affine::new(terms, 0.0)));
            Ladder { level, steps, floor }
        })
    });
    let ladders = ladders.collect();
    BlockColumns { threshold, length, count, product, ladders, count_row, budget_row, first_sample: 0 }
}
