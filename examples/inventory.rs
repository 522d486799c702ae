//! Finds the least stock with which nothing runs out on nine days in ten, with a radius chosen by cross-validation.
//!
//! usage: inventory [DEMAND.csv]
//!
//! The file has a column for each product and a row for each day. Up to 100 days from its first half are planned on,
//! and all later ones test the plan.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use wdro::prelude::*;

const RISK: f64 = 0.1;

fn main() -> wdro::Result<()> {
    let demand = std::env::args_os().nth(1).map_or_else(seeded_demand, RandomVector::from_csv)?;
    run(&demand).map(drop)
}

/// Returns the share of the later days on which something runs out: with each product alone, classical, and tuned.
fn run(demand: &RandomVector) -> wdro::Result<Vec<f64>> {
    // ANCHOR: split
    let (days, products) = (demand.sample_count(), demand.dim());
    let known = (days / 2).min(100);
    let (ξ, later) = (demand.select(0..known)?, demand.select(known..days)?);
    // ANCHOR_END: split
    println!("{demand}\nplanning on {known} days, testing on {}\n", later.sample_count());

    // ANCHOR: model
    let mut model = Model::new();
    variables!(model; stock[0..products] >= 0);
    model.minimize(stock.sum());
    let mut alone = model.clone();

    let covered = safety_set!(stock[k] >= ξ[k] for k in 0..products);
    let service = chance_constraint!(P[ξ in covered] >= 1 - RISK over wasserstein(0, Norm::L2.standardized()));
    let service = model.add(service.named("service"));

    // The usual rule, for comparison: each product is in stock on nine days in ten, but not on the same days.
    alone.add(chance_constraint!(P[stock[k] >= ξ[k]] >= 1 - RISK over empirical() for k in 0..products));
    // ANCHOR_END: model

    // ANCHOR: tuning
    let study = CrossValidation::new(service).radii([0.0, 0.01, 0.02, 0.05, 0.1, 0.2]).contiguous().confidence(0.8);
    let tuning = study.run(&model)?;
    println!("{tuning}\n");
    let tuned = tuning.solution()?;
    // ANCHOR_END: tuning

    println!("{:<20} {:>12} {:>17}", "plan", "total stock", "later days short");
    let mut shares = Vec::new();
    for (name, plan) in [("each product alone", &alone.solve()?), ("classical", &model.solve()?), ("tuned", tuned)] {
        let decision = (0..products).map(|k| (stock[k], plan.value(stock[k])));
        let short = model.certify(service, decision)?.violation_on(&later)?;
        println!("{name:<20} {:>12.1} {:>16.1}%", plan.objective(), 100.0 * short);
        shares.push(short);
    }
    println!();

    // ANCHOR: validation
    println!("{:.1}", tuned.values(stock));
    println!("later days: {}", tuned.evaluate(service, &later)?);
    println!("{}", tuned.explain(service)?);
    // ANCHOR_END: validation
    Ok(shares)
}

/// A bakery's 1,100 days. Demands are log-normal, and rise and fall together with the number of customers.
fn seeded_demand() -> wdro::Result<RandomVector> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut normal = || -> f64 { StandardNormal.sample(&mut rng) };
    let day = |_| {
        let customers = 0.15 * normal();
        [120.0, 80.0, 45.0, 30.0, 12.0].map(|usual| (usual * (customers + 0.2 * normal()).exp()).round())
    };
    RandomVector::from_rows((0..1100).map(day))?
        .with_names(["rolls", "loaves", "croissants", "pretzels", "cakes"])?
        .with_labels((1..=1100).map(|day| format!("day {day}")))
}

#[test]
fn only_the_tuned_plan_keeps_its_promise() {
    let short = run(&seeded_demand().unwrap()).unwrap();
    assert!(short[0] > short[1] && short[1] > RISK && short[2] <= RISK, "{short:?}");
}
