//! One factory, two centres and ten samples: the feasible shipments become a convex set as the radius grows.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;
use wdro::prelude::*;
use wdro::{Certificate, Figure, Series};

use crate::bicriteria::least;
use crate::run::{Fallible, Run};

/// At the paper's usual 0.1, no positive radius lets any of ten samples be given up, and every region is convex.
const RISK: f64 = 0.5;
const RADII: [f64; 3] = [0.0, 0.005, 0.2];
const MEAN: f64 = 5.0;
/// Shipments are shown up to this. The factory can make more.
const EDGE: f64 = 7.0;
const STEPS: u32 = 600;

#[derive(Serialize)]
struct Row {
    radius: f64,
    centre_1: f64,
    least_for_centre_2: f64,
}

fn certificate(ξ: &RandomVector, shipped: [f64; 2], radius: f64) -> wdro::Result<Certificate> {
    chance_constraint!(P[shipped[d] >= ξ[d] for d in 0..2] >= 1 - RISK over wasserstein(radius, Norm::L2)).certify()
}

/// The lower edge of the feasible region, by the closed form alone. Shipping more never hurts.
fn frontier(ξ: &RandomVector, radius: f64) -> Vec<[f64; 2]> {
    let holds = |shipped| certificate(ξ, shipped, radius).is_ok_and(|certificate| certificate.holds());
    let start = least(0.0, EDGE, |first| holds([first, EDGE]));
    let firsts = (0..=STEPS).map(|step| start + (EDGE - start) * f64::from(step) / f64::from(STEPS));
    firsts.map(|first| [first, least(0.0, EDGE, |second| holds([first, second]))]).collect()
}

pub fn run(run: &Run) -> Fallible<()> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let samples: Vec<[f64; 2]> = (0..10).map(|_| [0; 2].map(|_| MEAN * rng.random_range(0.8..1.2))).collect();
    let ξ =
        RandomVector::from_rows(&samples)?.with_names(["demand at centre 1 (units)", "demand at centre 2 (units)"])?;
    let mut table = Vec::new();
    for radius in RADII {
        let edge = frontier(&ξ, radius);
        let corners = edge.iter().copied().chain([[EDGE, EDGE], [edge[0][0], EDGE]]);
        let kind = if radius == 0.0 { "classical".to_owned() } else { format!("θ = {radius}") };
        let figure = Figure::new(format!("Feasible shipments, ε = {RISK}, {kind}"))
            .x_label("shipped to centre 1 (units)")
            .y_label("shipped to centre 2 (units)")
            .series(Series::region(format!("feasible, shown up to {EDGE}"), corners))
            .series(Series::points("sample of demand", samples.iter().copied()));
        run.figure(&format!("region-{radius}"), &figure)?;
        table.extend(edge.iter().map(|&[centre_1, least_for_centre_2]| Row { radius, centre_1, least_for_centre_2 }));
    }
    run.table("regions", table)
}
