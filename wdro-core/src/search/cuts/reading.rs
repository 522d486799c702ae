//! Linear stand-ins for what a kept sample needs in a condition with levels.

use crate::expr::{Affine, Entry};
use crate::reformulate::Gauge;
use crate::search::lp::Probe;
use crate::search::node::BlockView;
use crate::tolerance::FAR;

/// Every kept sample's slack is at least `threshold − weight·ρ_i`, and `threshold` is no more than the levels take out.
pub(super) struct Reading {
    pub threshold: Affine,
    pub weight: f64,
}

/// The readings that are strongest at a probe, the one with the highest threshold first.
///
/// Under a gauge of its own the need is `ν·t − ν·ρ_i`. One reading takes a McCormick plane under `ν·t` and the greatest
/// `ν` beside `ρ_i`; the other takes the least `ν` in both.
pub(super) fn readings(view: BlockView, condition: usize, probe: Probe) -> Vec<Reading> {
    let BlockView { block, columns, state, .. } = view;
    let threshold = Affine::column(columns.threshold);
    let length = match (&block.conditions[condition].gauge, columns.conditions[condition].length) {
        (Gauge::Common, _) => return vec![Reading { threshold, weight: 1.0 }],
        (Gauge::Own, Some(length)) => length,
        _ => return vec![Reading { threshold: Affine::default(), weight: 0.0 }],
    };
    let lengths = state.lengths[condition];
    let plane = |length_at: f64, threshold_at: f64| {
        let terms = vec![Entry::new(columns.threshold, length_at), Entry::new(length, threshold_at)];
        Affine::new(terms, -length_at * threshold_at)
    };
    let least = Reading { threshold: threshold.times(lengths.lower), weight: lengths.lower };
    if lengths.upper > FAR {
        return vec![least];
    }
    let (low, high) = (plane(lengths.lower, state.window.lower), plane(lengths.upper, state.window.upper));
    let threshold = if probe.of(&low) >= probe.of(&high) { low } else { high };
    vec![Reading { threshold, weight: lengths.upper }, least]
}
