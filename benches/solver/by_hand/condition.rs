//! Conditions in the form that a formulation by hand needs: wdro's own expressions do not show their terms.

use std::ops::RangeInclusive;

use wdro::nalgebra::DVector;
use wdro::prelude::*;

/// Constant weights on the components of ξ. Those past its end are 0.
#[derive(Clone)]
pub struct Direction(Vec<f64>);

impl Direction {
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Self {
        Self(weights.into_iter().collect())
    }

    pub fn component(k: usize) -> Self {
        Self::new((0..=k).map(|at| f64::from(at == k)))
    }

    pub fn opposite(&self) -> Self {
        Self::new(self.0.iter().map(|weight| -weight))
    }

    pub fn weight(&self, k: usize) -> f64 {
        self.0.get(k).copied().unwrap_or(0.0)
    }

    /// Its product with each sample.
    pub fn values(&self, ξ: &RandomVector) -> DVector<f64> {
        ξ.samples() * DVector::from_fn(ξ.dim(), |k, _| self.weight(k))
    }
}

/// `level ≥ direction · ξ`, a condition with a constant normal.
pub struct Cover {
    pub level: Linear,
    pub direction: Direction,
}

/// What the samples ask of a level, from the highest down.
pub struct Step {
    pub sample: usize,
    pub height: f64,
}

impl Cover {
    /// `level ≥ ξ[k]`.
    pub fn of_component(k: usize, level: impl Into<Linear>) -> Self {
        Self { level: level.into(), direction: Direction::component(k) }
    }

    pub fn steps(&self, ξ: &RandomVector) -> Vec<Step> {
        let heights = self.direction.values(ξ);
        let mut steps: Vec<Step> =
            heights.iter().enumerate().map(|(sample, &height)| Step { sample, height }).collect();
        steps.sort_by(|a, b| b.height.total_cmp(&a.height));
        steps
    }

    pub fn length(&self, norm: Norm) -> f64 {
        dual_length(norm, &self.direction.0)
    }
}

/// An expression in the decisions, and the range that the variables' bounds give it.
#[derive(Clone)]
pub struct Ranged {
    pub value: Linear,
    pub least: f64,
    pub most: f64,
}

impl Ranged {
    pub fn new(value: impl Into<Linear>, range: RangeInclusive<f64>) -> Self {
        Self { value: value.into(), least: *range.start(), most: *range.end() }
    }

    pub fn constant(value: f64) -> Self {
        Self::new(value, value..=value)
    }

    /// The same as a variable of its own, so that a long sum is not repeated in every sample's row.
    pub fn as_variable(&self, model: &mut Model) -> Self {
        let (least, most) = (self.least, self.most);
        variables!(model; least <= total <= most);
        model.add(constraint!(total == &self.value));
        Self::new(total, least..=most)
    }

    /// Adds `weight · other`.
    pub fn plus(mut self, weight: f64, other: &Self) -> Self {
        if weight != 0.0 {
            let (from, to) = (weight * other.least, weight * other.most);
            self.value += weight * &other.value;
            self.least += from.min(to);
            self.most += from.max(to);
        }
        self
    }

    pub fn magnitude(&self) -> f64 {
        self.least.abs().max(self.most.abs())
    }
}

/// `factor · (direction · ξ)`.
#[derive(Clone)]
struct Exposure {
    factor: Ranged,
    direction: Direction,
}

/// `base + Σ exposures` lies in a range, of which one end may be infinite.
#[derive(Clone)]
pub struct Condition {
    base: Ranged,
    exposures: Vec<Exposure>,
    allowed: RangeInclusive<f64>,
}

impl Condition {
    pub fn new(base: Ranged, allowed: RangeInclusive<f64>) -> Self {
        Self { base, exposures: Vec::new(), allowed }
    }

    /// An empty sum that must stay at or below the ceiling.
    pub fn at_most(ceiling: f64) -> Self {
        Self::new(Ranged::constant(0.0), f64::NEG_INFINITY..=ceiling)
    }

    /// Adds `factor · (direction · ξ)` to what must lie in the range.
    pub fn plus(mut self, factor: Ranged, direction: Direction) -> Self {
        self.exposures.push(Exposure { factor, direction });
        self
    }

    /// Adds `Σ factors[j] · ξ[first + j]`.
    pub fn plus_components(self, first: usize, factors: impl IntoIterator<Item = Ranged>) -> Self {
        (first..).zip(factors).fold(self, |sum, (k, factor)| sum.plus(factor, Direction::component(k)))
    }

    /// The floor alone, and the ceiling alone.
    pub fn sides(&self) -> [Self; 2] {
        let (floor, ceiling) = (*self.allowed.start(), *self.allowed.end());
        [floor..=f64::INFINITY, f64::NEG_INFINITY..=ceiling].map(|allowed| Self { allowed, ..self.clone() })
    }

    /// The factors of the components of ξ, without those that are always 0.
    pub fn normal(&self, ξ: &RandomVector) -> Vec<Ranged> {
        let entry = |k| {
            let add = |sum: Ranged, exposure: &Exposure| sum.plus(exposure.direction.weight(k), &exposure.factor);
            self.exposures.iter().fold(Ranged::constant(0.0), add)
        };
        (0..ξ.dim()).map(entry).filter(|entry| entry.magnitude() > 0.0).collect()
    }

    /// For each sample, by how much it meets each finite end of the range.
    pub fn slacks(&self, ξ: &RandomVector) -> Vec<Vec<Ranged>> {
        let mut quantities = vec![self.base.clone(); ξ.sample_count()];
        for Exposure { factor, direction } in &self.exposures {
            let values = direction.values(ξ);
            quantities = quantities.into_iter().zip(&values).map(|(sum, &value)| sum.plus(value, factor)).collect();
        }
        let slacks = |quantity: &Ranged| {
            let above_floor = Ranged::constant(-self.allowed.start()).plus(1.0, quantity);
            let below_ceiling = Ranged::constant(*self.allowed.end()).plus(-1.0, quantity);
            [above_floor, below_ceiling].into_iter().filter(|slack| slack.least < f64::INFINITY).collect()
        };
        quantities.iter().map(slacks).collect()
    }
}

pub fn dual(norm: Norm) -> Norm {
    match norm {
        Norm::L1 => Norm::LInf,
        Norm::L2 => Norm::L2,
        Norm::LInf => Norm::L1,
        other => unimplemented!("no formulation by hand is written for {other:?}"),
    }
}

pub fn dual_length(norm: Norm, entries: &[f64]) -> f64 {
    let entries = DVector::from_column_slice(entries);
    match dual(norm) {
        Norm::L1 => entries.lp_norm(1),
        Norm::LInf => entries.amax(),
        _ => entries.norm(),
    }
}
