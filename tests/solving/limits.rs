//! Options, limits and threads.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;
use wdro::{Cancel, Error, Mistake};

/// Stock for correlated demands, which takes the search through many nodes.
fn stocking(samples: usize, items: usize) -> (Model, ChanceId, Vars) {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    let common: Vec<f64> = (0..samples).map(|_| rng.random_range(0.0..1.0_f64).powi(3)).collect();
    let demand = DMatrix::from_fn(samples, items, |i, _| common[i] + rng.random_range(0.0..1.0_f64).powi(3));
    let (mut model, ξ) = (Model::new(), RandomVector::from_matrix(demand).unwrap());
    variables!(model; x[0..items] >= 0);
    model.minimize(x.sum());
    let service =
        model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..items] >= 0.7 over wasserstein(0.002, Norm::L2)));
    (model, service, x.clone())
}

#[test]
fn one_thread_repeats_itself_and_more_agree_within_the_gap() {
    let (model, _, x) = stocking(60, 5);
    let solve = |threads| model.solve_with(&Options::new().threads(threads)).unwrap();
    let (first, second, parallel) = std::thread::scope(|scope| {
        let other = scope.spawn(|| solve(1));
        (solve(1), other.join().unwrap(), solve(4))
    });
    assert_eq!((first.values(&x), first.bound()), (second.values(&x), second.bound()));
    assert!(first.is_optimal() && parallel.is_optimal() && first.gap().unwrap() <= 1e-4);
    assert!((parallel.objective() / first.objective() - 1.0).abs() <= 1e-4);
}

#[test]
fn a_limit_returns_a_certified_decision_or_says_that_there_is_none() {
    let (mut model, service, x) = stocking(1500, 30);
    let contract = model.add(constraint!(x[0] >= 3));
    for method in [Method::Exact, Method::BigM] {
        let options = Options::new().method(method);
        assert!(matches!(
            model.solve_with(&options.clone().time_limit(Duration::ZERO)),
            Err(Error::LimitReached { .. })
        ));
        let solution = model.solve_with(&options.time_limit(Duration::from_secs(3))).unwrap();
        assert!(solution.status() == Status::LimitReached && solution.certificate(service).holds(), "{solution}");
        assert!(solution.bound().is_none_or(|bound| bound < solution.objective()));
        assert!((solution.shadow_prices(contract).unwrap()[0] - 1.0).abs() < 1e-6);
    }
}

#[test]
fn cancelling_stops_either_search() {
    let (model, service, _) = stocking(600, 30);
    for method in [Method::Exact, Method::BigM] {
        let cancel = Cancel::new();
        let options = Options::new().method(method).cancel(&cancel);
        let solution = std::thread::scope(|scope| {
            let solving = scope.spawn(|| model.solve_with(&options));
            std::thread::sleep(Duration::from_secs(2));
            cancel.cancel();
            solving.join().unwrap().unwrap()
        });
        assert!(solution.status() == Status::Cancelled && solution.certificate(service).holds(), "{solution}");
        assert!(matches!(model.solve_with(&options), Err(Error::Cancelled { .. })));
    }
}

#[test]
fn a_raw_parameter_reaches_scip() {
    let (model, ..) = stocking(60, 5);
    let options = Options::new().method(Method::BigM).scip_parameter("limits/totalnodes", 0);
    assert_eq!(model.solve_with(&options).unwrap().status(), Status::LimitReached);
}

#[test]
fn a_bad_option_is_named_with_its_place() {
    let (model, ..) = stocking(5, 2);
    for (options, words) in [
        (Options::new().gap(-0.1), "the gap is -0.1"),
        (Options::new().gap(f64::NAN), "the gap is NaN"),
        (Options::new().threads(0), "at least 1 thread"),
        (Options::new().scip_parameter("limits/nodez", 1), "no parameter named \"limits/nodez\""),
        (Options::new().scip_parameter("limits/nodes", "many"), "\"many\" is not a value"),
    ] {
        let error = model.solve_with(&options).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert!(
            matches!(error, Error::Invalid { mistake: Mistake::Setting, location, .. } if location.file() == file!())
        );
    }
    assert!(model.solve_with(&Options::new().time_limit(Duration::MAX)).unwrap().is_optimal());
}

/// A long tail is solved through sums over groups of samples, and `cvar!` states the same problem with a row a sample.
#[test]
fn a_long_tail_has_the_value_of_the_same_cvar_constraint() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let ξ = RandomVector::from_matrix(DMatrix::from_fn(500, 4, |_, _| rng.random_range(0.8..1.5))).unwrap();
    let mut grouped = Model::new();
    variables!(grouped; x[0..4] >= 0);
    grouped.minimize(sum!((k + 5) as f64 * x[k] for k in 0..4));
    let mut plain = grouped.clone();
    grouped.add(chance_constraint!(P[ξ.dot(x) >= 1] >= 0.7 over wasserstein(0.01, Norm::L2)));
    plain.add(constraint!(cvar!(CVaR[1 - ξ.dot(x)] at 0.3 over wasserstein(0.01, Norm::L2)) <= 0));
    let grouped = grouped.solve_with(&Options::new().method(Method::Cvar)).unwrap();
    assert!((grouped.objective() / plain.solve().unwrap().objective() - 1.0).abs() < 1e-6);
}

/// Five copies of each sample are the same distribution, in a tail that is long enough to be grouped.
#[test]
fn copies_of_the_samples_leave_a_joint_constraints_value_as_it_is() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let ξ = RandomVector::from_matrix(DMatrix::from_fn(1000, 3, |_, _| rng.random_range(0.8..1.5))).unwrap();
    let mut model = Model::new();
    variables!(model; x[0..3] >= 0);
    model.minimize(x[0] + 3 * x[1] + 20 * x[2]);
    model.add(chance_constraint!(P[x[k] >= ξ[k] + 0.3 * ξ[0] for k in 0..3] >= 0.7 over wasserstein(0.03, Norm::L2)));
    let mut copied = model.clone();
    copied.set_samples(&ξ, &ξ.select((0..5000).map(|copy| copy % 1000)).unwrap());
    for method in [Method::Cvar, Method::Exact] {
        let [plain, grouped] = [&model, &copied].map(|model| model.solve_with(&Options::new().method(method)).unwrap());
        let is_grouped = |solution: &Solution| solution.statistics().cuts().any(|(family, _)| family == "group");
        assert!(is_grouped(&grouped) && !is_grouped(&plain));
        let tolerance = if method == Method::Cvar { 1e-7 } else { 1e-4 };
        assert!((grouped.objective() / plain.objective() - 1.0).abs() < tolerance, "{plain}\n{grouped}");
    }
}

/// A market split problem: any choice of items is feasible, and the best one is very hard to prove.
#[test]
fn the_point_that_scip_holds_at_a_limit_is_returned() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let weights = DMatrix::from_fn(6, 50, |_, _| f64::from(rng.random_range(0..100)));
    let mut model = Model::new();
    variables!(model; x[0..50]: binary);
    model.minimize(norm!(Norm::L1, sum!(weights[m, j] * (x[j] - 0.5) for j in 0..50) for m in 0..6));
    let solution = model.solve_with(&Options::new().time_limit(Duration::from_secs(2))).unwrap();
    assert!(solution.status() == Status::LimitReached && solution.bound().is_some(), "{solution}");
}
