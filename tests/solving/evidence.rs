//! What a claim rests on, and when it is not made.

use wdro::prelude::*;
use wdro::{Error, Evidence};

const EXACT: [Method; 2] = [Method::Exact, Method::BigM];

fn solve(model: &Model, method: Method) -> wdro::Result<Solution> {
    model.solve_with(&Options::new().method(method).threads(1))
}

fn demands() -> RandomVector {
    RandomVector::from_rows([[4.0, 2.0], [7.0, 1.0], [5.0, 3.0], [6.0, 2.0], [20.0, 9.0]]).unwrap()
}

/// Its optimum is 7.5 + 3.5.
fn stocking() -> (Model, Vars) {
    let (mut model, ξ) = (Model::new(), demands());
    variables!(model; x[0..2] >= 0);
    model.minimize(x.sum());
    model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.6 over wasserstein(0.1, Norm::L2)));
    (model, x.clone())
}

#[test]
fn a_bound_says_whether_it_is_checked_or_scips() {
    let (model, _) = stocking();
    let [exact, big_m, cvar] = [Method::Exact, Method::BigM, Method::Cvar].map(|method| solve(&model, method).unwrap());
    assert_eq!(
        [&exact, &big_m, &cvar].map(Solution::evidence),
        [Some(Evidence::Checked), Some(Evidence::Trusted), Some(Evidence::Checked)]
    );
    assert!(exact.to_string().contains("(checked)") && big_m.to_string().contains("(within SCIP's tolerances)"));
}

#[test]
fn the_statistics_count_the_work() {
    let solution = solve(&stocking().0, Method::Exact).unwrap();
    let statistics = solution.statistics();
    assert!(statistics.nodes() > 0 && statistics.lp_iterations() > 0, "{statistics}");
    assert!(statistics.cuts().any(|(family, count)| family == "kept sample" && count > 0), "{statistics}");
    let (phases, times): (Vec<_>, Vec<_>) = statistics.phases().unzip();
    assert_eq!(phases, ["presolve", "start", "root", "tree", "certify"]);
    assert_eq!(times.into_iter().sum::<std::time::Duration>(), solution.time());
}

#[test]
fn a_ray_does_not_hide_that_there_is_no_decision() {
    let (mut model, x) = stocking();
    variables!(model; free >= 0);
    model.maximize(free);
    for method in EXACT {
        assert!(matches!(solve(&model, method), Err(Error::Unbounded { .. })), "{method}");
    }
    model.add(constraint!(x[0] <= 5));
    for method in EXACT {
        assert!(matches!(solve(&model, method), Err(Error::Infeasible { .. })), "{method}");
    }
}

/// `at_least` adds a constraint that comes to `y ≥ x`, so the model is unbounded just if y is the cheaper.
fn assert_unbounded_only_if_it_pays<T>(at_least: impl Fn(&mut Model, Var, Var, &RandomVector) -> T) {
    let ξ = RandomVector::from_rows((1..=10).map(|i| [f64::from(i)])).unwrap();
    for (price, is_whole) in [(0.99, false), (0.99, true), (1.01, false), (1.01, true)] {
        let mut model = Model::new();
        variables!(model; x >= 0, y);
        if is_whole {
            model.set_integer(x);
        }
        model.minimize(price * y - x);
        at_least(&mut model, x, y, &ξ);
        for method in EXACT {
            match solve(&model, method) {
                Err(Error::Unbounded { .. }) if price < 1.0 => {}
                Ok(solution) if price > 1.0 && solution.is_optimal() => {}
                other => panic!("{method}\n{model}\n{other:?}"),
            }
        }
    }
}

#[test]
fn a_direction_is_checked_through_a_cone() {
    assert_unbounded_only_if_it_pays(|model, x, y, _| {
        model.add(constraint!(norm!(Norm::L2, e for e in [0.6 * x + 1, 0.8 * x]) <= y))
    });
}

/// The worst-case value-at-risk of ξ is 9.5.
#[test]
fn a_direction_is_checked_through_a_normal_that_it_moves() {
    assert_unbounded_only_if_it_pays(|model, x, y, ξ| {
        model.add(chance_constraint!(P[ξ[0] * x <= 9.5 * y] >= 0.8 over wasserstein(0.05, Norm::L2)))
    });
}

/// The worst-case mean of ξ is 6.
#[test]
fn a_direction_is_checked_through_a_loss() {
    assert_unbounded_only_if_it_pays(|model, x, y, ξ| {
        model.add(constraint!(expectation!(E[ξ[0] * x] over wasserstein(0.5, Norm::L2)) <= 6 * y))
    });
}

/// `‖(a, b)‖ ≤ a` leaves only b = 0, though every set of tangents lets b fall for ever.
#[test]
fn an_unbounded_relaxation_is_not_an_unbounded_model() {
    let mut model = Model::new();
    variables!(model; a, b);
    model.minimize(b);
    model.add(constraint!(norm!(Norm::L2, e for e in [a, b]) <= a));
    let solution = model.solve().unwrap();
    assert!(solution.objective().abs() < 1e-4, "{solution}");
    assert!(solution.status() == Status::Unproven && solution.doubt().unwrap().contains("finite bounds"), "{solution}");
}

/// So many binaries go to SCIP, and nothing bounds `flow`, so its big-M cannot be made smaller.
#[test]
fn scips_bound_is_not_taken_past_the_range_that_it_can_carry() {
    for (big, status) in [(1e3, Status::Optimal), (1e13, Status::Unproven)] {
        let mut model = Model::new();
        variables!(model; open[0..70]: binary, flow[0..70] >= 0, back[0..70] >= 0);
        model.minimize(open.sum());
        model.add(constraint!(flow[k] <= big * open[k] for k in 0..70));
        model.add(constraint!(flow[k] - back[k] >= 0 for k in 0..70));
        model.add(constraint!(flow[k] + flow[(k + 1) % 70] >= 1 for k in 0..70));
        let solution = solve(&model, Method::Exact).unwrap();
        assert!(solution.status() == status && solution.objective() >= 35.0, "{solution}");
        assert!(solution.bound().is_none_or(|bound| bound <= 35.0), "{solution}");
        let names_the_row = |doubt: &str| doubt.contains("flow[") && doubt.contains("smaller big-M");
        assert_eq!(solution.doubt().is_some_and(names_the_row), status == Status::Unproven, "{solution}");
    }
}
