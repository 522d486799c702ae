//! `moments()` and `gaussian()`, against tables of the normal distribution and a search over portfolios.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::Error;
use wdro::prelude::*;

use crate::{assert_close, tight};

/// Each set, with the standard deviations that it asks for at a risk of 0.1 and of 0.05.
fn sets() -> [(Ambiguity, [f64; 2]); 2] {
    [(Ambiguity::moments(), [3.0, 19.0_f64.sqrt()]), (Ambiguity::gaussian(), [1.281_551_565_5, 1.644_853_627_0])]
}

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt())
}

#[test]
fn the_least_value_at_risk_is_that_of_a_search_over_portfolios() {
    for (seed, (set, [score, _])) in (0..20).flat_map(|seed| sets().map(|set| (seed, set))) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut rows: Vec<_> = (0..2 + seed).map(|_| [0; 2].map(|_| f64::from(rng.random_range(-3..=4)))).collect();
        // An asset with no risk, and one that hedges the other in full, make the covariance singular.
        rows.iter_mut().for_each(|row| row[1] = [row[1], row[1], 0.5, -row[0]][seed as usize % 4]);
        let at = |share: f64| {
            let returns: Vec<f64> = rows.iter().map(|row| share * row[0] + (1.0 - share) * row[1]).collect();
            let (mean, deviation) = mean_and_deviation(&returns);
            score * deviation - mean
        };
        let best = (0..=2000).map(|step| at(f64::from(step) / 2000.0)).fold(f64::INFINITY, f64::min);

        let (ξ, mut model) = (RandomVector::from_rows(&rows).unwrap(), Model::new());
        variables!(model; w[0..2] >= 0, at_risk);
        model.minimize(at_risk);
        model.add(constraint!(w.sum() == 1));
        model.add(chance_constraint!(P[ξ.dot(w) >= -at_risk] >= 0.9 over { set }));
        let solution = model.solve().unwrap();
        // A full hedge costs 0, beside which no gap is small.
        let is_proven = solution.is_optimal() || solution.objective() - solution.bound().unwrap() < 1e-12;
        assert!(is_proven && solution.objective() <= best + 1e-4 * best.abs().max(1.0), "{seed}: {solution}");
        assert!(solution.objective() >= at(solution.value(w[0])) - 1e-7, "{seed}: {solution}");
    }
}

#[test]
fn several_conditions_share_the_risk_and_say_what_that_may_lose() {
    let columns = [[3.0, 5.0, 4.0, 8.0, 5.0], [0.0, 0.0, 2.0, 1.0, 0.0]];
    let ξ = RandomVector::from_rows((0..5).map(|day| columns.map(|column| column[day]))).unwrap();
    let cost = |score: f64| columns.iter().map(|own| mean_and_deviation(own)).map(|(m, s)| m + score * s).sum::<f64>();
    for (set, [whole, half]) in sets() {
        let mut model = Model::new();
        variables!(model; x[0..2] >= 0, spare >= 100);
        model.minimize(x.sum());
        let service = model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.9 over { set }));
        let solution = model.solve_with(&tight()).unwrap();
        assert_eq!(solution.status(), Status::Conservative);
        assert_close(solution.objective(), cost(half), 1e-6, "objective");
        assert_close(solution.bound().unwrap(), cost(whole), 1e-5, "bound");
        assert_close(solution.certificate(service).worst_case_violation(), 0.1, 1e-6, "violation");
        assert!(solution.explain(service).unwrap().conditions().iter().all(|own| own.binds()));
        assert!(solution.to_html().contains("equal share of the risk") && solution.value(spare) >= 100.0);

        model.set_bounds(x[0], 0, 5);
        assert!(model.solve().unwrap_err().to_string().contains("an equal share of the risk"));
    }
}

/// The two points that attain Cantelli's bound have the samples' mean and variance.
#[test]
fn a_certificate_over_moments_is_attained_by_two_points() {
    let values = [2.0, 4.0, 4.0, 5.0, 10.0];
    let (ξ, (mean, deviation)) = (RandomVector::from_rows(values.chunks(1)).unwrap(), mean_and_deviation(&values));
    for stock in [5.5, 8.0, 30.0] {
        let share =
            chance_constraint!(P[stock >= ξ[0]] >= 0.9 over moments()).certify().unwrap().worst_case_violation();
        let other = (mean - share * stock) / (1.0 - share);
        let variance = share * (stock - mean).powi(2) + (1.0 - share) * (other - mean).powi(2);
        assert_close(variance, deviation * deviation, 1e-9, stock);
    }
    assert_eq!(chance_constraint!(P[4 >= ξ[0]] >= 0.9 over moments()).certify().unwrap().worst_case_violation(), 1.0);
}

#[test]
fn a_return_far_above_its_deviation_makes_leverage_unbounded() {
    let ξ = RandomVector::from_rows([[9.0], [10.0], [11.0]]).unwrap();
    for (set, _) in sets() {
        let mut model = Model::new();
        variables!(model; held >= 0);
        model.maximize(held);
        model.add(chance_constraint!(P[held * ξ[0] >= 1] >= 0.9 over { set }));
        assert!(matches!(model.solve(), Err(Error::Unbounded { .. })));
    }
}

#[test]
fn what_cannot_be_combined_is_refused_by_name() {
    let (ξ, mut model) = (RandomVector::from_rows([[1.0], [3.0], [2.0]]).unwrap(), Model::new());
    variables!(model; x >= 0);
    model.minimize(x);
    let refusal = |change: &dyn Fn(&mut Model)| {
        let mut model = model.clone();
        change(&mut model);
        model.solve().unwrap_err().to_string()
    };
    let staged = chance_constraint!(P[exists 0 <= y <= 1 where x + y >= ξ[0]] >= 0.9 over moments());
    assert!(refusal(&|model| _ = model.add(staged.clone())).contains("second stage, which cannot be over `moments()`"));
    let lax = chance_constraint!(P[x >= ξ[0]] >= 0.4 over gaussian());
    assert!(refusal(&|model| _ = model.add(lax.clone())).contains("only up to a risk of 0.5"));
    let loss = expectation!(E[max(ξ[0] - x, 0)] over { Ambiguity::gaussian() });
    assert!(refusal(&|model| model.minimize(&loss)).contains("is over the normal distribution"));

    let service = model.add(chance_constraint!(P[x >= ξ[0]] >= 0.9 over moments()));
    let mut supported = model.clone();
    supported.add(support!(ξ[0] <= 3));
    assert_eq!(supported.solve().unwrap().status(), Status::Conservative);
    supported.set_samples(&ξ, &ξ.select([0]).unwrap());
    assert!(supported.validate().unwrap_err().to_string().contains("`moments()` needs at least 2 samples"));
    model.set_radius(service, 0.1);
    assert!(model.validate().unwrap_err().to_string().contains("`moments()` has no radius"));
}
