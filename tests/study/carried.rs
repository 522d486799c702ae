//! Back-tests with a state, against runs by hand.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::prelude::*;
use wdro::{BackTest, Calendar, Error, Period};

use crate::fixture::assert_near;

struct Shop {
    model: Model,
    service: ChanceId,
    stock: Var,
    order: Var,
}

/// It orders up to the second greatest of four demands, and at most `most` a day. An unsold unit costs 0.5.
fn shop(ξ: &RandomVector, most: f64) -> Shop {
    let mut model = Model::new();
    variables!(model; stock >= 0, 0 <= order <= most);
    model.carry(stock, 2, stock + order - ξ[0]);
    model.minimize(order + expectation!(E[max(0.5 * (stock + order - ξ[0]), 0)] over empirical()));
    let service = model.add(chance_constraint!(P[stock + order >= ξ[0]] >= 0.75 over wasserstein(0, Norm::L2)));
    Shop { model, service, stock, order }
}

fn demands(seed: u64, days: usize) -> (Vec<f64>, RandomVector) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let values: Vec<f64> = (0..days).map(|_| f64::from(rng.random_range(-2..10).max(0))).collect();
    (values.clone(), RandomVector::from_rows(values.chunks(1)).unwrap())
}

#[test]
fn each_period_is_that_of_a_run_by_hand_also_where_one_has_no_decision() {
    let mut undecided = 0;
    for seed in 0..8 {
        let (demand, ξ) = demands(seed, 20);
        let Shop { model, service, stock, order } = shop(&ξ, 6.0);
        let result = BackTest::new(service, WalkForward::sliding(4, 1)).run(&model).unwrap();
        let (track, mut held, mut failures) = (&result.tracks()[0], 2.0, 0);
        assert_eq!(track.periods().len(), 16);
        for (period, day) in track.periods().iter().zip(4..) {
            let mut past = demand[day - 4..day].to_vec();
            past.sort_by(f64::total_cmp);
            let bought = (past[2] - held).max(0.0);
            if bought > 6.0 {
                assert!(matches!(period.status(), Err(Error::Infeasible { .. })) && period.realised().is_none());
                (undecided, failures) = (undecided + 1, failures + 1);
                continue;
            }
            assert_near(period.value(stock).unwrap(), held);
            assert_near(period.value(order).unwrap(), bought);
            failures += usize::from(held + bought < demand[day]);
            held = (held + bought - demand[day]).max(0.0);
            assert_near(period.realised().unwrap(), bought + 0.5 * held);
        }
        assert_eq!(track.violation().unwrap().unsafe_count(), failures, "seed {seed}");
        assert!(track.undecided() == 0 || result.ranking().is_empty());
    }
    assert!(undecided > 0);
}

#[test]
fn settings_that_keep_the_promise_are_ranked_by_what_they_cost() {
    let Shop { mut model, service, .. } = shop(&demands(1, 60).1, 99.0);
    model.set_title("<b>Shop</b>");
    let test = BackTest::new(service, WalkForward::expanding(8, 1)).radii([2.0, 0.0, 1.0]).target(0.05);
    let result = test.run(&model).unwrap();
    assert_eq!(Vec::from_iter(result.ranking().iter().map(|own| own.ambiguity().radius())), [1.0, 2.0], "{result}");
    assert!(result.to_string().ends_with("a violation of at most 0.05 is setting 3"), "{result}");
    let (table, page) = (result.to_csv(), result.to_html());
    assert!(
        table.starts_with("setting,period,status,objective,realised,samples,unsafe,stock,order\n1,sample 8,optimal,")
    );
    assert_eq!((table.lines().count(), page.matches("<svg").count()), (1 + 3 * 52, 2));
    assert!(page.contains("&lt;b&gt;Shop") && !page.contains("<b>"));

    let file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
    model.save(&file).unwrap();
    let opened = Model::open(&file).unwrap();
    let again = BackTest::new(opened.by_name().chances()[0], WalkForward::expanding(8, 1)).radii([2.0, 0.0, 1.0]);
    assert_eq!(again.run(&opened).unwrap().to_csv(), table);
}

#[test]
fn failures_in_a_run_say_less_than_as_many_apart() {
    let width = |is_high: fn(usize) -> bool| {
        let ξ = RandomVector::from_rows((0..101).map(|day| [f64::from(is_high(day))])).unwrap();
        let mut model = Model::new();
        let service = model.add(chance_constraint!(P[ξ[0] <= 0.5] >= 0.01 over empirical()));
        let result = BackTest::new(service, WalkForward::expanding(1, 1)).run(&model).unwrap();
        let violation = result.tracks()[0].violation().unwrap();
        assert_eq!(violation.unsafe_count(), 10);
        violation.interval(0.95).map(|own| own.end() - own.start()).unwrap()
    };
    // Clopper and Pearson's interval for 10 in 100 is from 0.0490 to 0.1762.
    assert_near(width(|day| day % 10 == 5), 0.1272);
    assert!(width(|day| (40..50).contains(&day)) > 0.4);
}

#[test]
fn windows_follow_the_calendar() {
    let dates = ["2023-12-31", "2024-01-01", "2024-02-28", "2024-02-29", "2024-03-03", "2024-03-04", "2024-05-01"];
    let samples = |walk: WalkForward, labels: Vec<String>| {
        let Shop { mut model, service, stock, .. } = shop(&demands(0, 7).1.with_labels(labels).unwrap(), 99.0);
        model.carry(stock, 0, 0);
        let result = BackTest::new(service, walk).run(&model).map_err(|error| error.to_string())?;
        Ok::<_, String>(Vec::from_iter(result.tracks()[0].periods().iter().map(Period::samples).map(<[_]>::to_vec)))
    };
    for labels in [dates.map(str::to_owned).to_vec(), dates.map(|own| own.replace('-', "")).to_vec()] {
        let by =
            |unit, training, step| samples(WalkForward::expanding(training, step).by(unit), labels.clone()).unwrap();
        assert_eq!(by(Calendar::Year, 1, 1), [vec![1, 2, 3, 4, 5, 6]]);
        assert_eq!(by(Calendar::Month, 2, 1), [vec![2, 3], vec![4, 5], vec![6]]);
        assert_eq!(by(Calendar::Week, 1, 1), [vec![1], vec![2, 3, 4], vec![5], vec![6]]);
        assert_eq!(by(Calendar::Day, 60, 4), [vec![3, 4], vec![5], vec![6]]);
        let bare = samples(WalkForward::sliding(1, 1).by(Calendar::Month), labels).unwrap_err();
        assert!(bare.contains("the window before sample 6"), "{bare}");
    }
    let monthly = WalkForward::expanding(1, 1).by(Calendar::Month);
    let refusal = |label: fn(usize) -> String| samples(monthly, (1..8).map(label).collect()).unwrap_err();
    assert!(refusal(|at| format!("day {at}")).contains("not every sample has a date that names its month"));
    assert!(refusal(|at| format!("01/0{at}/2024")).contains("can be read in more than one way"));
}

#[test]
fn a_step_says_what_the_model_cannot() {
    let (demand, ξ) = demands(3, 13);
    let Shop { model, service, stock, order } = shop(&ξ, 99.0);
    let test = BackTest::new(service, WalkForward::sliding(4, 3));
    assert!(test.run(&model).unwrap_err().to_string().contains("period of sample 4, the next value of stock depends"));
    let summed = test.clone().step(move |step| {
        step.set_realised(step.samples().samples().sum());
        step.carry(stock, step.solution().value(order) + 100.0);
        Ok(())
    });
    let result = summed.run(&model).unwrap();
    assert_near(result.tracks()[0].mean().unwrap(), demand[4..].iter().sum::<f64>() / 3.0);
    assert_eq!(result.tracks()[0].periods()[2].value(stock).unwrap(), 100.0);
    assert!(test.clone().step(|_| Err("no price".into())).run(&model).unwrap_err().to_string().contains("no price"));
    let spoilt = test.step(move |step| {
        step.carry(stock, f64::NAN);
        Ok(())
    });
    assert!(spoilt.run(&model).unwrap_err().to_string().contains("the next value of stock is NaN"));
}

#[test]
fn a_shard_goes_on_with_its_state_where_it_was_stopped() {
    let Shop { model, service, .. } = shop(&demands(2, 24).1, 7.0);
    let (steps, cancel, folder) = (Arc::new(AtomicUsize::new(0)), Cancel::new(), tempfile::tempdir().unwrap());
    let (counted, switch) = (Arc::clone(&steps), cancel.clone());
    let test = BackTest::new(service, WalkForward::sliding(4, 1)).radii([0.0, 0.1, 0.2]).step(move |_| {
        if counted.fetch_add(1, Ordering::Relaxed) == 5 {
            switch.cancel();
        }
        Ok(())
    });
    let (shards, stopped) =
        (Shards::new(folder.path(), 2), test.clone().options(&Options::new().threads(1).cancel(&cancel)));
    assert!(matches!(stopped.run_shard(&model, &shards, 0), Err(Error::Unfinished { .. })));
    test.run_shard(&model, &shards, 0).unwrap();
    assert!(test.merge(&model, &shards).unwrap_err().to_string().contains("--array=1"));
    test.run_shard(&model, &shards, 1).unwrap();
    let (in_shards, whole) = (steps.load(Ordering::Relaxed), test.run(&model).unwrap());
    assert_eq!(steps.load(Ordering::Relaxed), 2 * in_shards, "no period is solved twice");
    let merged = test.merge(&model, &shards).unwrap();
    assert_eq!(merged.to_string(), whole.to_string());
    assert!(!stopped.run(&model).unwrap().is_complete());
}

/// These files never change. Every later version must read them.
#[test]
fn the_first_records_of_a_back_test_open() {
    let ξ = RandomVector::from_rows([7.0, 9.0, 8.0, 10.0, 6.0, 12.0, 14.0, 3.0].map(|own| [own])).unwrap();
    let Shop { model, service, order, .. } = shop(&ξ, 9.0);
    let shards = Shards::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/study/format-2/back-test"), 1);
    let test = BackTest::new(service, WalkForward::sliding(4, 1));
    let result = test.merge(&model, &shards).unwrap();
    let orders = result.tracks()[0].periods().iter().map(|own| own.value(order).ok().map(f64::round));
    assert_eq!(Vec::from_iter(orders), [Some(7.0), Some(6.0), None, None]);
}
