//! The inequality that some multipliers give, which holds however they were found.
//!
//! Share each sample among the conditions, in parts `α` that add up to its mass. It costs the most that any condition
//! makes it cost, and so at least their mean. The budget, divided by `t`, then falls apart into one sum for each level:
//!
//! ```text
//! Σ_m F_m(u_m, t) ≤ εN − θN/t,     F_m(u, t) = Σ_j α_j·min(1, (h_j − u)⁺/t).
//! ```
//!
//! For any prices, the least of `π_m·u + λ·F_m` lies at a height or at the quantile bound, and is concave in `1/t`.
//! Adding those up bounds `Σ π_m·base_m`. A base that has a ceiling pays for no level above that.

use super::saddle::Point;
use super::step_map::StepMap;
use crate::expr::{Affine, Entry, Interval};
use crate::reformulate::{Indicator, Rule};
use crate::search::node::BlockView;
use crate::tolerance::{FEW_ROUNDINGS, SAFETY};

/// A window is cut into so many pieces.
const PIECES: i32 = 6;
/// Below this no product can overflow.
const RUNAWAY: f64 = 1e100;

pub(super) struct Plane<'a> {
    view: BlockView<'a>,
    step_map: &'a StepMap,
    /// `α`, by breakpoint.
    parts: Vec<f64>,
    /// What a unit of each level costs.
    prices: &'a [f64],
    /// What a sample costs.
    price: f64,
}

impl<'a> Plane<'a> {
    /// `None` if the iteration has run away, or no level has a price.
    pub fn new(view: BlockView<'a>, step_map: &'a StepMap, point: &Point, prices: &'a [f64]) -> Option<Self> {
        // A sample whose multipliers are all zero is shared evenly.
        let multipliers = || {
            step_map
                .breakpoints
                .iter()
                .zip(&point.multipliers)
                .map(|(breakpoint, own)| (breakpoint, own + f64::MIN_POSITIVE))
        };
        let mut totals = vec![0.0; step_map.samples.len() + 1];
        multipliers().for_each(|(breakpoint, own)| totals[breakpoint.sample as usize] += own);
        let part = |at: usize, own: f64| own / totals[at] * step_map.masses[at] * (1.0 - SAFETY);
        let parts = multipliers().map(|(breakpoint, own)| part(breakpoint.sample as usize, own)).collect();
        let is_tame = totals.iter().chain(prices).chain([&point.price]).all(|size| (0.0..RUNAWAY).contains(size));
        (is_tame && prices.iter().any(|&price| price > 0.0)).then_some(Self {
            view,
            step_map,
            parts,
            prices,
            price: point.price,
        })
    }

    /// At this threshold, `Σ π·base` is no less.
    pub fn least_at(&self, threshold: f64) -> f64 {
        let allowance = self.price * allowance(self.view, threshold);
        let (mut sum, mut magnitude) = (-allowance, self.price * self.view.block.masses.total());
        for (level, &price) in self.prices.iter().enumerate() {
            let own = self.least_on(level, threshold);
            (sum, magnitude) = (sum + own + price * threshold, magnitude + own.abs() + price * threshold);
        }
        sum - SAFETY * magnitude
    }

    /// The same over the node's window. Only `t` itself is not concave in `1/t`, so each piece takes its tangent.
    pub fn least(&self) -> f64 {
        let Interval { lower, upper } = self.view.state.window;
        let (mut from, mut before) = (lower, self.least_at(lower));
        let (mut least, total) = (before, self.prices.iter().sum::<f64>());
        for piece in (0..PIECES).rev().filter(|_| upper > lower) {
            let to = upper * (lower / upper).powf(f64::from(piece) / f64::from(PIECES));
            let (after, sag) = (self.least_at(to), (to.sqrt() - from.sqrt()).powi(2));
            least = least.min(before.min(after) - total * sag);
            (from, before) = (to, after);
        }
        least
    }

    /// `Σ π·base ≥ least`, without the indicators' lifts.
    pub fn row(&self, least: f64) -> Affine {
        let columns = self.view.columns;
        let levels = columns.mixing_sets().zip(self.prices);
        let mut entries: Vec<Entry> = levels.map(|(mixing_set, &price)| Entry::new(mixing_set.level, price)).collect();
        entries.push(Entry::new(columns.threshold, self.prices.iter().sum::<f64>() * (1.0 + SAFETY)));
        for (condition, price) in self.view.block.conditions.iter().zip(self.prices) {
            let unlifted = |own: Indicator| Entry::new(own.column, -price * own.lift(&condition.base) * (1.0 - SAFETY));
            entries.extend(condition.indicator.map(unlifted));
        }
        Affine::new(entries, -least)
    }

    /// The least of `π·u + λ·F(u)`. With a threshold of 0, `F` counts the breakpoints above `u`.
    fn least_on(&self, level: usize, threshold: f64) -> f64 {
        let (mixing_set, price) = (self.step_map.mixing_sets[level].clone(), self.prices[level]);
        let highest = self.step_map.ceilings[level] - threshold;
        let (breakpoints, parts) = (&self.step_map.breakpoints[mixing_set.clone()], &self.parts[mixing_set]);
        // The breakpoints before `capped` cost their whole parts. The others above `u` have parts of `slope`, and lie
        // `rise` above it.
        let (mut least, mut capped, mut whole, mut slope, mut rise) = (f64::INFINITY, 0, 0.0, 0.0, 0.0);
        let rate = if threshold > 0.0 { threshold.recip() } else { 0.0 };
        for (at, breakpoint) in breakpoints.iter().enumerate() {
            while capped < at && breakpoints[capped].height - breakpoint.height >= threshold {
                let part = parts[capped];
                (whole, slope, rise) =
                    (whole + part, slope - part, rise - part * (breakpoints[capped].height - breakpoint.height));
                capped += 1;
            }
            if capped == at {
                (slope, rise) = (0.0, 0.0);
            }
            least = least.min(price * breakpoint.height.min(highest) + self.price * (whole + rate * rise));
            slope += parts[at];
            rise += slope * breakpoint.drop;
        }
        // No drop of more than the threshold leaves its rounding behind, since the sums start afresh below it.
        least - FEW_ROUNDINGS * (breakpoints.len() as f64).powi(2) * self.price * (whole + slope)
    }
}

/// What the samples that are not given up may cost in all, in thresholds.
pub(super) fn allowance(BlockView { block, state, .. }: BlockView, threshold: f64) -> f64 {
    let given_up = state.given_up(block);
    match block.rule {
        Rule::Budget { tail, budget } => tail.mass() - budget / threshold - given_up,
        Rule::Count { .. } => state.counts.most - given_up,
    }
}
