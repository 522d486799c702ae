//! Ground norms for mixed units, against a plain norm on data that was transformed by hand.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::{DMatrix, DVector};
use wdro::prelude::*;
use wdro::{Error, Mistake};

use crate::{assert_close, tight};

const UNITS: [f64; 3] = [1.0, 300.0, 0.02];

/// Twelve correlated samples, in very different units.
fn samples(seed: u64) -> DMatrix<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let common: Vec<f64> = (0..12).map(|_| rng.random_range(0.0..2.0)).collect();
    DMatrix::from_fn(12, 3, |i, k| UNITS[k] * (1.0 + common[i] + rng.random_range(0.0..1.0)))
}

fn covariance(samples: &DMatrix<f64>) -> DMatrix<f64> {
    let centred = DMatrix::from_fn(samples.nrows(), samples.ncols(), |i, k| samples[(i, k)] - samples.column(k).mean());
    centred.transpose() * &centred / (samples.nrows() - 1) as f64
}

/// The optima of an individual constraint, a joint one, a type-∞ ball and a loss, all over `ξ = back · η`.
fn optima(samples: &DMatrix<f64>, back: &DMatrix<f64>, metric: &Metric) -> wdro::Result<Vec<f64>> {
    let η = RandomVector::from_matrix(samples * back.clone().try_inverse().unwrap().transpose())?;
    let ξ: Vec<Uncertain> = (0..3).map(|k| sum!(back[k, j] / UNITS[k] * η[j] for j in 0..3)).collect();
    let mut base = Model::new();
    variables!(base; 0 <= x[0..3] <= 100);
    let weight = sum!(ξ[k] * x[k] for k in 0..3);
    let mut models = [(); 4].map(|()| base.clone());
    models[0].maximize(x.sum());
    models[0].add(chance_constraint!(P[weight <= 10] >= 0.75 over wasserstein(0.1, metric)));
    models[1].minimize(x.sum());
    models[1].add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..3] >= 0.75 over wasserstein(0.1, metric)));
    models[2].maximize(x.sum());
    models[2].add(chance_constraint!(P[weight <= 10; ξ[0] * x[1] <= 3] >= 0.75 over wasserstein_inf(0.5, metric)));
    models[3].minimize(cvar!(CVaR[max(weight - 10, 10 - weight)] at 0.5 over wasserstein(0.1, metric)));
    models.iter().map(|model| Ok(model.solve_with(&tight())?.objective())).collect()
}

fn assert_same(samples: &DMatrix<f64>, metric: &Metric, back: &DMatrix<f64>, plain: Norm) {
    let direct = optima(samples, &DMatrix::identity(3, 3), metric).unwrap();
    let by_hand = optima(samples, back, &plain.into()).unwrap();
    direct.iter().zip(&by_hand).for_each(|(a, b)| assert_close(*a, *b, 1e-5, (metric, &direct, &by_hand)));
}

#[test]
fn weights_and_deviations_rescale_each_component() {
    for (seed, norm) in (0..).zip([Norm::L1, Norm::L2, Norm::LInf, Norm::Lp(1.5)]) {
        let samples = samples(seed);
        let weights = [2.0, 0.004, 30.0];
        let back = DMatrix::from_diagonal(&DVector::from_iterator(3, weights.map(f64::recip)));
        assert_same(&samples, &norm.weighted(weights), &back, norm);
        let back = DMatrix::from_diagonal(&covariance(&samples).diagonal().map(f64::sqrt));
        assert_same(&samples, &norm.standardized(), &back, norm);
    }
}

#[test]
fn mahalanobis_is_euclidean_on_whitened_data() {
    for seed in 0..3 {
        let samples = samples(seed);
        assert_same(&samples, &Metric::mahalanobis(), &covariance(&samples).cholesky().unwrap().l(), Norm::L2);
    }
}

#[test]
fn a_norm_that_cannot_be_inverted_names_the_cause() {
    let with_last = |last: &dyn Fn(&DMatrix<f64>, usize) -> f64| {
        let valid = samples(0);
        DMatrix::from_fn(12, 3, |i, k| if k == 2 { last(&valid, i) } else { valid[(i, k)] })
    };
    let dependent = with_last(&|valid, i| 2.0 * valid[(i, 0)] - 0.1 * valid[(i, 1)] + 7.0);
    for (samples, metric, cause) in [
        (dependent, Metric::mahalanobis(), "singular: component 2 is a linear combination"),
        (samples(0).rows(0, 3).into(), Metric::mahalanobis(), "singular: 3 components need more than 3 samples"),
        (with_last(&|_, _| 0.1), Metric::mahalanobis(), "component 2 is the same in every sample"),
        (with_last(&|_, _| 0.1), Norm::L1.standardized(), "component 2 is the same in every sample"),
        (samples(0), Norm::L1.weighted([1.0, 0.0, 1.0]), "weight 1 of the norm is 0"),
    ] {
        let error = optima(&samples, &DMatrix::identity(3, 3), &metric).unwrap_err();
        assert!(matches!(error, Error::Invalid { mistake: Mistake::Norm, .. }), "{error}");
        assert!(error.to_string().starts_with(file!()) && error.to_string().contains(cause), "{error}");
    }
}
