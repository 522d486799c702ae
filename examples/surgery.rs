//! Packs a day's operations into operating rooms, each of which may overrun on one day in twenty.
//!
//! usage: surgery

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

const ROOMS: usize = 4;
const OPERATIONS: usize = 8;
const RISK: f64 = 0.05;
/// In minutes, as all durations are.
const RADIUS: f64 = 0.5;

/// How long each room is staffed, and what it costs to open.
const DAY: [f64; ROOMS] = [540.0, 480.0, 420.0, 360.0];
const OPENING_COST: [f64; ROOMS] = [1350.0, 1250.0, 1150.0, 1000.0];
/// The median duration of each operation.
const USUAL: [f64; OPERATIONS] = [60.0, 75.0, 90.0, 105.0, 120.0, 135.0, 150.0, 180.0];

const KNOWN_DAYS: usize = 100;
const LATER_DAYS: usize = 10_000;

struct Outcome {
    cost: f64,
    /// The share of the later days on which the worst room overruns.
    overruns: f64,
}

fn main() -> wdro::Result<()> {
    run().map(drop)
}

/// Returns the outcome of the plan by mean durations, of the exact one, and of the CVaR approximation's.
fn run() -> wdro::Result<Vec<Outcome>> {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    // What it costs to bring each operation's equipment to each room.
    let equipment_cost = DMatrix::from_fn(ROOMS, OPERATIONS, |_, _| f64::from(rng.random_range(0..100)));
    let (ξ, later) = (durations(KNOWN_DAYS, rng)?, durations(LATER_DAYS, rng)?);

    // ANCHOR: model
    let mut model = Model::new();
    variables!(model; open[0..ROOMS]: binary, placed[0..ROOMS, 0..OPERATIONS]: binary);
    let equipment = sum!(equipment_cost[r, k] * placed[r, k] for r in 0..ROOMS, k in 0..OPERATIONS);
    model.minimize(equipment + sum!(OPENING_COST[r] * open[r] for r in 0..ROOMS));
    model.add(constraint!(sum!(placed[r, k] for r in 0..ROOMS) == 1 for k in 0..OPERATIONS));
    model.add(constraint!(placed[r, k] <= open[r] for r in 0..ROOMS, k in 0..OPERATIONS));
    let mut by_means = model.clone();

    let on_time = model.add(chance_constraint!(
        P[sum!(ξ[k] * placed[r, k] for k in 0..OPERATIONS) <= DAY[r]] >= 1 - RISK
        over wasserstein(RADIUS, Norm::L2) for r in 0..ROOMS
    ));
    // ANCHOR_END: model

    // ANCHOR: plans
    let mean = ξ.samples().row_mean();
    by_means.add(constraint!(sum!(mean[k] * placed[r, k] for k in 0..OPERATIONS) <= DAY[r] for r in 0..ROOMS));
    let plans = [
        ("by means", by_means.solve()?),
        ("exact", model.solve()?),
        ("CVaR", model.solve_with(&Options::new().method(Method::Cvar))?),
    ];
    // ANCHOR_END: plans

    println!("{:<9} {:>5} {:>5}  {:<12} {:>14}", "plan", "cost", "room", "operations", "later overruns");
    let mut outcomes = Vec::new();
    for (name, plan) in plans {
        let mut outcome = Outcome { cost: plan.objective(), overruns: 0.0 };
        let mut heading = format!("{name:<9} {:>5.0}", outcome.cost);
        for r in (0..ROOMS).filter(|&r| plan.value(open[r]) > 0.5) {
            let decision = placed.iter().map(|var| (var, plan.value(var)));
            let overruns = model.certify(on_time[r], decision)?.violation_on(&later)?;
            let list: Vec<usize> = (0..OPERATIONS).filter(|&k| plan.value(placed[(r, k)]) > 0.5).collect();
            println!("{heading:<15} {r:>5}  {:<12} {:>13.1}%", format!("{list:?}"), 100.0 * overruns);
            heading.clear();
            outcome.overruns = outcome.overruns.max(overruns);
        }
        outcomes.push(outcome);
    }
    Ok(outcomes)
}

/// Log-normal and independent: an operation that goes badly runs far longer than one that goes well runs short.
fn durations(days: usize, rng: &mut ChaCha8Rng) -> wdro::Result<RandomVector> {
    let mut duration = |usual: f64| (usual * f64::exp(0.3 * rng.sample::<f64, _>(StandardNormal))).round();
    RandomVector::from_rows((0..days).map(|_| USUAL.map(&mut duration)))
}

#[test]
fn the_exact_plan_keeps_its_promise_for_less_than_the_approximation() {
    let [by_means, exact, convex] = &run().unwrap()[..] else { panic!("there are three plans") };
    assert!(by_means.overruns > RISK && exact.overruns <= RISK && convex.overruns <= RISK);
    assert_eq!([by_means, exact, convex].map(|plan| plan.cost.round()), [2892.0, 3979.0, 4209.0]);
}
