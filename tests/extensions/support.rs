//! A declared support under a chance constraint, which does not use it.

use wdro::prelude::*;
use wdro::{Error, Mistake};

use crate::assert_close;

/// Without a support the optimum is 10 + 4θ. With demand at most 11, a stock of 11 would always do.
fn stock(ambiguity: Ambiguity, most_demand: f64, most_stock: f64) -> wdro::Result<Solution> {
    let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?;
    let mut model = Model::new();
    variables!(model; 0 <= x <= most_stock);
    model.minimize(x);
    model.add(support!(0 <= ξ[0] <= most_demand));
    model.add(chance_constraint!(P[x >= ξ[0]] >= 0.75 over { ambiguity }).named("service"));
    model.solve()
}

#[test]
fn the_decision_is_safe_but_not_called_optimal() {
    let solution = stock(Ambiguity::wasserstein(1.0, Norm::L2), 11.0, 20.0).unwrap();
    assert_close(solution.objective(), 14.0, 1e-7, "");
    assert_eq!((solution.status(), solution.bound()), (Status::Conservative, None));
    for text in [solution.to_string(), solution.to_html()] {
        assert!(text.contains("declared support is not used, so this is safe but may be conservative"), "{text}");
    }
}

#[test]
fn a_set_that_moves_no_sample_stays_exact() {
    for ambiguity in [Ambiguity::empirical(), Ambiguity::wasserstein(0.0, Norm::L2)] {
        let solution = stock(ambiguity, 11.0, 20.0).unwrap();
        assert_eq!((solution.status(), solution.objective()), (Status::Optimal, 9.0));
    }
}

#[test]
fn a_model_that_the_support_would_save_is_not_called_infeasible() {
    let error = stock(Ambiguity::wasserstein(1.0, Norm::L2), 11.0, 12.0).unwrap_err();
    assert!(matches!(error, Error::TooConservative { .. }), "{error}");
    assert!(error.to_string().contains("service when mass may leave the declared support"), "{error}");
}

#[test]
fn a_sample_outside_the_support_is_a_mistake() {
    let error = stock(Ambiguity::wasserstein(1.0, Norm::L2), 9.5, 20.0).unwrap_err();
    assert!(matches!(error, Error::Invalid { mistake: Mistake::Support, .. }), "{error}");
}
