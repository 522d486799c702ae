//! The checks that a direction must pass before the model is called unbounded.
//!
//! Rows and the objective are convex, so each changes along a direction by no more than its rate far out. A chance
//! constraint is not, and is decided by where the samples' distances end up.

use super::prepared::Prepared;
use crate::ambiguity::{Ball, Certificate};
use crate::error::Result;
use crate::model::{Chance, Evaluated};
use crate::search::{Breach, Candidate, Verdict};
use crate::tolerance::{DIRECTION_MARGIN, LEAST_RATE, RISK_ROUNDING, SOLVE_ROUNDING};

impl Prepared<'_> {
    pub fn verdict_on_direction(&self, from: &Candidate, point: &[f64]) -> Result<Verdict> {
        let rates = self.model.rates(&self.scaling.columns);
        let direction = self.tidied(point, &rates.variables);
        if !rates.leaves_squares_alone(&direction, SOLVE_ROUNDING) {
            return Ok(Verdict::Refused(Vec::new()));
        }
        let rates = rates.without_squares();
        let stays_safe = |&c: &usize| stays_safe(&self.model.chances[c], &from.decision, &rates.chances[c], &direction);
        let mut breaches = self.parts_of(&(0..rates.chances.len()).filter(|c| !stays_safe(c)).collect::<Vec<_>>());

        let losses = self.certify_losses(&rates.losses(), &direction, point);
        for (requirement, &row) in rates.constraints.iter().flat_map(|family| &family.rows).zip(&self.problem.user_rows)
        {
            let Evaluated { value, magnitude } = self.evaluate(&requirement.function, &direction, &losses);
            if requirement.relation.slack(value) < -SOLVE_ROUNDING * magnitude {
                breaches.push(Breach::Row(row));
            }
        }
        let Evaluated { value, magnitude } = self.evaluate(&rates.objective, &direction, &losses);
        let is_improving = -rates.sense.sign() * value
            > (DIRECTION_MARGIN * magnitude).max(LEAST_RATE * self.least_cost(f64::INFINITY));
        if !breaches.is_empty() || !is_improving {
            return Ok(Verdict::Refused(breaches));
        }
        let (cost, size) = (value / self.scaling.objective, magnitude / self.scaling.objective.abs());
        Ok(Verdict::Admitted(Candidate { decision: direction, losses, point: point.to_vec(), cost, size }))
    }
}

/// Whether a chance constraint holds at `x + λ·direction` for every λ that is large enough. `rates` is the same
/// constraint without its constants.
///
/// A sample's distance in a condition is never below the lesser of its distances at `x` and at the direction. Where the
/// direction moves the normal, the distance tends to the second, and a budget that is met with room to spare in the
/// limit is met on the way there.
fn stays_safe(chance: &Chance, x: &[f64], rates: &Chance, direction: &[f64]) -> bool {
    let (at_start, far_out) = (chance.half_spaces(x), rates.half_spaces(direction));
    for (condition, _) in rates.conditions.iter().zip(&far_out).filter(|(_, half)| half.is_certain()) {
        let base = &condition.slack.base;
        if base.at(direction) < -SOLVE_ROUNDING * base.magnitude_at(direction) {
            return false;
        }
    }
    if let Some(law) = chance.ball.law() {
        let violation = |half| law.violation(half, &chance.ball.centre);
        let worst = at_start.iter().zip(&far_out).map(|(start, far)| violation(start).max(violation(far)));
        return worst.sum::<f64>() <= chance.risk * (1.0 + RISK_ROUNDING);
    }
    if Certificate::new([at_start.clone(), far_out.clone()].concat(), chance.ball.clone(), chance.risk).holds() {
        return true;
    }
    if !chance.ball.has_budget() || far_out.iter().all(|half| half.is_certain()) {
        return false;
    }
    let limits = at_start.into_iter().zip(far_out).map(|(start, far)| if far.is_certain() { start } else { far });
    // Between box faces a distance can jump in the limit.
    let wider =
        Ball { radius: chance.ball.radius * (1.0 + DIRECTION_MARGIN), support_box: None, ..chance.ball.clone() };
    Certificate::new(limits.collect(), wider, chance.risk).holds()
}
