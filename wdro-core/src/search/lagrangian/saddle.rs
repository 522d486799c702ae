//! Finds the multipliers of a linear program that is too large and dense for the simplex method:
//!
//! ```text
//! max Σ_j gain_j·w_j   with each mixing set's w falling from at most 1 to 0,   cost_j(w) ≤ c_i ≤ 1,   Σ_i mass_i·c_i ≤ allowance.
//! ```
//!
//! The method is Chambolle and Pock's primal–dual hybrid gradient, with reflection, Halpern's anchor and restarts. A
//! mixing set's order is kept by isotonic regression, so its length does not slow the iteration down. Nothing here
//! needs to be exact.

use super::step_map::{Breakpoint, StepMap};
use crate::tolerance::UNDERPAID;

/// Iterations between restarts.
const RUN: usize = 20;
/// No breakpoint's step is longer than if its column summed to this.
const LIGHTEST: f64 = 1e-3;
/// The most steps towards the allowance's price in one iteration.
const ROOT_STEPS: usize = 30;
/// A restart changes the balance by at most this factor.
const REBALANCE: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Point {
    /// `w`, by breakpoint.
    pub sunk: Vec<f64>,
    /// `c`, by the step map's samples.
    pub spent: Vec<f64>,
    /// The multipliers of `cost ≤ c`, by breakpoint.
    pub multipliers: Vec<f64>,
    /// The multiplier of the allowance.
    pub price: f64,
}

pub(super) struct Saddle<'a> {
    step_map: &'a StepMap,
    gains: Vec<f64>,
    allowance: f64,
    pub point: Point,
    /// The size of a step in the multipliers, over that of a step in the rest. It is 0 until some gain is known.
    balance: f64,
    /// The sums of the columns of `w` and `c`, by which their steps are divided.
    weights: Vec<f64>,
    degrees: Vec<f64>,
    buffers: [Vec<f64>; 3],
    pools: Vec<Pool>,
}

/// Neighbouring breakpoints that an isotonic regression gives one value.
struct Pool {
    sum: f64,
    weight: f64,
    end: usize,
}

impl<'a> Saddle<'a> {
    pub fn new(step_map: &'a StepMap, allowance: f64, point: Point) -> Self {
        let zeros = || vec![0.0; step_map.breakpoints.len()];
        let (mut weights, mut degrees) = (zeros(), vec![0.0; step_map.samples.len() + 1]);
        step_map.tolls(&vec![1.0; step_map.breakpoints.len()], &mut zeros(), &mut weights);
        weights.iter_mut().for_each(|weight| *weight = weight.max(LIGHTEST));
        step_map.breakpoints.iter().for_each(|breakpoint| degrees[breakpoint.sample as usize] += 1.0);
        let buffers = [zeros(), zeros(), zeros()];
        Self { step_map, gains: zeros(), allowance, point, balance: 0.0, weights, degrees, buffers, pools: Vec::new() }
    }

    /// `prices` are what a unit of each level costs.
    pub fn run(&mut self, prices: &[f64]) {
        let mut worth = 0.0;
        for (mixing_set, price) in self.step_map.mixing_sets.iter().zip(prices) {
            for at in mixing_set.clone() {
                let Breakpoint { drop, saving, .. } = self.step_map.breakpoints[at];
                (self.gains[at], worth) = (price * saving, worth + price * drop);
            }
        }
        if self.balance == 0.0 {
            self.balance = worth / self.gains.len() as f64;
        }
        if self.balance > 0.0 {
            self.iterate();
        }
    }

    fn iterate(&mut self) {
        let (anchor, mut next) = (self.point.clone(), self.point.clone());
        for done in 1..RUN {
            self.step(&mut next);
            let pull = 1.0 / (done + 1) as f64;
            let mix = |own: &mut [f64], next: &[f64], anchor: &[f64]| {
                for ((own, next), anchor) in own.iter_mut().zip(next).zip(anchor) {
                    *own = (1.0 - pull) * (2.0 * next - *own) + pull * anchor;
                }
            };
            mix(&mut self.point.sunk, &next.sunk, &anchor.sunk);
            mix(&mut self.point.spent, &next.spent, &anchor.spent);
            mix(&mut self.point.multipliers, &next.multipliers, &anchor.multipliers);
        }
        self.step(&mut next);
        self.point = Point { price: self.point.price, ..next };

        let squares = |a: &[f64], b: &[f64], weight: &dyn Fn(usize) -> f64| {
            (0..a.len()).map(|at| weight(at) * (a[at] - b[at]).powi(2)).sum::<f64>()
        };
        let primal = squares(&self.point.sunk, &anchor.sunk, &|at| self.weights[at])
            + squares(&self.point.spent, &anchor.spent, &|at| self.degrees[at]);
        let ratio = (squares(&self.point.multipliers, &anchor.multipliers, &|_| 2.0) / primal).sqrt();
        if ratio.is_normal() {
            self.balance *= (ratio / self.balance).sqrt().clamp(REBALANCE.recip(), REBALANCE);
        }
    }

    fn step(&mut self, next: &mut Point) {
        self.sink(&mut next.sunk);
        self.spend(&mut next.spent);
        let (Point { sunk, spent, multipliers, .. }, [ahead, sums, costs]) = (&self.point, &mut self.buffers);
        ahead.iter_mut().zip(&next.sunk).zip(sunk).for_each(|((ahead, next), now)| *ahead = 2.0 * next - now);
        self.step_map.costs(ahead, sums, costs);
        for (((next_multipliers, multipliers), cost), breakpoint) in
            next.multipliers.iter_mut().zip(multipliers).zip(costs).zip(&self.step_map.breakpoints)
        {
            let paid = 2.0 * next.spent[breakpoint.sample as usize] - spent[breakpoint.sample as usize];
            *next_multipliers = (multipliers + 0.5 * self.balance * (*cost - paid)).max(0.0);
        }
    }

    fn sink(&mut self, next: &mut [f64]) {
        let [tolls, ended, _] = &mut self.buffers;
        self.step_map.tolls(&self.point.multipliers, ended, tolls);
        let step = self.balance.recip();
        for (mixing_set, &top) in self.step_map.mixing_sets.iter().zip(&self.step_map.tops) {
            next[mixing_set.start..top].fill(1.0);
            for (at, toll) in (top..).zip(&tolls[top..mixing_set.end - 1]) {
                let sum = self.weights[at] * self.point.sunk[at] + step * (self.gains[at] - toll);
                let mut pool = Pool { sum, weight: self.weights[at], end: at + 1 };
                while let Some(above) = self.pools.pop_if(|above| above.sum * pool.weight < pool.sum * above.weight) {
                    (pool.sum, pool.weight) = (pool.sum + above.sum, pool.weight + above.weight);
                }
                self.pools.push(pool);
            }
            let mut start = top;
            for pool in self.pools.drain(..) {
                next[start..pool.end].fill((pool.sum / pool.weight).clamp(0.0, 1.0));
                start = pool.end;
            }
        }
    }

    /// The price is the root of a falling, piecewise linear function: by Newton's method, within a bracket.
    fn spend(&mut self, next: &mut [f64]) {
        let (count, weighted) = (self.step_map.samples.len(), &mut self.buffers[0]);
        weighted[..=count].fill(0.0);
        self.step_map
            .breakpoints
            .iter()
            .zip(&self.point.multipliers)
            .for_each(|(breakpoint, own)| weighted[breakpoint.sample as usize] += own);
        let (mut low, mut high) = (0.0, f64::INFINITY);
        for _ in 0..ROOT_STEPS {
            let (mut excess, mut slope) = (-self.allowance, 0.0);
            for at in 0..count {
                let (step, mass) = ((self.balance * self.degrees[at]).recip(), self.step_map.masses[at]);
                let wanted = self.point.spent[at] + step * (weighted[at] - mass * self.point.price);
                next[at] = wanted.clamp(0.0, 1.0);
                excess += mass * next[at];
                slope += if next[at] == wanted { mass * mass * step } else { 0.0 };
            }
            if excess.abs() < UNDERPAID || excess < 0.0 && self.point.price == 0.0 {
                break;
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = self.point.price;
            self.point.price = match (self.point.price + excess / slope).max(0.0) {
                newton if (low < newton || newton == 0.0 && low == 0.0) && newton < high => newton,
                _ if high.is_finite() => low.midpoint(high),
                _ => 2.0 * low + self.balance,
            };
        }
    }

    /// By how much the point's own costs exceed the allowance.
    pub fn overdraft(&mut self) -> f64 {
        let [most, sums, costs] = &mut self.buffers;
        self.step_map.costs(&self.point.sunk, sums, costs);
        most.fill(0.0);
        for (breakpoint, cost) in self.step_map.breakpoints.iter().zip(costs) {
            most[breakpoint.sample as usize] = most[breakpoint.sample as usize].max(*cost);
        }
        most.iter().zip(&self.step_map.masses).map(|(cost, mass)| cost * mass).sum::<f64>() - self.allowance
    }
}
