//! A model split into its convex part, already a program, and the chance constraints that no formulation has touched.

use crate::ambiguity::{Exponent, Strictness, Tail};
use crate::expr::{Affine, Entry, Interval};
use crate::program::Program;
use crate::tolerance::SAFETY;

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub program: Program,
    pub blocks: Vec<Block>,
    /// How many of the program's first columns are the user's variables.
    pub declared: usize,
    /// The program's row for each of the user's rows, family by family.
    pub user_rows: Vec<usize>,
    /// Rows that stand for a chance constraint or a part of one.
    pub guards: Vec<Guard>,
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
    pub rule: Rule,
    pub conditions: Vec<SampledCondition>,
    /// Vectors whose dual norms the length ν must cover. With none, ν is 1.
    pub normals: Vec<Vec<Affine>>,
    pub dual: Exponent,
    /// A positive least threshold keeps a strict condition away from the point where its normal and slack both vanish.
    pub least_threshold: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    /// The `tail` smallest clipped slacks add up to at least `budget·ν`: the paper's εN and θN.
    Budget { tail: Tail, budget: f64 },
    /// At most this many slacks are negative.
    Count { allowed: usize },
}

/// The slack of sample `i` in one condition: `base(x) + Σ_k loads[i][k]·features[k](x) + offsets[i]`.
#[derive(Clone, Debug)]
pub(crate) struct SampledCondition {
    /// Has no constant.
    pub base: Affine,
    /// Have no constants. There are none if the condition's normal is constant.
    pub features: Vec<Affine>,
    /// One sample after another.
    pub loads: Vec<f64>,
    pub offsets: Vec<f64>,
    pub strictness: Strictness,
}

/// Unless `sample` is given up, some quantity is at least `height`, less that sample's shortfall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub sample: usize,
    pub height: f64,
}

impl Problem {
    /// A problem with no chance constraint.
    pub fn convex(program: Program) -> Self {
        Self { program, blocks: Vec::new(), declared: 0, user_rows: Vec::new(), guards: Vec::new() }
    }

    /// Whether any normal depends on the decision.
    pub fn varies(&self) -> bool {
        self.blocks.iter().any(Block::varies)
    }
}

impl Rule {
    /// The most samples whose slack can lie below the threshold (k).
    pub fn most_below(self) -> usize {
        match self {
            Self::Budget { tail, .. } => tail.below(),
            Self::Count { allowed } => allowed,
        }
    }
}

impl Block {
    /// Whether any condition's normal depends on the decision.
    pub fn varies(&self) -> bool {
        !self.conditions.iter().all(SampledCondition::has_constant_normal)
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

    /// Each sample's slack at a point.
    pub fn slacks(&self, x: &[f64]) -> Vec<f64> {
        let (mut least, mut own) = (vec![f64::INFINITY; self.samples], Vec::new());
        for condition in &self.conditions {
            condition.evaluate(x, 1.0, &mut own);
            least.iter_mut().zip(&own).for_each(|(least, &own)| *least = if own < *least { own } else { *least });
        }
        least
    }
}

impl SampledCondition {
    pub fn has_constant_normal(&self) -> bool {
        self.features.is_empty()
    }

    pub fn loads(&self, sample: usize) -> &[f64] {
        &self.loads[sample * self.features.len()..][..self.features.len()]
    }

    /// One sample's slack as an expression, with more entries added to it.
    pub fn of(&self, sample: usize, more: impl IntoIterator<Item = Entry>) -> Affine {
        let mut entries = self.base.entries.clone();
        for (feature, load) in self.features.iter().zip(self.loads(sample)) {
            entries.extend(feature.entries.iter().map(|entry| Entry::new(entry.column, load * entry.value)));
        }
        entries.extend(more);
        Affine::new(entries, self.offsets[sample])
    }

    /// Every sample's slack at a point (`unit` is 1), or its rate of change along a ray (`unit` is 0).
    pub fn evaluate(&self, x: &[f64], unit: f64, slacks: &mut Vec<f64>) {
        let base = self.base.at(x);
        slacks.clear();
        slacks.extend(self.offsets.iter().map(|offset| base + unit * offset));
        if !self.has_constant_normal() {
            let features: Vec<f64> = self.features.iter().map(|feature| feature.at(x)).collect();
            for (slack, loads) in slacks.iter_mut().zip(self.loads.chunks_exact(features.len())) {
                *slack += dot(loads, &features);
            }
        }
    }

    /// The same for one sample at a time, where few are wanted.
    pub fn evaluator(&self, x: &[f64], unit: f64) -> impl Fn(usize) -> f64 {
        let base = self.base.at(x);
        let features: Vec<f64> = self.features.iter().map(|feature| feature.at(x)).collect();
        move |sample| base + unit * self.offsets[sample] + dot(self.loads(sample), &features)
    }

    /// For each sample, a value that its slack cannot exceed while each column stays within its range.
    pub fn greatest_slacks(&self, of_column: impl Fn(usize) -> Interval) -> Vec<f64> {
        let base = self.base.range(&of_column).upper;
        let features: Vec<Interval> = self.features.iter().map(|feature| feature.range(&of_column)).collect();
        let greatest = |(sample, offset): (usize, &f64)| {
            let (mut sum, mut magnitude) = (base + offset, base.abs() + offset.abs());
            for (range, &load) in features.iter().zip(self.loads(sample)).filter(|(_, load)| **load != 0.0) {
                let term = load * if load > 0.0 { range.upper } else { range.lower };
                (sum, magnitude) = (sum + term, magnitude + term.abs());
            }
            sum + SAFETY * magnitude
        };
        self.offsets.iter().enumerate().map(greatest).collect()
    }

    /// For a constant normal: the `count` samples that ask most of `base`, highest first.
    pub fn highest(&self, count: usize) -> Vec<Step> {
        let mut steps: Vec<Step> =
            self.offsets.iter().enumerate().map(|(sample, offset)| Step { sample, height: -offset }).collect();
        if count < steps.len() {
            steps.select_nth_unstable_by(count, Step::descending);
            steps.truncate(count);
            steps.shrink_to_fit();
        }
        steps.sort_unstable_by(Step::descending);
        steps
    }
}

impl Step {
    pub fn descending(a: &Self, b: &Self) -> std::cmp::Ordering {
        b.height.total_cmp(&a.height).then(a.sample.cmp(&b.sample))
    }
}

/// Four running sums, so that the compiler may use vector instructions.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
