//! Puts the samples, and the box of their support, into one condition.

use super::condition::{Gauge, Rooms, SampledCondition};
use super::facing::Facing;
use super::rank::Factored;
use crate::ambiguity::{Ball, SupportBox, Tail, cost_of_moving, level_withstanding};
use crate::data::ranked;
use crate::expr::{Affine, Interval};
use crate::model::Condition;

/// The condition divided by `size`, under the common gauge.
pub(super) fn sampled(condition: &Condition, ball: &Ball, size: f64) -> SampledCondition {
    let (form, vector) = (&condition.slack, &ball.centre);
    let Factored { features, slopes } = Factored::new(&form.normal);
    let mut offsets = vec![form.base.constant; vector.sample_count()];
    let mut loads = vec![0.0; offsets.len() * features.len()];
    for slope in &slopes {
        let values = vector.column(slope.component);
        if slope.value.constant != 0.0 {
            offsets.iter_mut().zip(values).for_each(|(offset, value)| *offset += slope.value.constant * value);
        }
        for entry in &slope.value.entries {
            let targets = loads[entry.column..].iter_mut().step_by(features.len());
            targets.zip(values).for_each(|(load, value)| *load += entry.value * value / size);
        }
    }
    offsets.iter_mut().for_each(|offset| *offset /= size);

    let base = Affine { constant: 0.0, ..form.base.times(size.recip()) };
    let normal = ball.ground.dual_entries(&slopes).iter().map(|entry| entry.times(size.recip())).collect();
    let (strictness, gauge) = (condition.strictness, Gauge::Common);
    SampledCondition { base, features, loads, offsets, strictness, normal, gauge, indicator: None }
}

/// The samples' rooms, unless no box face can stop a move of length `farthest` while each column stays within its
/// range.
pub(super) fn rooms(
    condition: &Condition,
    ball: &Ball,
    support_box: &SupportBox,
    farthest: f64,
    of_column: impl Fn(usize) -> Interval,
) -> Option<Rooms> {
    let normal = &condition.slack.normal;
    let of_sample =
        |i: usize| normal.iter().map(move |s| support_box.moves(s.component, ball.centre.column(s.component)[i]));
    let moves = || (0..ball.centre.sample_count()).flat_map(of_sample);
    let rates: Vec<Interval> = normal.iter().map(|slope| slope.value.range(&of_column)).collect();
    let is_stopped = |(moves, rate): (Interval, &Interval)| {
        rate.upper > 0.0 && -moves.lower < farthest || rate.lower < 0.0 && moves.upper < farthest
    };
    moves().zip(rates.iter().cycle()).any(is_stopped).then(|| Rooms { moves: moves().collect(), reach: ball.reach() })
}

impl SampledCondition {
    /// For a constant normal: takes out of each sample's slack what a type-∞ ball can.
    pub(super) fn absorb_reach(&mut self, ball: &Ball) {
        let needs: Vec<f64> = match self.gauge {
            Gauge::Boxed(_) => {
                let alone = Self { base: Affine::default(), ..self.clone() };
                let facing = Facing::new(&alone, ball.ground.dual_exponent(), &[], 1.0);
                (0..self.offsets.len()).map(|sample| facing.needed(sample, 0.0)).collect()
            }
            Gauge::Common | Gauge::Own => vec![ball.reach(); self.offsets.len()],
        };
        self.offsets.iter_mut().zip(needs).for_each(|(offset, need)| *offset -= need);
        self.gauge = Gauge::Common;
    }

    /// For a constant normal: the least base at which the condition alone meets a budget.
    pub(super) fn least_base(&self, ball: &Ball, tail: Tail, budget: f64) -> f64 {
        let (masses, order, farthest) = (ball.masses(), ball.ground.order(), tail.farthest(budget));
        let mut enough = match order.is_higher() {
            true => farthest - self.offsets.iter().copied().fold(f64::INFINITY, f64::min),
            false => level_withstanding(ranked(self.offsets.iter().copied()), masses, tail.mass(), budget),
        };
        if self.rooms().is_none() && !order.is_higher() {
            return enough;
        }
        // Box faces only lengthen the ways, and those grow with the base, so bisection finds the least that will do.
        let alone = Self { base: Affine::default(), ..self.clone() };
        let facing = Facing::new(&alone, ball.ground.dual_exponent(), &[], 1.0);
        let mut short = self.highest(masses, tail.below()).quantile;
        while let Some(base) = Some(short.midpoint(enough)).filter(|&base| short < base && base < enough) {
            let distance = |(sample, offset): (usize, &f64)| match base + offset {
                slack if slack >= farthest => slack,
                slack => facing.distance(sample, slack),
            };
            let costs = self.offsets.iter().enumerate().map(|own| order.cost(distance(own), farthest));
            let cost = cost_of_moving(costs, masses, tail);
            *(if cost >= budget { &mut enough } else { &mut short }) = base;
            if enough - short <= f64::EPSILON * budget / tail.mass() {
                break;
            }
        }
        enough
    }
}
