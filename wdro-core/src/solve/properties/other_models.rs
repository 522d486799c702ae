//! The restrictions, relaxations and master problems that stand in for a model, against decisions that are known to be
//! safe for it.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::spec::{Ball, Class, Spec};
use super::{seeds, witness};
use crate::clock::Clock;
use crate::recourse::{Expansion, Purpose, Rigour, Valuation};
use crate::search::{Context, SearchOptions};
use crate::solve::attempts::Attempts;
use crate::solve::hints::Hints;
use crate::solve::prepared::{Prepared, Variant};
use crate::solve::relaxations::{bound_of, with_perfect_information};
use crate::solve::restrictions::Restriction;
use crate::solve::valuation::means;
use crate::{Method, Model, Options};

/// Gives a test the search of a model before its first step.
fn before_a_search(spec: &Spec, test: impl FnOnce(&Attempts, &Prepared, &Context)) {
    let (model, options, clock) = (&spec.model().check().unwrap(), &SearchOptions::default(), &Clock::unlimited());
    let prepared = Prepared::presolved(model, Method::Exact, Variant::USUAL, None, clock).unwrap().unwrap();
    let attempts = Attempts { model, method: Method::Exact, options, clock, hints: Hints::COLD };
    test(&attempts, &prepared, &Context::new(&prepared.problem, options, clock, &prepared));
}

#[test]
fn a_restriction_leaves_the_search_a_decision_as_good_as_its_own() {
    let mut offered = [0, 0];
    for (seed, class) in seeds().flat_map(|seed| [Class::Stocks, Class::Units, Class::RankOnes].map(|own| (seed, own)))
    {
        let open = Spec::new(class, Ball::Wasserstein, seed).boxed(seed);
        let (boxed, open) = (open.clone(), Spec { support_box: Vec::new(), ..open });
        let cases =
            [(Restriction::WithoutBox, &boxed, Method::Exact), (Restriction::CvarAtHalfTime, &open, Method::Cvar)];
        for ((restriction, spec, method), offered) in cases.into_iter().zip(&mut offered) {
            let Ok(alone) = open.model().solve_with(&Options::new().method(method)) else { continue };
            before_a_search(spec, |attempts, prepared, context| {
                if restriction.applies(context, Method::Exact) {
                    attempts.restrict(restriction, prepared, context).unwrap();
                    let cost = witness::cost(spec, &context.incumbent().unwrap().candidate.decision, 2e-6);
                    assert!(
                        cost <= alone.cost() + 1e-6 * (1.0 + cost.abs()),
                        "{class:?}, seed {seed}: {cost}\n{alone}"
                    );
                    *offered += 1;
                }
            });
        }
    }
    assert!(offered.iter().all(|count| 2 * count >= seeds().count()), "{offered:?}");
}

#[test]
fn perfect_information_costs_no_more_than_any_safe_decision() {
    let mut informative = 0;
    for (seed, class) in seeds().flat_map(|seed| [Class::Units, Class::RankOnes, Class::Unequal].map(|own| (seed, own)))
    {
        let spec = Spec::new(class, [Ball::Wasserstein, Ball::Infinity][seed as usize % 2], seed);
        let spec = if seed % 3 == 0 { spec.boxed(seed) } else { spec }.degenerate(seed);
        before_a_search(&spec, |attempts, _, context| {
            let Some(relaxed) = with_perfect_information(attempts.model, context, Method::Exact) else { return };
            let bound = bound_of(relaxed, None, attempts.options, attempts.clock).value;
            let least = witness::least_cost(&spec, None);
            assert!(bound <= least + 1e-6 * (1.0 + least.abs()), "{class:?}, seed {seed}: {bound} for {least}");
            informative += usize::from(bound.is_finite() && least.is_finite());
        });
    }
    assert!(2 * informative >= seeds().count(), "{informative}");
}

const DEPOTS: usize = 7;

/// Depots that lend each other stock, in small whole numbers. The macros make another build's types, so the model
/// comes by way of its file.
fn lending(seed: u64) -> Model {
    use wdro::prelude::*;
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut draw = |most: u8| [(); DEPOTS].map(|()| f64::from(rng.random_range(0..=most)));
    let (ξ, way) = (RandomVector::from_rows((0..6).map(|_| draw(4))).unwrap(), [(); DEPOTS].map(|()| draw(2)));
    let mut model = wdro::Model::new();
    variables!(model; 0 <= stock[0..DEPOTS] <= 4);
    model.add(support!(0 <= ξ[i] <= 4 for i in 0..DEPOTS));
    let cost = recourse!(
        minimize sum!(way[i][j] * sent[i, j] for i in 0..DEPOTS, j in 0..DEPOTS) + 5 * short.sum()
        over 0 <= sent[0..DEPOTS, 0..DEPOTS] <= 1, short[0..DEPOTS] >= 0
        where stock[i] + short[i] + sum!(sent[j, i] - sent[i, j] for j in 0..DEPOTS) >= ξ[i] for i in 0..DEPOTS
    );
    let ball = Ambiguity::wasserstein(2.0, Norm::L1);
    model.minimize(if seed.is_multiple_of(2) {
        WorstCase::expectation([cost], ball)
    } else {
        WorstCase::cvar([cost], 0.5, ball)
    });
    let file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
    model.save(&file).unwrap();
    crate::Model::open(&file).unwrap()
}

/// A certified value rests on corrections, and a cut on multipliers. So each point is a debug solution for the cuts of
/// all the others.
#[test]
fn no_optimality_cut_removes_a_decision_at_its_certified_value() {
    let (options, clock) = (SearchOptions::default(), Clock::unlimited());
    for seed in seeds().step_by(3) {
        let mut expansion = Expansion::of(&lending(seed).check().unwrap(), Purpose::Search, &clock).unwrap().unwrap();
        let (mut rng, width) = (ChaCha8Rng::seed_from_u64(seed), expansion.model().variables.len());
        let price = expansion.cost_pools[0].prohibitive_price().unwrap().0;
        let mut certified = Vec::new();
        for _ in 0..6 {
            let mut point = vec![-1e3; width];
            (0..DEPOTS).chain([price]).for_each(|column| point[column] = f64::from(rng.random_range(0..=4)));
            let valuation = expansion.examine_costs(&mut point, Rigour::Certificate, means(&options, &clock)).unwrap();
            assert_eq!(valuation, Valuation::Certified, "seed {seed}");
            certified.push(point);
        }
        for cut in &expansion.cost_pools[0].cuts {
            let least = certified.iter().map(|point| cut.at(point)).fold(f64::INFINITY, f64::min);
            assert!(least.abs() <= 1e-5, "seed {seed}: {cut:?} leaves {least}");
        }
    }
}
