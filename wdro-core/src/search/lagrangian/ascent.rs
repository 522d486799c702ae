//! Improves the multipliers and the prices in turn, at the middle of a node's window, until it is clear what to do with
//! the node.

use super::memory::Memory;
use super::plane::{Plane, allowance};
use super::saddle::Saddle;
use super::step_map::{Fork, LEAST_DOUBT, StepMap};
use super::tangent::Tangent;
use crate::error::Result;
use crate::expr::Affine;
use crate::search::lp::Master;
use crate::search::node::Node;
use crate::search::state::Context;

/// The most runs of the iteration at one node.
const MOST_RUNS: usize = 100;
/// It gives up after so many in a row whose levels no decision reaches.
const MOST_MISSES: usize = 3;
/// After each run, the prices move at least this share of the way to those at its levels.
const LEAST_MOVE: f64 = 0.3;
/// The relaxation counts as solved to this share of the node's gap, or of [`WIDEST_GAP`] of the cost if that is less.
const PRECISION: f64 = 0.2;
const WIDEST_GAP: f64 = 5e-4;
/// A gap is put down to the window if its ends lie this share of it below its middle.
const WINDOW_SHARE: f64 = 0.5;
/// But not once the ratio of its ends is this or less, or the search would home in on where the bound meets the cutoff.
const NARROWEST: f64 = 1.05;
/// The bound is taken this share of the allowed gap past the cutoff, since its proof loses a little.
const OVERSHOOT: f64 = 0.02;

/// What one node leaves for the next.
#[derive(Default)]
pub(super) struct Ascent {
    memory: Memory,
    tangent: Option<Tangent>,
}

pub(super) struct DualBound {
    /// The best plane.
    pub row: Affine,
    pub progress: Progress,
    /// The cheapest decision at the relaxation's mean levels, if one reaches them.
    pub decision: Option<Vec<f64>>,
    /// The share of each sample that the relaxation gives up.
    pub given_up: Vec<f64>,
    /// The likelier value of each indicator.
    pub indicators: Vec<i64>,
    /// Whether narrower ranges of the levels and the threshold would close the gap. That takes a higher order, levels that
    /// some decision reaches, and no indicator, whose level cannot be divided.
    pub gains_by_dividing: bool,
    /// There is none while more runs would still gain much, unless an indicator is open.
    pub fork: Option<Fork>,
}

/// Estimates of the relaxation's cost.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// From below, over the whole window.
    anywhere: f64,
    /// From below, at the window's middle.
    middle: f64,
    /// Roughly from above, there.
    pub attained: f64,
    /// Whether the window may be split.
    is_wide: bool,
}

impl Progress {
    pub fn gap_is_in_window(self, cutoff: f64) -> bool {
        self.is_wide && self.middle - self.anywhere > WINDOW_SHARE * (cutoff - self.anywhere)
    }

    fn is_level(self, cutoff: f64) -> bool {
        (self.attained - self.middle).abs() < PRECISION * (cutoff - self.anywhere).min(WIDEST_GAP * self.middle.abs())
    }
}

impl Ascent {
    /// The master must be at the node, with no cuts. Its levels, threshold and indicators are left with other bounds.
    pub fn ascend(&mut self, context: &Context, node: &Node, master: &mut Master) -> Result<Option<DualBound>> {
        let view = node.view(context, 0);
        let threshold = (view.state.window.lower * view.state.window.upper).sqrt();
        let (step_map, allowance) = (StepMap::new(view, &node.ranges(context), threshold), allowance(view, threshold));
        if step_map.samples.is_empty() || !threshold.is_finite() || !allowance.is_finite() {
            return Ok(None);
        }
        if self.tangent.is_none() {
            self.tangent = Tangent::at(context, master, &view.state.quantiles, threshold)?;
        }
        let Some(tangent) = &mut self.tangent else { return Ok(None) };
        let mut saddle = Saddle::new(&step_map, allowance.max(0.0), self.memory.recall(&step_map));
        let is_wide = view.state.window.upper > NARROWEST * view.state.window.lower;
        let mut progress =
            Progress { is_wide, anywhere: f64::NEG_INFINITY, middle: f64::NEG_INFINITY, attained: f64::INFINITY };
        let (mut row, mut decision, mut misses) = (None, None, 0);
        for run in (0..MOST_RUNS).take_while(|_| !context.clock.is_up()) {
            // The last node's multipliers are tried as they are.
            if run > 0 {
                saddle.run(&tangent.prices);
            }
            let Some(plane) = Plane::new(view, &step_map, &saddle.point, &tangent.prices) else { break };
            let least = plane.least();
            progress.middle = progress.middle.max(tangent.constant + plane.least_at(threshold));
            if tangent.constant + least > progress.anywhere {
                (progress.anywhere, row) = (tangent.constant + least, Some(plane.row(least)));
            }
            let cutoff = context.cutoff();
            if progress.anywhere >= cutoff + OVERSHOOT * (context.cost() - cutoff) {
                break;
            }
            if run == 0 {
                continue;
            }

            let levels = step_map.levels(&saddle.point.sunk);
            (progress.attained, misses) = match Tangent::at(context, master, &levels, threshold)? {
                Some(fresh) => {
                    decision = Some(master.probe().values[..context.problem.program.columns.len()].to_vec());
                    tangent.move_towards(&fresh, (run as f64).recip().max(LEAST_MOVE));
                    (fresh.cost(&levels, threshold) + saddle.point.price * saddle.overdraft(), 0)
                }
                None => (f64::INFINITY, misses + 1),
            };
            if misses == MOST_MISSES || run > 1 && (progress.gap_is_in_window(cutoff) || progress.is_level(cutoff)) {
                break;
            }
        }
        let (is_level, given_up) = (progress.is_level(context.cutoff()), step_map.given_up(view, &saddle.point.sunk));
        let (sunk, prices) = (&saddle.point.sunk, &tangent.prices);
        let has_indicators = view.block.conditions.iter().any(|own| own.indicator.is_some());
        let gains_by_dividing = view.block.order.is_higher() && progress.attained.is_finite() && !has_indicators;
        // Cuts are weak beside an open indicator, so any is split before the node is left to them.
        let fork = step_map
            .fork_on_indicator(sunk, prices, LEAST_DOUBT)
            .or_else(|| step_map.fork(view, sunk, prices).filter(|_| is_level))
            .or_else(|| step_map.fork_on_indicator(sunk, prices, f64::NEG_INFINITY))
            .or_else(|| step_map.fork_on_range(sunk, prices).filter(|_| gains_by_dividing));
        let indicated = (0..prices.len()).filter(|&level| view.block.conditions[level].indicator.is_some());
        let indicators = indicated.map(|level| step_map.at_ceiling(level, sunk).round() as i64).collect();
        self.memory = if row.is_some() { Memory::of(view, &step_map, &saddle.point) } else { Memory::default() };
        Ok(row.map(|row| DualBound { row, progress, decision, given_up, indicators, gains_by_dividing, fork }))
    }
}
