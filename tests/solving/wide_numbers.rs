//! Penalties, bounds, big-Ms and samples that dwarf the rest of a model change nothing in its answer.

use wdro::Evidence;
use wdro::prelude::*;

const HUGE: [f64; 5] = [1e6, 1e8, 1e10, 1e12, 1e15];

fn assert_proven(model: &Model, optimum: f64) {
    for method in [Method::Exact, Method::BigM] {
        let solution = model.solve_with(&Options::new().method(method).gap(1e-6)).unwrap();
        let is_near = |value: f64| (value - optimum).abs() <= 2e-6 * optimum.abs() + 1e-7;
        assert!(solution.is_optimal() && is_near(solution.objective()), "{optimum} by {method}\n{model}\n{solution}");
        assert!(solution.bound().is_some_and(is_near) && solution.doubt().is_none(), "{solution}");
        assert!(method == Method::BigM || solution.evidence() == Some(Evidence::Checked), "{model}\n{solution}");
    }
}

/// At ε = 0.4 and θ = 0.1 the last day is given up, and the others need a margin of 0.5: stock 7.5 and 3.5.
fn demands(last: f64) -> RandomVector {
    RandomVector::from_rows([[4.0, 2.0], [7.0, 1.0], [5.0, 3.0], [6.0, 2.0], [last, 9.0]]).unwrap()
}

/// At ε = 0.2 and θ = 0.05 the first is given up, and the second needs a margin of 0.5: `ξ·x ≥ 1` takes x = 2/3.
fn yields(first: f64, last: f64) -> RandomVector {
    RandomVector::from_rows([first, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, last].map(|value| [value])).unwrap()
}

#[test]
fn a_dear_overflow_does_not_drown_a_knapsacks_values() {
    let (values, weights) = ([6.0, 5.0, 4.0, 7.0, 3.0], [5.0, 4.0, 3.0, 7.0, 2.0]);
    let total = |of: [f64; 5], set: usize| (0..5).filter(|j| set >> j & 1 == 1).map(|j| of[j]).sum::<f64>();
    let best = (0..32).filter(|&set| total(weights, set) <= 10.0).map(|set| total(values, set)).fold(0.0, f64::max);
    for penalty in HUGE {
        let mut model = Model::new();
        variables!(model; x[0..5]: binary, overflow >= 0);
        model.maximize(sum!(values[j] * x[j] for j in 0..5) - penalty * overflow);
        model.add(constraint!(sum!(weights[j] * x[j] for j in 0..5) <= 10 + overflow));
        assert_proven(&model, best);
    }
}

#[test]
fn a_dear_slack_is_used_only_as_far_as_it_must_be() {
    for penalty in HUGE {
        let (mut model, ξ) = (Model::new(), demands(20.0));
        variables!(model; x[0..2] >= 0, short >= 0);
        model.minimize(x.sum() + penalty * short);
        model.add(chance_constraint!(P[x[k] + short >= ξ[k] for k in 0..2] >= 0.6 over wasserstein(0.1, Norm::L2)));
        assert_proven(&model, 11.0);
        model.add(constraint!(x[0] <= 7));
        assert_proven(&model, 10.0 + 0.5 * penalty);
    }
}

#[test]
fn a_huge_bound_stands_for_none() {
    for bound in HUGE {
        let (mut model, ξ, η) = (Model::new(), demands(20.0), yields(1.0, 10.0));
        variables!(model; -bound <= x[0..2] <= bound, -bound <= y <= bound);
        model.minimize(x.sum() + 3 * y);
        model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.6 over wasserstein(0.1, Norm::L2)));
        model.add(chance_constraint!(P[η[0] * y >= 1] >= 0.8 over wasserstein(0.05, Norm::L2)));
        assert_proven(&model, 13.0);
    }
}

#[test]
fn a_wild_sample_is_given_up_or_kept_like_any_other() {
    for wild in [1e4, 1e7, 1e10] {
        for η in [yields(-wild, 10.0), yields(1.0, wild)] {
            let (mut model, ξ) = (Model::new(), demands(wild));
            variables!(model; 0 <= x[0..2] <= 100, 0 <= y <= 100);
            model.minimize(x.sum() + 3 * y);
            model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.6 over wasserstein(0.1, Norm::L2)));
            model.add(chance_constraint!(P[η[0] * y >= 1] >= 0.8 over wasserstein(0.05, Norm::L2)));
            assert_proven(&model, 13.0);
        }
    }
}

#[test]
fn a_row_with_a_big_m_holds_to_the_unit() {
    for (big, reward) in HUGE.into_iter().flat_map(|big| [(big, 0.5), (big, 1.5)]) {
        let mut model = Model::new();
        variables!(model; 0 <= x <= 10, on: binary);
        model.minimize(x - reward * on);
        model.add(constraint!(x >= 1 - big * (1 - on)));
        assert_proven(&model, f64::min(0.0, 1.0 - reward));
    }
}

#[test]
fn so_does_a_condition_with_a_big_m() {
    for (big, reward) in HUGE[..4].iter().flat_map(|&big| [(big, 10.0), (big, 12.0)]) {
        let (mut model, ξ) = (Model::new(), demands(20.0));
        variables!(model; 0 <= x[0..2] <= 100, on: binary);
        model.minimize(x.sum() - reward * on);
        let served = safety_set!(x[k] + big * (1 - on) >= ξ[k] for k in 0..2);
        model.add(chance_constraint!(P[ξ in served] >= 0.6 over wasserstein(0.1, Norm::L2)));
        assert_proven(&model, f64::min(0.0, 11.0 - reward));
    }
}

#[test]
fn a_tiny_radius_asks_for_a_tiny_margin() {
    for radius in [1e-5, 1e-7, 1e-9] {
        let (mut model, ξ) = (Model::new(), demands(20.0));
        variables!(model; x[0..2] >= 0);
        model.minimize(x.sum());
        model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.6 over wasserstein(radius, Norm::L2)));
        assert_proven(&model, 10.0 + 10.0 * radius);
    }
}

/// `t ≥ y²` is `‖(t − 1, 2y)‖ ≤ t + 1`, and `y − t/4c` is greatest at y = 2c, where it is c.
#[test]
fn a_cone_is_not_passed_because_its_terms_are_huge() {
    for best in [1.0, 100.0, 5000.0] {
        let mut model = Model::new();
        variables!(model; t, y);
        model.maximize(y - t / (4.0 * best));
        model.add(constraint!(norm!(Norm::L2, e for e in [t - 1, 2 * y]) <= t + 1));
        let solution = model.solve().unwrap();
        assert!(solution.is_optimal() && (solution.objective() / best - 1.0).abs() <= 1e-4, "{solution}");
        assert!(solution.value(t) >= (1.0 - 1e-5) * solution.value(y).powi(2), "{solution}");
    }
}
