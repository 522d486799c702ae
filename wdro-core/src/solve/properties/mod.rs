//! Seeded tiny models, solved by every method and with each plugin of the search alone, against enumeration.
//!
//! `WDRO_SEEDS` sets how many seeds each class gets, or which, as in `317..318`.

mod bilinear;
mod claims;
mod degenerate;
mod integers;
mod oracle;
mod other_models;
mod rolling;
mod spec;
mod terms;
mod witness;

use spec::{Ball, Class, Guise, Spec};

use crate::plugin::Plugin;
use crate::{Error, Method, Options, Solution, Tree};

/// Groups of plugins. Tests take some away, so that the others must carry a tiny model alone.
#[derive(Clone, Copy, Debug)]
struct Aids {
    heuristics: bool,
    tightening: bool,
    threshold_branching: bool,
    rank_one: bool,
    knapsack_hulls: bool,
    lagrangian: bool,
    tree: Tree,
    all_cones_are_long: bool,
}

const NONE: Aids = Aids {
    heuristics: false,
    tightening: false,
    threshold_branching: false,
    rank_one: false,
    knapsack_hulls: false,
    lagrangian: false,
    tree: Tree::Auto,
    all_cones_are_long: false,
};
const ALL: Aids = Aids {
    heuristics: true,
    tightening: true,
    threshold_branching: true,
    rank_one: true,
    knapsack_hulls: true,
    lagrangian: true,
    ..NONE
};

fn seeds() -> std::ops::Range<u64> {
    let wanted = std::env::var("WDRO_SEEDS").unwrap_or("12".into());
    let (first, end) = wanted.split_once("..").unwrap_or(("0", &wanted));
    first.parse().unwrap()..end.parse().unwrap()
}

fn cost(spec: &Spec, solution: &Solution) -> f64 {
    if spec.maximize { -solution.objective() } else { solution.objective() }
}

fn assert_safe(spec: &Spec, solution: &Solution, label: &str) {
    for chance in &spec.chances {
        let violation = oracle::violation(spec, chance, &solution.decision);
        assert!(violation <= chance.risk as f64 / 16.0 + 1e-7, "{label}: violation {violation}\n{solution}");
    }
}

fn assert_gap_is_closed(solution: &Solution, gap: f64, label: &str) {
    let is_closed = solution
        .gap()
        .is_some_and(|own| own <= gap.max(crate::tolerance::FINEST_GAP * crate::tolerance::MOST_CANCELLATION));
    assert!(is_closed || !solution.is_optimal(), "{label}: {solution}");
}

fn assert_exact(spec: &Spec, options: &Options, least: f64, label: &str) {
    match spec.model().solve_with(&options.clone().gap(1e-6)) {
        Ok(solution) => {
            let bound = solution.bound().map(|bound| if spec.maximize { -bound } else { bound });
            let tolerance = 1e-5 * least.abs() + 1e-7 * spec.cost[0];
            assert!(solution.is_optimal(), "{label}: {solution}\nexpected {least}");
            assert!((cost(spec, &solution) - least).abs() <= tolerance, "{label}: {solution}\nexpected {least}");
            assert!(bound.unwrap() <= least + tolerance, "{label}: {solution}\nexpected {least}");
        }
        Err(Error::Infeasible { .. }) => assert_eq!(least, f64::INFINITY, "{label}"),
        Err(Error::Unbounded { .. }) => assert_eq!(least, f64::NEG_INFINITY, "{label}"),
        Err(error) => panic!("{label}: {error}, expected {least}"),
    }
}

fn with(aids: Aids) -> Options {
    use Plugin::*;
    let heuristics = [CvarStart, Decomposition, Rounding, Rins, LocalSearch, Restrictions, SubMip];
    let groups = [
        (aids.heuristics, &heuristics[..]),
        (aids.tightening, &[Screening, BoundTightening, RankOneTightening, Shaving]),
        (aids.threshold_branching, &[ThresholdBranching]),
        (aids.rank_one, &[RankOne]),
        (aids.knapsack_hulls, &[KnapsackHull]),
        (aids.lagrangian, &[LagrangianBound]),
    ];
    let off = groups.into_iter().filter(|(is_on, _)| !is_on).flat_map(|(_, plugins)| plugins.iter().copied());
    let mut options = off.fold(Options::new().threads(1).tree(aids.tree), Options::__without);
    options.all_cones_are_long = aids.all_cones_are_long;
    options
}

fn agrees_with_enumeration(class: Class, ball: Ball, dress: fn(Spec, u64) -> Spec) {
    let mut judged = 0;
    for seed in seeds() {
        let spec = dress(Spec::new(class, ball, seed), seed);
        let (least, label) =
            (oracle::least_cost(&spec), |what: &str| format!("{class:?} {ball:?} seed {seed}, {what}"));
        if least.is_nan() {
            continue;
        }
        judged += 1;
        for (what, options) in [
            ("default", with(ALL)),
            ("three threads", with(Aids { heuristics: false, ..ALL }).threads(3)),
            ("cuts alone", with(NONE)),
            ("windows", with(Aids { threshold_branching: true, ..NONE })),
            ("screening", with(Aids { tightening: true, ..NONE })),
            ("rank-one conditions", with(Aids { rank_one: true, ..NONE })),
            ("Lagrangian", with(Aids { lagrangian: true, ..NONE })),
            ("interior points", with(Aids { all_cones_are_long: true, ..ALL })),
            ("cuts alone in SCIP's tree", with(Aids { tree: Tree::Scip, ..NONE })),
        ] {
            assert_exact(&spec, &options, least, &label(what));
        }
        if class != Class::Free {
            assert_exact(&spec, &Options::new().method(Method::BigM), least, &label("big-M"));
        }

        let (in_scip, mut wild) = (with(Aids { tree: Tree::Scip, lagrangian: false, ..ALL }), spec.clone());
        wild.samples[0].iter_mut().for_each(|value| *value *= 1e3);
        for (what, spec, least) in [
            ("plain", spec.clone(), least),
            ("rescaled", spec.in_units(1e6), 1e6 * least),
            (
                "dear slack",
                Spec { guise: Guise::DearSlack, ..spec.clone() },
                if least.is_finite() { least } else { f64::NAN },
            ),
            ("huge bounds", Spec { guise: Guise::HugeBounds, ..spec.clone() }, least),
            ("wild sample", wild.clone(), oracle::least_cost(&wild)),
        ] {
            if !least.is_nan() {
                assert_exact(&spec, &in_scip, least, &label(&format!("in SCIP's tree, {what}")));
            }
        }

        let mut reversed = spec.clone();
        reversed.samples.reverse();
        reversed.masses.reverse();
        assert_exact(&reversed, &Options::new(), least, &label("reversed"));
        for factor in [1e-6, 1e6] {
            assert_exact(&spec.in_units(factor), &Options::new(), least * factor, &label(&format!("units × {factor}")));
        }

        for method in [Method::Exact, Method::Cvar, Method::Bonferroni] {
            if let Ok(solution) = spec.model().solve_with(&Options::new().method(method)) {
                assert_safe(&spec, &solution, &label(&method.to_string()));
                assert!(cost(&spec, &solution) >= least - 1e-5 * (1.0 + least.abs()), "{}", label(&method.to_string()));
                let bound = solution.bound().map(|bound| if spec.maximize { -bound } else { bound });
                assert!(bound.is_none_or(|bound| bound <= least + 1e-5 * (1.0 + least.abs())), "{solution}");
                assert_eq!(solution.is_optimal(), method == Method::Exact, "{}", label(&method.to_string()));
            }
        }
    }
    assert!(judged * 4 >= seeds().count() as u64 * 3, "the oracle failed too often");
}

/// With too many samples to enumerate, the trees are deep. The plainest search is then the reference for the others.
fn deep_searches_agree(class: Class, ball: Ball, dress: fn(Spec, u64) -> Spec) {
    for seed in seeds().step_by(3) {
        let spec = dress(Spec::sized(class, ball, seed + 1000, if class == Class::Two { 7 } else { 14 }, 0), seed / 3);
        let least = match spec.model().solve_with(&with(NONE).gap(1e-7)) {
            Ok(solution) => cost(&spec, &solution),
            Err(Error::Infeasible { .. }) => f64::INFINITY,
            Err(Error::Unbounded { .. }) => f64::NEG_INFINITY,
            Err(error) => panic!("{class:?} {ball:?} seed {seed}: {error}"),
        };
        let unaided = Aids { heuristics: false, ..ALL };
        for aids in [ALL, unaided, Aids { tree: Tree::Scip, lagrangian: false, ..unaided }] {
            assert_exact(&spec, &with(aids), least, &format!("{class:?} {ball:?} deep seed {seed}, {aids:?}"));
        }
    }
}

/// A box from a node that tightening had emptied must not outlive it, or it cuts off this optimum.
#[test]
fn bounds_do_not_leak_between_nodes() {
    let (spec, aids) =
        (Spec::new(Class::Free, Ball::Wasserstein, 44), Aids { heuristics: false, threshold_branching: false, ..ALL });
    assert_exact(&spec, &with(aids), oracle::least_cost(&spec), "free variables");
}

/// With its usual reductions, SCIP calls this program infeasible.
#[test]
fn the_papers_program_survives_a_tiny_radius() {
    let spec = Spec::new(Class::Two, Ball::Wasserstein, 62);
    assert_exact(&spec, &Options::new().method(Method::BigM), oracle::least_cost(&spec), "two constraints");
}

macro_rules! classes {
    ($($name:ident: $class:ident over $ball:ident $($weighted:ident)?,)*) => {$(
        #[test]
        fn $name() {
            let dress = |spec: Spec, _seed| spec$(.$weighted(_seed))?;
            agrees_with_enumeration(Class::$class, Ball::$ball, dress);
            deep_searches_agree(Class::$class, Ball::$ball, dress);
        }
    )*};
}

classes! {
    joint: Joint over Wasserstein,
    individual: Individual over Wasserstein,
    unbounded_cover: Cover over Wasserstein,
    free_variables: Free over Wasserstein,
    shared_norm: SharedNorm over Wasserstein,
    rank_one: RankOne over Wasserstein,
    two_constraints: Two over Wasserstein,
    joint_type_infinity: Joint over Infinity,
    unequal_norms_type_infinity: Unequal over Infinity,
    cover_type_infinity: Cover over Infinity,
    rank_ones_type_infinity: RankOnes over Infinity,
    units_type_infinity: Units over Infinity,
    units_variation: Units over Variation,
    joint_variation: Joint over Variation,
    unequal_norms_variation: Unequal over Variation,
    weighted_joint: Joint over Wasserstein weighted,
    weighted_individual: Individual over Wasserstein weighted,
    weighted_cover: Cover over Wasserstein weighted,
    weighted_free_variables: Free over Wasserstein weighted,
    weighted_shared_norm: SharedNorm over Wasserstein weighted,
    weighted_rank_one: RankOne over Wasserstein weighted,
    weighted_two_constraints: Two over Wasserstein weighted,
    weighted_joint_type_infinity: Joint over Infinity weighted,
    weighted_rank_ones_type_infinity: RankOnes over Infinity weighted,
    weighted_unequal_norms_variation: Unequal over Variation weighted,
}
