//! Weights for the CVaR approximation of a joint constraint whose normals have unequal lengths.
//!
//! That approximation divides each condition by a weight, and charges all of them for the longest normal. Any weights
//! are safe. The best are the normals' own lengths at the decision, so they are taken from a local optimum.

use super::options::Method;
use super::prepared::{Prepared, Variant};
use crate::ambiguity::Weight;
use crate::clock::Clock;
use crate::error::Result;
use crate::expr::Slope;
use crate::model::{Chance, Checked};
use crate::reformulate::Detail;
use crate::search::{Context, SearchOptions, keep_every_sample};

/// A normal that vanishes at that decision is given this share of its likely length.
const LEAST_WEIGHT: f64 = 1e-4;

/// The model with such weights, if it needs them and they can be found.
pub(super) fn weighted(model: &Checked, options: &SearchOptions, clock: &Clock) -> Result<Option<Checked>> {
    let could_differ = |chance: &Chance| {
        let mut slopes = chance.conditions.iter().flat_map(|condition| &condition.slack.normal);
        chance.ball.has_budget() && chance.conditions.len() > 1 && slopes.any(|slope| !slope.value.is_constant())
    };
    if !model.chances.iter().any(could_differ) {
        return Ok(None);
    }
    let open = model.without_boxes();
    let Some(prepared) =
        Prepared::presolved(&open, Method::Exact, Variant { detail: Detail::Full, ..Variant::USUAL }, None, clock)?
    else {
        return Ok(None);
    };
    let options = options.inner();
    let context = Context::new(&prepared.problem, &options, &clock.share(3), &prepared);
    let Some(best) = keep_every_sample(&context)? else { return Ok(None) };

    let mut weighted = model.clone();
    for chance in weighted.chances.iter_mut().filter(|chance| could_differ(chance)) {
        for condition in &mut chance.conditions {
            let length = |value: &dyn Fn(&Slope) -> f64| {
                let weight = |slope: &Slope| Weight { component: slope.component, value: value(slope) };
                chance.ball.ground.dual_norm(&condition.slack.normal.iter().map(weight).collect::<Vec<_>>())
            };
            let likely = length(&|slope| slope.value.magnitude_at(&prepared.scaling.sizes));
            condition.weight = Some(length(&|slope| slope.value.at(&best.decision)).max(LEAST_WEIGHT * likely));
        }
    }
    Ok(Some(weighted))
}
