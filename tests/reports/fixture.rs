//! Models whose solutions are known by hand.

use wdro::prelude::*;

/// Texts that mean something to HTML, a spreadsheet, LaTeX or a model file.
pub const AWKWARD: [&str; 6] = ["<script>", "=1+1", "a_b%", "x y", "\"'&amp;", "</svg></pre>"];

/// Stock two products for five days, two of which may go wrong.
///
/// The radius 0.2 gives a budget of 1. Giving up Tuesday, the next day must lie 1 from the boundary, so fish is
/// 6 + 1 and steak 8 + 1: a cost of 2·7 + 3·9 = 41. Giving up another day or none needs more than 20 fish. Salt is
/// held at 5 by a row, and its condition has room.
pub fn kitchen(ambiguity: Ambiguity) -> (Model, ChanceId) {
    let rows = [[4.0, 8.0, 1.0], [20.0, 2.0, 1.0], [6.0, 3.0, 1.0], [1.0, 5.0, 1.0], [3.0, 1.0, 1.0]];
    let ξ = RandomVector::from_rows(rows).and_then(|ξ| ξ.with_names(["fish", "steak", "salt"]));
    let ξ = ξ.and_then(|ξ| ξ.with_labels(["Mon", "Tue", "Wed", "Thu", "Fri"])).unwrap();
    let mut model = Model::new();
    variables!(model; stock[0..3] >= 0);
    model.minimize(2 * stock[0] + 3 * stock[1] + 4 * stock[2]);
    model.add(constraint!(stock[2] >= 5).named("contract"));
    model.add(constraint!(stock.sum() <= 50).named("space"));
    let service = chance_constraint!(P[stock[k] >= ξ[k] for k in 0..3] >= 0.6 over { ambiguity });
    let service = model.add(service.named("service"));
    (model, service)
}

pub fn ball() -> Ambiguity {
    Ambiguity::wasserstein(0.2, Norm::L2)
}

/// A model in which `name` is that of a variable, a key, a constraint, a chance constraint, a loss, a column and every
/// label.
pub fn named(name: &str) -> (Model, ChanceId) {
    let ξ = RandomVector::from_rows([[4.0, 1.0], [20.0, 2.0], [6.0, 3.0], [1.0, 2.0]]).unwrap();
    let ξ = ξ.with_names([name, "other"]).and_then(|ξ| ξ.with_labels([name; 4])).unwrap();
    let mut model = Model::new();
    let x = model.variable(name, Bounds::free().at_least(0));
    variables!(model; y[key in [name]] >= 0);
    let grid = model.array(name, (0..2, 0..2), |_| Bounds::free().at_least(1));
    model.minimize(x + y.sum() + grid.sum() + expectation!(E[max(0, ξ[0] - x)] over empirical()).named(name));
    model.add(constraint!(x <= 15).named(name));
    let service = chance_constraint!(P[x >= ξ[0]; y.sum() >= ξ[1]] >= 0.5 over wasserstein(0.25, Norm::L2));
    let service = model.add(service.named(name));
    (model, service)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs().max(1.0), "{found} is not {expected}");
}
