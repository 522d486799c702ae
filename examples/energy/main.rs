//! Schedules tomorrow's evening hour, so that the wind's forecast error can be absorbed 19 times in 20.
//!
//! usage: energy [FOLDER]
//!
//! The folder holds the RTS-GMLC test system's `bus.csv`, `branch.csv`, `gen.csv`, `DAY_AHEAD_regional_Load.csv`,
//! `DAY_AHEAD_wind.csv` and `REAL_TIME_wind.csv`. Without one, a system is drawn at random. Every fourth day's error is
//! planned on, and the others test the plan.

mod compare;
mod dispatch;
mod reserve;
mod rts;
mod system;

use std::path::Path;

use compare::Days;
use system::System;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

fn main() -> std::process::ExitCode {
    let system = std::env::args_os().nth(1).map_or_else(System::seeded, |folder| rts::read(Path::new(&folder)));
    if let Err(error) = system.and_then(|system| run(&system)) {
        eprintln!("error: {error}");
        return std::process::ExitCode::FAILURE;
    }
    std::process::ExitCode::SUCCESS
}

fn run(system: &System) -> Fallible<()> {
    let (System { load, buses, lines, units, farms, errors }, total) = (system, system.load.iter().sum::<f64>());
    let days = Days::every_fourth(errors)?;
    println!("{} areas, {} units, {} wind farms, {total:.0} MW of load", load.len(), units.len(), farms.len());
    println!("planning on {} days, testing on {}", days.planned.sample_count(), days.tested.sample_count());
    println!("\nReserve by area\n");
    reserve::run(system, &days)?;
    println!("\nJoint dispatch on {} buses and {} lines\n", buses.len(), lines.len());
    dispatch::run(system, &days).map(drop)
}

#[test]
fn the_ball_is_more_reliable_than_the_samples_and_no_dearer_than_cvar() {
    let system = System::seeded().unwrap();
    let days = Days::every_fourth(&system.errors).unwrap();
    let (free, shared) = (reserve::run(&system, &days).unwrap(), dispatch::run(&system, &days).unwrap());
    for plans in [&free, &shared] {
        let [classical, exact, cvar, wide, _] = plans[..] else { panic!("{plans:?}") };
        assert!(classical.cost < exact.cost && exact.cost <= cvar.cost * 1.0001 && exact.cost < wide.cost, "{plans:?}");
        assert!(classical.reliability < 1.0 - compare::RISK && wide.reliability >= 1.0 - compare::RISK, "{plans:?}");
    }
    // Fixed shares are one way to redispatch, so they cost more at radius 0 and at radius 1.
    assert!(free[0].cost < shared[0].cost && free[1].cost < shared[3].cost, "{free:?} {shared:?}");
}
