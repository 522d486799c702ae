//! The paper's Lemma 2 and Theorems 1 and 2, with no solver.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;
use wdro::{Certificate, worst_case_value_at_risk};

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * (1.0 + b.abs())
}

/// Against `ξ ≤ 10` the slacks are −1, 1, 2, 4 and 8.
fn five(risk: f64, ambiguity: Ambiguity) -> Certificate {
    let ξ = RandomVector::from_rows([[6.0], [11.0], [2.0], [9.0], [8.0]]).unwrap();
    chance_constraint!(P[ξ[0] <= 10] >= 1 - risk over { ambiguity }).certify().unwrap()
}

#[test]
fn a_budget_moves_the_nearest_samples_first() {
    // A budget of 0.4 × 5 = 2 moves the sample at distance 1, and half of that at distance 2.
    let certificate = five(0.5, Ambiguity::wasserstein(0.4, Norm::L2));
    assert_eq!(certificate.distances(), [4.0, 0.0, 8.0, 1.0, 2.0]);
    assert_eq!((certificate.worst_case_violation(), certificate.empirical_violation()), (0.5, 0.2));
    assert!(certificate.holds() && close(certificate.largest_radius().unwrap(), 0.4));
    let worst = certificate.worst_case_distribution();
    assert_eq!(worst.atoms().as_slice(), [6.0, 11.0, 2.0, 10.0, 8.0, 10.0]);
    assert_eq!((worst.weights(), worst.sources()), (&[0.2, 0.2, 0.2, 0.2, 0.1, 0.1][..], &[0, 1, 2, 3, 4, 4][..]));

    assert!(!five(0.5, Ambiguity::wasserstein(0.41, Norm::L2)).holds());
    assert_eq!(five(0.5, Ambiguity::wasserstein(3.0, Norm::L2)).worst_case_violation(), 1.0);
    assert_eq!(five(0.1, Ambiguity::wasserstein(0.4, Norm::L2)).largest_radius(), None);
}

#[test]
fn the_other_balls_count_samples() {
    assert_eq!(five(0.5, Ambiguity::empirical()).worst_case_violation(), 0.2);
    let reach = five(0.5, Ambiguity::wasserstein_inf(1.5, Norm::L2));
    assert_eq!((reach.worst_case_violation(), reach.largest_radius()), (0.4, Some(2.0)));
    assert!(close(five(0.5, Ambiguity::variation(0.2)).worst_case_violation(), 0.3));
    // (0.4 − 0.2)² / (0.2 × 0.8) = 0.25.
    assert!(close(five(0.5, Ambiguity::chi_squared(0.25)).worst_case_violation(), 0.4));
    let divergence = 0.4 * 2.0_f64.ln() + 0.6 * 0.75_f64.ln();
    let kl = five(0.4, Ambiguity::kl(divergence));
    assert!(close(kl.worst_case_violation(), 0.4) && close(kl.largest_radius().unwrap(), divergence));
    assert!(close(kl.worst_case_distribution().weights()[1], 0.4));
}

#[test]
fn a_kernel_estimate_has_the_normal_tail() {
    // One sample, one standard deviation from the boundary: 1 − Φ(1) = 0.158655.
    let ξ = RandomVector::from_rows([[0.0]]).unwrap();
    let constraint = chance_constraint!(P[ξ[0] <= 2] >= 0.5 over kl(0, Kde::new(2.0).draws(100_000)));
    assert!((constraint.certify().unwrap().worst_case_violation() - 0.158655).abs() < 0.005);
}

#[test]
fn the_worst_case_distribution_lies_in_the_ball_and_attains_the_violation() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for p in [1.0, 1.5, 2.0, 3.0, f64::INFINITY].into_iter().flat_map(|p| [p; 10]) {
        let ξ = RandomVector::from_matrix(DMatrix::from_fn(9, 3, |_, _| rng.random_range(-1.0..1.0))).unwrap();
        let normals = DMatrix::from_fn(2, 3, |_, _| rng.random_range(-1.0..1.0));
        let weights = [1.0, 0.5, 3.0];
        let constraint = chance_constraint!(
            P[sum!(normals[m, k] * ξ[k] for k in 0..3) < 1 for m in 0..2] >= 0.5
            over wasserstein(0.05, Norm::Lp(p).weighted(weights))
        );
        let certificate = constraint.certify().unwrap();
        let (worst, mut cost, mut unsafe_mass) = (certificate.worst_case_distribution(), 0.0, 0.0);
        for ((atom, &weight), &source) in worst.atoms().row_iter().zip(worst.weights()).zip(worst.sources()) {
            let steps = (0..3).map(|k| weights[k] * (atom[k] - ξ.samples()[(source, k)]).abs());
            cost += weight
                * if p.is_finite() {
                    steps.map(|s| s.powf(p)).sum::<f64>().powf(1.0 / p)
                } else {
                    steps.fold(0.0, f64::max)
                };
            unsafe_mass += if (&normals * atom.transpose()).max() >= 1.0 - 1e-9 { weight } else { 0.0 };
        }
        assert!(close(worst.weights().iter().sum(), 1.0) && close(cost, 0.05), "p = {p}: cost {cost}");
        assert!(close(unsafe_mass, certificate.worst_case_violation()), "p = {p}");
    }
}

#[test]
fn the_value_at_risk_is_where_the_violation_meets_the_risk() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..200 {
        let losses: Vec<f64> = (0..rng.random_range(1..30)).map(|_| f64::from(rng.random_range(0..10))).collect();
        let (risk, radius) = (rng.random_range(0.01..0.9), rng.random_range(0.001..1.0));
        let level = worst_case_value_at_risk(&losses, risk, radius).unwrap();
        let ξ = RandomVector::from_rows(losses.chunks(1)).unwrap();
        let certificate =
            chance_constraint!(P[ξ[0] < level] >= 1 - risk over wasserstein(radius, Norm::L1)).certify().unwrap();
        assert!(close(certificate.worst_case_violation(), risk));
    }
    assert!(worst_case_value_at_risk(&[], 0.1, 0.1).is_err() && worst_case_value_at_risk(&[1.0], 1.0, 0.1).is_err());
}

#[test]
fn a_model_judges_any_decision_and_new_samples() {
    let ξ = RandomVector::from_rows([[1.0, 1.0], [2.0, 5.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; x[0..2]);
    let fits = model.add(chance_constraint!(P[ξ.dot(x) <= 27] >= 0.5 over wasserstein(0.1, Norm::L2)));
    let certificate = model.certify(fits, [(x[0], 3), (x[1], 4)]).unwrap();
    assert!(close(certificate.distances()[0], 4.0) && close(certificate.distances()[1], 0.2));
    let later = RandomVector::from_rows([[9.0, 0.0], [9.0, 1.0], [0.0, 0.0], [0.0, 7.0]]).unwrap();
    assert_eq!(certificate.violation_on(&later).unwrap(), 0.5);

    let narrow = RandomVector::from_rows([[1.0]]).unwrap();
    assert!(certificate.violation_on(&narrow).unwrap_err().to_string().contains("have 1 components"));
    assert!(model.certify(fits, [(x[0], 3)]).unwrap_err().to_string().contains("needs a value for x[1]"));
}

/// With distances 1, 2, …, N, a budget of j(j + 1)/2 moves exactly j samples, in whatever order they come.
#[test]
fn many_samples_give_the_triangular_numbers() {
    let count = 20_480;
    // The second order puts the nearest samples at every 64th place, where a first guess looks.
    for order in [|i: u32| i * 7919 % 20_480, |i: u32| i % 64 * 320 + i / 64] {
        let ξ = RandomVector::from_rows((0..count).map(|i| [f64::from(order(i) + 1)])).unwrap();
        for moved in [1.0, 700.0, 20_000.0] {
            let radius = moved * (moved + 1.0) / 2.0 / f64::from(count);
            let certificate =
                chance_constraint!(P[ξ[0] >= 0] >= 0.5 over wasserstein(radius, Norm::L2)).certify().unwrap();
            assert!(close(certificate.worst_case_violation(), moved / f64::from(count)), "{moved}");
        }
    }
}
