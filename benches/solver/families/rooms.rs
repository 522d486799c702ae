//! Operations of random length are packed into rooms, with a constraint for each room that it keeps to its day.

use rand::RngExt;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use super::{normal, seeded};
use crate::Result;
use crate::by_hand::{ByHand, Condition, Conditions, Ranged};
use crate::row::{Goal, Guarantee, Instance, Row};

const GUARANTEE: Guarantee = Guarantee { risk: 0.05, radius: 0.1, norm: Norm::L2 };

pub fn generated() -> Vec<Row> {
    vec![row(4, 100).aiming_at(Goal::SpeedUp(30.0)), row(8, 200).aiming_at(Goal::Gap(0.02)), row(3, 30).check()]
}

fn row(rooms: usize, samples: usize) -> Row {
    let name = format!("rooms, {rooms} rooms, N = {samples}, θ = {}", GUARANTEE.radius);
    Row::new(name, move |seed| instance(rooms, samples, seed))
}

/// There are five operations for every two rooms. Their lengths, in minutes, are lognormal and independent.
fn instance(rooms: usize, samples: usize, seed: u64) -> Result<Instance> {
    let (rng, operations) = (&mut seeded(seed), 5 * rooms / 2);
    let usual: Vec<f64> = (0..operations).map(|_| rng.random_range(50.0..170.0)).collect();
    let minutes = DMatrix::from_fn(samples, operations, |_, k| usual[k] * (0.3 * normal(rng)).exp());
    let opening_cost: Vec<f64> = (0..rooms).map(|_| rng.random_range(200.0..300.0)).collect();
    let cost = DMatrix::from_fn(rooms, operations, |_, _| rng.random_range(0.0..20.0));
    let day: Vec<f64> = (0..rooms).map(|_| f64::round(rng.random_range(420.0..540.0))).collect();

    let (ξ, Guarantee { risk, radius, norm }) = (RandomVector::from_matrix(minutes)?, GUARANTEE);
    let mut model = Model::new();
    variables!(model; open[0..rooms]: binary, placed[0..rooms, 0..operations]: binary);
    let placing = sum!(cost[r, k] * placed[r, k] for r in 0..rooms, k in 0..operations);
    model.minimize(placing + sum!(opening_cost[r] * open[r] for r in 0..rooms));
    model.add(constraint!(sum!(placed[r, k] for r in 0..rooms) == 1 for k in 0..operations));
    model.add(constraint!(placed[r, k] <= open[r] for r in 0..rooms, k in 0..operations));
    let plain = model.clone();
    model.add(chance_constraint!(
        P[sum!(ξ[k] * placed[r, k] for k in 0..operations) <= day[r]] >= 1 - risk
        over wasserstein(radius, norm) for r in 0..rooms
    ));

    let on_time = |r: usize| {
        let contents = (0..operations).map(|k| Ranged::new(placed[(r, k)], 0.0..=1.0));
        Conditions::OneLength(vec![Condition::at_most(day[r]).plus_components(0, contents)])
    };
    Ok(Instance::minimizing(model, ByHand::new(plain, &ξ, GUARANTEE, (0..rooms).map(on_time))))
}
