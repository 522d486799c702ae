//! Stock that covers all demands jointly, where no demand can exceed a known limit and many come close to it.

use rand::RngExt;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use super::seeded;
use crate::Result;
use crate::by_hand::{ByHand, Conditions, Cover, Tail};
use crate::row::{Guarantee, Instance, Row};

const LEAST: f64 = 8.0;
const MOST: f64 = 18.0;
const GUARANTEE: Guarantee = Guarantee { risk: 0.1, radius: 0.01, norm: Norm::L2 };

pub fn generated() -> Vec<Row> {
    let row = |items: usize, samples: usize| {
        let name = format!("boxed, {items} items, N = {samples}, θ = {}", GUARANTEE.radius);
        Row::new(name, move |seed| instance(items, samples, seed))
    };
    vec![row(20, 1000), row(10, 40).check()]
}

fn instance(items: usize, samples: usize, seed: u64) -> Result<Instance> {
    let (rng, Guarantee { risk, radius, norm }) = (&mut seeded(seed), GUARANTEE);
    let ξ = RandomVector::from_matrix(DMatrix::from_fn(samples, items, |_, _| rng.random_range(LEAST..MOST)))?;
    let mut model = Model::new();
    variables!(model; stock[0..items] >= LEAST);
    model.minimize(stock.dot((0..items).map(|_| rng.random_range(1.0..3.0))));
    let mut plain = model.clone();
    model.add(support!(0 <= ξ[k] <= MOST for k in 0..items));
    model.add(chance_constraint!(P[stock[k] >= ξ[k] for k in 0..items] >= 1 - risk over wasserstein(radius, norm)));

    // An item that is stocked to the limit cannot run short.
    let ample = Tail::new(risk, samples).greatest_threshold(radius * samples as f64);
    variables!(plain; is_full[0..items]: binary);
    plain.add(constraint!(stock[k] >= LEAST + (MOST - LEAST) * is_full[k] for k in 0..items));
    let covers = (0..items).map(|k| Cover::of_component(k, stock[k] + ample * is_full[k])).collect();
    Ok(Instance::minimizing(model, ByHand::new(plain, &ξ, GUARANTEE, [Conditions::Constant(covers)])))
}
