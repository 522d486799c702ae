//! The quantile formulation of Ho-Nguyen, Kılınç-Karzan, Küçükyavuz and Lee, for constant normals.

use wdro::prelude::*;

use super::condition::{Cover, Step};
use super::tail::Tail;
use crate::row::Guarantee;

/// It is the paper's program with at most `k = ⌊εN⌋` samples given up. So each level, less the threshold, reaches its
/// (k+1)-th highest step, only the samples above that need a row, and their height above it is their big-M.
pub fn require(model: &mut Model, covers: &[Cover], ξ: &RandomVector, guarantee: Guarantee) {
    let count = ξ.sample_count();
    let (tail, budget) = (Tail::new(guarantee.risk, count), guarantee.radius * count as f64);
    let (most, greatest_threshold) = (tail.whole(), tail.greatest_threshold(budget));

    variables!(model; 0 <= threshold <= greatest_threshold, excess[0..count] >= 0, given_up[0..count]: binary);
    model.add(constraint!(tail.mass * threshold - excess.sum() >= budget));
    model.add(constraint!(given_up.sum() <= most as f64));
    model.add(constraint!(greatest_threshold * (1 - given_up[i]) >= threshold - excess[i] for i in 0..count));
    for cover in covers {
        let (steps, length) = (cover.steps(ξ), cover.length(guarantee.norm));
        let quantile = steps[most].height;
        // A variable of its own keeps a long sum out of the samples' rows.
        variables!(model; clearance >= 0);
        model.add(constraint!(clearance == &cover.level - length * threshold - quantile));
        model.add(constraint!(
            clearance + length * excess[sample] >= (height - quantile) * (1 - given_up[sample])
            for &Step { sample, height } in &steps[..most] if height > quantile
        ));
    }
}
