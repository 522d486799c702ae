//! Studies of conditional samples: what each decision sees, and what it does not.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;
use wdro::{BackTest, Conditioning, Features, Forecast};

use crate::fixture::{assert_near, kitchen};
use crate::public;

const DAYS: usize = 48;

/// Whole demands, which are 20 higher on every other day. From day `changed` on, everything is another draw, and higher.
fn history(changed: usize) -> RandomVector {
    let mut rngs = [1, 2].map(ChaCha8Rng::seed_from_u64);
    let mut draw =
        |day: usize| f64::from(if day < changed { rngs[0].random_range(0..6) } else { rngs[1].random_range(6..9) });
    let rows: Vec<[f64; 3]> =
        (0..DAYS).map(|day| [draw(day) + 20.0 * (day % 2) as f64, draw(day), draw(day)]).collect();
    let kinds = (0..DAYS).map(|day| ["quiet", "busy"][day % 2]);
    let features = Features::new().categorical("kind", kinds).numeric("rain", rows.iter().map(|row| row[2]));
    RandomVector::from_rows(rows.iter().map(|row| &row[..2])).unwrap().with_features(&features).unwrap()
}

fn ways() -> Vec<Conditioning> {
    let mean =
        Forecast::function(|past, days| Ok(DMatrix::from_fn(days.count(), 2, |_, k| past.samples().column(k).mean())));
    let residuals = [Conditioning::residuals(mean), Conditioning::scaled_residuals(Forecast::ridge(1.0))];
    [Conditioning::none(), Conditioning::neighbours(8), Conditioning::kernel(1.0)]
        .into_iter()
        .chain(residuals)
        .collect()
}

fn quiet_day() -> Features {
    Features::new().categorical("kind", ["quiet"]).numeric("rain", [1.0])
}

#[test]
fn a_change_of_the_future_changes_no_earlier_decision() {
    let decisions = |changed: usize| {
        let (model, service) = kitchen(&history(changed));
        let tuning = CrossValidation::new(service).conditionings(ways()).radii([0.0, 0.3]).folds(2);
        let test = BackTest::new(service, WalkForward::expanding(36, 5));
        let results = [test.clone().conditionings(ways()), test.tuned([tuning])].map(|own| own.run(&model).unwrap());
        let of_track =
            |own: &wdro::TrackRecord| Vec::from_iter(own.periods().iter().map(|own| own.decision().unwrap().to_vec()));
        Vec::from_iter(results.iter().flat_map(|own| own.tracks()).map(of_track))
    };
    // Day 43 lies in the middle of a step.
    for (before, after) in decisions(DAYS).iter().zip(decisions(43)) {
        assert_eq!(before[..7], after[..7]);
        assert_ne!(before[7..], after[7..]);
    }
}

#[test]
fn each_held_out_day_is_decided_as_a_user_would_by_hand() {
    let past = history(DAYS);
    let ξ = past.given(&quiet_day(), &Conditioning::none()).unwrap();
    let (mut model, service) = kitchen(&ξ);
    // With these costs, no two decisions tie.
    let x = model.by_name().array("x").unwrap();
    model.minimize(x.dot([1.0, 2.0_f64.sqrt()]));
    let tuning = CrossValidation::new(service).conditionings(ways()).folds(3).target(0.5).run(&model).unwrap();
    for (trial, way) in tuning.trials().iter().zip(ways()) {
        let (mut failures, mut cost) = (0, 0.0);
        for (split, day) in
            tuning.splits().flat_map(|own| own.held_out().to_vec().into_iter().map(move |day| (own.clone(), day)))
        {
            let (today, mut model) = (past.select([day]).unwrap(), model.clone());
            model.set_samples(
                &ξ,
                &past.select(split.training()).unwrap().given(today.features().unwrap(), &way).unwrap(),
            );
            let solution = model.solve().unwrap();
            failures += solution.evaluate(service, &today).unwrap().unsafe_count();
            cost += solution.objective() / DAYS as f64;
        }
        assert_eq!(trial.held_out().unwrap().unsafe_count(), failures, "{way}");
        assert_near(trial.objective().unwrap(), cost);
    }
    assert!(tuning.chosen().unwrap().conditioning() != Some(&Conditioning::none()), "{tuning}");
    assert!(tuning.solution().unwrap().objective() < 20.0, "a quiet day needs little: {tuning}");
}

#[test]
fn too_few_neighbours_are_a_row_of_the_table_and_of_a_record() {
    let (model, service) = kitchen(&history(DAYS).given(&quiet_day(), &Conditioning::neighbours(1)).unwrap());
    let plan = CrossValidation::new(service).conditionings([1, 10].map(Conditioning::neighbours)).radii([1.0]);
    let (tuning, folder) = (plan.run(&model).unwrap(), tempfile::tempdir().unwrap());
    assert!(tuning.to_string().contains("take more neighbours") && tuning.solution().is_ok(), "{tuning}");
    let shards = Shards::new(folder.path(), 1);
    plan.run_shard(&model, &shards, 0).unwrap();
    assert_eq!(plan.merge(&model, &shards).unwrap().to_csv(), tuning.to_csv());
    let other = plan.conditionings([2, 10].map(Conditioning::neighbours));
    assert!(other.merge(&model, &shards).unwrap_err().to_string().contains("is from another study"));
}

#[test]
fn a_model_file_keeps_the_history_but_not_a_function() {
    let file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
    for (way, is_function) in ways().into_iter().zip([false, false, false, true, false]) {
        let (model, service) = kitchen(&history(DAYS).given(&quiet_day(), &way).unwrap());
        model.save(&file).unwrap();
        let opened = Model::open(&file).unwrap();
        assert_eq!(opened.solve().unwrap().objective(), model.solve().unwrap().objective());
        let tuned = |model: &Model, chance| CrossValidation::new(chance).folds(2).run(model).map(|own| own.to_csv());
        match tuned(&opened, opened.by_name().chances()[0]) {
            Ok(table) => assert!(!is_function && table == tuned(&model, service).unwrap()),
            Err(error) => assert!(is_function && error.to_string().contains("a model file cannot hold"), "{error}"),
        }
    }
}

#[test]
#[ignore = "needs public data"]
fn a_restaurant_saves_by_knowing_the_weekday() {
    let known = Features::from_csv(public::data("yaz/yaz_data.csv"), ["weekday", "is_closed"]).unwrap();
    let open = Vec::from_iter((0..known.count()).filter(|&day| known.numbers("is_closed").unwrap()[day] == 0.0));
    let demand = RandomVector::from_csv(public::data("yaz/yaz_target.csv")).unwrap().with_features(&known).unwrap();
    let (ξ, mut model) = (demand.select(&open).unwrap(), Model::new());
    variables!(model; steaks >= 0);
    model.minimize(steaks);
    let service = model.add(chance_constraint!(P[steaks >= ξ["steak"]] >= 0.9 over wasserstein(0.1, Norm::L2)));
    let test = BackTest::new(service, WalkForward::sliding(open.len() - 260, 20));
    let result = test.conditionings([Conditioning::none(), Conditioning::neighbours(30)]).run(&model).unwrap();
    let [blind, informed] = result.tracks() else { panic!("{result}") };
    assert!(informed.meets_target() && informed.mean().unwrap() < 0.95 * blind.mean().unwrap(), "{result}");
    assert_eq!(informed.periods()[259].label(), "2015-11-07");
}
