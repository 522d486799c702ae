//! Models whose variables are all integers, in five guises and in both trees. The reference tries every decision on a
//! closed form of its own, so it serves every class.

use super::spec::{Ball, Class, Guise, Spec};
use super::{ALL, Aids, cost, seeds, with, witness};
use crate::{Error, Evidence};

/// Ties are common, and rounding may decide them either way.
const GRACE: f64 = 1e-9;

fn least_cost(spec: &Spec, grace: f64) -> f64 {
    let (count, values) = (spec.cost.len() as u32, (spec.upper - spec.lower) as u32 + 1);
    let decision = |code: u32| (0..count).map(|j| spec.lower + f64::from(code / values.pow(j) % values)).collect();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let allowed = (0..values.pow(count)).map(decision).filter(|x: &Vec<f64>| {
        spec.reach.is_none_or(|reach| dot(x, x) <= reach * reach + grace) && witness::is_safe(spec, x, grace)
    });
    allowed
        .map(|x| if spec.maximize { -dot(&x, &spec.cost) } else { dot(&x, &spec.cost) })
        .fold(f64::INFINITY, f64::min)
}

/// Returns how many of the bounds were SCIP's.
fn check(plain: &Spec, label: &str) -> usize {
    let mut wild = plain.clone();
    wild.samples[0].iter_mut().for_each(|value| *value *= 1e5);
    for (support_box, &value) in wild.support_box.iter_mut().zip(&wild.samples[0]) {
        *support_box = [support_box[0].min(value), support_box[1].max(value)];
    }
    let mut trusted = 0;
    for (guise, spec, reference, factor) in [
        ("plain", plain.clone(), plain, 1.0),
        ("small units", plain.in_units(1e-6), plain, 1e-6),
        ("large units", plain.in_units(1e6), plain, 1e6),
        ("dear slack", Spec { guise: Guise::DearSlack, ..plain.clone() }, plain, 1.0),
        ("huge bounds", Spec { guise: Guise::HugeBounds, ..plain.clone() }, plain, 1.0),
        ("wild sample", wild.clone(), &wild, 1.0),
    ] {
        let [least, most] = [GRACE, -GRACE].map(|grace| least_cost(reference, grace));
        if spec.guise == Guise::DearSlack && most.is_infinite() {
            continue;
        }
        let in_scip = Aids { tree: crate::Tree::Scip, ..ALL };
        for aids in [
            in_scip,
            Aids { heuristics: false, tightening: false, knapsack_hulls: false, ..in_scip },
            Aids { knapsack_hulls: false, ..ALL },
        ] {
            let label = format!("{label}, {guise}, {aids:?}: expected {least} to {most}");
            match spec.model().solve_with(&with(aids).gap(1e-6)) {
                Ok(solution) => {
                    let (found, tolerance) = (cost(&spec, &solution) / factor, 1e-5 * (1.0 + least.abs()));
                    assert!(solution.is_optimal(), "{label}\n{solution}");
                    assert!(least - tolerance <= found && found <= most + tolerance, "{label}\n{solution}");
                    trusted += usize::from(solution.evidence() == Some(Evidence::Trusted));
                }
                Err(Error::Infeasible { .. }) => assert_eq!(most, f64::INFINITY, "{label}"),
                Err(error) => panic!("{label}: {error}"),
            }
        }
    }
    trusted
}

/// Even seeds have a few variables with several values each. Odd ones have more, all binary.
pub fn whole(class: Class, ball: Ball, seed: u64) -> Spec {
    let is_binary = seed % 2 == 1;
    let mut spec = Spec::sized(class, ball, seed, 8, if is_binary { 4 } else { 1 });
    spec.integers = spec.cost.len();
    (spec.lower, spec.upper) = if is_binary { (0.0, 1.0) } else { (spec.lower.max(-2.0), spec.upper.min(4.0)) };
    // Otherwise one variable would be enough.
    if matches!(class, Class::Individual | Class::Unequal | Class::Cover) {
        spec.chances.iter_mut().flat_map(|chance| &mut chance.conditions).for_each(|own| own.constant *= 3.0);
    }
    // A unit that runs at all needs a whole number of room, and a stock cannot be more than 1 where it is binary.
    if matches!(class, Class::Units | Class::Stocks) {
        spec.chances.iter_mut().flat_map(|chance| &mut chance.conditions).for_each(|own| own.constant += 1.0);
    }
    spec
}

macro_rules! classes {
    ($($name:ident: $class:ident over $ball:ident $($dress:ident)*,)*) => {$(
        #[test]
        fn $name() {
            let spec = |seed| whole(Class::$class, Ball::$ball, seed)$(.$dress(seed))*;
            let trusted: usize = seeds().map(|seed| check(&spec(seed), &format!("seed {seed}"))).sum();
            assert!(trusted > 0, "no search got as far as SCIP's tree");
        }
    )*};
}

classes! {
    joint: Joint over Wasserstein,
    stocks: Stocks over Wasserstein,
    stocks_in_a_box: Stocks over Wasserstein boxed,
    individual: Individual over Wasserstein,
    cover: Cover over Wasserstein,
    signed: Free over Wasserstein,
    shared_norm: SharedNorm over Wasserstein,
    rank_one: RankOne over Wasserstein,
    two_constraints: Two over Wasserstein,
    unequal: Unequal over Wasserstein,
    rank_ones: RankOnes over Wasserstein,
    joint_in_a_box: Joint over Wasserstein boxed,
    individual_in_a_box: Individual over Wasserstein boxed,
    unequal_type_infinity: Unequal over Infinity,
    rank_ones_variation: RankOnes over Variation,
    weighted_joint: Joint over Wasserstein weighted,
    weighted_individual: Individual over Wasserstein weighted,
    weighted_rank_ones: RankOnes over Wasserstein weighted,
    weighted_unequal_type_infinity: Unequal over Infinity weighted,
}
