//! What the constraints and the radii cost at the margin.

use std::panic::Location;

use crate::ambiguity::Geometry;
use crate::error::{Error, Origin, Result};
use crate::model::{ChanceId, Checked, ConstraintId};
use crate::solve::{Solution, foreign};

/// The radius is moved by this share to find its price.
const STEP: f64 = 1e-4;

impl Solution {
    /// For each row of a constraint, the rate at which the objective changes as its bound grows: the side
    /// without variables, or the right-hand side if both have some. So `2 <= x` and `x >= 2` have the same price.
    ///
    /// A mixed-integer program has no prices. These belong to the convex program that is left when the integer
    /// variables, and the samples that are given up, stay as they are in this solution. Where the objective has a kink,
    /// a price lies between the rates on its two sides.
    #[track_caller]
    pub fn shadow_prices(&self, constraint: ConstraintId) -> Result<Vec<f64>> {
        let origin = Location::caller();
        let position = self.model.family(constraint).ok_or_else(|| foreign("constraint").at(origin))?;
        let first: usize = self.model.constraints[..position].iter().map(|family| family.rows.len()).sum();
        Ok(self.all_shadow_prices()?[first..][..self.model.constraints[position].rows.len()].to_vec())
    }

    /// One for each of the user's rows, family by family.
    pub(crate) fn all_shadow_prices(&self) -> Result<&[f64]> {
        let prices = self
            .prices
            .get_or_init(|| self.resolve_fixed(&self.model)?.map(|fixed| fixed.prices).ok_or_else(no_prices));
        prices.as_deref().map_err(Clone::clone)
    }

    /// The rate at which the objective changes as a chance constraint's radius grows, with the integer variables and
    /// the samples that are given up held fixed, as for [`shadow_prices`](Self::shadow_prices).
    ///
    /// Only a Wasserstein ball of positive radius has one: elsewhere the objective moves in jumps.
    #[track_caller]
    pub fn radius_price(&self, chance: ChanceId) -> Result<f64> {
        let location = Location::caller();
        let position = self.model.chance(chance).ok_or_else(|| foreign("chance constraint").at(location))?;
        self.price_of_radius(position, location)
    }

    pub(crate) fn price_of_radius(&self, position: usize, location: Origin) -> Result<f64> {
        let own = &self.model.chances[position];
        if own.ball.radius == 0.0 || matches!(own.ball.geometry, Geometry::Divergence(_)) {
            let message = format!("{} is over {}, whose radius has no marginal cost", own.label.name, own.ball);
            return Err(Error::Unsupported { message, location });
        }
        let here = self.resolve_fixed(&self.model)?.ok_or_else(no_prices)?.objective;
        for step in [STEP * own.ball.radius, -STEP * own.ball.radius] {
            let mut model = Checked::clone(&self.model);
            model.chances[position].ball.radius += step;
            if let Some(there) = self.resolve_fixed(&model)? {
                return Ok((there.objective - here) / step + 0.0);
            }
        }
        Err(no_prices())
    }
}

fn no_prices() -> Error {
    Error::solver("the convex program around this solution could not be solved for its prices")
}
