//! A model that is changed and solved again.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::prelude::*;

fn cost(model: &Model) -> f64 {
    (model.solve().unwrap().objective() * 1e4).round() / 1e4
}

#[test]
fn bounds_narrow_and_widen() {
    let mut model = Model::new();
    variables!(model; 0 <= coal <= 6, gas >= 0);
    model.set_integer(coal);
    model.minimize(2 * coal + 3 * gas);
    model.add(constraint!(coal + gas >= 10));
    model.fix(coal, 1);
    assert_eq!(cost(&model), 2.0 + 27.0);
    model.set_bounds(coal, 0, 8.5);
    assert_eq!(cost(&model), 16.0 + 6.0);

    model.set_bounds(gas, 2, 1);
    let expected = format!("changes.rs:{}: gas has lower bound 2", line!() - 1);
    assert!(model.validate().unwrap_err().to_string().contains(&expected));
    model.set_bounds(gas, 4, f64::INFINITY);
    assert_eq!(cost(&model), 12.0 + 12.0);
    model.fix(Model::new().variable("other", Bounds::free()), 1);
    assert!(model.validate().unwrap_err().to_string().contains("belongs to another model"));
}

#[test]
fn constraints_go_and_come_back_under_their_handles() {
    let ξ = RandomVector::from_rows([[4.0, 7.0], [6.0, 1.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; x[0..2] >= 0);
    model.minimize(x.sum());
    let floor = model.add(constraint!(x[0] >= 20));
    model.add(constraint!(x[1] <= 50));
    let cover = model.add(chance_constraint!(P[x[k] >= ξ[k]] >= 0.9 over empirical() for k in 0..2).named("cover"));
    let original = model.clone();

    model.remove(floor);
    assert_eq!(cost(&model), 6.0 + 7.0);
    assert!(model.to_string().contains("constraint 2: x[1] <= 50"));
    model.remove(cover[0]);
    let solution = model.solve().unwrap();
    assert_eq!(solution.objective().round(), 7.0);
    assert!(solution.try_certificate(cover[0]).unwrap_err().to_string().contains("removed"));
    assert!(solution.explain(cover[1]).unwrap().to_string().starts_with("cover[1]:"));

    model.remove(cover[1]);
    model.set_samples(&ξ, &RandomVector::from_rows([[3.0, 9.0]]).unwrap());
    assert_eq!(cost(&model), 0.0);
    model.replace(cover[0], chance_constraint!(P[x[0] >= 2 * ξ[0]] >= 0.9 over empirical()));
    model.replace(floor, constraint!(x[1] >= 2));
    assert_eq!(cost(&model), 6.0 + 2.0);
    assert!(model.to_string().contains("cover[0]: P["));
    assert_eq!(cost(&original), 20.0 + 7.0);
}

/// Whole crates for `items`, with one day of eight given up, at the least cost over the choice of that day.
fn crates(days: &[[f64; 3]], items: usize) -> (Model, f64) {
    let (ξ, mut model) = (RandomVector::from_rows(days).unwrap(), Model::new());
    let x = model.array("x", 0..items, |k| if k == 0 { Bounds::free().integer() } else { Bounds::free() });
    model.minimize(x.sum());
    model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..items] >= 0.875 over empirical()));
    let need = |lost: usize, k: usize| (0..8).filter(|&day| day != lost).map(|day| days[day][k]).fold(0.0, f64::max);
    let total = |lost: usize| need(lost, 0).ceil() + (1..items).map(|k| need(lost, k)).sum::<f64>();
    (model, (0..8).map(total).fold(f64::INFINITY, f64::min))
}

#[test]
fn a_start_from_another_days_model_leaves_the_optimum_as_it_is() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let days: Vec<[f64; 3]> = (0..40).map(|_| [(); 3].map(|()| rng.random_range(1.0..20.0))).collect();
    let mut earlier = crates(&days[..8], 2).0.solve().unwrap();
    for (day, window) in days.windows(8).enumerate() {
        let (model, optimum) = crates(window, 2 + day % 2);
        earlier = model.solve_from(&earlier, &Options::new().gap(0.0)).unwrap();
        assert!((earlier.objective() - optimum).abs() < 1e-5, "day {day}");
    }
    let mut other = Model::new();
    other.variable("y", Bounds::free());
    assert!(other.solve_from(&earlier, &Options::new()).unwrap_err().to_string().contains("no variable with the name"));
}

/// Stock for two shops that lasts on all days but one in sixteen.
fn shops(ξ: &RandomVector) -> (Model, Vars<usize>, ConstraintId, ChanceId) {
    let mut model = Model::new();
    variables!(model; 5 <= x[0..2] <= 100);
    model.minimize(x[0] + 2 * x[1]);
    let floor = model.add(constraint!(x[1] >= 0.9 * x[0]));
    let served = model
        .add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 1 - 1.0 / 16.0 over wasserstein(0.001, Norm::L2)));
    (model, x.clone(), floor, served)
}

fn demands(count: usize) -> RandomVector {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    RandomVector::from_rows((0..count).map(|_| [rng.random_range(1.0..30.0), rng.random_range(1.0..10.0)])).unwrap()
}

#[test]
fn an_earlier_bound_serves_only_a_model_that_asks_more() {
    let ξ = demands(64);
    let ((model, x, floor, served), options) = (shops(&ξ), Options::new().threads(1));
    let earlier = model.solve_with(&options).unwrap();
    assert!(earlier.statistics().nodes() > 0);

    let mut tighter = model.clone();
    tighter.set_bounds(x[0], 6, 90);
    tighter.add(constraint!(x.sum() <= 150));
    tighter.add(chance_constraint!(P[x[0] >= ξ[1]] >= 0.5 over empirical()));
    let solution = tighter.solve_from(&earlier, &options).unwrap();
    assert_eq!((solution.is_optimal(), solution.bound(), solution.statistics().nodes()), (true, earlier.bound(), 0));

    let smaller = RandomVector::from_matrix(ξ.samples() * 0.9).unwrap();
    let weighted = ξ.clone().with_weights(ξ.samples().column(0).iter().map(|demand| demand.recip())).unwrap();
    let eased =
        chance_constraint!(P[x[k] + 1 >= ξ[k] for k in 0..2] >= 1 - 1.0 / 16.0 over wasserstein(0.001, Norm::L2));
    let loosenings: [&dyn Fn(&mut Model); 9] = [
        &|model| model.remove(floor),
        &|model| model.replace(floor, constraint!(x[1] >= 0.8 * x[0])),
        &|model| model.remove(served),
        &|model| model.replace(served, eased.clone()),
        &|model| model.set_risk(served, 0.2),
        &|model| model.set_radius(served, 0.0),
        &|model| model.set_samples(&ξ, &smaller),
        &|model| model.set_samples(&ξ, &weighted),
        &|model| model.minimize(x[0] + 1.9 * x[1]),
    ];
    for (case, loosen) in loosenings.into_iter().enumerate() {
        let mut looser = model.clone();
        loosen(&mut looser);
        let (least, warm) = (looser.solve().unwrap().objective(), looser.solve_from(&earlier, &options).unwrap());
        assert!(least < earlier.bound().unwrap(), "case {case}");
        assert!(warm.is_optimal() && warm.bound().unwrap() <= least + 1e-6, "case {case}: {warm}");
        // A bound that is too high would be cut back to the cost, after no search.
        assert!(warm.objective() <= least * (1.0 + 1e-4), "case {case}: {warm}");
    }
}

#[test]
fn a_rolling_window_needs_no_search_on_most_days() {
    let (days, options) = (demands(190), Options::new().threads(1));
    let rows: Vec<[f64; 2]> = days.samples().row_iter().map(|row| [row[0], row[1]]).collect();
    let mut model = Model::new();
    variables!(model; x[0..2] >= 0);
    model.minimize(x[0] + 3 * x[1]);
    model.add(chance_constraint!(P[x[k] >= days[k] for k in 0..2] >= 0.975 over empirical()));
    let (mut last, mut idle) = (model.solve().unwrap(), 0);
    for (day, window) in rows.windows(160).enumerate() {
        model.set_samples(&days, &days.select(day..day + 160).unwrap());
        last = model.solve_from(&last, &options).unwrap();
        // Four days may fail: the first shop's worst few, and the second's worst of the others.
        let mut window = window.to_vec();
        window.sort_by(|a, b| b[0].total_cmp(&a[0]));
        let cost = |lost: usize| {
            let mut others: Vec<f64> = window[lost..].iter().map(|row| row[1]).collect();
            others.sort_by(|a, b| b.total_cmp(a));
            window[lost][0] + 3.0 * others[4 - lost]
        };
        let least = (0..=4).map(cost).fold(f64::INFINITY, f64::min);
        assert!(last.is_optimal() && last.bound().unwrap() <= least + 1e-9, "day {day}: {last}");
        assert!(last.objective() <= least * (1.0 + 1e-4), "day {day}: {last}");
        idle += usize::from(last.statistics().nodes() == 0);
    }
    assert!(idle >= 20, "{idle} of 31 days");
}
