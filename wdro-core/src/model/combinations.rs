//! The statements and ambiguity sets that do not go together.

use super::stage::Stage;
use crate::ambiguity::{Adversary, Ball, Law, Order};

/// Why a loss cannot be over a set, if it cannot.
pub(super) fn why_no_loss(name: &str, ball: &Ball, stage: Option<&Stage>) -> Option<String> {
    let order = ball.ground.order();
    let remedy = match ball.adversary() {
        Adversary::Reweights(_) | Adversary::KeepsMoments(_) => {
            "write `over wasserstein(θ, norm)` or `over empirical()`"
        }
        _ if order.is_higher() && stage.is_some() => {
            "a loss with a second stage cannot be over `wasserstein_p`, so write `over wasserstein(θ, norm)`"
        }
        _ if order.is_higher() && order != Order::TWO => "for a loss, the order of `wasserstein_p` must be 1 or 2",
        Adversary::Idle | Adversary::SharesABudget | Adversary::MovesEach => return None,
    };
    Some(format!("{name} is over {ball}; {remedy}"))
}

/// The same for a chance constraint.
pub(super) fn why_no_chance(name: &str, ball: &Ball, risk: f64, stage: Option<&Stage>) -> Option<String> {
    match (ball.law()?, stage) {
        (_, Some(_)) => Some(format!(
            "{name} has a second stage, which cannot be over `{}()`; write `over wasserstein(θ, norm)`, or put a \
             decision rule in its place",
            ball.geometry.name()
        )),
        (Law::Normal, None) if risk > 0.5 => {
            Some(format!("{name} has a risk of {risk}, but over `gaussian()` it is convex only up to a risk of 0.5"))
        }
        (Law::Any | Law::Normal, None) => None,
    }
}
