//! Samples that nearly repeat are given up together.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

const DAYS: usize = 40;
const COPIES: usize = 12;
const ITEMS: usize = 20;
const NOISE: f64 = 1e-3;

#[test]
fn the_search_does_not_try_a_cluster_one_sample_at_a_time() {
    for seed in 0..3 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let days = DMatrix::from_fn(DAYS, ITEMS, |_, _| rng.random_range(4.0..6.0));
        let noisy = DMatrix::from_fn(DAYS * COPIES, ITEMS, |i, k| days[(i % DAYS, k)] + rng.random_range(0.0..NOISE));
        let ξ = RandomVector::from_matrix(noisy).unwrap();

        // The risk covers two days and a half, and half a day saves no more than the noise.
        let ε = 2.5 / DAYS as f64;
        let mut model = Model::new();
        variables!(model; x[0..ITEMS] >= 0);
        model.minimize(sum!(x[k] for k in 0..ITEMS));
        model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..ITEMS] >= 1-ε over wasserstein(0.0, Norm::L2)));
        let solution = model.solve_with(&Options::new().threads(1).gap(1e-6)).unwrap();

        let without = |a, b| {
            let peak = |k| (0..DAYS).filter(|&i| i != a && i != b).map(|i| days[(i, k)]).fold(0.0, f64::max);
            (0..ITEMS).map(peak).sum::<f64>()
        };
        let least = (0..DAYS).flat_map(|a| (0..a).map(move |b| without(a, b))).fold(f64::INFINITY, f64::min);
        assert!(solution.is_optimal());
        assert!((0.0..=NOISE * ITEMS as f64).contains(&(solution.objective() - least)), "seed {seed}: {solution}");
        assert!(solution.statistics().nodes() < 300, "seed {seed}: {}", solution.statistics());
    }
}
