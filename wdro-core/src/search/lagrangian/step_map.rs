//! One node's mixing sets at one threshold, as a linear map from how far each level sinks to what each sample then
//! costs.
//!
//! A level that lies at random among its heights has a chance `w_j` of being below step `j`. The step's sample then
//! costs the mean of `w` over the threshold's width below its height, in thresholds. Where samples are counted it costs
//! `w_j`.

use std::ops::Range;

use crate::expr::Interval;
use crate::reformulate::{Fate, Indicator, Step};
use crate::search::node::BlockView;

/// A step is branched on only if it is neither reached nor given up by this much.
pub(super) const LEAST_DOUBT: f64 = 0.05;

/// Where to branch.
pub(super) enum Fork {
    /// A level's base reaches this height, or it does not.
    Height { level: usize, height: f64 },
    /// A condition holds on the whole box of the support, or it does not.
    Indicator { column: usize },
}

#[derive(Default)]
pub(super) struct StepMap {
    /// Those above the quantile bound whose samples are not given up, one condition after another.
    pub breakpoints: Vec<Breakpoint>,
    /// Each condition's breakpoints. The last of them is its quantile bound, which is no sample's.
    pub mixing_sets: Vec<Range<usize>>,
    /// The samples that have a breakpoint.
    pub samples: Vec<usize>,
    /// Theirs, and then a quantile bound's.
    pub masses: Vec<f64>,
    /// For each condition, a base at which it holds on the whole box of the support, so that a higher level costs no
    /// more. It is ∞ where the node allows no such thing.
    pub ceilings: Vec<f64>,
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
    /// A position in `samples`, or one past the last for a quantile bound.
    pub sample: u32,
    /// The breakpoint in whose drop the threshold's width ends, and the share of that width that lies there.
    end: u32,
    last_share: f64,
    /// The share of that width that this breakpoint's whole drop is, if it can be.
    whole_share: f64,
}

impl StepMap {
    /// `ranges` are those of the problem's columns.
    pub fn new(BlockView { block, state, .. }: BlockView, ranges: &[Interval], threshold: f64) -> Self {
        let mut step_map = Self { threshold, ..Self::default() };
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
            step_map.breakpoints.push(Breakpoint::at(quantile, 0, 0));
            step_map.mixing_sets.push(first..step_map.breakpoints.len());
        }
        step_map.masses = step_map.samples.iter().map(|&sample| block.masses.of(sample)).chain([1.0]).collect();
        for (mixing_set, ceiling) in step_map.mixing_sets.iter().zip(&step_map.ceilings) {
            step_map.breakpoints[mixing_set.end - 1].sample = step_map.samples.len() as u32;
            measure(&mut step_map.breakpoints[..mixing_set.end], mixing_set.start, threshold);
            for own in &mut step_map.breakpoints[mixing_set.clone()] {
                own.saving = (own.drop - (own.height + threshold - ceiling).max(0.0)).max(0.0);
            }
        }
        step_map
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
        for breakpoint in &self.breakpoints {
            if let Some(&sample) = self.samples.get(breakpoint.sample as usize) {
                shares[sample] = shares[sample].max(sunk[breakpoint.end as usize]);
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
            for breakpoint in self.breakpoints[mixing_set.start..mixing_set.end - 1]
                .iter()
                .take_while(|breakpoint| breakpoint.height > reached)
            {
                let below = sunk[breakpoint.end as usize];
                let doubt = below.min(1.0 - below);
                let stake = doubt * price * breakpoint.saving;
                if doubt > LEAST_DOUBT
                    && stake > most
                    && state.fates[self.samples[breakpoint.sample as usize]] == Fate::Open
                {
                    (best, most) = (Some(Fork::Height { level, height: breakpoint.height }), stake);
                }
            }
        }
        best
    }

    /// What each breakpoint's sample costs in its own condition. `sums` is a buffer.
    pub fn costs(&self, sunk: &[f64], sums: &mut [f64], costs: &mut [f64]) {
        let mut sum = 0.0;
        for ((breakpoint, sunk), own) in self.breakpoints.iter().zip(sunk).zip(sums.iter_mut()) {
            *own = sum;
            sum += breakpoint.whole_share * sunk;
        }
        for ((breakpoint, cost), own) in self.breakpoints.iter().zip(costs).zip(sums.iter()) {
            *cost = sums[breakpoint.end as usize] - own + breakpoint.last_share * sunk[breakpoint.end as usize];
        }
    }

    /// The transposed map: what sinking below each breakpoint costs, at a price for each breakpoint's sample.
    pub fn tolls(&self, prices: &[f64], ended: &mut [f64], tolls: &mut [f64]) {
        let mut open = 0.0;
        ended.fill(0.0);
        tolls.fill(0.0);
        for (at, (breakpoint, price)) in self.breakpoints.iter().zip(prices).enumerate() {
            ended[breakpoint.end as usize] += price;
            tolls[breakpoint.end as usize] += breakpoint.last_share * price;
            open += price - ended[at];
            tolls[at] += breakpoint.whole_share * open;
        }
    }
}

impl Breakpoint {
    fn at(height: f64, rank: u32, sample: u32) -> Self {
        Self { height, drop: 0.0, saving: 0.0, rank, sample, end: 0, last_share: 0.0, whole_share: 0.0 }
    }
}

/// For the last mixing set of these breakpoints, which starts at `first`.
fn measure(breakpoints: &mut [Breakpoint], first: usize, threshold: f64) {
    let (quantile, mut end) = (breakpoints.len() - 1, first);
    for at in first..quantile {
        let (height, drop) = (breakpoints[at].height, breakpoints[at].height - breakpoints[at + 1].height);
        end = end.max(at);
        while end < quantile && height - breakpoints[end + 1].height < threshold {
            end += 1;
        }
        let last_share = if threshold > 0.0 { 1.0 - (height - breakpoints[end].height) / threshold } else { 1.0 };
        let whole_share = if drop < threshold { drop / threshold } else { 0.0 };
        let last_share = if end == quantile { 0.0 } else { last_share };
        breakpoints[at] = Breakpoint { drop, end: end as u32, last_share, whole_share, ..breakpoints[at] };
    }
    breakpoints[quantile].end = quantile as u32;
}
