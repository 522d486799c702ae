//! The safety set of a fixed decision, and each sample's distance to the outside of it (the paper's Lemma 2).

use super::Strictness;
use super::ground::{Ground, Weight};
use crate::data::RandomVector;
use crate::expr::Form;

/// A sum counts as zero when it is this small beside its terms.
const ROUNDING: f64 = 4e-15;
/// A condition that no longer involves the random vector is an ordinary row, and is held to this relative tolerance.
const CERTAIN: f64 = 1e-10;
/// Samples handled at a time, so that their distances stay in the first-level cache while the columns stream past.
const BLOCK: usize = 2048;

/// One condition at a fixed decision: its slack is `level + normal·ξ`.
#[derive(Clone, Debug)]
pub(crate) struct HalfSpace {
    level: f64,
    pub normal: Vec<Weight>,
    /// The dual norm of the normal.
    length: f64,
    /// The size of the terms that add up to `level`.
    magnitude: f64,
    strictness: Strictness,
}

/// What becomes of a sample that lies on a boundary, up to rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Boundary {
    /// Its distance is left as computed.
    Measured,
    /// It is nudged to the side that the condition's strictness puts it on. The boundary lies `reach` inside the set.
    Decided { reach: f64 },
}

impl HalfSpace {
    pub fn new(slack: &Form, strictness: Strictness, ground: &Ground, x: &[f64]) -> Self {
        let normal: Vec<Weight> = slack
            .normal
            .iter()
            .map(|slope| (slope, slope.value.at(x)))
            .filter(|(slope, value)| value.abs() > ROUNDING * slope.value.magnitude_at(x))
            .map(|(slope, value)| Weight { component: slope.component, value })
            .collect();
        let length = ground.dual_norm(&normal);
        Self { level: slack.base.at(x), normal, length, magnitude: slack.base.magnitude_at(x), strictness }
    }

    pub fn is_certain(&self) -> bool {
        self.length == 0.0
    }

    /// The signed distance of the origin, which is infinite if the condition is certain.
    fn intercept(&self, vector: &RandomVector, boundary: Boundary) -> f64 {
        if self.is_certain() {
            let safe = match self.strictness {
                Strictness::Weak => self.level >= -CERTAIN * self.magnitude,
                Strictness::Strict => self.level > ROUNDING * self.magnitude,
            };
            return if safe { f64::INFINITY } else { f64::NEG_INFINITY };
        }
        let Boundary::Decided { reach } = boundary else { return self.level / self.length };
        let terms: f64 = self.normal.iter().map(|w| w.value.abs() * vector.magnitude(w.component)).sum();
        let nudge = ROUNDING * ((self.magnitude + terms) / self.length + reach) + f64::MIN_POSITIVE;
        self.level / self.length + if self.strictness == Strictness::Weak { nudge } else { -nudge }
    }

    /// The signed distance of one sample to this condition's boundary.
    pub fn distance(&self, vector: &RandomVector, sample: usize) -> f64 {
        let terms = self.normal.iter().map(|w| w.value / self.length * vector.column(w.component)[sample]);
        terms.fold(self.intercept(vector, Boundary::Measured), |sum, term| sum + term)
    }
}

/// Each sample's least signed distance to a condition's boundary: negative where it is unsafe.
pub(crate) fn signed_distances(set: &[HalfSpace], vector: &RandomVector, boundary: Boundary) -> Vec<f64> {
    let intercepts: Vec<f64> = set.iter().map(|half| half.intercept(vector, boundary)).collect();
    let certain = intercepts.iter().filter(|intercept| intercept.is_infinite()).fold(f64::INFINITY, |a, &b| a.min(b));
    let mut distances = vec![certain; vector.sample_count()];
    let mut partial = [0.0; BLOCK];
    for (block, least) in distances.chunks_mut(BLOCK).enumerate() {
        let values = |weight: &Weight| &vector.column(weight.component)[block * BLOCK..];
        for (half, &intercept) in set.iter().zip(&intercepts).filter(|(half, _)| !half.is_certain()) {
            let Some((last, others)) = half.normal.split_last() else { continue };
            let partial = &mut partial[..least.len()];
            partial.fill(intercept);
            for weight in others {
                let slope = weight.value / half.length;
                partial.iter_mut().zip(values(weight)).for_each(|(sum, value)| *sum += slope * value);
            }
            let slope = last.value / half.length;
            for ((least, sum), value) in least.iter_mut().zip(&*partial).zip(values(last)) {
                let distance = sum + slope * value;
                *least = if distance < *least { distance } else { *least };
            }
        }
    }
    distances
}
