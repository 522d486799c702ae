//! The quantile formulation of Ho-Nguyen, Kılınç-Karzan, Küçükyavuz and Lee, written as a plain model.

use wdro::prelude::*;

/// Requires `P[supply[d] ≥ ξ[d] for every d] ≥ 1 − risk` over a Wasserstein ball.
///
/// It is the paper's program with at most `k = ⌊εN⌋` samples given up. So `supply − t` reaches each component's
/// (k+1)-th largest value, only the samples above that need a row, and their height above it is their big-M.
pub fn require(model: &mut Model, supply: &[Linear], ξ: &RandomVector, risk: f64, radius: f64) {
    let count = ξ.sample_count();
    let mass = risk * count as f64;
    let most = (mass + 1e-9) as usize;
    let last_weight = mass - ((mass - 1e-9).ceil() - 1.0);
    let greatest_threshold = radius * count as f64 / last_weight;

    variables!(model; 0 <= threshold <= greatest_threshold, excess[0..count] >= 0, given_up[0..count]: binary);
    model.add(constraint!(mass * threshold - excess.sum() >= radius * count as f64));
    model.add(constraint!(given_up.sum() <= most as f64));
    model.add(constraint!(greatest_threshold * (1 - given_up[i]) >= threshold - excess[i] for i in 0..count));
    for (supply, values) in supply.iter().zip(ξ.samples().column_iter()) {
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        let quantile = values[order[most]];
        model.add(constraint!(supply - threshold >= quantile));
        model.add(constraint!(
            supply - values[i] + (values[i] - quantile) * given_up[i] >= threshold - excess[i]
            for &i in &order[..most] if values[i] > quantile
        ));
    }
}
