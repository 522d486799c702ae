//! Steps and floors for a condition whose normal varies.
//!
//! At least N − k samples have a slack of `t` or more. So if sample `i`'s slack can lie at most `m_ij` below sample
//! `j`'s, the (k+1)-th smallest `m_ij` bounds how far it can lie below `t`. Each `m_ij` is a continuous knapsack over a
//! box and a slab that hold every decision worth having.

use std::sync::Arc;

use super::case::{Case, Level};
use crate::clock::Clock;
use crate::reformulate::{Block, Fate, Interval, Slack, Step};
use crate::search::restriction::worst;

/// A level keeps this many steps at most, which bounds its memory however large k is.
const MOST_STEPS: usize = 256;
/// Knapsack entries below which more threads would only cost time.
const PARALLEL_WORK: usize = 500_000;
/// Knapsack entries that one pass may cost. Past this, each sample is bounded alone.
const MOST_WORK: usize = 4_000_000_000;

/// `range.lower ≤ weights·features ≤ range.upper`.
#[derive(Clone)]
pub(super) struct Slab {
    pub weights: Vec<f64>,
    pub range: Interval,
}

/// Where one condition's features and base can lie.
#[derive(Clone)]
pub(super) struct Region {
    pub condition: usize,
    pub features: Vec<Interval>,
    pub base: Interval,
    pub slabs: Vec<Slab>,
}

/// A feature that can be moved towards a slab, at a price for each unit of the slab's direction.
#[derive(Clone, Copy)]
struct Item {
    price: f64,
    amount: f64,
}

#[derive(Default)]
struct Knapsack {
    costs: Vec<f64>,
    corner: Vec<f64>,
    items: Vec<Item>,
}

impl Knapsack {
    /// A lower bound on `costs·features` over the region, or over its box alone if that already reaches `enough`.
    fn least(&mut self, costs: impl Iterator<Item = f64>, region: &Region, enough: f64) -> f64 {
        let Self { costs: own, corner, items } = self;
        own.clear();
        own.extend(costs);
        corner.clear();
        corner.extend(
            own.iter().zip(&region.features).map(|(c, range)| if *c >= 0.0 { range.lower } else { range.upper }),
        );
        let base: f64 = own.iter().zip(&*corner).map(|(c, f)| if *c == 0.0 { 0.0 } else { c * f }).sum();
        if !base.is_finite() || base >= enough {
            return base;
        }
        let mut least = base;
        for slab in &region.slabs {
            let at: f64 = slab.weights.iter().zip(&*corner).map(|(w, f)| w * f).sum();
            let towards = if at > slab.range.upper { slab.range.upper - at } else { (slab.range.lower - at).max(0.0) };
            if towards == 0.0 || !at.is_finite() {
                continue;
            }
            items.clear();
            for ((&cost, &weight), range) in own.iter().zip(&slab.weights).zip(&region.features) {
                if if cost >= 0.0 { weight } else { -weight } * towards > 0.0 {
                    items.push(Item { price: cost.abs() / weight.abs(), amount: weight.abs() * range.width() });
                }
            }
            items.sort_unstable_by_key(|item| item.price.to_bits());
            let (mut value, mut need) = (base, towards.abs());
            for item in &*items {
                (value, need) = (value + item.price * item.amount.min(need), need - item.amount);
                if need <= 0.0 {
                    break;
                }
            }
            least = least.max(value);
        }
        least
    }

    /// A lower bound on `sign` times a sample's slack.
    fn least_slack(&mut self, condition: &Slack, region: &Region, sample: usize, sign: f64) -> f64 {
        let least = self.least(condition.loads(sample).iter().map(|load| sign * load), region, f64::INFINITY);
        least + region.base.times(sign).lower + sign * condition.offsets[sample]
    }

    /// A lower bound on `slack_i − slack_j`, which need not be exact above 0.
    fn least_difference(&mut self, condition: &Slack, region: &Region, i: usize, j: usize) -> f64 {
        let offset = condition.offsets[i] - condition.offsets[j];
        let costs = condition.loads(i).iter().zip(condition.loads(j)).map(|(own, other)| own - other);
        self.least(costs, region, -offset) + offset
    }
}

/// At most k slacks lie below the threshold, so it is no more than the (k+1)-th smallest of their greatest values.
pub(super) fn greatest_threshold(block: &Block, region: &Region) -> f64 {
    let (condition, mut knapsack) = (&block.conditions[region.condition], Knapsack::default());
    let mut most: Vec<f64> = (0..block.samples).map(|i| -knapsack.least_slack(condition, region, i, -1.0)).collect();
    *most.select_nth_unstable_by(block.rule.below(), f64::total_cmp).1
}

/// Raises the floors and steps of the regions' conditions, and drops the levels that can never fall below the threshold.
/// With a point, samples are compared with those whose slacks are lowest there.
pub(super) fn raise_levels(
    case: &mut Case,
    block: &Block,
    regions: &[Region],
    point: Option<&[f64]>,
    threads: usize,
    clock: &Clock,
) {
    if regions.is_empty() {
        return;
    }
    let below = block.rule.below() - case.with_fate(Fate::GivenUp).count();
    let (levels, mut slacks) = (Arc::make_mut(&mut case.levels), Vec::new());
    for region in regions {
        let (m, condition) = (region.condition, &block.conditions[region.condition]);
        let own =
            levels.partition_point(|level| level.condition < m)..levels.partition_point(|level| level.condition <= m);
        let (wanted, mut witnesses) = (3 * below + 20, Vec::new());
        let work = own.len().saturating_mul(wanted).saturating_mul(condition.features.len());
        if let Some(point) = point.filter(|_| work <= MOST_WORK) {
            condition.evaluate(point, 1.0, &mut slacks);
            let given_up = case.fates.iter().zip(&mut slacks).filter(|(fate, _)| **fate == Fate::GivenUp);
            given_up.for_each(|(_, slack)| *slack = f64::INFINITY);
            witnesses = worst(&slacks, wanted);
            witnesses.retain(|&sample| case.fates[sample] != Fate::GivenUp);
            witnesses.sort_by(|&a, &b| slacks[a].total_cmp(&slacks[b]));
        }
        let task = Task { condition, region, witnesses, fates: &case.fates, below, top: case.window.upper };
        let run = |levels: &mut [Level], floors: &mut [f64]| {
            let mut knapsack = Knapsack::default();
            let pairs = levels.iter_mut().zip(floors).take_while(|_| !clock.is_up());
            pairs.for_each(|(level, floor)| task.raise(&mut knapsack, level, floor));
        };
        let (levels, floors) = (&mut levels[own.clone()], &mut case.floors[own]);
        if threads == 1 || work < PARALLEL_WORK {
            run(levels, floors);
        } else {
            let share = levels.len().div_ceil(threads);
            std::thread::scope(|scope| {
                for (levels, floors) in levels.chunks_mut(share).zip(floors.chunks_mut(share)) {
                    scope.spawn(|| run(levels, floors));
                }
            });
        }
    }
    let stays = |(level, floor): &(Level, f64)| level.sample.is_none() || *floor < 0.0;
    (*levels, case.floors) = levels.drain(..).zip(case.floors.drain(..)).filter(stays).unzip();
}

struct Task<'a> {
    condition: &'a Slack,
    region: &'a Region,
    /// The samples to compare with, the likeliest to have a low slack first.
    witnesses: Vec<usize>,
    fates: &'a [Fate],
    /// How many samples, beside those given up already, can lie below the threshold.
    below: usize,
    /// The greatest threshold.
    top: f64,
}

impl Task<'_> {
    fn raise(&self, knapsack: &mut Knapsack, level: &mut Level, floor: &mut f64) {
        let Some(sample) = level.sample else { return };
        *floor = floor.max(knapsack.least_slack(self.condition, self.region, sample, 1.0) - self.top);
        let (steps, mut clear) = (&mut level.steps, 0);
        for &witness in self.witnesses.iter().filter(|&&witness| witness != sample) {
            if *floor >= 0.0 {
                return;
            }
            let height = knapsack.least_difference(self.condition, self.region, sample, witness);
            if height > *floor {
                steps.push(Step { sample: witness, height: height.min(0.0) });
                clear += usize::from(height >= 0.0);
                *floor = if clear > self.below { 0.0 } else { *floor };
            }
        }
        steps.sort_unstable_by(|a, b| a.sample.cmp(&b.sample).then(b.height.total_cmp(&a.height)));
        steps.dedup_by_key(|step| step.sample);
        steps.sort_unstable_by(Step::descending);
        if let Some(step) = steps.iter().filter(|step| self.fates[step.sample] != Fate::GivenUp).nth(self.below) {
            *floor = floor.max(step.height);
        }
        let mut rank = 0..;
        steps.retain(|step| step.height > *floor && (rank.next() < Some(MOST_STEPS) || step.sample == sample));
        steps.shrink_to_fit();
    }
}
