//! Tunes the radius of a stocking problem on the first rows of a CSV file, and tests the decision on the rest.
//!
//! usage: tune [DEMAND.csv [TRAINING_ROWS]]
//!
//! A row is a day and a column an item. Each item costs 1 a unit, and all must be in stock on 90% of days.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::prelude::*;

const RISK: f64 = 0.1;

fn seeded_demand() -> wdro::Result<RandomVector> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut day = || {
        let custom = rng.random_range(0.7..1.3);
        [8.0, 12.0, 20.0, 30.0].map(|mean: f64| (mean * custom * rng.random_range(0.6..1.4)).round())
    };
    RandomVector::from_rows((0..1000).map(|_| day()))
}

fn tune() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let days = match arguments.next() {
        Some(path) => RandomVector::from_csv(path)?,
        None => seeded_demand()?,
    };
    let count = days.sample_count();
    let training = arguments.next().map_or(Some(100.min(count / 2)), |rows| rows.to_str()?.parse().ok());
    let Some(training) = training.filter(|rows| (5..count).contains(rows)) else {
        return Err(format!("of the {count} rows, train on at least 5 and leave at least 1 to test on").into());
    };
    let (ξ, later) = (days.select(0..training)?, days.select(training..count)?);
    println!("{days}\ntraining on the first {training}, testing on the other {}", count - training);

    let mut model = Model::new();
    variables!(model; stock[0..ξ.dim()] >= 0);
    model.minimize(stock.sum());
    let service = model.add(chance_constraint!(
        P[stock[k] >= ξ[k] for k in 0..ξ.dim()] >= 1 - RISK over wasserstein(0, Norm::L2)
    ));

    // A radius is a distance in the data's units, so the grid follows their spread.
    let spread = ξ.samples().row_variance().mean().sqrt();
    let unit = 10_f64.powf(spread.max(1e-9).log10().round());
    let radii = [0.0, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0].map(|step| step * unit / 1000.0);
    let exact = Options::new().cancel(&Cancel::on_ctrl_c()?);
    let plan = CrossValidation::new(service).radii(radii).folds(5).contiguous().target(RISK).options(&exact);
    let plans = [
        ("Wasserstein", plan.clone()),
        ("Wasserstein, 90% confidence", plan.clone().confidence(0.9)),
        ("CVaR", plan.clone().options(&exact.clone().method(Method::Cvar))),
        ("classical, risk tuned", plan.radii([0]).risks([0.1, 0.075, 0.05, 0.025, 0.01])),
    ];

    let line = |name: &str, solution: wdro::Result<&Solution>| match solution {
        Ok(solution) => {
            let (stated, seen) = (solution.certificate(service), solution.evaluate(service, &later)?);
            let (least, most) = seen.interval(0.95)?.into_inner();
            let [level, low, high] = [seen.violation(), most, least].map(|violation| 100.0 * (1.0 - violation));
            let (radius, risk, cost) = (stated.radius(), stated.risk(), solution.objective());
            Ok(format!("{name:28}{radius:8}{risk:7}{cost:10.1}  {level:.1}% ({low:.1} to {high:.1})"))
        }
        Err(error) => Ok::<_, wdro::Error>(format!("{name:28}{error}")),
    };
    let mut lines = vec![line("classical", model.solve_with(&exact).as_ref().map_err(Clone::clone))?];
    for (name, plan) in plans {
        let tuning = plan.run(&model)?;
        println!("\n{name}\n{tuning}");
        lines.push(line(name, tuning.solution())?);
    }
    println!("\n{:28}{:>8}{:>7}{:>10}  service level on the test rows (95% interval)", "", "radius", "risk", "cost");
    println!("{}", lines.join("\n"));
    Ok(())
}

fn main() {
    if let Err(error) = tune() {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
