//! Unequal normals, box supports and balls of higher order. A decision must be safe by the reference's closed form, and none that the
//! reference finds may beat its bound.

use super::spec::{Ball, Class, Spec};
use super::{ALL, Aids, cost, seeds, with, witness};
use crate::{Error, Method, Options, Status};

const GAP: f64 = 2e-5;

/// Whether the reference alone came near enough to the optimum to have shown a bound that is much too high.
fn check(spec: &Spec, label: &str) -> bool {
    let (model, alone) = (spec.model(), witness::least_cost(spec, None));
    let solution = match model.solve_with(&with(ALL).gap(GAP)) {
        Ok(solution) => solution,
        Err(Error::Infeasible { .. }) => {
            assert_eq!(alone, f64::INFINITY, "{label}");
            return true;
        }
        Err(Error::Unbounded { .. }) if spec.lower.is_infinite() => return false,
        Err(error) => panic!("{label}: {error}"),
    };
    let (found, least) = (cost(spec, &solution), alone.min(witness::least_cost(spec, Some(&solution.decision))));
    let tolerance = 1.1 * GAP * found.abs() + 1e-6;
    assert!(solution.is_optimal() && witness::is_safe(spec, &solution.decision, 1e-11), "{label}: {solution}");
    assert!(found <= least + tolerance, "{label}: {solution}\nbut a decision costs {least}");

    let without_rank_ones = with(Aids { rank_one: false, ..ALL });
    for (what, spec, factor, gap, options) in [
        ("no heuristics", spec, 1.0, GAP, with(Aids { heuristics: false, ..ALL }).threads(3)),
        // Without them, the last digits are slow where the optimum is safe on the whole box.
        ("no rank-one conditions", spec, 1.0, 25.0 * GAP, without_rank_ones),
        ("no tightening", spec, 1.0, GAP, with(Aids { tightening: false, ..ALL })),
        ("in SCIP's tree", spec, 1.0, GAP, with(Aids { tree: crate::Tree::Scip, ..ALL })),
        ("small units", &spec.in_units(1e-6), 1e-6, GAP, Options::new()),
        ("large units", &spec.in_units(1e6), 1e6, GAP, Options::new()),
    ] {
        let other =
            spec.model().solve_with(&options.gap(gap)).unwrap_or_else(|error| panic!("{label}, {what}: {error}"));
        let agrees = (-tolerance..=tolerance * gap / GAP).contains(&(cost(spec, &other) / factor - found));
        assert!(other.is_optimal() && agrees, "{label}, {what}: {other}\nexpected {found}");
    }
    for method in [Method::Cvar, Method::Bonferroni] {
        match model.solve_with(&Options::new().method(method)) {
            Ok(other) => {
                assert!(witness::is_safe(spec, &other.decision, 1e-11), "{label}, {method}: {other}");
                assert!(
                    other.status() == Status::Conservative && cost(spec, &other) >= found - tolerance,
                    "{label}, {method}"
                );
            }
            Err(error) => assert!(matches!(error, Error::TooConservative { .. }), "{label}, {method}: {error}"),
        }
    }
    alone <= found + 0.01 * found.abs() + 1e-6
}

fn check_all(spec: impl Fn(u64) -> Spec) {
    let met = seeds().filter(|&seed| check(&spec(seed), &format!("seed {seed}"))).count() as u64;
    assert!(2 * met >= seeds().count() as u64, "the reference came near only {met} times");
}

macro_rules! classes {
    ($($name:ident: $class:ident over $ball:ident $($dress:ident)*,)*) => {$(
        #[test]
        fn $name() {
            check_all(|seed| Spec::new(Class::$class, Ball::$ball, seed)$(.$dress(seed))*);
        }
    )*};
}

classes! {
    unequal: Unequal over Wasserstein,
    rank_ones: RankOnes over Wasserstein,
    units: Units over Wasserstein,
    joint_in_a_box: Joint over Wasserstein boxed,
    stocks_in_a_box: Stocks over Wasserstein boxed,
    weighted_stocks_in_a_box: Stocks over Wasserstein boxed weighted,
    individual_in_a_box: Individual over Wasserstein boxed,
    unbounded_cover_in_a_box: Cover over Wasserstein boxed,
    rank_ones_in_a_box: RankOnes over Wasserstein boxed,
    units_in_a_box: Units over Wasserstein boxed,
    two_constraints_in_a_box: Two over Wasserstein boxed,
    joint_type_infinity_in_a_box: Joint over Infinity boxed,
    unequal_type_infinity_in_a_box: Unequal over Infinity boxed,
    units_type_infinity_in_a_box: Units over Infinity boxed,
    unequal_variation_in_a_box: Unequal over Variation boxed,
    joint_of_higher_order: Joint over Higher,
    stocks_of_higher_order: Stocks over Higher,
    individual_of_higher_order: Individual over Higher,
    weighted_stocks_of_higher_order: Stocks over Higher weighted,
    stocks_of_higher_order_in_a_box: Stocks over Higher boxed,
    weighted_unequal: Unequal over Wasserstein weighted,
    weighted_units: Units over Wasserstein weighted,
    weighted_joint_in_a_box: Joint over Wasserstein boxed weighted,
    weighted_individual_in_a_box: Individual over Wasserstein boxed weighted,
}

#[test]
fn unequal_and_unbounded() {
    check_all(|seed| Spec { upper: f64::INFINITY, integers: 0, ..Spec::new(Class::Unequal, Ball::Wasserstein, seed) });
}
