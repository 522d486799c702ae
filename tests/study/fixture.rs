use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

/// The least stock, up to 20, that covers a demand of 1, 2, 3, 4, 5 or 9 three times in four.
pub fn shop() -> (Model, ChanceId, Var) {
    let ξ = RandomVector::from_rows([[1.0], [2.0], [3.0], [4.0], [5.0], [9.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; 0 <= stock <= 20);
    model.minimize(stock);
    let service = model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.75 over wasserstein(0.1, Norm::L2)));
    (model, service, stock)
}

pub fn demand(samples: usize, items: usize, seed: u64) -> RandomVector {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    RandomVector::from_matrix(DMatrix::from_fn(samples, items, |_, k| rng.random_range(0.0..2.0 + k as f64))).unwrap()
}

pub fn kitchen(ξ: &RandomVector) -> (Model, ChanceId) {
    let mut model = Model::new();
    variables!(model; x[0..ξ.dim()] >= 0);
    model.minimize(sum!((1 + k % 3) * x[k] for k in 0..ξ.dim()));
    let all = chance_constraint!(P[x[k] >= ξ[k] for k in 0..ξ.dim()] >= 0.8 over wasserstein(0.01, Norm::L2));
    let service = model.add(all);
    (model, service)
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 2e-4 * expected.abs().max(1.0), "{value} is not {expected}");
}
