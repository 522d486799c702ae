//! Seeded tiny models, as plain numbers that both the oracle and the modelling API can read.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::terms::Term;
use crate::{
    Ambiguity, BiAffine, Bounds, ChanceConstraint, Constraint, Convex, Linear, Model, Norm, RandomVector, SafetySet,
    Support, Var,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    /// Several conditions with constant normals.
    Joint,
    /// The same, each in one component: stocks cover demands, and the first is limited from above too.
    Stocks,
    /// One condition whose normal depends on x, in a box.
    Individual,
    /// `ξ·x ≥ 1` with no upper bounds.
    Cover,
    /// `ξ·x ≤ 1` with no bounds at all.
    Free,
    /// Two conditions that multiply x by different halves of ξ.
    SharedNorm,
    /// Two conditions with unrelated normals.
    Unequal,
    /// One condition whose normal depends on x through one number.
    RankOne,
    /// Three such conditions.
    RankOnes,
    /// Upper and lower limits on units that share ξ's sum, and a rank-one condition.
    Units,
    /// A joint and an individual constraint.
    Two,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ball {
    Wasserstein,
    /// Of an order from 1.5 to 6, which the risk settles.
    Higher,
    Infinity,
    Variation,
}

/// A way to state the model that changes neither its decisions nor, if it has any, its optimum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guise {
    Plain,
    /// One more variable relaxes every condition, at a huge cost.
    DearSlack,
    /// The variables' bounds are huge, and rows hold the true ones.
    HugeBounds,
    /// Rows that ask nothing: the bounds again, with sides that cancel to a rounding error, and 10¹⁰ for "no limit".
    IdleRows,
}

/// Safe when `constant + x·on_x + Σ_k ξ_k·(on_xi[k] + x·on_both[k]) ≥ 0`.
#[derive(Clone, Debug)]
pub struct Condition {
    pub constant: f64,
    pub on_x: Vec<f64>,
    pub on_xi: Vec<f64>,
    pub on_both: Vec<Vec<f64>>,
}

#[derive(Clone, Debug)]
pub struct Chance {
    pub conditions: Vec<Condition>,
    pub ball: Ball,
    /// In sixteenths, so that the oracle can count samples in whole numbers.
    pub risk: usize,
    pub radius: f64,
    pub exponent: f64,
    pub weights: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub class: Class,
    pub lower: f64,
    pub upper: f64,
    /// So many of the first variables are integers.
    pub integers: usize,
    pub guise: Guise,
    pub cost: Vec<f64>,
    pub maximize: bool,
    /// `‖x‖₂` is at most this.
    pub reach: Option<f64>,
    pub terms: Vec<Term>,
    pub samples: Vec<Vec<f64>>,
    /// The weight of each sample.
    pub masses: Vec<f64>,
    /// Each component's least and greatest value, if there is a support.
    pub support_box: Vec<[f64; 2]>,
    pub chances: Vec<Chance>,
}

impl Spec {
    pub fn new(class: Class, ball: Ball, seed: u64) -> Self {
        Self::sized(class, ball, seed, 0, 0)
    }

    pub fn sized(class: Class, ball: Ball, seed: u64, more_samples: usize, more_variables: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let n = more_variables + rng.random_range(2..4);
        let dim = if class == Class::SharedNorm { 2 * n } else { n };
        let count = more_samples + if class == Class::Two { 5 } else { rng.random_range(5..9) };
        // Coarse values make ties common, and an outlier now and then makes giving up worthwhile.
        let mut draw = |low: f64, high: f64| (rng.random_range(low..high) * 20.0_f64).round() / 20.0;
        let centre = if class == Class::Free { 0.0 } else { 1.2 };
        let mut value = || centre + draw(-0.5, 0.5) * if draw(0.0, 1.0) < 0.2 { 3.0 } else { 1.0 };
        let samples = (0..count).map(|_| (0..dim).map(|_| value()).collect()).collect();
        let mut vector = |len: usize, low, high| (0..len).map(|_| draw(low, high)).collect::<Vec<f64>>();
        let diagonal = |sign: f64, shift: usize| -> Vec<Vec<f64>> {
            (0..dim).map(|k| (0..n).map(|j| if k == j + shift { sign } else { 0.0 }).collect()).collect()
        };
        let pure = |constant, on_both| Condition { constant, on_x: vec![0.0; n], on_xi: vec![0.0; dim], on_both };
        let mut conditions = |class| match class {
            Class::Joint => (0..3)
                .map(|_| Condition {
                    on_x: vector(n, 0.1, 2.0),
                    on_xi: vector(dim, -2.0, -0.1),
                    ..pure(0.3, diagonal(0.0, 0))
                })
                .collect(),
            Class::Stocks => {
                let only = |k: usize, value: f64| (0..n).map(|l| if l == k { value } else { 0.0 }).collect();
                let mut condition = |j: usize, k: usize, sign: f64, constant: f64| {
                    let rates = vector(2, 0.5, 1.5);
                    let (on_x, on_xi) = (only(j, (1.0 + 1.5 * sign) * rates[0]), only(k, -sign * rates[1]));
                    Condition { on_x, on_xi, ..pure(constant, diagonal(0.0, 0)) }
                };
                let ceiling = condition(0, 1, -1.0, 0.5);
                (0..n).map(|k| condition(k, k, 1.0, 0.5)).chain([ceiling]).collect()
            }
            Class::Individual | Class::Unequal => (0..if class == Class::Unequal { 2 } else { 1 })
                .map(|_| Condition {
                    constant: -1.0,
                    on_x: vector(n, -0.3, 0.5),
                    on_xi: vector(dim, -0.3, 0.3),
                    on_both: (0..dim).map(|_| vector(n, -0.2, 0.8)).collect(),
                })
                .collect(),
            Class::RankOne | Class::RankOnes | Class::Units => {
                let mut rank_one = || {
                    let (feature, shares) = (vector(n, -0.5, 0.5), vector(dim, 0.2, 1.0));
                    let on_both =
                        shares.iter().map(|share| feature.iter().map(|value| share * value).collect()).collect();
                    Condition { constant: -1.0, on_x: vector(n, 0.2, 1.5), on_xi: vector(dim, -0.6, 0.3), on_both }
                };
                let limit = |j: usize, sign: f64, constant: f64| {
                    let unit =
                        |k: usize, value: f64| (0..n).map(|l| if l == k { value } else { 0.0 }).collect::<Vec<_>>();
                    let (on_x, on_both) = (unit((j + 1) % n, sign), vec![unit(j, -0.25 * sign); dim]);
                    Condition { on_x, ..pure(constant, on_both) }
                };
                match class {
                    Class::RankOne => vec![rank_one()],
                    Class::RankOnes => vec![rank_one(), rank_one(), rank_one()],
                    _ => (0..n).flat_map(|j| [limit(j, 1.0, 0.1), limit(j, -1.0, 1.5)]).chain([rank_one()]).collect(),
                }
            }
            Class::SharedNorm => vec![pure(4.0, diagonal(-1.0, 0)), pure(10.0, diagonal(-2.0, n))],
            Class::Free => vec![pure(1.0, diagonal(-1.0, 0))],
            Class::Cover | Class::Two => vec![pure(-1.0, diagonal(1.0, 0))],
        };
        let lists = if class == Class::Two {
            vec![conditions(Class::Joint), conditions(class)]
        } else {
            vec![conditions(class)]
        };
        let cost = vector(n, 1.0, 5.0);
        let mut chance = |conditions| Chance {
            conditions,
            ball,
            risk: rng.random_range(3..8),
            radius: [0.0, 1e-5, 0.003, 0.02, 0.1][rng.random_range(0..5)],
            exponent: [1.0, 2.0, f64::INFINITY, 3.0][rng.random_range(0..4)],
            weights: (0..dim).map(|k| if seed.is_multiple_of(3) { 0.5 + (k % n) as f64 } else { 1.0 }).collect(),
        };
        let chances = lists.into_iter().map(&mut chance).collect();
        let boxed = !matches!(class, Class::Cover | Class::Free);
        Self {
            class,
            lower: if class == Class::Free { f64::NEG_INFINITY } else { 0.0 },
            upper: if boxed { 4.0 } else { f64::INFINITY },
            integers: usize::from(boxed && seed % 4 == 1),
            guise: Guise::Plain,
            maximize: matches!(class, Class::SharedNorm | Class::Free),
            reach: (boxed && seed % 5 == 2).then_some(3.0),
            cost,
            samples,
            masses: vec![1.0; count],
            terms: Vec::new(),
            support_box: Vec::new(),
            chances,
        }
    }

    /// The same problem with weights: whole ones, whose sums often tie with the tail, any, or some that are next to
    /// nothing.
    pub fn weighted(mut self, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        self.masses.fill_with(|| match seed % 3 {
            0 => f64::from(rng.random_range(1..4)),
            1 => rng.random_range(0.2..2.0),
            _ => rng.random_range(0.5..2.0) * [1.0, 1.0, 1.0, 1.0, 1e-3, 1e-14][rng.random_range(0..6)],
        });
        self
    }

    pub fn total_mass(&self) -> f64 {
        self.masses.iter().sum()
    }

    /// The paper's εN.
    pub fn tail(&self, chance: &Chance) -> f64 {
        chance.risk as f64 * self.total_mass() / 16.0
    }

    /// Each sample's distance and mass, the nearest first.
    pub fn nearest_first(&self, distance: impl Fn(&Vec<f64>) -> f64) -> Vec<[f64; 2]> {
        let mut all: Vec<_> = self.samples.iter().zip(&self.masses).map(|(own, &mass)| [distance(own), mass]).collect();
        all.sort_by(|a, b| a[0].total_cmp(&b[0]));
        all
    }

    /// The same problem in a box that touches some samples, lies near others, and is open on some sides. The radii are
    /// wide enough to reach it.
    pub fn boxed(mut self, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        for k in 0..self.samples[0].len() {
            let mut margin = || [0.0, 0.02, 0.1, 0.1, f64::INFINITY][rng.random_range(0..5)];
            let side = |pick: fn(f64, f64) -> f64| self.samples.iter().map(|sample| sample[k]).fold(f64::NAN, pick);
            self.support_box.push([side(f64::min) - margin(), side(f64::max) + margin()]);
        }
        for chance in &mut self.chances {
            chance.radius =
                [0.02, 0.05, 0.2][rng.random_range(0..3)] * if chance.ball == Ball::Variation { 5.0 } else { 1.0 };
        }
        self
    }

    /// The same problem with ξ and every slack `factor` times as large. So is x, where no normal depends on it.
    pub fn in_units(&self, factor: f64) -> Self {
        let mut spec = self.clone();
        spec.samples.iter_mut().flatten().for_each(|value| *value *= factor);
        spec.support_box.iter_mut().flatten().for_each(|value| *value *= factor);
        let scales_x = spec.integers == 0 && spec.chances.iter().flat_map(|c| &c.conditions).all(|c| !c.varies());
        for chance in &mut spec.chances {
            chance.radius *= if chance.ball == Ball::Variation { 1.0 } else { factor };
            for condition in &mut chance.conditions {
                condition.constant *= factor;
                condition.on_x.iter_mut().for_each(|value| *value *= if scales_x { 1.0 } else { factor });
            }
        }
        for term in &mut spec.terms {
            term.limit = term.limit.map(|limit| limit * factor);
            if scales_x {
                term.entries.iter_mut().for_each(|(_, constant)| *constant *= factor);
                term.weight /= if term.is_quadratic() { factor } else { 1.0 };
            } else {
                term.weight *= factor;
            }
        }
        if scales_x {
            (spec.upper, spec.reach) = (spec.upper * factor, spec.reach.map(|reach| reach * factor));
        } else {
            spec.cost.iter_mut().for_each(|cost| *cost *= factor);
        }
        spec
    }

    pub fn model(&self) -> Model {
        let ξ = RandomVector::from_rows(&self.samples).unwrap().with_weights(&self.masses).unwrap();
        let mut model = Model::new();
        let is_huge = self.guise == Guise::HugeBounds && self.upper.is_finite();
        let (lower, upper) = if is_huge { (-1e10, 1e10) } else { (self.lower, self.upper) };
        let x = model.array("x", 0..self.cost.len(), |_| Bounds::free().at_least(lower).at_most(upper));
        let x: Vec<Var> = x.iter().collect();
        x[..self.integers].iter().for_each(|&x| model.set_integer(x));
        for &x in x.iter().filter(|_| is_huge) {
            model.add(Constraint::at_most(x, self.upper));
            model.add(Constraint::at_most(self.lower, x));
        }
        for &x in x.iter().filter(|_| self.guise == Guise::IdleRows) {
            if self.upper.is_finite() || !self.maximize {
                model.add(Constraint::at_most(x, 1e10));
                model.add(Constraint::at_most(self.lower + 0.1 + 0.2 - 0.3, x));
            }
        }
        let mut relief = Linear::from(0.0);
        if self.guise == Guise::DearSlack {
            relief += model.array("relief", 0..1, |_| Bounds::free().at_least(0.0)).sum();
        }
        let dot = |values: &[f64]| values.iter().zip(&x).map(|(&value, &x)| value * x).sum::<Linear>();
        let mut penalty = Convex::from(1e10 * &relief);
        for term in &self.terms {
            match term.limit {
                Some(limit) => _ = model.add(Constraint::at_most(term.stated(&x), limit)),
                None => penalty += term.stated(&x),
            }
        }
        if self.maximize {
            model.maximize(dot(&self.cost) - penalty)
        } else {
            model.minimize(dot(&self.cost) + penalty)
        }
        if let Some(reach) = self.reach {
            model.add(Constraint::at_most(Convex::norm(Norm::L2, x.iter().copied()), reach));
        }
        for (k, &[least, most]) in self.support_box.iter().enumerate() {
            let sides = [
                least.is_finite().then(|| SafetySet::at_least(ξ[k], least)),
                most.is_finite().then(|| SafetySet::at_most(ξ[k], most)),
            ];
            sides.into_iter().flatten().for_each(|side| model.add(Support::new(side)));
        }
        for chance in &self.chances {
            let slack = |c: &Condition| {
                let random = (0..ξ.dim()).map(|k| (dot(&c.on_both[k]) + c.on_xi[k]) * ξ[k]).sum::<BiAffine>();
                SafetySet::at_least(random + dot(&c.on_x) + &relief + c.constant, 0)
            };
            let metric = Norm::Lp(chance.exponent).weighted(chance.weights.clone());
            let ambiguity = match chance.ball {
                Ball::Wasserstein => Ambiguity::wasserstein(chance.radius, metric),
                Ball::Higher => Ambiguity::wasserstein_p(chance.order(), chance.radius, metric),
                Ball::Infinity => Ambiguity::wasserstein_inf(chance.radius, metric),
                Ball::Variation => Ambiguity::variation(chance.radius),
            };
            model.add(ChanceConstraint::new(
                chance.conditions.iter().map(slack).collect(),
                chance.risk as f64 / 16.0,
                ambiguity,
            ));
        }
        model
    }
}

impl Chance {
    pub fn order(&self) -> f64 {
        if self.ball == Ball::Higher { [2.0, 3.0, 2.0, 1.5, 6.0][self.risk % 5] } else { 1.0 }
    }
}

impl Condition {
    pub fn varies(&self) -> bool {
        self.on_both.iter().flatten().any(|&value| value != 0.0)
    }
}
