//! Each unit takes a fixed share of the error, and the limits of all units and lines must hold together.

use wdro::prelude::*;

use crate::Fallible;
use crate::compare::{Days, Outcome, RISK, compare};
use crate::reserve::{DOWN_PRICE, UP_PRICE};
use crate::system::System;

pub fn run(system: &System, days: &Days) -> Fallible<Vec<Outcome>> {
    let (System { buses, lines, units, farms, .. }, factor, ξ) = (system, system.flow_factors()?, &days.planned);
    let count = units.len();

    // ANCHOR: shares
    let mut model = Model::new();
    variables!(model;
        output[0..count] >= 0,
        share[0..count] >= 0,
        0 <= up[g in 0..count] <= units[g].ramp,
        0 <= down[g in 0..count] <= units[g].ramp,
    );
    model.minimize(sum!(units[g].cost * (output[g] + UP_PRICE * up[g] + DOWN_PRICE * down[g]) for g in 0..count));
    model.add(constraint!(output[g] + up[g] <= units[g].capacity for g in 0..count).named("headroom"));
    model.add(constraint!(down[g] <= output[g] for g in 0..count).named("footroom"));
    model.add(constraint!(output.sum() == system.load_less_forecast()).named("balance"));
    model.add(constraint!(share.sum() == 1).named("shares"));
    // ANCHOR_END: shares

    // ANCHOR: limits
    let surplus = sum!(ξ[w] for w in 0..farms.len());
    let response = |g: usize| -share[g] * &surplus;
    let flow = |l: usize| {
        sum!(factor[(l, units[g].bus)] * (output[g] + response(g)) for g in 0..count)
            + sum!(factor[(l, farms[w].bus)] * (farms[w].forecast + ξ[w]) for w in 0..farms.len())
            - (0..buses.len()).map(|b| factor[(l, b)] * buses[b].load).sum::<f64>()
    };
    let secure = safety_set!(
        -down[g] <= response(g) <= up[g] for g in 0..count;
        -lines[l].limit <= flow(l) <= lines[l].limit for l in 0..lines.len()
    );
    let security = model.add(chance_constraint!(P[ξ in secure] >= 1 - RISK over wasserstein(0, Norm::L1)));
    // ANCHOR_END: limits
    model
        .add(support!(-farm.forecast <= ξ[w] <= farm.rating - farm.forecast for (w, farm) in farms.iter().enumerate()));

    compare(&mut model, security, [up, down], [0.25, 1.0], days)
}
