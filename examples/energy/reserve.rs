//! Areas hold up and down reserve, and the operator redispatches freely once the error is seen.

use wdro::prelude::*;

use crate::Fallible;
use crate::compare::{Days, Outcome, RISK, compare};
use crate::system::System;

/// A megawatt held in reserve costs this share of a megawatt-hour generated.
pub const UP_PRICE: f64 = 0.3;
pub const DOWN_PRICE: f64 = 0.1;

pub fn run(system: &System, days: &Days) -> Fallible<Vec<Outcome>> {
    let (System { load, units, farms, .. }, ties, ξ) = (system, system.ties(), &days.planned);
    let (areas, count) = (load.len(), units.len());

    // ANCHOR: dispatch
    let mut model = Model::new();
    variables!(model;
        output[0..count] >= 0,
        0 <= up[g in 0..count] <= units[g].ramp,
        0 <= down[g in 0..count] <= units[g].ramp,
        -ties[l].limit <= flow[l in 0..ties.len()] <= ties[l].limit,
    );
    model.minimize(sum!(units[g].cost * (output[g] + UP_PRICE * up[g] + DOWN_PRICE * down[g]) for g in 0..count));
    model.add(constraint!(output[g] + up[g] <= units[g].capacity for g in 0..count).named("headroom"));
    model.add(constraint!(down[g] <= output[g] for g in 0..count).named("footroom"));

    // A group of areas is a bit mask.
    let within = |group: usize, area: usize| group >> area & 1 == 1;
    let inward = |group, l: usize| f64::from(within(group, ties[l].to)) - f64::from(within(group, ties[l].from));
    let import = |group| sum!(inward(group, l) * flow[l] for l in 0..ties.len());
    let total = |group, x: &Vars| sum!(x[g] for g in 0..count if within(group, units[g].area));
    let forecast = |area| farms.iter().filter(|farm| farm.area == area).map(|farm| farm.forecast).sum::<f64>();
    let balance = constraint!(total(1 << a, output) + forecast(a) + import(1 << a) == load[a] for a in 0..areas);
    let balance = model.add(balance.named("balance"));
    // ANCHOR_END: dispatch

    // ANCHOR: reserve
    let border = |group| (0..ties.len()).map(|l| inward(group, l).abs() * ties[l].limit).sum::<f64>();
    let surplus = |group| sum!(ξ[w] for w in 0..farms.len() if within(group, farms[w].area));
    let absorbed = safety_set!(
        -surplus(group) <= total(group, up) + border(group) - import(group) for group in 1..1 << areas;
        surplus(group) <= total(group, down) + border(group) + import(group) for group in 1..1 << areas
    );
    let reserve = model.add(chance_constraint!(P[ξ in absorbed] >= 1 - RISK over wasserstein(0, Norm::L1)));
    // ANCHOR_END: reserve

    // ANCHOR: support
    model
        .add(support!(-farm.forecast <= ξ[w] <= farm.rating - farm.forecast for (w, farm) in farms.iter().enumerate()));
    // ANCHOR_END: support

    let outcomes = compare(&mut model, reserve, [up, down], [1.0, 4.0], days)?;
    model.set_radius(reserve, 1);
    let plan = model.solve()?;
    println!("\nat radius 1, energy in each area costs {:.2?} $/MWh,", plan.shadow_prices(balance)?);
    println!("and the radius costs {:.0} $/h for each MW", plan.radius_price(reserve)?);
    Ok(outcomes)
}
