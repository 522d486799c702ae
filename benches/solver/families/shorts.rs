//! The least value-at-risk in 12 assets, with unlimited short sales. Returns are in percent.

use std::path::Path;

use rand::RngExt;
use rand_distr::StudentT;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use super::seeded;
use crate::by_hand::{ByHand, Condition, Conditions, Ranged};
use crate::row::{Guarantee, Instance, Row};
use crate::{Result, data};

const ASSETS: usize = 12;
const GUARANTEE: Guarantee = Guarantee { risk: 0.05, radius: 0.01, norm: Norm::L2 };

/// Free variables give no big-M, so by hand one guesses that no position is larger than this, and that no
/// value-at-risk is below its negative. Should that cut the optimum off, the check of the bounds says so.
const GUESS: f64 = 2.0;

pub fn generated() -> Vec<Row> {
    let row = |months: usize| {
        Row::new(format!("shorts, N = {months}, θ = {}", GUARANTEE.radius), move |seed| {
            instance(generate(months, seed)?)
        })
    };
    vec![row(240), row(60).check()]
}

pub fn real(folder: &Path) -> Vec<Row> {
    let folder = folder.to_owned();
    let name = format!("shorts, industries, N = 240, θ = {}", GUARANTEE.radius);
    vec![Row::single(name, move || instance(100.0 * data::industry_returns(&folder, 240)?))]
}

/// Monthly returns that follow one market, with heavy tails.
fn generate(months: usize, seed: u64) -> Result<DMatrix<f64>> {
    let (rng, shock) = (&mut seeded(seed), StudentT::new(5.0)?);
    let market: Vec<f64> = (0..months).map(|_| 0.7 + 3.5 * rng.sample(shock)).collect();
    let beta: Vec<f64> = (0..ASSETS).map(|_| rng.random_range(0.5..1.4)).collect();
    let spread: Vec<f64> = (0..ASSETS).map(|_| rng.random_range(1.5..3.5)).collect();
    Ok(DMatrix::from_fn(months, ASSETS, |i, k| 0.2 + beta[k] * market[i] + spread[k] * rng.sample(shock)))
}

fn instance(returns: DMatrix<f64>) -> Result<Instance> {
    let (ξ, Guarantee { risk, radius, norm }) = (RandomVector::from_matrix(returns)?, GUARANTEE);
    let mut model = Model::new();
    variables!(model; weight[0..ASSETS], value_at_risk);
    model.minimize(value_at_risk);
    model.add(constraint!(weight.sum() == 1));
    let mut plain = model.clone();
    model.add(chance_constraint!(P[-ξ.dot(weight) <= value_at_risk] >= 1 - risk over wasserstein(radius, norm)));

    plain.add(constraint!(-GUESS <= weight[k] <= GUESS for k in 0..ASSETS; value_at_risk >= -GUESS));
    let covered = Condition::new(Ranged::new(value_at_risk, -GUESS..=f64::INFINITY), 0.0..=f64::INFINITY)
        .plus_components(0, (0..ASSETS).map(|k| Ranged::new(weight[k], -GUESS..=GUESS)));
    Ok(Instance::minimizing(model, ByHand::new(plain, &ξ, GUARANTEE, [Conditions::OneLength(vec![covered])])))
}
