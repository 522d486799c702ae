//! One condition of a chance constraint, with the samples put into it.

use super::indicator::Indicator;
use crate::ambiguity::{Exponent, Strictness};
use crate::data::{Lowest, Masses, ranked};
use crate::expr::{Affine, Entry, Interval};
use crate::tolerance::SAFETY;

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
    /// The rate at which the slack grows as a sample moves along each axis. An entry's `column` is a position in
    /// `features` here.
    pub normal: Vec<Affine>,
    pub gauge: Gauge,
    pub indicator: Option<Indicator>,
}

/// How much slack keeps a sample at a distance `d` from breaking a condition: its *need*.
#[derive(Clone, Debug)]
pub(crate) enum Gauge {
    /// `d` itself. Its block measures distances in slack, which it can since its conditions' normals have one length.
    Common,
    /// `d` times the length of the condition's own normal.
    Own,
    /// The most that a move of length `d` can take before the box of the support stops it.
    Boxed(Rooms),
}

#[derive(Clone, Debug)]
pub(crate) struct Rooms {
    /// For one sample after another, the moves that each entry of the normal allows.
    pub moves: Vec<Interval>,
    /// What every move is longer by: the radius of a type-∞ ball.
    pub reach: f64,
}

/// Unless `sample` is given up, some quantity is at least `height`, less that sample's shortfall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub sample: usize,
    pub height: f64,
}

pub(crate) struct Highest {
    /// Highest first.
    pub steps: Vec<Step>,
    /// The height of the next sample.
    pub quantile: f64,
}

impl SampledCondition {
    pub fn has_constant_normal(&self) -> bool {
        self.features.is_empty()
    }

    pub fn is_bilinear(&self) -> bool {
        !matches!(self.gauge, Gauge::Common)
    }

    pub fn keeps_to_a_box(&self) -> bool {
        self.rooms().is_some() || self.indicator.is_some()
    }

    pub fn rooms(&self) -> Option<&Rooms> {
        if let Gauge::Boxed(rooms) = &self.gauge { Some(rooms) } else { None }
    }

    /// An expression in the features as one in the columns.
    pub fn expanded(&self, in_features: &Affine) -> Affine {
        let terms = in_features.entries.iter().map(|entry| (entry.value, &self.features[entry.column]));
        Affine { constant: in_features.constant, ..Affine::combine(terms) }
    }

    /// The range of the normal's length while each feature stays within its own.
    pub fn lengths(&self, dual: Exponent, of_feature: impl Fn(usize) -> Interval) -> Interval {
        let ranges: Vec<Interval> = self.normal.iter().map(|entry| entry.range(&of_feature)).collect();
        let norm = |size: fn(&Interval) -> f64| {
            let sizes: Vec<f64> = ranges.iter().map(size).collect();
            if sizes.iter().all(|size| size.is_finite()) { dual.norm(&sizes) } else { f64::INFINITY }
        };
        let least = norm(|range| range.lower.max(-range.upper).max(0.0));
        Interval::new(least * (1.0 - SAFETY), norm(|range| range.magnitude()) * (1.0 + SAFETY))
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

    /// The sum of some samples' slacks. Each feature is written out once, however many they are.
    pub fn sum_of(&self, samples: impl Iterator<Item = usize>) -> Affine {
        let (mut loads, mut count, mut constant) = (vec![0.0; self.features.len()], 0.0, 0.0);
        for sample in samples {
            loads.iter_mut().zip(self.loads(sample)).for_each(|(sum, load)| *sum += load);
            (count, constant) = (count + 1.0, constant + self.offsets[sample]);
        }
        Affine { constant, ..Affine::combine(loads.into_iter().zip(&self.features).chain([(count, &self.base)])) }
    }

    /// Every sample's slack at a point (`unit` is 1), or its rate of change along a ray (`unit` is 0).
    pub fn evaluate(&self, x: &[f64], unit: f64, slacks: &mut Vec<f64>) {
        let base = self.base.at(x);
        slacks.clear();
        slacks.extend(self.offsets.iter().map(|offset| base + unit * offset));
        self.add_loads(&self.features.iter().map(|feature| feature.at(x)).collect::<Vec<_>>(), slacks);
    }

    /// Adds to each sample's slack what these values of the features give it.
    pub(super) fn add_loads(&self, features: &[f64], slacks: &mut [f64]) {
        match features {
            [] => {}
            [only] => slacks.iter_mut().zip(&self.loads).for_each(|(slack, load)| *slack += load * only),
            _ => {
                for (slack, loads) in slacks.iter_mut().zip(self.loads.chunks_exact(features.len())) {
                    *slack += dot(loads, features);
                }
            }
        }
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

    /// For a constant normal: the samples that ask most of `base`, as many as can lie below the threshold.
    pub fn highest(&self, masses: &Masses, most_below: f64) -> Highest {
        let Lowest { within, next } = masses.lowest(ranked(self.offsets.iter().copied()), most_below);
        let steps = within.iter().map(|own| Step { sample: own.sample, height: -own.value }).collect();
        Highest { steps, quantile: next.map_or(f64::NEG_INFINITY, |own| -own.value) }
    }
}

impl Step {
    pub fn descending(a: &Self, b: &Self) -> std::cmp::Ordering {
        b.height.total_cmp(&a.height).then(a.sample.cmp(&b.sample))
    }
}

/// Four running sums, so that the compiler may use vector instructions.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_coordinates, a_rest), (b_coordinates, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_coordinates.iter().zip(b_coordinates) {
        (0..4).for_each(|coordinate| sums[coordinate] += a[coordinate] * b[coordinate]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
