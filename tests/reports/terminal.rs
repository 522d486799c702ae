//! A user's text cannot steer a terminal, or start a line of its own.

use std::fmt::{Debug, Display};
use std::panic::{AssertUnwindSafe, catch_unwind};

use wdro::prelude::*;
use wdro::{Error, Method};

use crate::fixture::named;

const RAW: &str = "a\u{1b}[2J\r\n\u{9b}\u{202e}z";
const SPELT: &str = r"a\u{1b}[2J\r\n\u{9b}\u{202e}z";

#[track_caller]
fn assert_harmless(text: &str) {
    assert!(!text.contains(['\u{1b}', '\r', '\u{9b}', '\u{202e}']), "{text:?}");
}

#[track_caller]
fn assert_spelt(shown: impl Display + Debug) {
    assert_harmless(&format!("{shown} {shown:?} {shown:#?}"));
    assert!(shown.to_string().contains(SPELT), "{shown}");
}

#[test]
fn values_keep_one_line_each() {
    let mut model = Model::new();
    variables!(model; 1 <= y[[RAW, "b"]] <= 1);
    let grid = model.array(RAW, (0..1, 0..1), |_| Bounds::free().at_least(2).at_most(2));
    let solution = model.solve().unwrap();
    assert_eq!(solution.values(y).to_string(), format!("y[{SPELT}] = 1\ny[b] = 1"));
    assert_eq!(solution.values(y).keys(), [RAW, "b"]);
    assert_spelt(solution.values(y));
    assert_spelt(solution.values(&grid));
    assert_harmless(&format!("{y:?} {grid:?}"));

    let table = solution.values(&grid).to_string();
    assert_eq!(table.lines().map(str::len).collect::<Vec<_>>(), [2 * SPELT.len() + 2; 2], "{table}");
}

#[test]
fn models_and_what_comes_of_them() {
    let (model, service) = named(RAW);
    let solution = model.solve().unwrap();
    assert_spelt(&model);
    assert_spelt(model.reformulate(Method::BigM).unwrap());
    assert_spelt(&solution);
    assert_spelt(solution.explain(service).unwrap());
    assert_spelt(RandomVector::from_rows([[1.0]]).unwrap().with_names([RAW]).unwrap().with_labels([RAW]).unwrap());
    assert_harmless(&model.sweep_radius(service, [0.25, 1e3], &Options::new()).unwrap().to_string());
    assert_harmless(&CrossValidation::new(service).radii([0.25, 1e3]).folds(2).run(&model).unwrap().to_string());
}

#[test]
fn mistakes() {
    let mut model = Model::new();
    model.variable(RAW, Bounds::free().at_least(2).at_most(1));
    assert_spelt(model.validate().unwrap_err());
    assert_spelt(&model);

    let mut model = Model::new();
    variables!(model; _twice[[RAW, RAW]]);
    assert_spelt(model.validate().unwrap_err());

    let (mut model, service) = named(RAW);
    model.set_radius(service, 0);
    assert_spelt(model.solve().unwrap().radius_price(service).unwrap_err());
}

#[test]
fn conflicts() {
    let mut model = Model::new();
    variables!(model; x <= 1);
    model.add(constraint!(x >= 2).named(RAW));
    let error = model.solve().unwrap_err();
    assert_spelt(&error);
    let Error::Infeasible { diagnosis, .. } = error else { panic!("{error}") };
    assert_spelt(&diagnosis.conflicts()[0]);
    assert_eq!(diagnosis.conflicts()[0].name(), RAW);
}

#[test]
fn paths() {
    let folder = tempfile::tempdir().unwrap();
    assert_spelt(RandomVector::from_csv(folder.path().join(RAW)).unwrap_err());
}

#[test]
fn the_panic_of_a_missing_key() {
    let x = Model::new().keyed(RAW, ["b"], |_| Bounds::free());
    let panic = catch_unwind(AssertUnwindSafe(|| x[RAW])).unwrap_err();
    assert_spelt(panic.downcast_ref::<String>().unwrap());
}
