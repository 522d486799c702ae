//! Steps and floors for a condition whose normal varies.
//!
//! At least N − k samples have a slack of `t` or more. So if sample `i`'s slack can lie at most `m_ij` below sample
//! `j`'s, the (k+1)-th smallest `m_ij` bounds how far it can lie below `t`. Each `m_ij` is a continuous knapsack over a
//! box and a slab that hold every decision worth having.

use super::case::Level;
use crate::clock::Clock;
use crate::reformulate::{Fate, Interval, Slack, Step};
use crate::scip::tune;

/// A level keeps this many steps at most, which bounds its memory however large k is.
const MOST_STEPS: usize = 256;
/// Knapsack entries below which more threads would only cost time.
const PARALLEL_WORK: usize = 500_000;

/// `range.lower ≤ weights·features ≤ range.upper`.
pub(super) struct Slab {
    pub weights: Vec<f64>,
    pub range: Interval,
}

/// Where a condition's features and base can lie.
pub(super) struct Region {
    pub features: Vec<Interval>,
    pub base: Interval,
    pub slabs: Vec<Slab>,
}

/// A feature that can be moved towards a slab, at a price for each unit of the slab's direction.
#[derive(Clone, Copy)]
struct Item {
    price: f64,
    amount: f64,
    feature: usize,
}

#[derive(Default)]
pub(super) struct Knapsack {
    costs: Vec<f64>,
    items: Vec<Item>,
    corner: Vec<f64>,
    best: Vec<f64>,
}

impl Knapsack {
    /// A lower bound on `costs·features` over the region, or over its box alone if that already reaches `enough`.
    fn least(&mut self, region: &Region, enough: f64) -> f64 {
        self.corner.clear();
        let end = |(cost, range): (&f64, &Interval)| if *cost >= 0.0 { range.lower } else { range.upper };
        self.corner.extend(self.costs.iter().zip(&region.features).map(end));
        let base: f64 = self.costs.iter().zip(&self.corner).map(|(c, f)| if *c == 0.0 { 0.0 } else { c * f }).sum();
        self.best.clone_from(&self.corner);
        if !base.is_finite() || base >= enough {
            return base;
        }
        let mut least = base;
        for slab in &region.slabs {
            let at: f64 = slab.weights.iter().zip(&self.corner).map(|(w, f)| w * f).sum();
            let mut need = if at > slab.range.upper { slab.range.upper - at } else { (slab.range.lower - at).max(0.0) };
            if need == 0.0 || !at.is_finite() {
                continue;
            }
            self.items.clear();
            for (feature, ((&cost, &weight), range)) in
                self.costs.iter().zip(&slab.weights).zip(&region.features).enumerate()
            {
                let inwards = if cost >= 0.0 { weight } else { -weight };
                if inwards * need > 0.0 && range.width() > 0.0 {
                    self.items.push(Item {
                        price: cost.abs() / weight.abs(),
                        amount: weight.abs() * range.width(),
                        feature,
                    });
                }
            }
            self.items.sort_unstable_by_key(|item| item.price.to_bits());
            need = need.abs();
            let (mut value, mut used) = (base, 0);
            for item in &mut self.items {
                item.amount = item.amount.min(need);
                (value, need, used) = (value + item.price * item.amount, need - item.amount, used + 1);
                if need <= 0.0 {
                    break;
                }
            }
            if value > least {
                least = value;
                self.best.clone_from(&self.corner);
                for item in &self.items[..used] {
                    self.best[item.feature] +=
                        (item.amount / slab.weights[item.feature]).copysign(self.costs[item.feature] + 0.0);
                }
            }
        }
        least
    }

    /// A lower bound on `sign` times a sample's slack.
    pub fn least_slack(&mut self, condition: &Slack, region: &Region, sample: usize, sign: f64) -> f64 {
        self.costs.clear();
        self.costs.extend(condition.loads(sample).iter().map(|load| sign * load));
        self.least(region, f64::INFINITY) + region.base.times(sign).lower + sign * condition.offsets[sample]
    }

    /// A lower bound on `slack_i − t + ρ_j` while `j` is kept.
    ///
    /// Then `slack_j ≥ t − ρ_j ≥ 0`, so for any weight `α ≥ 0` the least `slack_i − α·slack_j`, less `(1 − α)⁺·t`, will do.
    fn height(&mut self, task: &Task, i: usize, j: usize) -> f64 {
        let (condition, region) = (task.condition, task.region);
        let (mut weight, mut stride, mut height) = (1.0, 0.5, f64::NEG_INFINITY);
        for _ in 0..task.weights {
            self.costs.clear();
            self.costs
                .extend(condition.loads(i).iter().zip(condition.loads(j)).map(|(own, other)| own - weight * other));
            let threshold = if weight < 1.0 { (1.0 - weight) * task.top } else { 0.0 };
            let rest = condition.offsets[i] - weight * condition.offsets[j] + region.base.times(1.0 - weight).lower
                - threshold;
            height = height.max(self.least(region, -rest) + rest);
            if height >= 0.0 || !height.is_finite() || region.base.width() > 0.0 {
                break;
            }
            let witness: f64 = condition.loads(j).iter().zip(&self.best).map(|(load, f)| load * f).sum();
            let witness = witness + condition.offsets[j] + region.base.lower;
            let (up, down) = (
                witness < if weight >= 1.0 { 0.0 } else { task.top },
                witness > if weight > 1.0 { 0.0 } else { task.top },
            );
            if !up && !down {
                break;
            }
            weight += if up { stride } else { -stride };
            stride *= 0.5;
        }
        height
    }
}

pub(super) struct Task<'a> {
    pub condition: &'a Slack,
    pub region: &'a Region,
    /// The samples to compare with, the likeliest to have a low slack first.
    pub witnesses: &'a [usize],
    pub fates: &'a [Fate],
    /// How many samples, beside those given up already, can lie below the threshold.
    pub below: usize,
    /// The greatest threshold.
    pub top: f64,
    pub weights: usize,
}

impl Task<'_> {
    fn raise(&self, knapsack: &mut Knapsack, level: &mut Level, floor: &mut f64) {
        let Some(sample) = level.sample else { return };
        *floor = floor.max(knapsack.least_slack(self.condition, self.region, sample, 1.0) - self.top);
        let (mut steps, mut clear) = (std::mem::take(&mut level.steps), 0);
        for &witness in self.witnesses.iter().filter(|&&witness| witness != sample) {
            if *floor >= 0.0 {
                return;
            }
            let height = knapsack.height(self, sample, witness);
            if height > *floor {
                steps.push(Step { sample: witness, height: height.min(0.0) });
                clear += usize::from(height >= 0.0);
                *floor = if clear > self.below { 0.0 } else { *floor };
            }
        }
        steps.sort_unstable_by(|a, b| a.sample.cmp(&b.sample).then(b.height.total_cmp(&a.height)));
        steps.dedup_by_key(|step| step.sample);
        steps.sort_unstable_by(Step::descending);
        let mut live = steps.iter().filter(|step| self.fates[step.sample] != Fate::GivenUp);
        if let Some(step) = live.nth(self.below) {
            *floor = floor.max(step.height);
        }
        steps.retain(|step| step.height > *floor);
        let own = steps.iter().skip(MOST_STEPS).find(|step| step.sample == sample).copied();
        steps.truncate(MOST_STEPS);
        steps.extend(own);
        steps.shrink_to_fit();
        level.steps = steps;
    }

    /// Raises the floors and steps of a condition's levels, as far as there is time.
    pub fn run(&self, levels: &mut [Level], floors: &mut [f64], threads: usize, clock: &Clock) {
        let work = |levels: &mut [Level], floors: &mut [f64]| {
            let mut knapsack = Knapsack::default();
            let pairs = levels.iter_mut().zip(floors).take_while(|_| !clock.is_up());
            pairs.for_each(|(level, floor)| self.raise(&mut knapsack, level, floor));
        };
        let _ = tune;
        if threads == 1 || levels.len() * self.witnesses.len() * self.region.features.len() < PARALLEL_WORK {
            return work(levels, floors);
        }
        let share = levels.len().div_ceil(threads);
        std::thread::scope(|scope| {
            for (levels, floors) in levels.chunks_mut(share).zip(floors.chunks_mut(share)) {
                scope.spawn(|| work(levels, floors));
            }
        });
    }
}
