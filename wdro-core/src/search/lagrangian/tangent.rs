//! What the bases cost near some levels, by the duals of the problem's own LP.

use crate::error::Result;
use crate::expr::Interval;
use crate::scip::LpOutcome;
use crate::search::lp::{BlockColumns, Master};
use crate::search::state::Context;

/// The cost is at least `constant + Σ price·base`, up to the LP's tolerance. That only steers: no proof takes it on
/// trust.
#[derive(Clone)]
pub(super) struct Tangent {
    pub constant: f64,
    pub prices: Vec<f64>,
}

impl Tangent {
    /// `None` if no decision reaches these levels.
    pub fn at(context: &Context, master: &mut Master, levels: &[f64], threshold: f64) -> Result<Option<Self>> {
        let columns: &BlockColumns = &context.base_lp.blocks[0];
        let conditions = &context.problem.blocks[0].conditions;
        master.set_bounds(columns.threshold, Interval::point(threshold))?;
        for ((mixing_set, mut level), condition) in columns.mixing_sets().zip(levels.iter().copied()).zip(conditions) {
            if let Some(indicator) = condition.indicator {
                master.set_bounds(indicator.column, Interval::point(0.0))?;
                level = level.min(indicator.enough - threshold);
            }
            master.set_bounds(mixing_set.level, Interval::at_least(level))?;
        }
        let LpOutcome::Optimal(cost) = master.solve(f64::INFINITY, &context.clock)? else { return Ok(None) };
        let prices = columns.mixing_sets().map(|mixing_set| master.duals()[mixing_set.row].max(0.0)).collect();
        let through_zero = Self { constant: 0.0, prices };
        Ok(Some(Self { constant: cost - through_zero.cost(levels, threshold), ..through_zero }))
    }

    pub fn cost(&self, levels: &[f64], threshold: f64) -> f64 {
        self.constant + self.prices.iter().zip(levels).map(|(price, level)| price * (level + threshold)).sum::<f64>()
    }

    pub fn move_towards(&mut self, other: &Self, share: f64) {
        self.constant += share * (other.constant - self.constant);
        self.prices.iter_mut().zip(&other.prices).for_each(|(own, other)| *own += share * (other - *own));
    }
}
