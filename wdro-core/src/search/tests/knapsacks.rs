//! Knapsacks of eight items, whose sets are all tried.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::ambiguity::{Exponent, Order, Strictness, Tail};
use crate::clock::Clock;
use crate::data::Masses;
use crate::expr::{Affine, Entry, Interval};
use crate::model::Domain;
use crate::plugin::{Plugin, Plugins};
use crate::program::{Program, Row};
use crate::reformulate::{Block, Gauge, Problem, Rule, SampledCondition};
use crate::search::debug::{least_threshold, unsafe_mass};
use crate::search::node::{Node, Quantity};
use crate::search::propagate::Propagators;
use crate::search::state::{Context, SearchOptions, Unchecked};

const ITEMS: usize = 8;
const SAMPLES: usize = 12;

/// A knapsack, a cover, or weights of both signs. The column after the items is a switch in every other problem.
fn problem(seed: u64, rng: &mut ChaCha8Rng) -> Problem {
    let (weights, capacity) = [(-2.0..-0.5, 5.0), (0.5..2.0, -3.0), (-1.5..1.0, 1.5)][seed as usize % 3].clone();
    // From seed 48 on the weights are halves, so that sets tie, and fill their capacity exactly.
    let tidy = |weight: f64| if seed >= 48 { (2.0 * weight).round() / 2.0 } else { weight };
    let mut program = Program::default();
    let mut column = || program.add_column(String::new(), Domain::BINARY);
    let (items, switch): (Vec<Affine>, _) = ((0..ITEMS).map(|_| Affine::column(column())).collect(), column());
    let profit = |item| Entry::new(item, -capacity * rng.random_range(0.1..0.4));
    program.objective = Affine::new((0..ITEMS).map(profit).collect(), 0.0);
    if seed.is_multiple_of(2) {
        let total = (0..ITEMS).map(|item| Entry::new(item, -1.0)).chain([Entry::new(switch, ITEMS as f64)]);
        program.rows.push(Row::nonnegative(String::new(), Affine::new(total.collect(), 0.0)));
    }
    let mut condition = || SampledCondition {
        base: Affine::default(),
        features: items.clone(),
        loads: (0..ITEMS * SAMPLES).map(|_| tidy(rng.random_range(weights.clone()))).collect(),
        offsets: vec![capacity; SAMPLES],
        strictness: Strictness::Weak,
        normal: items.clone(),
        indicator: None,
        gauge: Gauge::Common,
    };
    let conditions = (0..1 + seed / 12 % 2).map(|_| condition()).collect();
    let masses = Masses::new(&[0; SAMPLES].map(|_| if seed % 11 < 4 { rng.random_range(0.2..2.0) } else { 1.0 }));
    let (rule, normals) = match seed % 5 {
        0 => (Rule::Count { allowed: 3.0 }, Vec::new()),
        _ => (Rule::Budget { tail: Tail::new(0.3, &masses), budget: 0.3 }, vec![items]),
    };
    let (dual, name) = (if seed % 7 < 5 { Exponent::TWO } else { Exponent::INFINITY }, String::new());
    let (samples, bundles) = (SAMPLES, Vec::new());
    let block = Block {
        name,
        chance: 0,
        samples,
        masses,
        rule,
        order: Order::ONE,
        conditions,
        bundles,
        normals,
        dual,
        least_threshold: 0.0,
    };
    Problem { blocks: vec![block], ..Problem::convex(program) }
}

fn is_decision(problem: &Problem, x: &[f64]) -> bool {
    let (block, mut rows) = (&problem.blocks[0], problem.program.rows.iter());
    let (slacks, length) = (block.slacks(x), block.length(x));
    rows.all(|row| Affine::new(row.entries.clone(), 0.0).at(x) >= row.lower)
        && match block.rule {
            Rule::Count { allowed } => unsafe_mass(block, &slacks) <= allowed,
            Rule::Budget { .. } if length == 0.0 => slacks[0] >= 0.0,
            Rule::Budget { tail, budget } => least_threshold(block, &slacks, tail.mass(), budget * length).is_some(),
        }
}

/// Visits nodes that settle some items at random, each with a point within it and with the decisions that it holds.
pub fn for_each_packed_node(mut test: impl FnMut(&Context, &Node, &[f64], &[Vec<f64>])) {
    for seed in 0..96 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let problem = problem(seed, rng);
        let disabled = if seed % 48 < 24 { Plugins::default() } else { Plugins::default().with(Plugin::KnapsackHull) };
        let (options, checker) = (SearchOptions { disabled, ..SearchOptions::default() }, Unchecked(&problem));
        let context = Context::new(&problem, &options, &Clock::unlimited(), &checker);
        let switch = context.base_lp.blocks[0].knapsack.as_ref().unwrap().switch;
        assert!(seed % 3 > 0 || switch == seed.is_multiple_of(2).then_some(ITEMS));
        let whole = (0..2 << ITEMS).map(|set: u32| (0..=ITEMS).map(|at| f64::from(set >> at & 1)).collect::<Vec<_>>());
        let decisions: Vec<Vec<f64>> = whole.filter(|x| is_decision(&problem, x)).collect();
        for round in 0..20 {
            let (mut node, mut inside) = (Node::root(&context), decisions.clone());
            let mut point: Vec<f64> = (0..=ITEMS).map(|_| rng.random_range(-0.5..1.5_f64).clamp(0.0, 1.0)).collect();
            for item in (0..ITEMS).filter(|_| rng.random_range(0..20) < round) {
                point[item] = point[item].round();
                node.narrow(&context, Quantity::Column(item), Interval::point(point[item]));
                inside.retain(|x| x[item] == point[item]);
            }
            point.resize(context.base_lp.width, 0.0);
            test(&context, &node, &point, &inside);
        }
    }
}

#[test]
fn propagation_keeps_every_set_that_meets_a_knapsack() {
    let (mut narrowed, mut emptied) = (0, 0);
    for_each_packed_node(|context, before, _, inside| {
        let mut node = before.clone();
        Propagators::new().before_lp(context, &mut node);
        let ranges = node.ranges(context);
        let holds =
            |x: &Vec<f64>| x.iter().zip(&ranges).all(|(value, range)| (range.lower..=range.upper).contains(value));
        assert!(inside.iter().all(|x| holds(x) && !node.is_cut_off(context)));
        narrowed += usize::from(ranges != before.ranges(context));
        emptied += usize::from(node.is_cut_off(context));
    });
    assert!(narrowed > 50 && emptied > 50, "{narrowed} narrowed, {emptied} emptied");
}
