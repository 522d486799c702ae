//! What a sample costs as a level sinks below it, as a weighted mean of ramps.
//!
//! At order 1 the cost rises evenly from 0 to 1 over the width of the threshold. At a higher order it is concave, and
//! its chords between some knots lie below it. Those chords are a mean of narrower ramps, one for each knot.

use crate::ambiguity::Order;

/// With so many, the chords lose about 1/4000 of a sample.
const KNOTS: usize = 32;

/// `weight·min(1, r/width)`, where `r` is the shortfall's share of the threshold.
#[derive(Clone, Copy)]
pub(super) struct Ramp {
    pub weight: f64,
    pub width: f64,
}

pub(super) fn ramps(order: Order) -> Vec<Ramp> {
    if !order.is_higher() {
        return vec![Ramp { weight: 1.0, width: 1.0 }];
    }
    // The knots lie closest where the cost bends most.
    let knot = |at: usize| 1.0 - order.root(1.0 - at as f64 / KNOTS as f64).powi(2);
    let slope_after = |at: usize| match at {
        KNOTS => 0.0,
        _ => (order.saving(knot(at + 1)) - order.saving(knot(at))) / (knot(at + 1) - knot(at)),
    };
    let ramp = |at: usize| Ramp { weight: (slope_after(at - 1) - slope_after(at)) * knot(at), width: knot(at) };
    (1..=KNOTS).map(ramp).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ramps_lie_just_below_the_cost() {
        for share in (0..=1000).map(|at| f64::from(at) / 1000.0) {
            let mean: f64 = ramps(Order::TWO).iter().map(|own| own.weight * (share / own.width).min(1.0)).sum();
            assert!((-1e-12..2.5e-4).contains(&(1.0 - (1.0 - share).powi(2) - mean)), "at {share}");
        }
    }
}
