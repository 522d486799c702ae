use std::thread;
use std::time::Duration;

use wdro::Error;
use wdro::prelude::*;

use crate::fixture::{assert_near, shop};

/// Cancels the work later and later, until it has something to show.
fn cancelled<T>(work: impl Fn(&Options) -> Option<T>) -> T {
    let attempt = |round: u32| {
        let cancel = Cancel::new();
        let options = Options::new().threads(2).cancel(&cancel);
        thread::spawn(move || (thread::sleep(Duration::from_millis(20 << round)), cancel.cancel()));
        work(&options)
    };
    (0..10).find_map(attempt).unwrap()
}

#[test]
fn a_cancelled_study_returns_the_finished_rows() {
    let (model, service, _) = shop();
    let plan = CrossValidation::new(service).radii([0.5; 20_000]).folds(3).contiguous();
    let tuning =
        cancelled(|options| Some(plan.clone().options(options).run(&model).unwrap()).filter(|t| t.chosen().is_some()));
    assert!(!tuning.is_complete() && tuning.trials().len() == 20_000);
    for trial in tuning.trials() {
        match trial.objective() {
            Some(objective) => assert_near(objective, 28.0 / 3.0),
            None => assert!(matches!(trial.status(), Err(Error::Cancelled { .. }))),
        }
    }
    assert!(matches!(tuning.solution(), Err(Error::Cancelled { .. })));
    assert!(tuning.to_string().contains("\ncancelled; of the settings that were finished, the best"));
}

#[test]
fn a_cancelled_sweep_returns_the_finished_radii() {
    let (model, service, _) = shop();
    let sweep = cancelled(|options| {
        Some(model.sweep_radius(service, vec![0.5; 50_000], options).unwrap())
            .filter(|s| s.points()[1].solution().is_ok())
    });
    assert_near(sweep.points()[0].objective().unwrap(), 29.0 / 3.0);
    assert!(matches!(sweep.points()[49_999].solution(), Err(Error::Cancelled { .. })));
}
