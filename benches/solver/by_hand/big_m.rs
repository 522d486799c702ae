//! The paper's program, with a big-M for each row from the variables' bounds:
//!
//! ```text
//! slack_im(x) + M_im·z_i ≥ t − s_i        T·(1 − z_i) ≥ t − s_i        Σ z_i ≤ ⌈εN⌉ − 1
//! εN·t − Σ s_i ≥ θN·ν                     ν ≥ ‖normal_m(x)‖*
//! ```
//!
//! One `ν` for normals of unequal lengths makes it a restriction. At radius 0 only `slack_im(x) + M_im·z_i ≥ 0` and
//! `Σ z_i ≤ ⌊εN⌋` remain.

use wdro::prelude::*;

use super::condition::{Condition, Ranged, dual, dual_length};
use super::tail::Tail;
use crate::row::Guarantee;

/// A sample's slack in one condition.
struct Slack {
    sample: usize,
    ranged: Ranged,
}

/// `measured` are the conditions whose normals `ν` must bound.
pub fn require(
    model: &mut Model,
    conditions: &[Condition],
    measured: &[Condition],
    ξ: &RandomVector,
    guarantee: Guarantee,
) {
    let count = ξ.sample_count();
    let (tail, budget) = (Tail::new(guarantee.risk, count), guarantee.radius * count as f64);
    let normals: Vec<Vec<Ranged>> = measured.iter().map(|condition| condition.normal(ξ)).collect();
    let longest = normals.iter().map(|normal| greatest_length(normal, guarantee.norm)).fold(0.0, f64::max);
    let greatest_threshold = tail.greatest_threshold(budget * longest);

    let mut slacks = Vec::new();
    for condition in conditions {
        let by_sample = condition.slacks(ξ);
        if condition.normal(ξ).is_empty() {
            model.add(constraint!(&slack.value >= 0 for slack in &by_sample[0] if slack.least < 0.0));
            continue;
        }
        for (sample, sides) in by_sample.into_iter().enumerate() {
            let may_bind = sides.into_iter().filter(|slack| slack.least < greatest_threshold);
            slacks.extend(may_bind.map(|ranged| Slack { sample, ranged }));
        }
    }
    if slacks.is_empty() {
        return;
    }

    variables!(model; given_up[0..count]: binary);
    let relaxed = |Slack { sample, ranged }: &Slack| &ranged.value + (-ranged.least).max(0.0) * given_up[*sample];
    if guarantee.radius == 0.0 {
        model.add(constraint!(given_up.sum() <= tail.whole() as f64));
        model.add(constraint!(relaxed(slack) >= 0 for slack in &slacks));
        return;
    }
    variables!(model; 0 <= threshold <= greatest_threshold, excess[0..count] >= 0, 0 <= length <= longest);
    model.add(constraint!(given_up.sum() <= tail.below() as f64));
    model.add(constraint!(relaxed(slack) >= threshold - excess[slack.sample] for slack in &slacks));
    model.add(constraint!(greatest_threshold * (1 - given_up[i]) >= threshold - excess[i] for i in 0..count));
    model.add(constraint!(tail.mass * threshold - excess.sum() >= budget * length));
    for normal in normals.iter().filter(|normal| !normal.is_empty()) {
        model.add(constraint!(norm!(dual(guarantee.norm), &entry.value for entry in normal) <= length));
    }
}

fn greatest_length(normal: &[Ranged], norm: Norm) -> f64 {
    dual_length(norm, &normal.iter().map(Ranged::magnitude).collect::<Vec<_>>())
}
