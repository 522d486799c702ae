use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::prelude::*;

/// Random arithmetic on an expression must print as the same arithmetic on a dense vector of coefficients.
#[test]
fn arithmetic_agrees_with_dense_coefficients() {
    for seed in 0..200 {
        let (mut rng, mut model) = (ChaCha8Rng::seed_from_u64(seed), Model::new());
        variables!(model; x[0..4]);
        let (mut sparse, mut dense) = (Linear::default(), [0.0; 5]);
        for _ in 0..12 {
            let (j, a) = (rng.random_range(0..4_usize), f64::from(rng.random_range(-3..4)));
            let (factor, step, shift) = match rng.random_range(0..5) {
                0 => {
                    sparse += a * x[j];
                    (1.0, a, 0.0)
                }
                1 => {
                    sparse = x[j] * a - sparse;
                    (-1.0, a, 0.0)
                }
                2 => {
                    sparse = &sparse + &sparse - (a - x[j]);
                    (2.0, 1.0, -a)
                }
                3 => {
                    sparse = -(sparse + a) / 2;
                    (-0.5, 0.0, -a / 2.0)
                }
                _ => {
                    sparse -= a + x[j];
                    (1.0, -1.0, -a)
                }
            };
            dense = dense.map(|value| factor * value);
            dense[j] += step;
            dense[4] += shift;
        }
        let mut expected = model.clone();
        expected.minimize(sum!(dense[j] * x[j] for j in 0..4) + dense[4]);
        model.minimize(sparse);
        assert_eq!(model.to_string(), expected.to_string(), "seed {seed}");
    }
}

/// Unless like terms merge on the way, this holds 2²⁰⁰ of them.
#[test]
fn a_recurrence_stays_small() {
    let (ξ, mut model) = (crate::samples(), Model::new());
    variables!(model; x);
    let mut state = ξ[0] * x + x;
    for _ in 0..200 {
        state = 0.5 * &state + 0.5 * &state;
    }
    model.add(chance_constraint!(P[state >= 1] >= 0.5 over empirical()));
    crate::assert_shows(&model, &["P[ξ[0] x + x >= 1]"]);
}
