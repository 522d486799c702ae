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
//!
//! At order p, each `min` is a mean of [ramps](super::ramps), and `θN/t` is `N·(θ/t)ᵖ`.

use super::saddle::Point;
use super::step_map::{Breakpoint, StepMap};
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
        let mut costs = Vec::new();
        for (level, &price) in self.prices.iter().enumerate() {
            let own = self.least_on(level, threshold, &mut costs);
            (sum, magnitude) = (sum + own + price * threshold, magnitude + own.abs() + price * threshold);
        }
        sum - SAFETY * magnitude
    }

    /// The same over the node's window. Only `t` itself and a power of `1/t` are not concave in `1/t`, so each piece
    /// allows for their sag.
    pub fn least(&self) -> f64 {
        let Interval { lower, upper } = self.view.state.window;
        let (mut from, mut before) = (lower, self.least_at(lower));
        let (mut least, total) = (before, self.prices.iter().sum::<f64>());
        for piece in (0..PIECES).rev().filter(|_| upper > lower) {
            let to = upper * (lower / upper).powf(f64::from(piece) / f64::from(PIECES));
            let (after, sag) = (self.least_at(to), (to.sqrt() - from.sqrt()).powi(2));
            least = least.min(before.min(after) - total * sag - self.price * self.sag_of_power(from, to));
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

    /// The most by which `N·(θ/t)ᵖ` lies below its chord in `1/t`.
    fn sag_of_power(&self, from: f64, to: f64) -> f64 {
        let (block, order) = (self.view.block, self.view.block.order.value());
        let Rule::Budget { budget, .. } = block.rule else { return 0.0 };
        order * (order - 1.0) / 8.0 * budget / block.cost(from)
            * (1.0 - from / to).powi(2)
            * (to / from).powf((2.0 - order).max(0.0))
    }

    /// The least of `π·u + λ·F(u)`. `costs` is a buffer.
    fn least_on(&self, level: usize, threshold: f64, costs: &mut Vec<f64>) -> f64 {
        let (mixing_set, price) = (self.step_map.mixing_sets[level].clone(), self.prices[level]);
        let highest = self.step_map.ceilings[level] - threshold;
        let too_high = self.step_map.tops[level] - mixing_set.start;
        let (breakpoints, parts) = (&self.step_map.breakpoints[mixing_set.clone()], &self.parts[mixing_set]);
        costs.clear();
        costs.resize(parts.len(), 0.0);
        for ramp in &self.step_map.ramps {
            add_costs(breakpoints, parts, ramp.width * threshold, ramp.weight, costs);
        }
        let at = |(own, cost): (&Breakpoint, &f64)| price * own.height.min(highest) + self.price * cost;
        // No drop of more than the threshold leaves its rounding behind, since the sums start afresh below it.
        let rounding = FEW_ROUNDINGS * (breakpoints.len() as f64).powi(2) * self.price * parts.iter().sum::<f64>();
        breakpoints.iter().zip(&*costs).skip(too_high).map(at).fold(f64::INFINITY, f64::min) - rounding
    }
}

/// Adds a multiple of `F` at each breakpoint, for one ramp. With a width of 0, `F` counts the breakpoints above `u`.
fn add_costs(breakpoints: &[Breakpoint], parts: &[f64], width: f64, weight: f64, costs: &mut [f64]) {
    // The breakpoints before `capped` cost their whole parts. The others above `u` have parts of `slope`, and lie `rise`
    // above it.
    let (mut capped, mut whole, mut slope, mut rise) = (0, 0.0, 0.0, 0.0);
    let rate = if width > 0.0 { width.recip() } else { 0.0 };
    for (at, breakpoint) in breakpoints.iter().enumerate() {
        while capped < at && breakpoints[capped].height - breakpoint.height >= width {
            let part = parts[capped];
            (whole, slope, rise) =
                (whole + part, slope - part, rise - part * (breakpoints[capped].height - breakpoint.height));
            capped += 1;
        }
        if capped == at {
            (slope, rise) = (0.0, 0.0);
        }
        costs[at] += weight * (whole + rate * rise);
        slope += parts[at];
        rise += slope * breakpoint.drop;
    }
}

/// What the samples that are not given up may cost in all, in thresholds.
pub(super) fn allowance(BlockView { block, state, .. }: BlockView, threshold: f64) -> f64 {
    let given_up = state.given_up(block);
    match block.rule {
        Rule::Budget { tail, budget } => tail.mass() - budget / block.cost(threshold) - given_up,
        Rule::Count { .. } => state.counts.most - given_up,
    }
}
