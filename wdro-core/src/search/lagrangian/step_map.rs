//! One node's mixing sets at one threshold, as a linear map from how far each level sinks to what each sample then
//! costs.
//!
//! A level that lies at random among its heights has a chance `w_j` of being below step `j`. The step's sample then
//! costs the mean of `w` over the threshold's width below its height, in thresholds. Where samples are counted it costs
//! `w_j`.

use std::ops::Range;

use super::ramps::{Ramp, ramps};
use crate::expr::Interval;
use crate::reformulate::{Fate, Indicator, Step};
use crate::search::node::BlockView;

/// A step is branched on only if it is neither reached nor given up by this much.
pub(super) const LEAST_DOUBT: f64 = 0.05;

/// A level's range is divided only where it would gain this share of the threshold.
const LEAST_SPREAD: f64 = 1e-3;
/// Stands for no sample, until the samples are counted.
const NO_SAMPLE: u32 = u32::MAX;

/// Where to branch.
pub(super) enum Fork {
    /// A level's base reaches this height, or it does not.
    Height { level: usize, height: f64 },
    /// A level lies above this, or below.
    Range { level: usize, at: f64 },
    /// A condition holds on the whole box of the support, or it does not.
    Indicator { column: usize },
}

#[derive(Default)]
pub(super) struct StepMap {
    /// Those above the quantile bound whose samples are not given up, one condition after another.
    pub breakpoints: Vec<Breakpoint>,
    /// Each condition's breakpoints. The last of them is its quantile bound, which is no sample's.
    pub mixing_sets: Vec<Range<usize>>,
    /// For each condition, the highest breakpoint at which the node lets its level stand. If branching has put that
    /// there, it is no sample's either.
    pub tops: Vec<usize>,
    /// The samples that have a breakpoint.
    pub samples: Vec<usize>,
    /// Theirs, and then 0 for the breakpoints that are no sample's.
    pub masses: Vec<f64>,
    /// For each condition, a base at which it holds on the whole box of the support, so that a higher level costs no
    /// more. It is ∞ where the node allows no such thing.
    pub ceilings: Vec<f64>,
    /// The widest comes last.
    pub ramps: Vec<Ramp>,
    /// For each ramp, one for each breakpoint.
    spans: Vec<Vec<Span>>,
    open_indicators: Vec<OpenIndicator>,
    threshold: f64,
}

struct OpenIndicator {
    level: usize,
    column: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub height: f64,
    /// The height above the next breakpoint.
    pub drop: f64,
    /// The part of that drop by which the base can fall, which is what lies below its ceiling.
    pub saving: f64,
    /// Its position among its mixing set's steps.
    pub rank: u32,
    /// A position in `samples`, or one past the last if it is no sample's.
    pub sample: u32,
}

/// The width of one ramp below one breakpoint. Its shares are multiplied by the ramp's weight.
#[derive(Clone, Copy, Default)]
struct Span {
    /// The breakpoint in whose drop the width ends, and the share of the width that lies there.
    end: u32,
    last_share: f64,
    /// The share of the width that this breakpoint's whole drop is, if it can be.
    whole_share: f64,
}

impl StepMap {
    /// `ranges` are those of the problem's columns.
    pub fn new(BlockView { block, state, .. }: BlockView, ranges: &[Interval], threshold: f64) -> Self {
        let mut step_map = Self { threshold, ramps: ramps(block.order), ..Self::default() };
        let mut places = vec![None; state.fates.len()];
        for (level, &quantile) in state.levels.iter().zip(&state.quantiles) {
            let indicator = block.conditions[level.condition].indicator.filter(|own| ranges[own.column].upper > 0.0);
            step_map.ceilings.push(indicator.map_or(f64::INFINITY, |own| own.enough));
            let is_on = |own: &Indicator| ranges[own.column].lower > 0.0;
            let open = indicator.filter(|own| !is_on(own));
            step_map
                .open_indicators
                .extend(open.map(|own| OpenIndicator { level: level.condition, column: own.column }));
            let quantile = indicator.filter(is_on).map_or(quantile, |own| own.enough.max(quantile));
            let range = state.level_ranges[level.condition];
            let quantile = quantile.max(range.lower);
            let (first, above) =
                (step_map.breakpoints.len(), level.steps.iter().take_while(|step| step.height > quantile));
            for (rank, &Step { sample, height }) in above.enumerate() {
                if state.fates[sample] != Fate::GivenUp {
                    let place = *places[sample].get_or_insert_with(|| {
                        step_map.samples.push(sample);
                        step_map.samples.len() as u32 - 1
                    });
                    step_map.breakpoints.push(Breakpoint::at(height, rank as u32, place));
                }
            }
            let top = first + step_map.breakpoints[first..].partition_point(|own| own.height > range.upper);
            if top > first && range.upper > quantile {
                step_map.breakpoints.insert(top, Breakpoint::at(range.upper, 0, NO_SAMPLE));
            }
            step_map.tops.push(top);
            step_map.breakpoints.push(Breakpoint::at(quantile, 0, NO_SAMPLE));
            step_map.mixing_sets.push(first..step_map.breakpoints.len());
        }
        step_map.masses = step_map.samples.iter().map(|&sample| block.masses.of(sample)).chain([0.0]).collect();
        step_map.breakpoints.iter_mut().for_each(|own| own.sample = own.sample.min(step_map.samples.len() as u32));
        for (mixing_set, ceiling) in step_map.mixing_sets.iter().zip(&step_map.ceilings) {
            for at in mixing_set.start..mixing_set.end - 1 {
                let (next, own) = (step_map.breakpoints[at + 1].height, &mut step_map.breakpoints[at]);
                own.drop = own.height - next;
                own.saving = (own.drop - (own.height + threshold - ceiling).max(0.0)).max(0.0);
            }
        }
        step_map.spans = step_map.ramps.iter().map(|&ramp| step_map.spans_of(ramp)).collect();
        step_map
    }

    fn spans_of(&self, Ramp { weight, width }: Ramp) -> Vec<Span> {
        let (breakpoints, width, mut spans) = (&self.breakpoints, width * self.threshold, Vec::new());
        for mixing_set in &self.mixing_sets {
            let (quantile, mut end) = (mixing_set.end - 1, mixing_set.start);
            for (at, Breakpoint { height, drop, .. }) in (mixing_set.start..quantile).map(|at| (at, breakpoints[at])) {
                end = end.max(at);
                while end < quantile && height - breakpoints[end + 1].height < width {
                    end += 1;
                }
                let last_share = if width > 0.0 { 1.0 - (height - breakpoints[end].height) / width } else { 1.0 };
                let whole_share = if drop < width { weight * drop / width } else { 0.0 };
                let last_share = if end == quantile { 0.0 } else { weight * last_share };
                spans.push(Span { end: end as u32, last_share, whole_share });
            }
            spans.push(Span { end: quantile as u32, ..Span::default() });
        }
        spans
    }

    pub fn is_a_samples(&self, at: usize) -> bool {
        (self.breakpoints[at].sample as usize) < self.samples.len()
    }

    /// The chance that a level lies a whole threshold below a breakpoint.
    fn far_below(&self, at: usize, sunk: &[f64]) -> f64 {
        sunk[self.spans[self.spans.len() - 1][at].end as usize]
    }

    /// The mean of each level, as far as its base must pay for it.
    pub fn levels(&self, sunk: &[f64]) -> Vec<f64> {
        let above_quantile = |at: usize| self.breakpoints[at].saving * (1.0 - sunk[at]);
        let level = |(mixing_set, ceiling): (&Range<usize>, &f64)| {
            let quantile = self.breakpoints[mixing_set.end - 1].height.min(ceiling - self.threshold);
            quantile + mixing_set.clone().map(above_quantile).sum::<f64>()
        };
        self.mixing_sets.iter().zip(&self.ceilings).map(level).collect()
    }

    /// The chance that a level's base stands at its ceiling.
    pub fn at_ceiling(&self, level: usize, sunk: &[f64]) -> f64 {
        let reaches = |&at: &usize| self.breakpoints[at].height + self.threshold >= self.ceilings[level];
        let is_quantile = |at: usize| at + 1 == self.mixing_sets[level].end;
        let last = self.mixing_sets[level].clone().take_while(reaches).last();
        last.map_or(0.0, |at| if is_quantile(at) { 1.0 } else { 1.0 - sunk[at] })
    }

    /// For each of the block's samples, the greatest chance that a level lies a whole threshold below it.
    pub fn given_up(&self, view: BlockView, sunk: &[f64]) -> Vec<f64> {
        let mut shares = vec![0.0_f64; view.block.samples];
        for (at, breakpoint) in self.breakpoints.iter().enumerate() {
            if let Some(&sample) = self.samples.get(breakpoint.sample as usize) {
                shares[sample] = shares[sample].max(self.far_below(at, sunk));
            }
        }
        shares
    }

    /// Of the open indicators that are in this much doubt, the one that is most so, weighed by the levels' prices.
    pub fn fork_on_indicator(&self, sunk: &[f64], prices: &[f64], least_doubt: f64) -> Option<Fork> {
        let doubt = |own: &OpenIndicator| 0.5 - (self.at_ceiling(own.level, sunk) - 0.5).abs();
        let stake = |own: &OpenIndicator| (LEAST_DOUBT + doubt(own)) * prices[own.level];
        let doubtful = self.open_indicators.iter().filter(|own| doubt(own) >= least_doubt);
        doubtful.max_by(|a, b| stake(a).total_cmp(&stake(b))).map(|own| Fork::Indicator { column: own.column })
    }

    /// The open step that is most in doubt, weighed by what sinking below it saves at the levels' prices.
    pub fn fork(&self, BlockView { state, .. }: BlockView, sunk: &[f64], prices: &[f64]) -> Option<Fork> {
        let (mut best, mut most) = (None, 0.0);
        for (level, (mixing_set, price)) in self.mixing_sets.iter().zip(prices).enumerate() {
            let reached = state.least_bases[state.levels[level].condition];
            let steps = (mixing_set.start..mixing_set.end - 1).map(|at| (at, &self.breakpoints[at]));
            for (at, breakpoint) in steps.take_while(|(_, breakpoint)| breakpoint.height > reached) {
                let below = self.far_below(at, sunk);
                let doubt = below.min(1.0 - below);
                let stake = doubt * price * breakpoint.saving;
                if doubt > LEAST_DOUBT
                    && stake > most
                    && self.samples.get(breakpoint.sample as usize).is_some_and(|&own| state.fates[own] == Fate::Open)
                {
                    (best, most) = (Some(Fork::Height { level, height: breakpoint.height }), stake);
                }
            }
        }
        best
    }

    /// The level that is spread most widely, weighed by its price, at its mean.
    pub fn fork_on_range(&self, sunk: &[f64], prices: &[f64]) -> Option<Fork> {
        let spread = |level: usize| -> f64 {
            self.mixing_sets[level].clone().map(|at| self.breakpoints[at].drop * sunk[at].min(1.0 - sunk[at])).sum()
        };
        let is_open = |&level: &usize| spread(level) > LEAST_SPREAD * self.threshold;
        let stake = |&level: &usize| prices[level] * spread(level);
        let level = (0..prices.len()).filter(is_open).max_by(|a, b| stake(a).total_cmp(&stake(b)))?;
        Some(Fork::Range { level, at: self.levels(sunk)[level] })
    }

    /// What each breakpoint's sample costs in its own condition. `sums` is a buffer.
    pub fn costs(&self, sunk: &[f64], sums: &mut [f64], costs: &mut [f64]) {
        costs.fill(0.0);
        for spans in &self.spans {
            let mut sum = 0.0;
            for ((span, sunk), own) in spans.iter().zip(sunk).zip(sums.iter_mut()) {
                *own = sum;
                sum += span.whole_share * sunk;
            }
            for ((span, cost), own) in spans.iter().zip(costs.iter_mut()).zip(sums.iter()) {
                *cost += sums[span.end as usize] - own + span.last_share * sunk[span.end as usize];
            }
        }
    }

    /// The transposed map: what sinking below each breakpoint costs, at a price for each breakpoint's sample.
    pub fn tolls(&self, prices: &[f64], ended: &mut [f64], tolls: &mut [f64]) {
        tolls.fill(0.0);
        for spans in &self.spans {
            let mut open = 0.0;
            ended.fill(0.0);
            for (at, (span, price)) in spans.iter().zip(prices).enumerate() {
                ended[span.end as usize] += price;
                tolls[span.end as usize] += span.last_share * price;
                open += price - ended[at];
                tolls[at] += span.whole_share * open;
            }
        }
    }
}

impl Breakpoint {
    fn at(height: f64, rank: u32, sample: u32) -> Self {
        Self { height, drop: 0.0, saving: 0.0, rank, sample }
    }
}
