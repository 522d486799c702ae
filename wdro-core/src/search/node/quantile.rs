//! How far a level can sink, given what is left of its block's count and budget.

use super::block::BlockState;
use crate::data::Masses;
use crate::reformulate::{Block, Fate, Rule, Step};
use crate::tolerance::SAFETY;

/// What is left for the samples that have not been given up. Each is a mass.
#[derive(Clone, Copy)]
pub(crate) struct Left {
    pub given_up: f64,
    /// How much can lie below the threshold.
    pub below: f64,
    /// How much can be given up.
    pub to_give_up: f64,
    allowance: f64,
}

impl BlockState {
    /// What the samples may cost in all, each counted as its shortfall over the threshold times its mass.
    pub fn allowance(&self, block: &Block) -> f64 {
        let Rule::Budget { tail, budget } = block.rule else { return f64::INFINITY };
        let need = budget * self.least_length;
        tail.mass() * (1.0 + SAFETY) - if need > 0.0 { need / block.cost(self.window.upper) } else { 0.0 }
    }

    /// `None` if too many have been given up.
    pub fn left(&self, block: &Block) -> Option<Left> {
        let given_up = self.given_up(block);
        (given_up <= self.counts.most).then(|| Left {
            given_up,
            to_give_up: self.counts.most - given_up,
            below: block.rule.most_below() - given_up,
            allowance: self.allowance(block) - given_up,
        })
    }

    /// The least value of a level with these falling steps, and at least `known`. A kept sample's shortfall lets the
    /// level lie at most `top` below its step.
    pub fn quantile(&self, masses: &Masses, steps: &[Step], top: f64, known: f64, left: Left) -> f64 {
        let live = steps.iter().filter(|step| self.fates[step.sample] != Fate::GivenUp);
        let (mut quantile, mut above, mut open) = (known, 0.0, 0.0);
        for step in live.clone() {
            if step.height <= quantile {
                break;
            }
            above += masses.of(step.sample);
            open += if self.fates[step.sample] == Fate::Open { masses.of(step.sample) } else { 0.0 };
            if above > left.below {
                quantile = step.height;
            } else if self.fates[step.sample] == Fate::Kept || open > left.to_give_up {
                quantile = quantile.max(step.height - top);
            }
        }
        if top.is_finite() && top > 0.0 && left.allowance.is_finite() {
            quantile = lowest_affordable(masses, live, top, left.allowance * top, quantile);
        }
        quantile
    }
}

/// The least `u ≥ quantile` with `Σ mass·min(cap, (height − u)⁺) ≤ budget`, for falling steps.
fn lowest_affordable<'a>(
    masses: &Masses,
    steps: impl Iterator<Item = &'a Step> + Clone,
    cap: f64,
    mut budget: f64,
    quantile: f64,
) -> f64 {
    // As u falls, a sample starts to cost at its height and stops costing more at `height − cap`.
    let (mut starts, mut stops) = (steps.clone().peekable(), steps.peekable());
    let (mut level, mut cost, mut rate, mut costing) = (f64::INFINITY, 0.0, 0.0, 0);
    while let Some(&stop) = stops.peek() {
        let start = starts.next_if(|start| start.height >= stop.height - cap);
        let next = start.map_or(stop.height - cap, |start| start.height).max(quantile);
        if rate > 0.0 {
            // At a wild height, rounding can be a good part of the cap.
            budget += f64::EPSILON * next.abs() * masses.heaviest();
            if cost + rate * (level - next) > budget {
                return level - (budget - cost) / rate;
            }
            cost += rate * (level - next);
        }
        if next == quantile {
            break;
        }
        level = next;
        if let Some(start) = start {
            (rate, costing) = (rate + masses.of(start.sample), costing + 1);
        } else {
            stops.next();
            costing -= 1;
            rate = if costing > 0 { rate - masses.of(stop.sample) } else { 0.0 };
        }
    }
    quantile
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::{Masses, Step, lowest_affordable};

    fn steps(heights: &[f64]) -> Vec<Step> {
        heights.iter().enumerate().map(|(sample, &height)| Step { sample, height }).collect()
    }

    #[test]
    fn the_lowest_affordable_level_spends_the_budget_exactly() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..500 {
            let mut heights: Vec<f64> = (0..8).map(|_| f64::from(rng.random_range(0..12)) / 4.0).collect();
            heights.sort_by(|a, b| b.total_cmp(a));
            let (cap, budget, quantile) =
                (rng.random_range(0.1..2.0), rng.random_range(0.0..6.0), rng.random_range(-2.0..2.0));
            let masses = Masses::new(&[0; 8].map(|_| rng.random_range(0.1..2.0)));
            let cost = |u: f64| (0..8).map(|i| masses.of(i) * (heights[i] - u).clamp(0.0, cap)).sum::<f64>();
            let level = lowest_affordable(&masses, steps(&heights).iter(), cap, budget, quantile);
            assert!(level >= quantile && cost(level) <= budget + 1e-9);
            assert!(level == quantile || cost(level - 1e-6) > budget);
        }
    }

    #[test]
    fn a_wild_height_costs_no_more_than_the_cap() {
        for cap in (1..100).map(|k| f64::from(k) * 1e-7) {
            assert!(
                lowest_affordable(&Masses::even(2), steps(&[1e9, 1.0]).iter(), cap, 1.5 * cap, 0.0) <= 1.0 - 0.5 * cap
            );
        }
    }
}
