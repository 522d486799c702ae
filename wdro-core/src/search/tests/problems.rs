//! Tiny problems in two variables, of every kind that the search tells apart.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::ambiguity::{Exponent, Order, Strictness, Tail};
use crate::data::Masses;
use crate::expr::{Affine, Entry, Interval};
use crate::model::{Domain, Kind};
use crate::program::Program;
use crate::reformulate::{Block, Bundle, Gauge, Member, Problem, Rooms, Rule, SampledCondition};

const SAMPLES: usize = 14;
/// No two samples are further apart.
const DIAMETER: f64 = 6.0;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    MixingSets,
    SharedLevels,
    SharedRankOne,
    OwnLevels,
    OwnRankOnes,
    BoxedMixingSets,
    BoxedLevels,
    BoxedRankOnes,
    Bundled,
}

pub const SEEDS: std::ops::Range<u64> = 0..3 * EVEN;
/// From this seed on, the classes come again with weights, and then once more with degenerate numbers.
const EVEN: u64 = 132;

/// The seed's digits choose the class, a budget or a count, an integer, and the norm.
pub fn problem(seed: u64) -> Problem {
    use Class::*;
    let mut draw = Draw { rng: ChaCha8Rng::seed_from_u64(seed), is_degenerate: seed >= 2 * EVEN };
    let masses = match seed {
        ..EVEN => Masses::even(SAMPLES),
        _ if seed % 7 < 2 => {
            Masses::new(&draw.numbers(SAMPLES, 1.0, 4.0).into_iter().map(f64::floor).collect::<Vec<_>>())
        }
        _ if draw.is_degenerate => Masses::even(SAMPLES),
        _ => Masses::new(&draw.numbers(SAMPLES, 0.1, 2.0)),
    };
    let (is_higher, seed) = (seed % 11 < 2, seed % EVEN);
    let class = match seed {
        0..48 => [MixingSets, SharedLevels][seed as usize % 2],
        48..60 => SharedRankOne,
        _ => [OwnLevels, OwnRankOnes, BoxedMixingSets, BoxedLevels, BoxedRankOnes, Bundled][(seed as usize - 60) / 12],
    };
    let counts = seed % 6 >= 4 && matches!(class, MixingSets | SharedLevels | SharedRankOne | Bundled);
    // At a higher order, no normal is shared.
    let order =
        if is_higher && !counts && !matches!(class, SharedLevels | SharedRankOne) { Order::TWO } else { Order::ONE };
    let dual = if seed % 4 == 1 && class != OwnLevels { Exponent::TWO } else { Exponent::INFINITY };

    let mut program = Program { objective: pair(draw.number(1.0, 2.0), draw.number(1.0, 2.0)), ..Program::default() };
    for kind in [if seed.is_multiple_of(5) { Kind::Integer } else { Kind::Continuous }, Kind::Continuous] {
        program.add_column(String::new(), Domain { lower: 0.0, upper: 4.0, kind });
    }
    let mut conditions: Vec<SampledCondition> = match class {
        MixingSets | BoxedMixingSets => (0..2).map(|m| draw.mixing_set(m)).collect(),
        SharedLevels => (0..1 + seed / 24).map(|_| draw.levels()).collect(),
        SharedRankOne => vec![draw.rank_one(0)],
        OwnLevels | BoxedLevels => vec![draw.levels(), draw.mixing_set(0)],
        OwnRankOnes | BoxedRankOnes => (0..2).map(|m| draw.rank_one(m)).collect(),
        Bundled => vec![SampledCondition { base: Affine::column(2), ..draw.mixing_set(0) }, draw.mixing_set(1)],
    };
    for condition in &mut conditions {
        if matches!(class, BoxedMixingSets | BoxedLevels | BoxedRankOnes) {
            draw.box_face(condition);
        } else if matches!(class, OwnLevels | OwnRankOnes) && !condition.has_constant_normal() {
            condition.gauge = Gauge::Own;
        }
    }
    let mut bundles = Vec::new();
    if class == Bundled {
        let scale = |a, b| Affine { constant: 0.5, ..pair(a, b) };
        let members = vec![
            Member { base: pair(1.0, 0.1), scale: scale(0.0, 0.2) },
            Member { base: pair(0.3, 1.0), scale: scale(0.1, 0.0) },
        ];
        bundles.push(Bundle {
            condition: 0,
            cover: program.add_column(String::new(), Domain::between(0.0, 5.0)),
            members,
        });
    }

    let rule = match counts {
        true => Rule::Count { allowed: 4.0 },
        false => {
            let radius = draw.rng.random_range(0.02..0.3) / masses.total() * order.value();
            let tail = Tail::new(0.33, &masses).within(DIAMETER, radius, order, &masses);
            Rule::Budget { tail, budget: tail.budget(radius, order, &masses) }
        }
    };
    let shared = conditions[0].normal.iter().map(|entry| conditions[0].expanded(entry)).collect();
    let normals = if matches!(class, SharedLevels | SharedRankOne) && !counts { vec![shared] } else { Vec::new() };
    let (name, samples) = (String::new(), SAMPLES);
    let block = Block {
        name,
        chance: 0,
        samples,
        masses,
        rule,
        order,
        conditions,
        bundles,
        normals,
        dual,
        least_threshold: 0.0,
    };
    Problem { blocks: vec![block], declared: 2, ..Problem::convex(program) }
}

fn pair(a: f64, b: f64) -> Affine {
    Affine::new(vec![Entry::new(0, a), Entry::new(1, b)], 0.0)
}

struct Draw {
    rng: ChaCha8Rng,
    /// Whether numbers are halves, which tie and vanish, and samples lie on the faces of the box.
    is_degenerate: bool,
}

impl Draw {
    fn number(&mut self, low: f64, high: f64) -> f64 {
        let number = self.rng.random_range(low..high);
        if self.is_degenerate { (2.0 * number).round() / 2.0 } else { number }
    }

    fn numbers(&mut self, count: usize, low: f64, high: f64) -> Vec<f64> {
        (0..count).map(|_| self.number(low, high)).collect()
    }

    fn mixing_set(&mut self, m: usize) -> SampledCondition {
        SampledCondition {
            base: pair(1.0 - 0.8 * m as f64, 0.2 + 0.8 * m as f64),
            features: Vec::new(),
            loads: Vec::new(),
            offsets: self.numbers(SAMPLES, -3.5, 0.0),
            strictness: Strictness::Weak,
            normal: vec![Affine::constant(1.0)],
            indicator: None,
            gauge: Gauge::Common,
        }
    }

    /// `ξ·x ≥ 2`.
    fn levels(&mut self) -> SampledCondition {
        let variables = vec![Affine::column(0), Affine::column(1)];
        let (features, loads, offsets) = (variables.clone(), self.numbers(2 * SAMPLES, 0.0, 2.0), vec![-2.0; SAMPLES]);
        SampledCondition { base: Affine::default(), features, loads, offsets, normal: variables, ..self.mixing_set(0) }
    }

    /// A mixing set that is tilted by `ξ₁·(x₀ − x₁)/2`.
    fn rank_one(&mut self, m: usize) -> SampledCondition {
        let (features, loads) = (vec![pair(0.5, -0.5)], self.numbers(SAMPLES, -0.8, 0.8));
        SampledCondition {
            features,
            loads,
            normal: vec![Affine::constant(1.0), Affine::column(0)],
            ..self.mixing_set(m)
        }
    }

    /// Puts box faces just outside the samples.
    fn box_face(&mut self, condition: &mut SampledCondition) {
        let constant = condition.normal[0].is_constant();
        let point = |i: usize| constant.then(|| condition.offsets[i]).into_iter().chain(condition.loads(i).to_vec());
        let points: Vec<Vec<f64>> = (0..SAMPLES).map(|i| point(i).collect()).collect();
        let margin = self.number(0.0, 0.1);
        let side = |k: usize, pick: fn(f64, f64) -> f64| points.iter().map(|point| point[k]).fold(f64::NAN, pick);
        let moves = |(k, value): (usize, &f64)| {
            Interval::new(side(k, f64::min) - margin - value, side(k, f64::max) + margin - value)
        };
        let moves = points.iter().flat_map(|point| point.iter().enumerate().map(moves)).collect();
        condition.gauge = Gauge::Boxed(Rooms { moves, reach: 0.0 });
    }
}
