//! Schedules tomorrow's evening hour, with enough up and down reserve to absorb the wind's forecast error 19 times in 20.
//!
//! usage: energy [FOLDER]
//!
//! The folder holds the RTS-GMLC test system's `bus.csv`, `branch.csv`, `gen.csv`, `DAY_AHEAD_regional_Load.csv`,
//! `DAY_AHEAD_wind.csv` and `REAL_TIME_wind.csv`. Without one, a system is drawn at random. Every fourth day's error is
//! planned on, and the others test the plan.

mod rts;
mod system;

use std::path::Path;

use system::System;
use wdro::prelude::*;

const RISK: f64 = 0.05;
/// A megawatt held in reserve costs this share of a megawatt-hour generated.
const UP_PRICE: f64 = 0.3;
const DOWN_PRICE: f64 = 0.1;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

fn main() -> std::process::ExitCode {
    let system = std::env::args_os().nth(1).map_or_else(System::seeded, |folder| rts::read(Path::new(&folder)));
    if let Err(error) = system.and_then(|system| run(&system)) {
        eprintln!("error: {error}");
        return std::process::ExitCode::FAILURE;
    }
    std::process::ExitCode::SUCCESS
}

/// Returns each plan's cost, and the share of the other days on which its reserves suffice.
fn run(System { load, units, farms, ties, errors }: &System) -> Fallible<Vec<[f64; 2]>> {
    let days = 0..errors.sample_count();
    let (ξ, others) = (errors.select(days.clone().step_by(4))?, errors.select(days.filter(|day| day % 4 != 0))?);
    let (areas, count) = (load.len(), units.len());
    println!("{areas} areas, {count} units, {} wind farms, {:.0} MW of load", farms.len(), load.iter().sum::<f64>());
    println!("planning on {} days, testing on {}\n", ξ.sample_count(), others.sample_count());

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

    println!("plan       radius (MW)  cost ($/h)  up (MW)  down (MW)  reliability (95% interval)");
    let mut rows = Vec::new();
    for (name, radius, method) in [
        ("classical", 0.0, Method::Exact),
        ("exact", 1.0, Method::Exact),
        ("CVaR", 1.0, Method::Cvar),
        ("exact", 4.0, Method::Exact),
        ("CVaR", 4.0, Method::Cvar),
    ] {
        model.set_radius(reserve, radius);
        let plan = model.solve_with(&Options::new().method(method))?;
        let seen = plan.evaluate(reserve, &others)?;
        let (best, worst) = seen.interval(0.95)?.into_inner();
        let [mean, low, high] = [seen.violation(), worst, best].map(|violation| 100.0 * (1.0 - violation));
        let (cost, up, down) = (plan.objective(), plan.value(up.sum()), plan.value(down.sum()));
        println!("{name:<10} {radius:>11} {cost:>11.0} {up:>8.0} {down:>10.0}  {mean:.1}% ({low:.1} to {high:.1})");
        rows.push([cost, 1.0 - seen.violation()]);
    }

    model.set_radius(reserve, 1);
    let plan = model.solve()?;
    println!("\nat radius 1, energy in each area costs {:.2?} $/MWh,", plan.shadow_prices(balance)?);
    println!("and the radius costs {:.0} $/h for each MW", plan.radius_price(reserve)?);
    Ok(rows)
}

#[test]
fn the_ball_is_more_reliable_than_the_samples_and_no_dearer_than_cvar() {
    let rows = run(&System::seeded().unwrap()).unwrap();
    let [classical, exact, cvar, wide, _] = rows[..] else { panic!("{rows:?}") };
    assert!(classical[0] < exact[0] && exact[0] <= cvar[0] * 1.0001 && exact[0] < wide[0], "{rows:?}");
    assert!(classical[1] < 1.0 - RISK && wide[1] >= 1.0 - RISK, "{rows:?}");
}
