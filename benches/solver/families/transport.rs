//! The paper's transport problem: 5 factories, and 50 centres whose demands are met jointly.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use super::normal;
use crate::by_hand::{ByHand, Conditions, Cover};
use crate::instances::{Stated, Transport};
use crate::row::{Guarantee, Instance, Row, Sense};

const CENTRES: usize = 50;
const RISK: f64 = 0.1;

pub fn generated() -> Vec<Row> {
    vec![
        row(10_000, 0.02).quick(),
        Row { seeds: 3, ..row(100_000, 0.02) },
        Row { patience: 400.0, ..row(150, 0.001).with_big_m().quick() },
        row(500, 0.001).with_big_m(),
        row(1000, 0.001).with_big_m(),
        Row { seeds: 3, ..row(3000, 0.001) },
        row(1000, 0.02).with_big_m().quick(),
        clusters(80, 6),
        of_order_two(150, 0.001),
        of_order_two(150, 0.01),
        of_order_two(150, 0.1),
        of_order_two(1000, 0.01),
        Row { seeds: 3, ..row(30, 0.001).check() },
    ]
}

fn row(samples: usize, radius: f64) -> Row {
    let guarantee = Guarantee { risk: RISK, radius, norm: Norm::L2 };
    let build = move |seed| Ok(instance(&Transport::uniform(CENTRES, samples, seed)?, guarantee));
    Row { seeds: 5, ..Row::new(format!("transport, N = {samples}, θ = {radius}"), build) }
}

/// No program stands for it, so it has no baseline.
fn of_order_two(samples: usize, radius: f64) -> Row {
    let build = move |seed| {
        let transport = Transport::uniform(CENTRES, samples, seed)?;
        let Stated { mut model, chance } = transport.state(RISK, radius);
        model.set_ambiguity(chance, Ambiguity::wasserstein_p(2, radius, Norm::L2));
        Ok(Instance { stated: model, ξ: transport.demand, sense: Sense::Minimize, by_hand: None })
    };
    Row { seeds: 5, ..Row::new(format!("transport, order 2, N = {samples}, θ = {radius}"), build) }
}

/// Each day is recorded several times, with a little noise.
fn clusters(days: usize, copies: usize) -> Row {
    let draw = move |means: &[f64], rng: &mut ChaCha8Rng| {
        let demand = DMatrix::from_fn(days, means.len(), |_, d| means[d] * rng.random_range(0.8..1.2));
        DMatrix::from_fn(days * copies, means.len(), |i, d| demand[(i % days, d)] + 1e-3 * normal(rng))
    };
    let guarantee = Guarantee { risk: 0.035, radius: 0.0, norm: Norm::L2 };
    let build = move |seed| Ok(instance(&Transport::new(CENTRES, seed, draw)?, guarantee));
    Row::new(format!("clusters, N = {days} × {copies}, θ = 0"), build)
}

fn instance(transport: &Transport, guarantee: Guarantee) -> Instance {
    let mut plain = Model::new();
    let received = transport.network(&mut plain);
    let covers = received.iter().enumerate().map(|(d, level)| Cover::of_component(d, level)).collect();
    let by_hand = ByHand::new(plain, &transport.demand, guarantee, [Conditions::Constant(covers)]);
    Instance::minimizing(transport.state(guarantee.risk, guarantee.radius).model, by_hand)
}
