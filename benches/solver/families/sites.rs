//! Facility location: the sites that are opened ship to 40 customers, whose demands are met jointly.

use rand::RngExt;
use wdro::prelude::*;

use super::seeded;
use super::shipping::{Customers, Shipping};
use crate::Result;
use crate::by_hand::{ByHand, Conditions, Cover};
use crate::row::{Goal, Guarantee, Instance, Row};

const CUSTOMERS: usize = 40;
/// A site sends a customer at most this many times its mean demand.
const LARGEST_SHIPMENT: f64 = 2.5;
const GUARANTEE: Guarantee = Guarantee { risk: 0.1, radius: 0.01, norm: Norm::L2 };

pub fn generated() -> Vec<Row> {
    vec![row(20, 200).aiming_at(Goal::SpeedUp(10.0)), row(80, 200).aiming_at(Goal::Gap(0.005)), row(10, 20).check()]
}

fn row(sites: usize, samples: usize) -> Row {
    let name = format!("sites, {sites} sites, N = {samples}, θ = {}", GUARANTEE.radius);
    Row::new(name, move |seed| instance(sites, samples, seed))
}

/// A large site costs more to open than a small one, but less for each unit of capacity.
fn instance(sites: usize, samples: usize, seed: u64) -> Result<Instance> {
    let rng = &mut seeded(seed);
    let Customers { mean, demand } = Customers::generate(CUSTOMERS, samples, rng);
    let capacity = (0..sites).map(|_| f64::round(rng.random_range(100.0..300.0))).collect();
    let Shipping { cost, capacity } = Shipping::scatter(capacity, CUSTOMERS, 10.0, rng);
    let opening_cost: Vec<f64> = capacity.iter().map(|size| rng.random_range(0.0..90.0) + 25.0 * size.sqrt()).collect();
    let most: Vec<f64> = mean.iter().map(|mean| (LARGEST_SHIPMENT * mean).round()).collect();

    let (ξ, Guarantee { risk, radius, norm }) = (RandomVector::from_matrix(demand)?, GUARANTEE);
    let mut model = Model::new();
    variables!(model; ship[0..sites, 0..CUSTOMERS] >= 0, open[0..sites]: binary);
    let carriage = sum!(cost[s, d] * ship[s, d] for s in 0..sites, d in 0..CUSTOMERS);
    model.minimize(carriage + sum!(opening_cost[s] * open[s] for s in 0..sites));
    model.add(constraint!(sum!(ship[s, d] for d in 0..CUSTOMERS) <= capacity[s] * open[s] for s in 0..sites));
    model.add(constraint!(ship[s, d] <= most[d] * open[s] for s in 0..sites, d in 0..CUSTOMERS));
    let plain = model.clone();
    let received = |d: usize| sum!(ship[s, d] for s in 0..sites);
    model.add(chance_constraint!(
        P[received(d) >= ξ[d] for d in 0..CUSTOMERS] >= 1 - risk over wasserstein(radius, norm)
    ));

    let covers = (0..CUSTOMERS).map(|d| Cover::of_component(d, received(d))).collect();
    Ok(Instance::minimizing(model, ByHand::new(plain, &ξ, GUARANTEE, [Conditions::Constant(covers)])))
}
