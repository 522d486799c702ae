//! Where a formulation or a tolerance is most likely to go wrong.

use wdro::prelude::*;
use wdro::{Error, Mistake};

const EXACT: [Method; 2] = [Method::Exact, Method::BigM];

fn solve(model: &Model, method: Method) -> wdro::Result<Solution> {
    model.solve_with(&Options::new().method(method).gap(1e-7))
}

fn one_to(count: u32) -> RandomVector {
    RandomVector::from_rows((1..=count).map(|i| [f64::from(i)])).unwrap()
}

#[test]
fn a_risk_that_misses_a_whole_number_of_samples_by_rounding_counts_as_whole() {
    for (risk, count, level) in [(0.29, 100, 71.0), (0.1, 30, 27.0), (1.0 - 0.9, 10, 9.0)] {
        let (mut model, ξ) = (Model::new(), one_to(count));
        variables!(model; x);
        model.minimize(x);
        model.add(chance_constraint!(P[x >= ξ[0]] >= 1 - risk over empirical()));
        assert_eq!(model.solve().unwrap().objective(), level);
    }
}

#[test]
fn a_strict_condition_is_held_by_a_margin_only_where_it_matters() {
    for method in EXACT {
        let (mut model, ξ) = (Model::new(), one_to(10));
        variables!(model; x);
        model.minimize(x);
        let above = model.add(chance_constraint!(P[x > ξ[0]] >= 0.8 over wasserstein(0, Norm::L2)));
        let classical = solve(&model, method).unwrap().objective();
        assert!(classical > 8.0 && classical < 8.0001, "{classical}");
        model.set_radius(above, 0.05);
        assert!((solve(&model, method).unwrap().objective() - 9.5).abs() < 1e-9);
        model.set_radius(above, 0);
        model.set_integer(x);
        assert_eq!(solve(&model, method).unwrap().objective(), 9.0);
    }
}

/// The paper's Remark 2: at x = 0 the normal and every slack vanish.
#[test]
fn the_origin_is_safe_under_a_weak_condition_and_unsafe_under_a_strict_one() {
    let ξ = one_to(10);
    for (method, integer) in EXACT.into_iter().flat_map(|method| [(method, false), (method, true)]) {
        let mut weak = Model::new();
        variables!(weak; 0 <= x <= 5);
        weak.minimize(x);
        if integer {
            weak.set_integer(x);
        }
        let mut strict = weak.clone();
        weak.add(chance_constraint!(P[ξ[0] * x >= 0] >= 0.8 over wasserstein(0.1, Norm::L2)));
        strict.add(chance_constraint!(P[ξ[0] * x > 0] >= 0.8 over wasserstein(0.1, Norm::L2)));
        assert_eq!(solve(&weak, method).unwrap().objective(), 0.0);
        let least = solve(&strict, method).unwrap().objective();
        assert!(if integer { least == 1.0 } else { least > 0.0 && least < 1e-4 }, "{method} {least}");
    }
}

#[test]
fn a_model_needs_no_chance_constraint_objective_or_variable() {
    assert_eq!(Model::new().solve().unwrap().objective(), 0.0);

    let mut model = Model::new();
    variables!(model; x, y);
    model.add(constraint!(norm!(Norm::L2, x - 1, y) <= 5));
    assert!(model.solve().unwrap().is_optimal());
    model.maximize(3 * x + 4 * y + 2);
    assert!((solve(&model, Method::Cvar).unwrap().objective() - 30.0).abs() < 1e-6);
    // Of the whole points within 5 of (1, 0), the best is (4, 4).
    model.set_integer(x);
    model.set_integer(y);
    let solution = solve(&model, Method::Exact).unwrap();
    assert_eq!((solution.objective(), solution.value(x), solution.value(x + y)), (30.0, 4.0, 8.0));
}

#[test]
fn infeasible_and_unbounded_are_told_apart() {
    for method in EXACT {
        let mut model = Model::new();
        variables!(model; x, y >= 0: integer);
        model.minimize(x - y);
        assert!(matches!(solve(&model, method), Err(Error::Unbounded { .. })));
        // The relaxation still has a ray, but no integer point.
        model.add(constraint!(0.2 <= y <= 0.8));
        assert!(matches!(solve(&model, method), Err(Error::Infeasible { .. })));

        let mut narrow = Model::new();
        variables!(narrow; 1.2 <= _z <= 1.8: integer);
        assert!(matches!(solve(&narrow, method), Err(Error::Infeasible { .. })));
    }
}

#[test]
fn an_infeasible_approximation_does_not_call_the_model_infeasible() {
    let ξ = RandomVector::from_rows([[1.0], [1.0], [1.0], [100.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; 0 <= x <= 5);
    model.minimize(x);
    model.add(chance_constraint!(P[x >= ξ[0]] >= 0.5 over wasserstein(0.25, Norm::L2)));
    assert_eq!(model.solve().unwrap().objective(), 2.0);
    assert!(matches!(solve(&model, Method::Cvar), Err(Error::TooConservative { .. })));
}

#[test]
fn a_variation_ball_that_outweighs_the_risk_leaves_only_certainty() {
    let (mut model, ξ) = (Model::new(), one_to(10));
    variables!(model; 0 <= x <= 5);
    model.maximize(x);
    model.add(chance_constraint!(P[ξ[0] * x <= 100] >= 0.9 over variation(0.5)));
    assert_eq!(model.solve().unwrap().objective(), 0.0);
}

#[test]
fn data_far_from_zero_keep_their_spread() {
    for (method, offset) in EXACT.into_iter().flat_map(|method| [(method, 1e6), (method, -1e9)]) {
        let ξ = RandomVector::from_rows((1..=10).map(|i| [offset + f64::from(i), offset + f64::from(i)])).unwrap();
        let mut model = Model::new();
        variables!(model; x[0..2]);
        model.minimize(x.sum() - 2.0 * offset);
        model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.8 over wasserstein(0.05, Norm::L2)));
        let solution = model.solve_with(&Options::new().method(method)).unwrap();
        assert!(solution.bound().is_none_or(|bound| bound <= 19.0 + 1e-5), "{solution}");
        assert!(!solution.is_optimal() || (solution.objective() - 19.0).abs() < 2e-3, "{solution}");
        assert!(!solution.is_optimal() || solution.gap().unwrap() <= 1e-4, "{solution}");
        assert!(solution.is_optimal() || method == Method::BigM, "{solution}");
    }
}

#[test]
fn another_models_handles_are_refused_with_the_place() {
    let build = || {
        let (mut model, ξ) = (Model::new(), one_to(4));
        variables!(model; x[0..1] <= 9);
        let chance = model.add(chance_constraint!(P[x[0] >= ξ[0]] >= 0.5 over empirical()));
        (model.solve().unwrap(), x.clone(), chance)
    };
    let ((solution, ..), (_, x, chance)) = (build(), build());
    let errors = [
        solution.try_value(x[0]).unwrap_err(),
        solution.try_values(&x).unwrap_err(),
        solution.try_certificate(chance).unwrap_err(),
        solution.violation_on(chance, &one_to(2)).unwrap_err(),
    ];
    for error in errors {
        assert!(
            matches!(error, Error::Invalid { mistake: Mistake::ForeignModel, location, .. } if location.file() == file!())
        );
    }
}

#[test]
fn weights_with_no_bounds_are_confined_by_the_samples() {
    use rand::{RngExt, SeedableRng};
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let returns: Vec<[f64; 3]> =
        (0..50).map(|_| [1.0, 2.0, 3.0].map(|spread| rng.random_range(-spread..spread))).collect();
    let ξ = RandomVector::from_rows(&returns).unwrap();
    let least_risk = |most: f64| {
        let mut model = Model::new();
        variables!(model; -most <= w[0..3] <= most, risk);
        model.minimize(risk);
        model.add(constraint!(w.sum() == 1));
        model.add(chance_constraint!(P[ξ.dot(w) + risk >= 0] >= 0.9 over wasserstein(0.002, Norm::L2)));
        model.solve().unwrap()
    };
    let (free, boxed) = (least_risk(f64::INFINITY), least_risk(5.0));
    assert!(free.is_optimal() && (free.objective() / boxed.objective() - 1.0).abs() < 2e-4, "{free}\n{boxed}");
    assert!(free.statistics().cuts().any(|(family, _)| family == "peeled"), "{}", free.statistics());
}
