//! A model split into its convex part, already a program, and the chance constraints that no formulation has touched.

use std::sync::Arc;

use super::condition::SampledCondition;
use super::facing::Facing;
use super::loss::LossColumns;
use super::parallel::Bundle;
use crate::ambiguity::{Exponent, Order, Strictness, Tail};
use crate::data::{Lowest, Masses, ranked};
use crate::expr::{Affine, Interval};
use crate::program::Program;
use crate::tolerance::{FINE, SAFETY};

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub program: Program,
    pub blocks: Vec<Block>,
    /// How many of the program's first columns are the user's variables.
    pub declared: usize,
    /// How many of those are an expansion's helpers.
    pub helpers: usize,
    /// The program's row for each of the user's rows, family by family.
    pub user_rows: Vec<usize>,
    /// Rows that stand for a chance constraint or a part of one.
    pub guards: Vec<Guard>,
    /// One for each of the model's losses.
    pub losses: Vec<Arc<LossColumns>>,
}

/// A row of the form `… ≥ lower` that a certificate will judge, so that tolerances must not be spent on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    pub row: usize,
    /// The position of its chance constraint in the model.
    pub chance: usize,
    pub strictness: Strictness,
}

/// One chance constraint. A sample's slack is the least over the conditions.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub name: String,
    /// The position of its chance constraint in the model.
    pub chance: usize,
    pub samples: usize,
    pub masses: Masses,
    pub rule: Rule,
    /// Above 1, the budget is spent on each slack's [cost](Self::cost), and the rule as it stands is a relaxation.
    pub order: Order,
    pub conditions: Vec<SampledCondition>,
    pub bundles: Vec<Bundle>,
    /// Vectors whose dual norms the length ν must cover. With none, ν is 1.
    pub normals: Vec<Vec<Affine>>,
    pub dual: Exponent,
    /// A positive least threshold keeps a strict condition away from the point where its normal and slack both vanish.
    pub least_threshold: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    /// The smallest clipped slacks, as much of them as `tail`, add up to at least `budget·ν`: the paper's εN and θN.
    Budget { tail: Tail, budget: f64 },
    /// The samples whose slacks are negative have at most this mass.
    Count { allowed: f64 },
}

impl Problem {
    /// A problem with no chance constraint.
    pub fn convex(program: Program) -> Self {
        Self {
            program,
            blocks: Vec::new(),
            declared: 0,
            helpers: 0,
            user_rows: Vec::new(),
            guards: Vec::new(),
            losses: Vec::new(),
        }
    }

    /// Whether any normal depends on the decision.
    pub fn varies(&self) -> bool {
        self.blocks.iter().any(Block::varies)
    }

    /// Gives each bundle the greatest cover that a decision allows, and switches on the indicators that it can.
    pub fn complete(&self, point: &mut [f64]) {
        for condition in self.blocks.iter().flat_map(|block| &block.conditions) {
            condition.indicator.inspect(|indicator| indicator.complete(&condition.base, point));
        }
        for bundle in self.blocks.iter().flat_map(|block| &block.bundles) {
            let domain = self.program.columns[bundle.cover].domain;
            point[bundle.cover] = bundle.cover_at(point).clamp(domain.lower, domain.upper);
        }
    }

    /// Whether it is still not convex once the samples to give up, and the integers, are chosen.
    pub fn is_bilinear(&self) -> bool {
        self.blocks.iter().any(Block::is_bilinear)
    }
}

impl Rule {
    /// The most mass whose slack can lie below the threshold (k).
    pub fn most_below(self) -> f64 {
        match self {
            Self::Budget { tail, .. } => tail.below(),
            Self::Count { allowed } => allowed,
        }
    }

    /// The greatest threshold that it can need, where ν is 1.
    pub fn farthest(self) -> f64 {
        match self {
            Self::Budget { tail, budget } => tail.farthest(budget),
            Self::Count { .. } => 0.0,
        }
    }
}

impl Block {
    /// About how many samples can lie below the threshold, to size work by.
    pub fn tail_length(&self) -> usize {
        self.rule.most_below() as usize
    }

    /// Whether every sample is too heavy to give up.
    pub fn keeps_every_sample(&self) -> bool {
        self.masses.lightest() > self.rule.most_below()
    }

    /// The mass of some samples.
    pub fn mass_of(&self, samples: &[usize]) -> f64 {
        self.masses.sum(samples.iter().copied())
    }

    /// Given a value that each sample's slack cannot exceed, one that the threshold cannot.
    pub fn greatest_threshold(&self, greatest_slacks: impl IntoIterator<Item = f64>) -> f64 {
        self.masses.quantile(ranked(greatest_slacks), self.rule.most_below())
    }

    /// Whether any condition's normal depends on the decision.
    pub fn varies(&self) -> bool {
        !self.conditions.iter().all(SampledCondition::has_constant_normal)
    }

    /// What a move of this length takes from the budget.
    pub fn cost(&self, length: f64) -> f64 {
        self.order.cost(length, self.rule.farthest())
    }

    /// The length of the move that takes this much.
    pub fn length_costing(&self, cost: f64) -> f64 {
        self.order.length(cost, self.rule.farthest())
    }

    /// Whether its order is above 1, or any condition has a gauge of its own or stands for a bundle. The block's
    /// threshold is then a distance.
    pub fn is_bilinear(&self) -> bool {
        self.order.is_higher() || !self.bundles.is_empty() || self.conditions.iter().any(SampledCondition::is_bilinear)
    }

    /// The length ν at a point.
    pub fn length(&self, x: &[f64]) -> f64 {
        let norm = |normal: &Vec<Affine>| self.dual.norm(&normal.iter().map(|entry| entry.at(x)).collect::<Vec<_>>());
        self.normals.iter().map(norm).reduce(f64::max).unwrap_or(1.0)
    }

    /// A value that the dual norm of no normal exceeds while each column stays within its range.
    pub fn greatest_length(&self, of_column: impl Fn(usize) -> Interval) -> f64 {
        let norm = |normal: &Vec<Affine>| {
            let sizes: Vec<f64> = normal.iter().map(|entry| entry.range(&of_column).magnitude()).collect();
            if sizes.iter().all(|size| size.is_finite()) {
                self.dual.norm(&sizes) * (1.0 + SAFETY)
            } else {
                f64::INFINITY
            }
        };
        self.normals.iter().map(norm).reduce(f64::max).unwrap_or(1.0)
    }

    /// Each sample's slack at a point, in the threshold's unit.
    pub fn slacks(&self, x: &[f64]) -> Vec<f64> {
        let (mut least, mut own) = (vec![f64::INFINITY; self.samples], Vec::new());
        for condition in &self.conditions {
            if condition.is_bilinear() {
                Facing::new(condition, self.dual, x, 1.0).lower_distances(&mut least);
                continue;
            }
            condition.evaluate(x, 1.0, &mut own);
            least.iter_mut().zip(&own).for_each(|(least, &own)| *least = if own < *least { own } else { *least });
        }
        least
    }

    /// Whether a point with these slacks meets the rule, up to the LP's tolerance.
    pub fn is_met_by(&self, slacks: &[f64], x: &[f64]) -> bool {
        let graced: Vec<f64> = slacks.iter().map(|slack| slack + FINE).collect();
        self.threshold_for(&graced, self.length(x)).is_some()
    }

    /// The same, for a point alone.
    pub fn is_met_at(&self, x: &[f64]) -> bool {
        self.is_met_by(&self.slacks(x), x)
    }

    /// The least threshold at which these slacks meet the rule, if there is one.
    pub fn threshold_for(&self, slacks: &[f64], length: f64) -> Option<f64> {
        let Lowest { within, next } = self.masses.lowest(ranked(slacks.iter().copied()), self.rule.most_below());
        let Rule::Budget { tail, budget } = self.rule else { return (next?.value >= 0.0).then_some(0.0) };
        let (mut need, mut rise) = (budget * length, tail.mass());
        for own in within.into_iter().chain(next) {
            let threshold = self.length_costing(need / rise).max(self.least_threshold);
            if rise > 0.0 && threshold <= own.value {
                return Some(threshold);
            }
            need -= self.masses.of(own.sample) * self.cost(own.value.max(0.0));
            rise -= self.masses.of(own.sample);
        }
        None
    }
}
