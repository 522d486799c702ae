//! Finds the cheapest portfolio that ends above a target nine times in ten, exactly and by the CVaR approximation.
//!
//! usage: portfolio [RETURNS.csv]
//!
//! The file has a column for each asset and a row for each period, with 0.02 or 2% for a gain of two per cent. Up to
//! 60 periods from its first half are planned on, and all later ones test the plan. Each asset then costs 1.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

const RISK: f64 = 0.1;
const TARGET: f64 = 1.0;

struct Market {
    cost: Vec<f64>,
    returns: RandomVector,
}

fn main() -> wdro::Result<()> {
    let market = match std::env::args_os().nth(1) {
        Some(path) => RandomVector::from_csv(path).map(|returns| Market { cost: vec![1.0; returns.dim()], returns })?,
        None => seeded_market()?,
    };
    run(&market).map(drop)
}

/// Returns the exact and the approximate cost at each radius.
fn run(Market { cost, returns }: &Market) -> wdro::Result<Vec<[f64; 2]>> {
    let (periods, assets) = (returns.sample_count(), returns.dim());
    let known = (periods / 2).min(60);
    let (ξ, later) = (returns.select(0..known)?, returns.select(known..periods)?);
    println!("{returns}\nplanning on {known} periods, testing on {}\n", later.sample_count());

    // ANCHOR: model
    let mut model = Model::new();
    variables!(model; x[0..assets] >= 0);
    model.minimize(sum!(cost[k] * x[k] for k in 0..assets));
    let goal = model.add(chance_constraint!(P[x.sum() + ξ.dot(x) > TARGET] >= 1 - RISK over wasserstein(0, Norm::L2)));
    // ANCHOR_END: model

    // A radius is a distance between returns, so it is chosen as a share of their spread.
    let spread = ξ.samples().row_variance().mean().sqrt();
    let options = Options::new().time_limit(Duration::from_secs(10));
    println!("{:>8} {:>7} {:>9} {:>7} {:>13}  status", "radius", "method", "cost", "assets", "later misses");
    let mut rows = Vec::new();
    for radius in [0.01, 0.03, 0.1].map(|share| share * spread) {
        // ANCHOR: methods
        model.set_radius(goal, radius);
        let exact = model.solve_with(&options)?;
        let convex = model.solve_with(&options.clone().method(Method::Cvar))?;
        // ANCHOR_END: methods
        for solution in [&exact, &convex] {
            let held = solution.values(x).iter().filter(|&&amount| amount > 1e-3 * TARGET).count();
            let (method, misses) = (solution.method().to_string(), 100.0 * solution.violation_on(goal, &later)?);
            let (cost, status) = (solution.objective(), solution.status());
            println!("{radius:>8.5} {method:>7} {cost:>9.4} {held:>7} {misses:>12.1}%  {status}");
        }
        rows.push([exact.objective(), convex.objective()]);
    }
    Ok(rows)
}

/// Ten assets over 2,000 periods. Costs are whole numbers from 10 to 15, and returns are uniform from −20% to 50%.
fn seeded_market() -> wdro::Result<Market> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let cost: Vec<f64> = (0..10).map(|_| f64::from(rng.random_range(10..=15))).collect();
    let returns = RandomVector::from_matrix(DMatrix::from_fn(2000, cost.len(), |_, _| rng.random_range(-0.2..0.5)))?;
    Ok(Market { cost, returns })
}

#[test]
fn the_approximation_costs_more_until_the_radius_is_large() {
    let rows = run(&seeded_market().unwrap()).unwrap();
    let excess: Vec<f64> = rows.iter().map(|[exact, convex]| convex / exact - 1.0).collect();
    assert!(excess[0] > 1e-3 && excess[1] > -2e-4 && excess[2].abs() < 2e-4, "{excess:?}");
    assert!(rows.is_sorted_by(|a, b| a[0] < b[0]), "{rows:?}");
}
