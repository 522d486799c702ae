//! Ships one good from factories to centres so that, nine times in ten, every centre's demand is met.
//!
//! usage: transportation [DEMAND.csv]
//!
//! The file has a column for each centre and a row for each day. The first third of the days is planned on, and the
//! rest tests the plan. The map is drawn at random, and so is the demand if no file is given.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

const FACTORIES: usize = 5;
const RISK: f64 = 0.1;

fn main() -> wdro::Result<()> {
    let demand = std::env::args_os().nth(1).map_or_else(seeded_demand, RandomVector::from_csv)?;
    run(&demand).map(drop)
}

/// Returns the cost at each radius, and the share of the later days on which some centre runs short.
fn run(demand: &RandomVector) -> wdro::Result<Vec<[f64; 2]>> {
    let (days, centres) = (demand.sample_count(), demand.dim());
    let (ξ, later) = (demand.select(0..days / 3)?, demand.select(days / 3..days)?);
    println!("{demand}\nplanning on {} days, testing on {}\n", ξ.sample_count(), later.sample_count());

    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let places = DMatrix::from_fn(FACTORIES + centres, 2, |_, _| rng.random_range(0.0..10.0_f64));
    let cost = DMatrix::from_fn(FACTORIES, centres, |f, d| (places.row(f) - places.row(FACTORIES + d)).norm());
    let capacity = 1.5 * ξ.samples().column_sum().max() / FACTORIES as f64;

    // ANCHOR: model
    let mut model = Model::new();
    variables!(model; ship[0..FACTORIES, 0..centres] >= 0);
    model.minimize(sum!(cost[f, d] * ship[f, d] for f in 0..FACTORIES, d in 0..centres));
    let factories = model.add(constraint!(sum!(ship[f, d] for d in 0..centres) <= capacity for f in 0..FACTORIES));
    let covered = safety_set!(sum!(ship[f, d] for f in 0..FACTORIES) >= ξ[d] for d in 0..centres);
    let service = model.add(chance_constraint!(P[ξ in covered] >= 1 - RISK over wasserstein(0, Norm::L2)));
    // ANCHOR_END: model

    // ANCHOR: sweep
    let largest = model.largest_radius(service, &Options::new())?;
    println!("the factories can withstand a radius of at most {largest:.4}\n");
    let sweep =
        model.sweep_radius(service, [0.0, 0.001, 0.003, 0.01, 0.1].map(|share| share * largest), &Options::new())?;
    // ANCHOR_END: sweep

    println!("{:>8} {:>10} {:>14} {:>18}", "radius", "cost", "days given up", "later days short");
    let mut rows = Vec::new();
    for point in sweep.points() {
        let plan = point.solution()?;
        let (given_up, short) = (plan.explain(service)?.given_up().len(), plan.violation_on(service, &later)?);
        println!("{:>8.4} {:>10.2} {given_up:>14} {:>17.1}%", point.radius(), plan.objective(), 100.0 * short);
        rows.push([plan.objective(), short]);
    }

    let middle = &sweep.points()[2];
    let plan = middle.solution()?;
    println!("\nat radius {:.4}, with a row for each factory:\n{:.1}", middle.radius(), plan.values(ship));
    println!("one more unit of each factory's capacity changes the cost by {:.2?}", plan.shadow_prices(factories)?);
    Ok(rows)
}

/// Ten centres over 300 days. Each demand is uniform within 20% of its mean.
fn seeded_demand() -> wdro::Result<RandomVector> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let means: Vec<f64> = (0..10).map(|_| rng.random_range(1.0..10.0)).collect();
    RandomVector::from_matrix(DMatrix::from_fn(300, means.len(), |_, d| means[d] * rng.random_range(0.8..1.2)))
}

#[test]
fn a_radius_buys_the_service_that_the_classical_plan_misses() {
    let rows = run(&seeded_demand().unwrap()).unwrap();
    assert!(rows.is_sorted_by(|a, b| a[0] < b[0]), "{rows:?}");
    assert!(rows[0][1] > RISK && rows[4][1] <= RISK, "{rows:?}");
}
