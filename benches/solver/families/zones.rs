//! Transport from 5 sources, with a joint constraint for each zone of 10 centres.

use wdro::prelude::*;

use super::seeded;
use super::shipping::{Customers, Shipping};
use crate::Result;
use crate::by_hand::{ByHand, Conditions, Cover};
use crate::row::{Guarantee, Instance, Row};

const SOURCES: usize = 5;
const CENTRES_A_ZONE: usize = 10;
const GUARANTEE: Guarantee = Guarantee { risk: 0.1, radius: 0.005, norm: Norm::L2 };

pub fn generated() -> Vec<Row> {
    vec![row(10, 200), row(2, 40).check()]
}

fn row(zones: usize, samples: usize) -> Row {
    let name = format!("zones, {zones} zones, N = {samples}, θ = {}", GUARANTEE.radius);
    Row::new(name, move |seed| instance(zones, samples, seed))
}

/// The sources can make twice the mean demand.
fn instance(zones: usize, samples: usize, seed: u64) -> Result<Instance> {
    let (rng, centres) = (&mut seeded(seed), zones * CENTRES_A_ZONE);
    let Customers { mean, demand } = Customers::generate(centres, samples, rng);
    let shipping = Shipping::scatter(vec![0.4 * mean.iter().sum::<f64>(); SOURCES], centres, 10.0, rng);

    let (ξ, Guarantee { risk, radius, norm }) = (RandomVector::from_matrix(demand)?, GUARANTEE);
    let zone = |z: usize| z * CENTRES_A_ZONE..(z + 1) * CENTRES_A_ZONE;
    let mut model = Model::new();
    let received = shipping.declare(&mut model);
    let plain = model.clone();
    model.add(chance_constraint!(
        P[received[d] >= ξ[d] for d in zone(z)] >= 1 - risk over wasserstein(radius, norm) for z in 0..zones
    ));

    let served = |z| Conditions::Constant(zone(z).map(|d| Cover::of_component(d, &received[d])).collect());
    Ok(Instance::minimizing(model, ByHand::new(plain, &ξ, GUARANTEE, (0..zones).map(served))))
}
