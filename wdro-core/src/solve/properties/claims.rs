//! Every class of model in its degenerate guise. No claim may be wrong, and 99 solves in 100 must end in a proof.
//!
//! A tie makes an optimum jump with the last bit of the data. So the reference is not a number, but decisions that are
//! surely safe: none may beat a bound, and the search holds them as its debug solutions.

use std::time::Duration;

use super::spec::{Ball, Class, Spec};
use super::terms::{Kind, with_terms};
use super::{ALL, Aids, NONE, assert_gap_is_closed, cost, integers, oracle, seeds, with, witness};
use crate::{Error, Method, Options};

const GAP: f64 = 1e-4;

/// A solve that takes this long has no proof.
const PATIENCE: Duration = Duration::from_secs(5);

struct Reference {
    /// The cheapest first.
    decisions: Vec<Vec<f64>>,
    /// The oracle's optimum, or NaN where it has none to give.
    optimum: f64,
}

impl Reference {
    fn of(spec: &Spec) -> Self {
        let (mut wider, mut tighter) = (spec.clone(), spec.clone());
        wider.chances.iter_mut().for_each(|chance| chance.radius *= 1.0 + 1e-7);
        tighter.chances.iter_mut().flat_map(|own| &mut own.conditions).for_each(|own| own.constant -= 1e-6);
        tighter
            .terms
            .iter_mut()
            .flat_map(|term| &mut term.limit)
            .chain(&mut tighter.reach)
            .for_each(|most| *most -= 1e-6);
        let grid = witness::on_a_grid(&wider);
        let spread = grid.iter().step_by(1 + grid.len() / 4);
        let (mut decisions, mut optimum) = (Vec::from_iter(grid.iter().take(6).chain(spread).cloned()), f64::NAN);
        if spec.integers <= 1 && spec.is_convex_for_a_fixing() {
            let oracle::Optimum { cost, point } = oracle::optimum(&tighter);
            let tidy =
                |j: usize| if j < spec.integers { point[j].round() } else { point[j].clamp(spec.lower, spec.upper) };
            decisions.extend(cost.is_finite().then(|| (0..spec.cost.len()).map(tidy).collect()));
            optimum = cost;
        } else if spec.integers <= 1 {
            decisions.extend(witness::good_decision(&wider, None));
        }
        decisions.retain(|x| witness::cost(&wider, x, 0.0).is_finite());
        decisions.sort_by(|a, b| witness::objective(spec, a).total_cmp(&witness::objective(spec, b)));
        Self { decisions, optimum }
    }

    /// Panics at a wrong claim. Returns what was said in place of a proof, if there is none.
    fn check(&self, spec: &Spec, options: Options, label: &str) -> Option<String> {
        let mut options = options.gap(GAP).time_limit(PATIENCE);
        options.debug_solutions.clone_from(&self.decisions);

        let known = self.decisions.first().map_or(f64::INFINITY, |x| witness::objective(spec, x));
        match spec.model().solve_with(&options) {
            Ok(solution) => {
                let (found, bound) = (witness::cost(spec, &solution.decision, 2e-6), solution.cost_bound().value);
                assert!((found - cost(spec, &solution)).abs() <= 1e-6 * (1.0 + found.abs()), "{label}: {solution}");
                assert!(
                    bound <= known + 1e-6 * (1.0 + known.abs()),
                    "{label}: {solution}\nbut a decision costs {known}"
                );
                assert!(
                    bound.is_infinite() || self.optimum != f64::NEG_INFINITY,
                    "{label}: {solution}\nbut it is unbounded"
                );
                assert_gap_is_closed(&solution, GAP, label);
                (!solution.is_optimal()).then(|| solution.to_string())
            }
            Err(Error::Infeasible { .. }) if known.is_infinite() => None,
            Err(Error::Unbounded { .. }) if spec.upper.is_infinite() && !self.optimum.is_finite() => None,
            Err(error @ (Error::Solver { .. } | Error::LimitReached { .. })) => Some(error.to_string()),
            Err(error) => panic!("{label}: {error}, but the reference has {known} and {}", self.optimum),
        }
    }
}

impl Spec {
    fn bounded(self) -> Self {
        Self { lower: self.lower.max(-8.0), upper: self.upper.min(8.0), ..self }
    }

    fn is_convex_for_a_fixing(&self) -> bool {
        let is_unequal = matches!(self.class, Class::Unequal | Class::RankOnes | Class::Units);
        self.support_box.is_empty()
            && self.chances.iter().all(|chance| chance.ball != Ball::Higher)
            && !(is_unequal && self.chances.iter().any(|chance| chance.ball == Ball::Wasserstein))
    }
}

/// Each model is solved as a user would, and once more with aids that change with the seed.
fn check_all(name: &str, spec: impl Fn(u64) -> Spec) {
    assert!(count_unproven(name, spec) <= (2 * seeds().count()).div_ceil(100));
}

fn count_unproven(name: &str, spec: impl Fn(u64) -> Spec) -> usize {
    let unaided = Aids { heuristics: false, ..ALL };
    let (mut unproven, mut with_decisions) = (Vec::new(), 0);
    for seed in seeds() {
        let spec = spec(seed).degenerate(seed);
        let other = match seed % 5 {
            0 if spec.is_convex_for_a_fixing() => with(NONE),
            1 => with(Aids { tree: crate::Tree::Scip, ..unaided }),
            2 if spec.is_convex_for_a_fixing() && spec.upper.is_finite() => with(unaided).method(Method::BigM),
            3 => with(unaided).threads(2),
            _ => with(unaided),
        };
        let reference = Reference::of(&spec);
        with_decisions += u64::from(!reference.decisions.is_empty());
        for (how, options) in [("by default", with(ALL)), ("unaided", other)] {
            let label = format!("{name}, seed {seed}, {how}");
            unproven.extend(reference.check(&spec, options, &label).map(|said| format!("{label}: {said}")));
        }
    }
    let (models, list) = (seeds().count() as u64, unproven.join("\n"));
    println!(
        "{name}: {models} models, {with_decisions} with debug solutions, {} solves unproven\n{list}",
        unproven.len()
    );
    assert!(4 * with_decisions >= models, "too few models have a decision");
    unproven.len()
}

macro_rules! classes {
    ($($name:ident: $class:ident,)*) => {$(
        mod $name {
            use super::*;

            fn dressed(spec: Spec, seed: u64) -> Spec {
                if seed % 7 < 2 { spec.weighted(seed) } else { spec }
            }

            fn any_ball(seed: u64) -> Ball {
                [Ball::Wasserstein, Ball::Wasserstein, Ball::Infinity, Ball::Variation][(seed / 3 % 4) as usize]
            }

            #[test]
            fn plain() {
                check_all(module_path!(), |seed| dressed(Spec::new(Class::$class, any_ball(seed), seed), seed));
            }

            #[test]
            fn in_a_box() {
                let spec = |seed| dressed(Spec::new(Class::$class, any_ball(seed), seed), seed).boxed(seed);
                let spec = |seed| spec(seed).bounded();
                check_all(concat!(module_path!(), " in a box"), spec);
            }

            #[test]
            fn in_integers() {
                let spec = |seed| dressed(integers::whole(Class::$class, any_ball(seed), seed), seed);
                let spec = |seed| if seed % 11 < 4 { spec(seed).boxed(seed) } else { spec(seed) };
                check_all(concat!(module_path!(), " in integers"), spec);
            }
        }
    )*};
}

classes! {
    joint: Joint,
    stocks: Stocks,
    individual: Individual,
    cover: Cover,
    free: Free,
    shared_norm: SharedNorm,
    unequal: Unequal,
    rank_one: RankOne,
    rank_ones: RankOnes,
    units: Units,
    two: Two,
}

/// Between box faces, products are bounded by splitting ranges, which need not end where those are infinite.
#[test]
fn unbounded_variables_in_a_box() {
    let spec =
        |seed: u64| Spec::new([Class::Cover, Class::Free][seed as usize % 2], Ball::Wasserstein, seed).boxed(seed);
    assert!(count_unproven("unbounded in a box", spec) <= 2 * seeds().count() * 2 / 5);
}

#[test]
fn balls_of_higher_order() {
    use Class::*;
    for class in [Joint, Stocks, Individual, Free, Unequal, Units, Two] {
        check_all(&format!("{class:?} of higher order"), |seed| {
            let spec = Spec::new(class, Ball::Higher, seed).bounded();
            let spec = if seed % 7 < 2 { spec.weighted(seed) } else { spec };
            if seed % 3 == 2 { spec.boxed(seed) } else { spec }
        });
    }
}

fn with_any_term(seed: u64) -> Spec {
    use Kind::*;
    let class = [Class::Joint, Class::Individual, Class::Free][(seed % 3) as usize];
    let kind = [Abs, Square, SumSquares, QuadForm, Max, Min, Norm(2.0), Norm(3.0)][(seed % 8) as usize];
    with_terms(Spec::new(class, Ball::Wasserstein, seed), kind, seed)
}

#[test]
fn convex_terms_beside_a_chance_constraint() {
    check_all("terms", with_any_term);
}

/// An optimum lies on the boundary of what is safe, where a decision that comes back from a file must still be
/// admitted.
#[test]
fn a_model_and_its_solution_come_back_from_their_files() {
    let classes = [Class::Joint, Class::Individual, Class::Free, Class::Unequal, Class::RankOnes, Class::Two];
    let (file, mut solved) = (tempfile::NamedTempFile::new().unwrap(), 0);
    for (seed, class) in seeds().flat_map(|seed| classes.map(|class| (seed, class))) {
        let spec = Spec::new(class, [Ball::Wasserstein, Ball::Infinity][seed as usize % 2], seed);
        let spec = if seed % 3 == 0 { spec.boxed(seed).bounded() } else { spec };
        let model = if seed % 4 < 2 { spec.degenerate(seed).model() } else { spec.model() };
        model.save(&file).unwrap();
        let opened = crate::Model::open(&file).unwrap();
        assert_eq!(opened.describe().unwrap(), model.describe().unwrap(), "{class:?}, seed {seed}");
        let Ok(solution) = model.solve_with(&with(ALL).time_limit(PATIENCE)) else { continue };
        solution.save(&file).unwrap();
        let again = opened.open_solution(&file).unwrap_or_else(|error| panic!("{class:?}, seed {seed}: {error}"));
        assert_eq!(again.decision, solution.decision, "{class:?}, seed {seed}");
        solved += 1;
    }
    assert!(solved >= 2 * seeds().count());
}

#[test]
fn convex_terms_alone() {
    check_all("terms alone", |seed| Spec { chances: Vec::new(), maximize: true, ..with_any_term(seed) });
}
