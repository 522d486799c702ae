//! Transport from 40 suppliers to 100 customers, whose demands are met jointly.

use std::path::Path;

use rand::RngExt;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use super::shipping::Shipping;
use super::{normal, seeded};
use crate::by_hand::{ByHand, Conditions, Cover};
use crate::row::{Guarantee, Instance, Row};
use crate::{Result, data};

const SUPPLIERS: usize = 40;
const CUSTOMERS: usize = 100;
const RADII: [f64; 2] = [0.0, 0.01];

pub fn generated() -> Vec<Row> {
    let row = |samples: usize, radius: f64| {
        Row::new(format!("suppliers, N = {samples}, θ = {radius}"), move |seed| generate(samples, radius, seed))
    };
    RADII.into_iter().flat_map(|radius| [row(2000, radius), row(50, radius).check()]).collect()
}

pub fn real(folder: &Path) -> Vec<Row> {
    let row = |radius: f64| {
        let folder = folder.join("suppliers");
        Row::single(format!("suppliers, published, N = 2000, θ = {radius}"), move || read(&folder, radius))
    };
    RADII.map(row).into()
}

/// Demands are normal and independent, and the suppliers can make about 1.7 times their mean, as in the published one.
fn generate(samples: usize, radius: f64, seed: u64) -> Result<Instance> {
    let rng = &mut seeded(seed);
    let mean: Vec<f64> = (0..CUSTOMERS).map(|_| rng.random_range(1500.0..5500.0)).collect();
    let spread: Vec<f64> = (0..CUSTOMERS).map(|_| rng.random_range(500.0..650.0)).collect();
    let even_share = mean.iter().sum::<f64>() / SUPPLIERS as f64;
    let capacity = (0..SUPPLIERS).map(|_| rng.random_range(1.2..2.2) * even_share).collect();
    let shipping = Shipping::scatter(capacity, CUSTOMERS, 200.0, rng);
    let demand = DMatrix::from_fn(samples, CUSTOMERS, |_, d| (mean[d] + spread[d] * normal(rng)).round().max(0.0));
    instance(&shipping, demand, radius)
}

fn read(folder: &Path, radius: f64) -> Result<Instance> {
    let costs = folder.join("costs.csv");
    let (cost, demand) = (data::matrix(&costs)?, data::matrix(&folder.join("demands.csv"))?);
    let capacity = data::matrix(&folder.join("capacities.csv"))?.as_slice().to_vec();
    if cost.shape() != (capacity.len(), demand.ncols()) {
        return Err(data::flaw(&costs, "it needs a row for each in capacities.csv, and the columns of demands.csv"));
    }
    instance(&Shipping { cost, capacity }, demand, radius)
}

fn instance(shipping: &Shipping, demand: DMatrix<f64>, radius: f64) -> Result<Instance> {
    let ξ = RandomVector::from_matrix(demand)?;
    let guarantee @ Guarantee { risk, norm, .. } = Guarantee { risk: 0.1, radius, norm: Norm::L2 };
    let mut model = Model::new();
    let received = shipping.declare(&mut model);
    let plain = model.clone();
    model
        .add(chance_constraint!(P[received[d] >= ξ[d] for d in 0..ξ.dim()] >= 1 - risk over wasserstein(radius, norm)));

    let covers = received.iter().enumerate().map(|(d, level)| Cover::of_component(d, level)).collect();
    Ok(Instance::minimizing(model, ByHand::new(plain, &ξ, guarantee, [Conditions::Constant(covers)])))
}
