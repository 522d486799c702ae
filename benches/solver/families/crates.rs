//! The kitchen's 7 ingredients come in whole crates.

use std::path::Path;

use rand::RngExt;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use super::{normal, seeded};
use crate::by_hand::{ByHand, Conditions, Cover};
use crate::row::{Guarantee, Instance, Row};
use crate::{Result, data};

const ITEMS: usize = 7;
const PORTIONS: [f64; ITEMS] = [4.0, 4.0, 6.0, 12.0, 10.0, 8.0, 6.0];
const PRICE: [f64; ITEMS] = [9.0, 11.0, 14.0, 15.0, 14.0, 22.0, 25.0];
const GUARANTEE: Guarantee = Guarantee { risk: 0.1, radius: 0.01, norm: Norm::L2 };

pub fn generated() -> Vec<Row> {
    let row = |days: usize| Row::new(format!("crates, N = {days}"), move |seed| instance(&generate(days, seed)?));
    vec![row(1000), row(40).check()]
}

pub fn real(folder: &Path) -> Vec<Row> {
    let path = folder.join("yaz/yaz_target.csv");
    vec![Row::single("crates, kitchen, N = 765".to_owned(), move || match RandomVector::from_csv(&path)? {
        ξ if ξ.dim() == ITEMS => instance(&ξ),
        _ => Err(data::flaw(&path, format!("it needs {ITEMS} columns of demands"))),
    })]
}

/// Whole portions, which rise and fall with the number of guests.
fn generate(days: usize, seed: u64) -> Result<RandomVector> {
    let rng = &mut seeded(seed);
    let usual = PORTIONS.map(|portions| portions * rng.random_range(1.0..4.0));
    let guests: Vec<f64> = (0..days).map(|_| normal(rng)).collect();
    let demand = |day: usize, k: usize| (usual[k] * (0.25 * guests[day] + 0.3 * normal(rng)).exp()).round();
    Ok(RandomVector::from_matrix(DMatrix::from_fn(days, ITEMS, demand))?)
}

fn instance(ξ: &RandomVector) -> Result<Instance> {
    let Guarantee { risk, radius, norm } = GUARANTEE;
    let mut model = Model::new();
    variables!(model; crates[0..ITEMS] >= 0: integer);
    model.minimize(crates.dot(PRICE));
    let plain = model.clone();
    model.add(chance_constraint!(
        P[PORTIONS[k] * crates[k] >= ξ[k] for k in 0..ITEMS] >= 1 - risk over wasserstein(radius, norm)
    ));

    let covers = (0..ITEMS).map(|k| Cover::of_component(k, PORTIONS[k] * crates[k])).collect();
    Ok(Instance::minimizing(model, ByHand::new(plain, ξ, GUARANTEE, [Conditions::Constant(covers)])))
}
