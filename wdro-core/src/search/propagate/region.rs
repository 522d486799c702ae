//! A box and some slabs that hold a condition's features, and the least of a linear function over them.
//!
//! With one slab that is a continuous knapsack. Every result is loosened by more than rounding could have added.

use crate::expr::Interval;
use crate::reformulate::SampledCondition;
use crate::tolerance::SAFETY;

/// `range.lower ≤ weights·features ≤ range.upper`.
#[derive(Clone)]
pub(super) struct Slab {
    pub weights: Vec<f64>,
    pub range: Interval,
}

/// Where one condition's features and base can lie.
#[derive(Clone)]
pub(super) struct Region {
    pub condition: usize,
    pub features: Vec<Interval>,
    pub base: Interval,
    pub slabs: Vec<Slab>,
}

/// A feature that can be moved towards a slab, at a price for each unit of the slab's direction.
#[derive(Clone, Copy)]
struct Lever {
    price: f64,
    amount: f64,
}

/// Buffers for many knapsacks in a row.
#[derive(Default)]
pub(super) struct Knapsack {
    costs: Vec<f64>,
    /// The corner of the box where the costs are least.
    corner: Vec<f64>,
    levers: Vec<Lever>,
}

impl Knapsack {
    /// A lower bound on `sign` times a sample's slack.
    pub fn least_slack(&mut self, condition: &SampledCondition, region: &Region, sample: usize, sign: f64) -> f64 {
        let least = self.least(condition.loads(sample).iter().map(|load| sign * load), region, f64::INFINITY);
        let rest = region.base.plus(Interval::point(condition.offsets[sample])).times(sign);
        rest.plus(Interval::at_least(least)).lower
    }

    /// A lower bound on `slack_i − slack_j`, which need not be exact above 0.
    pub fn least_difference(&mut self, condition: &SampledCondition, region: &Region, i: usize, j: usize) -> f64 {
        let offset = condition.offsets[i] - condition.offsets[j];
        let costs = condition.loads(i).iter().zip(condition.loads(j)).map(|(own, other)| own - other);
        self.least(costs, region, -offset) + offset - SAFETY * offset.abs()
    }

    /// A lower bound on `costs·features` over the region, or over its box alone if that already reaches `enough`.
    fn least(&mut self, costs: impl Iterator<Item = f64>, region: &Region, enough: f64) -> f64 {
        self.costs.clear();
        self.costs.extend(costs);
        self.corner.clear();
        let cheapest = |(cost, range): (&f64, &Interval)| if *cost >= 0.0 { range.lower } else { range.upper };
        self.corner.extend(self.costs.iter().zip(&region.features).map(cheapest));
        let at_corner = Dot::of(&self.costs, &self.corner);
        let in_box = at_corner.value - SAFETY * at_corner.magnitude;
        if !in_box.is_finite() || in_box >= enough {
            return in_box;
        }
        in_box + region.slabs.iter().map(|slab| self.cost_of_entering(slab, region)).fold(0.0, f64::max)
    }

    /// A lower bound on what it costs to move from the corner into a slab.
    fn cost_of_entering(&mut self, slab: &Slab, region: &Region) -> f64 {
        let at = Dot::of(&slab.weights, &self.corner);
        let (mut distance, towards) = match at.value > slab.range.upper {
            true => (at.value - slab.range.upper, -1.0),
            false => (slab.range.lower - at.value, 1.0),
        };
        distance -= SAFETY * at.magnitude;
        if !at.magnitude.is_finite() || distance <= 0.0 {
            return 0.0;
        }
        self.levers.clear();
        for ((&cost, &weight), range) in self.costs.iter().zip(&slab.weights).zip(&region.features) {
            // A feature can leave the corner only upwards if it costs, and only downwards if it pays.
            let effect = if cost >= 0.0 { weight } else { -weight };
            if effect * towards > 0.0 {
                self.levers.push(Lever { price: cost.abs() / weight.abs(), amount: weight.abs() * range.width() });
            }
        }
        self.levers.sort_unstable_by_key(|lever| lever.price.to_bits());
        let (mut cost, mut left) = (0.0, distance * (1.0 - SAFETY));
        for lever in &self.levers {
            cost += lever.price * lever.amount.min(left);
            left -= lever.amount;
            if left <= 0.0 {
                break;
            }
        }
        cost
    }
}

/// A dot product in which zero times infinity is zero.
struct Dot {
    value: f64,
    magnitude: f64,
}

impl Dot {
    fn of(weights: &[f64], values: &[f64]) -> Self {
        let mut sum = Self { value: 0.0, magnitude: 0.0 };
        for (weight, value) in weights.iter().zip(values) {
            let term = if *weight == 0.0 { 0.0 } else { weight * value };
            sum.value += term;
            sum.magnitude += term.abs();
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::{Knapsack, Region, Slab};
    use crate::expr::Interval;

    /// With weights of ±1 and whole sides, some optimum is a whole point.
    #[test]
    fn a_knapsack_has_the_least_value_of_its_whole_points() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..300 {
            let costs = [0; 3].map(|_| rng.random_range(-2.0..2.0));
            let weights = [0; 3].map(|_| if rng.random() { 1.0 } else { -1.0 });
            let lower = f64::from(rng.random_range(-2..2));
            let slab = Slab { weights: weights.to_vec(), range: Interval::new(lower, lower + 1.0) };
            let region = Region {
                condition: 0,
                features: vec![Interval::new(-1.0, 2.0); 3],
                base: Interval::ALL,
                slabs: vec![slab],
            };
            let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
            let points = (0..64).map(|code| [code % 4, code / 4 % 4, code / 16].map(|digit| f64::from(digit - 1)));
            let inside = points.filter(|&point| (lower..=lower + 1.0).contains(&dot(weights, point)));
            let exact = inside.map(|point| dot(costs, point)).fold(f64::INFINITY, f64::min);
            let least = Knapsack::default().least(costs.into_iter(), &region, f64::INFINITY);
            assert!(least <= exact && least > exact - 1e-7, "{least} for {exact}");
        }
    }
}
