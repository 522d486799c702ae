use wdro::Error;
use wdro::prelude::*;

use crate::fixture::{assert_near, demand, kitchen, shop};

#[test]
fn a_sweep_agrees_with_separate_solves() {
    for seed in 0..4 {
        let (mut model, service) = kitchen(&demand(30, 3, seed));
        let sweep = model.sweep_radius(service, [0.3, 0.0, 0.001, 0.03, 0.01], &Options::new()).unwrap();
        assert_eq!(sweep.points().len(), 5);
        for (point, radius) in sweep.points().iter().zip([0.0, 0.001, 0.01, 0.03, 0.3]) {
            model.set_radius(service, radius);
            assert_eq!(point.solution().unwrap().certificate(service).radius(), radius);
            assert_near(point.objective().unwrap(), model.solve().unwrap().objective());
        }
    }
}

/// A stock of 20 withstands a radius of (11 + 15/2)/6 = 3.08.
#[test]
fn infeasible_radii_are_rows() {
    let (model, service, _) = shop();
    let sweep = model.sweep_radius(service, [0, 3, 4, 5], &Options::new()).unwrap();
    assert_near(sweep.points()[1].objective().unwrap(), 59.0 / 3.0);
    assert!(sweep.points()[2..].iter().all(|point| matches!(point.solution(), Err(Error::Infeasible { .. }))));
    assert!(sweep.to_csv().starts_with("radius,objective,bound,status\n0,5,"), "{sweep}");
    assert!(sweep.to_csv().ends_with("optimal\n4,,,infeasible\n5,,,infeasible\n"), "{sweep}");
}

/// Tables of the binomial distribution give 0.0252 to 0.5561 for 2 of 10.
#[test]
fn an_evaluation_has_the_exact_interval() {
    let (mut model, service, _) = shop();
    model.set_radius(service, 0);
    let later = RandomVector::from_rows([1, 2, 3, 4, 5, 5, 6, 7, 0, 0].map(|demand| [f64::from(demand)])).unwrap();
    let evaluation = model.solve().unwrap().evaluate(service, &later).unwrap();
    assert_eq!(evaluation.to_string(), "2 of 10 samples unsafe: violation 0.2000, 95% interval 0.0252 to 0.5561");
    assert_near(evaluation.upper_bound(0.975).unwrap(), 0.5561);
}
