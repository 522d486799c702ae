//! What is known of a chance constraint's auxiliary quantities, from which a formulation takes its big-Ms.
//!
//! Every bound speaks of a decision's *canonical point*, which fixes those quantities: ν is the dual norm itself, the
//! threshold `t` is the smallest that meets the budget, and a sample is given up exactly when its slack is negative. At
//! that `t` the budget function still rises, so at most `k = ⌈εN⌉ − 1` slacks lie below it, and
//! `θNν/εN ≤ t ≤ θNν/(εN − k)`.

use super::problem::{Block, Rule};
use crate::expr::Interval;
use crate::tolerance::FAR;

/// The fewest and the most samples that are given up (J), each counted by its mass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Counts {
    pub fewest: f64,
    pub most: f64,
}

/// What has been settled about a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fate {
    Open,
    Kept,
    GivenUp,
}

/// Lower bounds in one condition, which are −∞ where none is known.
#[derive(Clone, Debug)]
pub(crate) enum Quantiles {
    /// On `base(x) − t`, for a constant normal.
    Common(f64),
    /// On each sample's `slack − t`.
    Each(Vec<f64>),
}

#[derive(Clone, Debug)]
pub(crate) struct BlockBounds {
    pub window: Interval,
    pub counts: Counts,
    pub fates: Vec<Fate>,
    pub quantiles: Vec<Quantiles>,
}

impl BlockBounds {
    /// The bounds that the data give with no bound on the decision.
    pub fn of_data(block: &Block) -> Self {
        let below = block.rule.most_below();
        let window = match block.rule {
            Rule::Count { .. } => Interval::point(0.0),
            Rule::Budget { tail, budget } if block.normals.is_empty() => Interval::new(
                block.length_costing(budget / tail.mass()),
                if budget > 0.0 { tail.farthest(budget) } else { f64::INFINITY },
            ),
            Rule::Budget { .. } => Interval::new(block.least_threshold, f64::INFINITY),
        };
        let quantiles = block.conditions.iter().map(|condition| match condition.has_constant_normal() {
            true => Quantiles::Common(condition.highest(&block.masses, below).quantile),
            false => Quantiles::Each(vec![f64::NEG_INFINITY; block.samples]),
        });
        let (counts, fates) = (Counts { fewest: 0.0, most: below }, vec![Fate::Open; block.samples]);
        Self { window, counts, fates, quantiles: quantiles.collect() }
    }

    /// Gives up exactly these samples, which leaves a convex program.
    pub fn giving_up(mut self, block: &Block, samples: &[usize]) -> Self {
        // A kept sample may now have a negative slack, which a greater threshold pays for.
        self.window.upper = f64::INFINITY;
        self.fates.fill(Fate::Kept);
        samples.iter().for_each(|&sample| self.fates[sample] = Fate::GivenUp);
        self.counts = Counts { fewest: block.mass_of(samples), most: block.mass_of(samples) };
        self
    }

    /// The most by which a sample's slack in a condition can fall short of the threshold: its big-M.
    pub fn shortfall(&self, block: &Block, condition: usize, sample: usize) -> f64 {
        match &self.quantiles[condition] {
            Quantiles::Common(quantile) => -block.conditions[condition].offsets[sample] - quantile,
            Quantiles::Each(quantiles) => -quantiles[sample],
        }
    }

    /// Forgets the scaled bounds that are too far to serve as big-Ms, so that indicators take their place.
    pub fn without_far(mut self) -> Self {
        if self.window.upper > FAR {
            self.window.upper = f64::INFINITY;
        }
        for quantiles in &mut self.quantiles {
            if let Quantiles::Each(quantiles) = quantiles {
                quantiles
                    .iter_mut()
                    .filter(|quantile| **quantile < -FAR)
                    .for_each(|quantile| *quantile = f64::NEG_INFINITY);
            }
        }
        self
    }

    /// The same bounds where slacks are `unit` times as large.
    pub fn times(mut self, unit: f64) -> Self {
        self.window = self.window.times(unit);
        for quantiles in &mut self.quantiles {
            match quantiles {
                Quantiles::Common(quantile) => *quantile *= unit,
                Quantiles::Each(quantiles) => quantiles.iter_mut().for_each(|quantile| *quantile *= unit),
            }
        }
        self
    }
}
