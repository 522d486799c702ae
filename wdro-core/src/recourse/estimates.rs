//! The samples, as the conditions that are known so far show them at one decision.

use crate::ambiguity::{Ball, Boundary, HalfSpace, Strictness, Weight, distances_in};
use crate::expr::Form;
use crate::model::{Chance, Condition};
use crate::tolerance::ROUGH;

pub(super) fn weak(slack: Form) -> Condition {
    Condition { slack, strictness: Strictness::Weak, weight: None, key: Default::default() }
}

pub(super) struct DistanceEstimates<'a> {
    chance: &'a mut Chance,
    x: &'a [f64],
    set: Vec<HalfSpace>,
    pub distances: Vec<f64>,
}

/// What the worst case makes of those distances.
pub(super) struct Need {
    /// No greater distance has a bearing on it.
    pub depth: f64,
    /// Whether it stays within the risk, roughly.
    pub is_met: bool,
}

impl<'a> DistanceEstimates<'a> {
    pub fn new(chance: &'a mut Chance, x: &'a [f64]) -> Self {
        let set = chance.half_spaces(x);
        let distances = distances_in(&set, &chance.ball, Boundary::Decided { reach: chance.ball.reach() });
        Self { chance, x, set, distances }
    }

    pub fn add(&mut self, slack: Form) {
        let ball = &self.chance.ball;
        let half = [HalfSpace::new(&slack, Strictness::Weak, &ball.ground, self.x)];
        let own = distances_in(&half, ball, Boundary::Decided { reach: ball.reach() });
        self.distances.iter_mut().zip(own).for_each(|(least, own)| *least = least.min(own));
        self.set.extend(half);
        self.chance.conditions.push(weak(slack));
    }

    pub fn ball(&self) -> &Ball {
        &self.chance.ball
    }

    /// A sample's distance by one more condition.
    pub fn distance_by(&self, slack: &Form, sample: usize) -> f64 {
        HalfSpace::new(slack, Strictness::Weak, &self.ball().ground, self.x).distance_in(self.ball(), sample)
    }

    pub fn condition_count(&self) -> usize {
        self.set.len()
    }

    pub fn is_limited_along(&self, step: &[Weight]) -> bool {
        let step = self.moved(None, step, 1.0);
        self.set.iter().any(|half| half.normal.iter().map(|own| own.value * step[own.component]).sum::<f64>() < 0.0)
    }

    /// A sample, or the origin, after a move.
    pub fn moved(&self, sample: Option<usize>, step: &[Weight], length: f64) -> Vec<f64> {
        let centre = &self.chance.ball.centre;
        let mut point: Vec<f64> = (0..centre.dim()).map(|k| sample.map_or(0.0, |i| centre.column(k)[i])).collect();
        step.iter().for_each(|own| point[own.component] += length * own.value);
        point
    }

    pub fn nearest_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.distances.len()).collect();
        order.sort_by(|&a, &b| self.distances[a].total_cmp(&self.distances[b]));
        order
    }

    pub fn need(&self) -> Need {
        let (ball, masses) = (&self.chance.ball, self.chance.ball.masses());
        if !ball.has_budget() {
            let lost = masses.sum((0..self.distances.len()).filter(|&sample| self.distances[sample] < ball.reach()));
            let is_met = ball.support_box.is_some() || ball.allowance(self.chance.risk) >= Some(lost);
            return Need { depth: ball.reach(), is_met };
        }
        let (mut moved, mut budget) = (0.0, ball.budget());
        for sample in self.nearest_first() {
            let (depth, mass) = (self.distances[sample].max(0.0), masses.of(sample));
            let cost = ball.cost(depth);
            if mass * cost > budget {
                let is_met = moved + budget / cost <= self.chance.risk * masses.total() * (1.0 + ROUGH);
                return Need { depth, is_met };
            }
            (moved, budget) = (moved + mass, budget - mass * cost);
        }
        Need { depth: f64::INFINITY, is_met: false }
    }
}
