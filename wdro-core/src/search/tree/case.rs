//! What one node knows of one chance constraint, and what follows from it without an LP.
//!
//! Both classes of constraint are seen as *levels*. A level is a quantity `u` with a falling list of steps: unless the
//! step's sample `j` is given up, `u + ρ_j ≥ height_j`. A condition with a constant normal is one level, `base − t`,
//! whose heights are the data. Where the normal varies, each sample's `slack − t` is a level, and the heights say how
//! far it can lie below each other sample's.

use std::sync::Arc;

use crate::reformulate::{Block, Bounds, Counts, Fate, Floors, Interval, Rule, Step};
use crate::search::linear::BlockColumns;

/// Bounds that are compared with whole numbers of samples are first loosened by this much.
const SAFETY: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(super) struct Level {
    pub condition: usize,
    /// `None` for a constant normal.
    pub sample: Option<usize>,
    /// Highest first. Any part of the full list will do.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(super) window: Interval,
    pub(super) counts: Counts,
    pub(super) fates: Vec<Fate>,
    pub(super) least_length: f64,
    /// By condition. A sample with no level in a condition is known never to fall below the threshold in it.
    pub(super) levels: Arc<Vec<Level>>,
    /// One a level.
    pub(super) floors: Vec<f64>,
    /// For each condition with a constant normal, the least value of its base.
    pub(super) least_bases: Vec<f64>,
}

/// The node holds no canonical point.
pub(super) struct Empty;

impl Case {
    pub(super) fn new(block: &Block, columns: &BlockColumns) -> Self {
        let Bounds { window, counts, fates, .. } = Bounds::of_data(block);
        let (mut levels, mut floors) = (Vec::new(), Vec::new());
        for (condition, ladder) in columns.ladders.iter().enumerate() {
            if let Some(ladder) = ladder {
                levels.push(Level { condition, sample: None, steps: ladder.steps.clone() });
                floors.push(ladder.floor);
            } else {
                let own = |sample| Level { condition, sample: Some(sample), steps: vec![Step { sample, height: 0.0 }] };
                levels.extend((0..block.samples).map(own));
                floors.resize(levels.len(), f64::NEG_INFINITY);
            }
        }
        let least_length = if block.normals.is_empty() { 1.0 } else { 0.0 };
        let least_bases = vec![f64::NEG_INFINITY; block.conditions.len()];
        Self { window, counts, fates, least_length, levels: Arc::new(levels), floors, least_bases }
    }

    pub(super) fn with_fate(&self, fate: Fate) -> impl Iterator<Item = usize> {
        (0..self.fates.len()).filter(move |&sample| self.fates[sample] == fate)
    }

    pub(super) fn is_settled(&self) -> bool {
        !self.fates.contains(&Fate::Open)
    }

    /// Draws the consequences of the window, the counts and the fates for one another and for the floors.
    pub(super) fn propagate(&mut self, block: &Block) -> Result<(), Empty> {
        let settled = self.with_fate(Fate::GivenUp).count();
        self.counts.fewest = self.counts.fewest.max(settled);
        // What the open samples may cost in all, each counted as its shortfall over the threshold, at most 1.
        let mut allowance = f64::INFINITY;
        if let Rule::Budget { tail, budget } = block.rule {
            if self.counts.fewest > self.counts.most {
                return Err(Empty);
            }
            let need = budget * self.least_length;
            self.window.lower = self.window.lower.max(need / (tail.mass() - self.counts.fewest as f64));
            if self.window.lower > self.window.upper * (1.0 + SAFETY) {
                return Err(Empty);
            }
            self.window.upper = self.window.upper.max(self.window.lower);
            let spare = tail.mass() - if need > 0.0 { need / self.window.upper } else { 0.0 } + SAFETY * tail.mass();
            self.counts.most = self.counts.most.min(spare as usize);
            allowance = spare - settled as f64;
        }
        if self.counts.fewest > self.counts.most {
            return Err(Empty);
        }

        let levels = Arc::clone(&self.levels);
        let mut exposed = vec![false; self.fates.len()];
        for (position, level) in levels.iter().enumerate() {
            let floor = self.floor(level, self.floors[position], block.rule.below() - settled, settled, allowance);
            self.floors[position] = floor;
            // A sample is given up only if its slack is negative, and so more than the threshold below the threshold.
            match level.sample {
                Some(sample) => exposed[sample] |= -floor > self.window.lower,
                None => (level.steps.iter().take_while(|step| step.height - floor > self.window.lower))
                    .for_each(|step| exposed[step.sample] = true),
            }
        }
        let mut open = 0;
        for (fate, exposed) in self.fates.iter_mut().zip(exposed).filter(|(fate, _)| **fate == Fate::Open) {
            if exposed && self.counts.most > settled { open += 1 } else { *fate = Fate::Kept }
        }
        self.counts.most = self.counts.most.min(settled + open);
        if self.counts.fewest > self.counts.most { Err(Empty) } else { Ok(()) }
    }

    /// The least value of a level that leaves at most `below` samples under the threshold, gives up no more than may be,
    /// and keeps to the allowance.
    fn floor(&self, level: &Level, known: f64, below: usize, settled: usize, allowance: f64) -> f64 {
        let top = self.window.upper;
        let mut floor = if level.sample.is_none() { known.max(self.least_bases[level.condition] - top) } else { known };
        let live = || level.steps.iter().filter(|step| self.fates[step.sample] != Fate::GivenUp);
        let mut open = 0;
        for (rank, step) in live().enumerate() {
            if step.height <= floor {
                break;
            }
            open += usize::from(self.fates[step.sample] == Fate::Open);
            if rank == below {
                floor = step.height;
            } else if self.fates[step.sample] == Fate::Kept || open + settled > self.counts.most {
                floor = floor.max(step.height - top);
            }
        }
        if top.is_finite() && top > 0.0 && allowance.is_finite() {
            floor = lowest_affordable(live().map(|step| step.height), top, allowance * top, floor);
        }
        floor
    }

    /// The same knowledge, as a formulation takes it.
    pub(crate) fn bounds(&self, block: &Block) -> Bounds {
        let start = |varies: bool| if varies { Floors::Each(vec![0.0; block.samples]) } else { Floors::Common(0.0) };
        let mut floors: Vec<Floors> = block.conditions.iter().map(|c| start(!c.has_constant_normal())).collect();
        for (level, &floor) in self.levels.iter().zip(&self.floors) {
            match (&mut floors[level.condition], level.sample) {
                (Floors::Each(each), Some(sample)) => each[sample] = floor,
                (common, _) => *common = Floors::Common(floor),
            }
        }
        Bounds { window: self.window, counts: self.counts, fates: self.fates.clone(), floors }
    }
}

/// The least `u ≥ floor` with `Σ min(cap, (height − u)⁺) ≤ budget`, for falling heights.
fn lowest_affordable(heights: impl Iterator<Item = f64> + Clone, cap: f64, budget: f64, floor: f64) -> f64 {
    // As u falls, a sample starts to cost at its height and stops costing more at `height − cap`.
    let (mut starts, mut stops) = (heights.clone().peekable(), heights.map(|height| height - cap).peekable());
    let (mut level, mut cost, mut rate) = (f64::INFINITY, 0.0, 0.0);
    while let Some(&stop) = stops.peek() {
        let start = starts.next_if(|&start| start >= stop);
        let next = start.unwrap_or(stop).max(floor);
        if rate > 0.0 {
            if cost + rate * (level - next) > budget {
                return level - (budget - cost) / rate;
            }
            cost += rate * (level - next);
        }
        if next == floor {
            break;
        }
        level = next;
        rate += if start.is_some() { 1.0 } else { stops.next().map_or(0.0, |_| -1.0) };
    }
    floor
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::lowest_affordable;

    #[test]
    fn the_lowest_affordable_level_spends_the_budget_exactly() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..500 {
            let mut heights: Vec<f64> = (0..8).map(|_| f64::from(rng.random_range(0..12)) / 4.0).collect();
            heights.sort_by(|a, b| b.total_cmp(a));
            let (cap, budget, floor) =
                (rng.random_range(0.1..2.0), rng.random_range(0.0..6.0), rng.random_range(-2.0..2.0));
            let cost = |u: f64| heights.iter().map(|h| (h - u).clamp(0.0, cap)).sum::<f64>();
            let level = lowest_affordable(heights.iter().copied(), cap, budget, floor);
            assert!(level >= floor && cost(level) <= budget + 1e-9);
            assert!(level == floor || cost(level - 1e-6) > budget);
        }
    }
}
