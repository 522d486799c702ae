//! Lot sizing: a period in which anything is made pays for a set-up, and jointly no period runs short.

use rand::RngExt;
use wdro::prelude::*;

use super::production::Production;
use super::seeded;
use crate::Result;
use crate::by_hand::{ByHand, Conditions, Cover, Direction};
use crate::row::{Goal, Guarantee, Instance, Row};

const LARGEST_LOT: f64 = 250.0;
const GUARANTEE: Guarantee = Guarantee { risk: 0.1, radius: 0.05, norm: Norm::L2 };

pub fn generated() -> Vec<Row> {
    vec![row(20, 200).aiming_at(Goal::SpeedUp(30.0)), row(50, 500).aiming_at(Goal::Gap(0.003)), row(8, 40).check()]
}

fn row(periods: usize, samples: usize) -> Row {
    let name = format!("lots, {periods} periods, N = {samples}, θ = {}", GUARANTEE.radius);
    Row::new(name, move |seed| instance(periods, samples, seed))
}

fn instance(periods: usize, samples: usize, seed: u64) -> Result<Instance> {
    let rng = &mut seeded(seed);
    let Production { cost, demand } = Production::generate(periods, samples, rng);
    let set_up_cost: Vec<f64> = (0..periods).map(|_| rng.random_range(80.0..160.0)).collect();

    let (ξ, Guarantee { risk, radius, norm }) = (RandomVector::from_matrix(demand)?, GUARANTEE);
    let mut model = Model::new();
    variables!(model; made[0..periods] >= 0, set_up[0..periods]: binary);
    model.minimize(sum!(cost[t] * made[t] + set_up_cost[t] * set_up[t] for t in 0..periods));
    model.add(constraint!(made[t] <= LARGEST_LOT * set_up[t] for t in 0..periods));
    let plain = model.clone();
    let made_by = |t: usize| sum!(made[s] for s in 0..=t);
    model.add(chance_constraint!(
        P[made_by(t) >= sum!(ξ[s] for s in 0..=t) for t in 0..periods] >= 1 - risk over wasserstein(radius, norm)
    ));

    let covers = (0..periods).map(|t| Cover { level: made_by(t), direction: Direction::new(vec![1.0; t + 1]) });
    Ok(Instance::minimizing(model, ByHand::new(plain, &ξ, GUARANTEE, [Conditions::Constant(covers.collect())])))
}
