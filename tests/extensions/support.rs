//! A declared support under a chance constraint.

use wdro::prelude::*;
use wdro::{Error, Mistake};

use crate::{assert_close, tight};

/// Without a support the optimum is 10 + 4θ. With demand at most 11, a stock of 11 always does.
fn stock(ambiguity: Ambiguity, most_demand: f64, most_stock: f64, method: Method) -> wdro::Result<Solution> {
    let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?;
    let mut model = Model::new();
    variables!(model; 0 <= x <= most_stock);
    model.minimize(x);
    model.add(support!(0 <= ξ[0] <= most_demand));
    model.add(chance_constraint!(P[x >= ξ[0]] >= 0.75 over { ambiguity }).named("service"));
    model.solve_with(&tight().method(method))
}

fn ball(radius: f64) -> Ambiguity {
    Ambiguity::wasserstein(radius, Norm::L2)
}

#[test]
fn no_stock_is_held_for_demand_that_cannot_occur() {
    for (ambiguity, least) in
        [(ball(0.125), 10.5), (ball(1.0), 11.0), (Ambiguity::wasserstein_inf(5.0, Norm::L1), 11.0)]
    {
        let solution = stock(ambiguity, 11.0, 12.0, Method::Exact).unwrap();
        assert_close(solution.objective(), least, 1e-7, &solution);
        assert_eq!(solution.status(), Status::Optimal);
    }
}

#[test]
fn a_method_that_does_not_use_it_is_safe_but_not_called_optimal() {
    let solution = stock(ball(1.0), 11.0, 20.0, Method::BigM).unwrap();
    assert_close(solution.objective(), 14.0, 1e-7, "");
    assert_eq!(solution.status(), Status::Conservative);
    assert_close(solution.bound().unwrap(), 11.0, 1e-7, "the top of the support is enough");
    for text in [solution.to_string(), solution.to_html()] {
        assert!(text.contains("support is not used in full, so this is safe but may be conservative"), "{text}");
    }

    let error = stock(ball(1.0), 11.0, 12.0, Method::BigM).unwrap_err();
    assert!(matches!(error, Error::TooConservative { .. }), "{error}");
    assert!(error.to_string().contains("service when mass may leave the declared support"), "{error}");
}

#[test]
fn a_set_that_moves_no_sample_stays_exact() {
    for ambiguity in [Ambiguity::empirical(), ball(0.0)] {
        let solution = stock(ambiguity, 11.0, 20.0, Method::BigM).unwrap();
        assert_eq!((solution.status(), solution.objective()), (Status::Optimal, 9.0));
    }
}

#[test]
fn a_sample_outside_the_support_is_a_mistake() {
    let error = stock(ball(1.0), 9.5, 20.0, Method::Exact).unwrap_err();
    assert!(matches!(error, Error::Invalid { mistake: Mistake::Support, .. }), "{error}");
}

/// The sample (9, 2) is the nearest to every boundary, and moving it costs the whole budget of 5.
fn two_goods(support: impl Fn(&RandomVector) -> wdro::Support) -> (Solution, wdro::ChanceId) {
    let ξ = RandomVector::from_rows([[9.0, 2.0], [1.0, 1.0], [2.0, 1.0], [0.0, 3.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; x >= 0);
    model.minimize(x);
    model.add(support(&ξ));
    let room = model.add(chance_constraint!(P[ξ[0] + ξ[1] <= x] >= 0.75 over wasserstein(1.25, Norm::L2)));
    (model.solve_with(&tight()).unwrap(), room)
}

#[test]
fn a_move_slides_along_a_wall() {
    // Straight at the boundary it would gain 5√2. The wall allows the move (3, 4) at best.
    let (solution, room) = two_goods(|ξ| support!(ξ[0] <= 12));
    assert_eq!(solution.status(), Status::Optimal);
    assert_close(solution.objective(), 11.0 + 7.0, 1e-6, "");

    let certificate = solution.certificate(room);
    assert_close(certificate.distances()[0], 5.0, 1e-6, "");
    assert_close(certificate.worst_case_violation(), 0.25, 1e-6, "");
    let worst = certificate.worst_case_distribution();
    let moved =
        (0..worst.weights().len()).find(|&atom| worst.sources()[atom] == 0 && worst.weights()[atom] > 0.2).unwrap();
    assert_close(worst.atoms()[(moved, 0)], 12.0, 1e-6, "");
    assert_close(worst.atoms()[(moved, 1)], 6.0, 1e-6, "");
    assert!(worst.atoms().column(0).max() <= 12.0);
}

#[test]
fn of_another_polyhedron_only_the_box_is_used() {
    let (solution, _) = two_goods(|ξ| support!(ξ[0] <= 12; ξ[0] + ξ[1] <= 15));
    assert_eq!((solution.status(), solution.bound()), (Status::Conservative, Some(3.0)), "the optimum at radius 0");
    assert_close(solution.objective(), 18.0, 1e-6, "");
}

type Declare = fn(&RandomVector, Var) -> wdro::Support;

/// The most that 2ξ₀ + ξ₁ can be.
fn furthest(support: Declare) -> wdro::Result<f64> {
    let ξ = RandomVector::from_rows([[1.0, 0.5], [2.0, -1.0]])?;
    let mut model = Model::new();
    variables!(model; x);
    model.minimize(x);
    model.add(support(&ξ, x));
    model.add(robust!(2 * ξ[0] + ξ[1] <= x));
    Ok(model.solve_with(&tight())?.objective())
}

#[test]
fn absolute_values_and_maxima_are_faces() {
    let cases: [(Declare, f64); 6] = [
        (|ξ, _| support!(abs!(ξ[k] - 1) <= 3 for k in 0..2), 12.0),
        (|ξ, _| support!(sum!(abs!(ξ[k]) for k in 0..2) <= 4), 8.0),
        (|ξ, _| support!(3 * max!(ξ[0], 2 * ξ[1]) <= 12), 10.0),
        (|ξ, _| support!(min!(5 - ξ[0], 2 - ξ[1]) >= 1), 9.0),
        (|ξ, _| support!(abs!(ξ[1]) <= ξ[0] <= 3), 9.0),
        (|ξ, _| support!(max!(abs!(ξ[0]), 2 * abs!(ξ[1]) + 1) <= 5), 12.0),
    ];
    for (support, most) in cases {
        assert_close(furthest(support).unwrap(), most, 1e-7, "");
    }
    // A box is still known for one, so a chance constraint uses it in full.
    let (solution, _) = two_goods(|ξ| support!(abs!(ξ[0]) <= 12));
    assert_eq!(solution.status(), Status::Optimal);
    assert_close(solution.objective(), 18.0, 1e-6, "");
}

#[test]
fn maxima_that_make_no_support_are_refused_for_their_own_cause() {
    let cases: [(Declare, &str); 5] = [
        (|ξ, _| support!(abs!(ξ[0]) >= 1), "bends the wrong way"),
        (|ξ, x| support!(abs!(ξ[0] - x) <= 9), "cannot depend on a decision"),
        (|ξ, _| support!(abs!(ξ[0]) <= 1.5), "sample 1 lies outside the support"),
        (|ξ, _| support!(sum!(abs!(ξ[0] - k) for k in 0..40) <= 999), "more than 4096 faces"),
        (|ξ, _| support!(recourse!(minimize y over y >= 0 where y >= ξ[0]) <= 9), "cannot have a second stage"),
    ];
    for (support, cause) in cases {
        let message = furthest(support).unwrap_err().to_string();
        assert!(message.starts_with(file!()) && message.contains(cause), "{message}");
    }
}
