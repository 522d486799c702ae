//! Wasserstein balls of higher order, against closed forms and a search over transports.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::prelude::*;
use wdro::{Error, Mistake};

use crate::{assert_close, tight};

#[test]
fn a_certificate_pays_the_power_of_each_distance() {
    let ξ = RandomVector::from_rows([[1.0], [2.0], [3.0], [4.0]]).unwrap();
    let certificate = chance_constraint!(P[5 >= ξ[0]] >= 0.5 over wasserstein_p(2, 1, Norm::L2)).certify().unwrap();
    // Of a budget of 4, the nearest sample takes 1, and three quarters of the next take the rest.
    assert_close(certificate.worst_case_violation(), 1.75 / 4.0, 1e-12, "violation");
    assert_close(certificate.largest_radius().unwrap(), 1.25_f64.sqrt(), 1e-12, "radius");
    let worst = certificate.worst_case_distribution();
    let cost = |row: usize| (worst.atoms()[(row, 0)] - ξ.samples()[(worst.sources()[row], 0)]).powi(2);
    assert_close(worst.weights().iter().enumerate().map(|(row, own)| own * cost(row)).sum(), 1.0, 1e-12, "cost");
    assert!(certificate.to_string().contains("a type-2 Wasserstein ball of radius 1"));
}

#[test]
fn the_optimum_falls_as_the_order_rises_to_that_of_the_type_infinity_ball() {
    let ξ = RandomVector::from_rows((0..30).map(|day| [f64::from(day * 7 % 30), f64::from(day * 11 % 13)])).unwrap();
    let cost = |set: Ambiguity| {
        let mut model = Model::new();
        variables!(model; x[0..2] >= 0);
        model.minimize(x[0] + 2 * x[1]);
        let service = model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.85 over { set }));
        let solution = model.solve().unwrap();
        assert!(solution.is_optimal(), "{solution}");
        assert!(solution.explain(service).unwrap().conditions().iter().all(|own| own.binds()), "{solution}");
        solution.objective()
    };
    let costs = [1.0, 1.5, 2.0, 4.0, 100.0, f64::INFINITY].map(|p| cost(Ambiguity::wasserstein_p(p, 0.8, Norm::L2)));
    assert!(costs.is_sorted_by(|a, b| a > b), "{costs:?}");
    assert_close(costs[4], costs[5], 0.003, costs);
}

/// `max(pieces)` at one number, each piece being a slope and a constant.
fn loss_at(pieces: &[[f64; 2]], value: f64) -> f64 {
    pieces.iter().map(|[slope, constant]| slope * value + constant).fold(f64::NEG_INFINITY, f64::max)
}

fn least(mut low: f64, mut high: f64, convex: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..45 {
        let (left, right) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
        if convex(left) < convex(right) { high = right } else { low = left }
    }
    convex(low)
}

/// The least over a price of moving, and over a quantile, with each sample's best place found on a grid.
fn searched(samples: &[f64], pieces: &[[f64; 2]], radius: f64, tail: f64, places: &[f64]) -> f64 {
    let losses: Vec<f64> = places.iter().map(|&place| loss_at(pieces, place)).collect();
    least(0.0, 40.0, |price| {
        let best = |sample: &f64| {
            let worths = places.iter().zip(&losses).map(|(place, loss)| loss - price * (place - sample).powi(2));
            worths.fold(f64::NEG_INFINITY, f64::max)
        };
        let outcomes: Vec<f64> = samples.iter().map(best).collect();
        let mass = tail * samples.len() as f64;
        let cvar = |level: &f64| level + outcomes.iter().map(|own| (own - level).max(0.0)).sum::<f64>() / mass;
        price * radius * radius / tail + outcomes.iter().map(cvar).fold(f64::INFINITY, f64::min)
    })
}

#[test]
fn a_loss_of_order_two_is_that_of_the_worst_transport() {
    for seed in 0..12_u64 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let samples: Vec<f64> = (0..[4, 12][seed as usize % 2]).map(|_| f64::from(rng.random_range(0..=8))).collect();
        let (tail, is_bounded, radius) = ([1.0, 0.3][seed as usize / 2 % 2], seed % 3 > 0, rng.random_range(0.3..1.5));
        let (over, under) = (f64::from(rng.random_range(1..4)), f64::from(rng.random_range(1..4)));
        let reach = if is_bounded { 0..=800 } else { -1500..=2300 };
        let places: Vec<f64> = reach.map(|at| f64::from(at) / 100.0).collect();
        let at =
            |x: f64| searched(&samples, &[[-over, over * x], [under, -under * x], [0.0, 1.0]], radius, tail, &places);

        let (ξ, mut model) = (RandomVector::from_rows(samples.chunks(1)).unwrap(), Model::new());
        variables!(model; x >= 0);
        if is_bounded {
            model.add(support!(0 <= ξ[0] <= 8));
        }
        let ball = Ambiguity::wasserstein_p(2, radius, Norm::L1);
        model.minimize(match tail {
            1.0 => expectation!(E[max(over * (x - ξ[0]), under * (ξ[0] - x), 1)] over { ball }),
            _ => cvar!(CVaR[max(over * (x - ξ[0]), under * (ξ[0] - x), 1)] at tail over { ball }),
        });
        let solution = model.solve_with(&tight()).unwrap();
        let (found, value) = (solution.objective(), solution.value(x));
        assert!(solution.is_optimal(), "seed {seed}: {solution}");
        assert_close(found, at(value), 1e-4, seed);
        assert!([-0.05, 0.05].iter().all(|step| at(value + step) >= found * (1.0 - 1e-4)), "seed {seed}");
    }
}

#[test]
fn a_linear_loss_of_order_two_pays_the_dual_norm_over_the_root_of_its_tail() {
    let ξ = RandomVector::from_rows([[1.0, -2.0], [-3.0, 1.0], [2.0, 0.0], [0.0, 4.0]]).unwrap();
    for (norm, dual) in [(Norm::L1, 4.0), (Norm::L2, 5.0), (Norm::LInf, 7.0)] {
        let mut model = Model::new();
        variables!(model; 3 <= a <= 3, 4 <= b <= 4);
        model.minimize(cvar!(CVaR[a * ξ[0] + b * ξ[1]] at 0.25 over wasserstein_p(2, 0.1, norm)));
        assert_close(model.solve_with(&tight()).unwrap().objective(), 16.0 + 0.1 * dual / 0.5, 1e-6, norm);
    }
}

#[test]
fn what_cannot_be_combined_is_refused_by_name() {
    let ξ = RandomVector::from_rows([[1.0, 2.0], [3.0, 1.0], [2.0, 2.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; x[0..2] >= 0);
    let refusal = |model: &Model| match model.solve() {
        Err(Error::Unsupported { message, .. }) => message,
        other => panic!("{other:?}"),
    };
    model.minimize(expectation!(E[max(x[0] - ξ[0], 0)] over wasserstein_p(3, 0.1, Norm::L2)));
    assert!(refusal(&model).contains("the order of `wasserstein_p` must be 1 or 2"));
    let bought = recourse!(minimize y over y >= 0 where x[0] + y >= ξ[0]);
    model.minimize(expectation!(E[bought] over wasserstein_p(2, 0.1, Norm::L2)));
    assert!(refusal(&model).contains("a second stage cannot be over `wasserstein_p`"));

    model.minimize(x.sum());
    let all = model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.6 over wasserstein_p(2, 0.1, Norm::L2)));
    assert!(model.reformulate(Method::Exact).unwrap_err().to_string().contains("is over `wasserstein_p`"));
    assert!(model.reformulate(Method::Cvar).is_ok());
    for order in [0.5, 101.0, f64::NAN] {
        model.set_ambiguity(all, Ambiguity::wasserstein_p(order, 0.1, Norm::L2));
        assert!(matches!(model.validate(), Err(Error::Invalid { mistake: Mistake::Setting, .. })), "{order}");
    }
}
