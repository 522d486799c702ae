//! Affine rules whose rows hold on a whole support: depots that lend each other stock, and production over many
//! periods.

use rand::RngExt;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use super::Case;
use super::form::{Form, Line, line};
use crate::Result;
use crate::families::seeded;

const DEPOTS: usize = 30;
/// The most that a depot can hold, and be asked for.
const MOST: f64 = 20.0;
const STOCK_COST: f64 = 20.0;

const PERIODS: usize = 60;
const SAMPLES: usize = 100;
/// No period's demand is further than this from the usual.
const SWING: f64 = 25.0;
const CAPACITY: f64 = 145.0;
const HOLDING_COST: f64 = 0.1;

pub fn cases() -> Vec<Case> {
    vec![
        Case::new(format!("robust lending, {DEPOTS} depots"), lending, lending_by_hand),
        Case::new(format!("robust production, {PERIODS} periods"), production, production_by_hand),
    ]
}

fn distances() -> DMatrix<f64> {
    let rng = &mut seeded(1);
    let places = DMatrix::from_fn(2, DEPOTS, |_, _| rng.random_range(0.0..10.0));
    DMatrix::from_fn(DEPOTS, DEPOTS, |i, j| (places.column(i) - places.column(j)).norm())
}

/// The most that all depots together are asked for.
fn budget() -> f64 {
    MOST * (DEPOTS as f64).sqrt()
}

fn lending() -> Result<Model> {
    let (ξ, way, mut model) = (RandomVector::from_rows([[0.0; DEPOTS]])?, distances(), Model::new());
    variables!(model; 0 <= stock[0..DEPOTS] <= MOST, transport);
    variables!(model; sent[i in 0..DEPOTS, j in 0..DEPOTS if i != j]: affine(ξ));
    model.minimize(STOCK_COST * stock.sum() + transport);
    model.add(support!(0 <= ξ[i] <= MOST for i in 0..DEPOTS; sum!(ξ[i] for i in 0..DEPOTS) <= budget()));
    model.add(robust!(
        sum!(way[(i, j)] * sent[i, j] for i in 0..DEPOTS, j in 0..DEPOTS if i != j) <= transport;
        sent[i, j] >= 0 for i in 0..DEPOTS, j in 0..DEPOTS if i != j;
        stock[i] + sum!(sent[j, i] - sent[i, j] for j in 0..DEPOTS if i != j) >= ξ[i] for i in 0..DEPOTS
    ));
    Ok(model)
}

/// Each robust row is dualised.
fn lending_by_hand() -> Form {
    let (mut form, way) = (Form::default(), distances());
    let (stock, transport) = ([(); DEPOTS].map(|()| form.column(STOCK_COST)), form.column(1.0));
    form.nonnegative(stock.iter().flat_map(|&own| [line(0.0, [(own, 1.0)]), line(MOST, [(own, -1.0)])]));
    let arcs: Vec<_> = (0..DEPOTS).flat_map(|i| (0..DEPOTS).map(move |j| (i, j))).filter(|(i, j)| i != j).collect();
    // A rule's slopes, and then its constant.
    let rules: Vec<_> = arcs.iter().map(|_| [(); DEPOTS + 1].map(|()| form.column(0.0))).collect();
    let mut require = |weight: &dyn Fn(usize) -> f64, plus: Option<usize>, less: Option<usize>| {
        let terms = |k: usize| {
            (0..arcs.len()).map(|arc| (rules[arc][k], weight(arc))).filter(|term| term.1 != 0.0).collect::<Vec<_>>()
        };
        let (shared, own) = (form.column(0.0), [(); DEPOTS].map(|()| form.column(0.0)));
        form.nonnegative(own.iter().chain([&shared]).map(|&column| line(0.0, [(column, 1.0)])));
        let slope =
            |k: usize| line(-f64::from(less == Some(k)), terms(k).into_iter().chain([(own[k], 1.0), (shared, 1.0)]));
        form.nonnegative((0..DEPOTS).map(slope));
        let charges = own.iter().map(|&own| (own, -MOST)).chain([(shared, -budget())]);
        form.nonnegative([line(0.0, terms(DEPOTS).into_iter().chain(charges).chain(plus.map(|own| (own, 1.0))))]);
    };
    require(&|arc| -way[arcs[arc]], Some(transport), None);
    (0..arcs.len()).for_each(|own| require(&|arc| f64::from(arc == own), None, None));
    for (i, &stock) in stock.iter().enumerate() {
        require(&|arc| f64::from(arcs[arc].1 == i) - f64::from(arcs[arc].0 == i), Some(stock), Some(i));
    }
    form
}

fn usual(period: usize) -> f64 {
    100.0 + 25.0 * (period as f64 / 2.0).sin()
}

fn unit_cost(period: usize) -> f64 {
    1.2 + 0.2 * (period as f64 / 2.0).sin()
}

fn demands() -> DMatrix<f64> {
    let rng = &mut seeded(1);
    DMatrix::from_fn(SAMPLES, PERIODS, |_, t| usual(t) + rng.random_range(-SWING..SWING))
}

fn production() -> Result<Model> {
    let (ξ, mut model) = (RandomVector::from_matrix(demands())?, Model::new());
    variables!(model; make[t in 0..PERIODS]: affine(ξ[s] for s in 0..t));
    let stock = |t: usize| sum!(make[s] - ξ[s] for s in 0..=t);
    model.add(support!(usual(t) - SWING <= ξ[t] <= usual(t) + SWING for t in 0..PERIODS));
    model.add(robust!(0 <= make[t] <= CAPACITY for t in 0..PERIODS; stock(t) >= 0 for t in 0..PERIODS));
    let cost = sum!(unit_cost(t) * make[t] + HOLDING_COST * stock(t) for t in 0..PERIODS);
    model.minimize(expectation!(E[cost] over empirical()));
    Ok(model)
}

/// The rules are those of the stock before a period's demand, in the demands less the usual ones.
fn production_by_hand() -> Form {
    let (mut form, mean) = (Form::default(), demands().row_mean());
    let worth = |t: usize| unit_cost(t) + HOLDING_COST - if t + 1 < PERIODS { unit_cost(t + 1) } else { 0.0 };
    form.constant = (0..PERIODS).map(|t| (unit_cost(t) - worth(t)) * mean[t]).sum();
    let (mut bases, mut slopes) = (Vec::new(), Vec::<Vec<usize>>::new());
    for t in 0..PERIODS {
        bases.push(form.column(worth(t)));
        slopes.push((0..t).map(|s| form.column(worth(t) * (mean[s] - usual(s)))).collect());
        let spread = |form: &mut Form, slope: &dyn Fn(usize, f64) -> Line| -> Vec<(usize, f64)> {
            let size = |s: usize| {
                let size = form.column(0.0);
                form.nonnegative([1.0, -1.0].map(|sign| slope(s, sign).plus(size, 1.0)));
                (size, -SWING)
            };
            (0..t).map(size).collect()
        };
        let of_stock = spread(&mut form, &|s, sign| line(0.0, [(slopes[t][s], sign)]));
        form.nonnegative([line(-usual(t) - SWING, of_stock).plus(bases[t], 1.0)]);
        let of_make = spread(&mut form, &|s, sign| match slopes[t - 1].get(s) {
            Some(&before) => line(0.0, [(slopes[t][s], sign), (before, -sign)]),
            None => line(sign, [(slopes[t][s], sign)]),
        });
        for (sign, room) in [(1.0, 0.0), (-1.0, CAPACITY)] {
            let before = t.checked_sub(1);
            let terms = of_make.iter().copied().chain([(bases[t], sign)]).chain(before.map(|t| (bases[t], -sign)));
            form.nonnegative([line(room + sign * before.map_or(0.0, usual), terms)]);
        }
    }
    form
}
