//! The introduction's example: how often a worst-case value-at-risk of samples from U[0, 1] covers the true one.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;
use wdro::{Figure, Series, worst_case_value_at_risk};

use crate::run::{Fallible, Run};

const RISKS: [f64; 3] = [0.1, 0.05, 0.01];
const SAMPLE_COUNTS: [u32; 13] = [1, 2, 3, 5, 7, 10, 15, 25, 40, 70, 120, 250, 500];

#[derive(Serialize)]
struct Row {
    risk: f64,
    samples: u32,
    wasserstein_lower_bound: f64,
    wasserstein_simulated: f64,
    divergence_upper_bound: f64,
    /// The largest sample is the most that a ball of reweighted samples can give.
    largest_sample_simulated: f64,
}

fn row(risk: f64, samples: u32, repeats: u32) -> wdro::Result<Row> {
    let (count, truth) = (f64::from(samples), 1.0 - risk);
    let radius = count.sqrt().recip();
    let mut rng = ChaCha8Rng::seed_from_u64(samples.into());
    let (mut by_ball, mut by_largest) = (0, 0);
    for _ in 0..repeats {
        let drawn: Vec<f64> = (0..samples).map(|_| rng.random()).collect();
        by_ball += u32::from(worst_case_value_at_risk(&drawn, risk, radius)? >= truth);
        by_largest += u32::from(drawn.iter().any(|&value| value >= truth));
    }
    let mass_between = truth - (truth - radius / risk).max(0.0);
    Ok(Row {
        risk,
        samples,
        wasserstein_lower_bound: 1.0 - (-2.0 * count * mass_between.powi(2)).exp(),
        wasserstein_simulated: f64::from(by_ball) / f64::from(repeats),
        divergence_upper_bound: 1.0 - truth.powf(count),
        largest_sample_simulated: f64::from(by_largest) / f64::from(repeats),
    })
}

pub fn run(run: &Run) -> Fallible<()> {
    let mut table = Vec::new();
    for risk in RISKS {
        let rows = SAMPLE_COUNTS.map(|samples| row(risk, samples, run.pick(2000, 50_000)));
        let rows = rows.into_iter().collect::<wdro::Result<Vec<Row>>>()?;
        let curve = |y: fn(&Row) -> f64| rows.iter().map(move |row| [f64::from(row.samples), 100.0 * y(row)]);
        let figure = Figure::new(format!("Reliability of the worst-case value-at-risk, ε = {risk}"))
            .x_label("training samples N")
            .y_label("estimate covers the true value (%)")
            .log_x()
            .series(Series::line("Wasserstein, θ = 1/√N: at least", curve(|row| row.wasserstein_lower_bound)))
            .series(Series::line("any φ-divergence: at most", curve(|row| row.divergence_upper_bound)))
            .series(Series::points("Wasserstein, simulated", curve(|row| row.wasserstein_simulated)));
        run.figure(&format!("reliability-{risk}"), &figure)?;
        table.extend(rows);
    }
    run.table("reliability", table)
}
