//! The iteration's last point, in a form that any other node of the block can start from.

use super::saddle::Point;
use super::step_map::StepMap;
use crate::search::node::BlockView;

#[derive(Default)]
pub(super) struct Memory {
    /// By condition, and by a step's rank in its mixing set.
    breakpoints: Vec<Vec<Kept>>,
    /// By sample.
    spent: Vec<f64>,
    price: f64,
}

#[derive(Clone, Copy, Default)]
struct Kept {
    sunk: f64,
    multipliers: f64,
}

impl Memory {
    pub fn of(view: BlockView, step_map: &StepMap, point: &Point) -> Self {
        let mut breakpoints: Vec<_> =
            view.state.levels.iter().map(|own| vec![Kept::default(); own.steps.len()]).collect();
        for (mixing_set, kept) in step_map.mixing_sets.iter().zip(&mut breakpoints) {
            for at in mixing_set.clone().filter(|&at| step_map.is_a_samples(at)) {
                kept[step_map.breakpoints[at].rank as usize] =
                    Kept { sunk: point.sunk[at], multipliers: point.multipliers[at] };
            }
        }
        let mut spent = vec![0.0; view.block.samples];
        step_map.samples.iter().zip(&point.spent).for_each(|(&sample, &own)| spent[sample] = own);
        Self { breakpoints, spent, price: point.price }
    }

    /// What it does not hold is 0.
    pub fn recall(&self, step_map: &StepMap) -> Point {
        let (mut sunk, mut multipliers) =
            (vec![0.0; step_map.breakpoints.len()], vec![0.0; step_map.breakpoints.len()]);
        for (mixing_set, kept) in step_map.mixing_sets.iter().zip(&self.breakpoints) {
            for at in mixing_set.clone().filter(|&at| step_map.is_a_samples(at)) {
                Kept { sunk: sunk[at], multipliers: multipliers[at] } = kept[step_map.breakpoints[at].rank as usize];
            }
        }
        let spent = step_map.samples.iter().map(|&sample| self.spent.get(sample).copied().unwrap_or(0.0));
        Point { sunk, spent: spent.chain([1.0]).collect(), multipliers, price: self.price }
    }
}
