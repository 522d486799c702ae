//! What a ball of order p > 1 asks of a block's budget beyond the rule of order 1.
//!
//! The threshold `t` stays a distance. A kept sample that falls short of it by the share `r = ρ/t` then costs
//! `t·c(r)` with `c(r) = 1 − (1 − r)ᵖ`, in place of `ρ`. The radius takes `h(t) = budget·(T/t)ᵖ⁻¹` in place of `budget`,
//! where `T` is the greatest threshold. Each difference is nonnegative, and their sum is the *excess*. `h` is convex, so
//! it gets tangents. `c` is concave, so it gets a chord in a relaxation, and a tangent in a restriction.

use super::base_lp::BlockColumns;
use super::cut::Probe;
use crate::ambiguity::Order;
use crate::expr::{Affine, Entry, Interval};
use crate::reformulate::{Block, Rule};
use crate::tolerance::{NARROWEST_RANGE, SAFETY};

/// `intercept + slope·r`, in the place of `c(r)`.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    intercept: f64,
    slope: f64,
}

impl Estimate {
    /// It is at most `c` within a range of shares.
    pub fn chord(order: Order, shares: Interval) -> Self {
        let (from, to) = (shares.lower.clamp(0.0, 1.0), shares.upper.clamp(0.0, 1.0));
        let slope = match to - from {
            width if width > NARROWEST_RANGE => (order.saving(to) - order.saving(from)) / width,
            _ => Self::tangent(order, to.max(from)).slope,
        };
        Self { intercept: order.saving(from) - slope * from - SAFETY, slope }
    }

    /// It is at least `c` everywhere.
    pub fn tangent(order: Order, share: f64) -> Self {
        let share = share.clamp(0.0, 1.0);
        let slope = order.value() * (1.0 - share).powf(order.value() - 1.0);
        Self { intercept: order.saving(share) - slope * share, slope }
    }

    pub fn at(self, share: f64) -> f64 {
        self.intercept + self.slope * share
    }
}

/// The lower bound on a block's excess that is greatest at a point, with each sample's `c` as estimated.
pub(crate) fn excess_row(
    block: &Block,
    columns: &BlockColumns,
    probe: Probe,
    estimate: impl Fn(usize) -> Estimate,
) -> Option<Affine> {
    let (Rule::Budget { tail, budget }, Some(excess), false) = (block.rule, columns.excess, probe.is_ray()) else {
        return None;
    };
    let threshold = probe.values[columns.threshold];
    let touched = threshold.max(block.length_costing(budget / tail.mass())).min(block.rule.farthest());
    let (order, share) = (block.order.value(), budget / block.cost(touched) * (1.0 - SAFETY));
    let (mut entries, mut on_threshold) = (vec![Entry::new(excess, 1.0)], (order - 1.0) * share);
    for sample in (0..block.samples).filter(|&sample| probe.values[columns.shortfall(sample)] > 0.0) {
        let (shortfall, mass) = (columns.shortfall(sample), block.masses.of(sample));
        let Estimate { intercept, slope } = estimate(sample);
        if intercept * threshold + (slope - 1.0) * probe.values[shortfall] > 0.0 {
            entries.push(Entry::new(shortfall, mass * (1.0 - slope)));
            on_threshold -= mass * intercept;
        }
    }
    entries.push(Entry::new(columns.threshold, on_threshold));
    Some(Affine::new(entries, budget - order * share * touched))
}

/// By how much the excess at a point falls short of what its threshold and shortfalls make it, over the threshold.
pub(crate) fn unpaid_excess(block: &Block, columns: &BlockColumns, probe: Probe) -> f64 {
    let threshold = probe.values[columns.threshold];
    let exact = |sample| Estimate::tangent(block.order, probe.values[columns.shortfall(sample)] / threshold);
    excess_row(block, columns, probe, exact).map_or(0.0, |row| (-probe.of(&row) / threshold).max(0.0))
}
