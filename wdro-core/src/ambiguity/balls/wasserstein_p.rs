//! The Wasserstein ball of order p. Its worst case is that of order 1, with each distance raised to the power p.

use super::{Adversary, Geometry, Wasserstein};
use crate::ambiguity::distribution::Haul;
use crate::ambiguity::{Ambiguity, Certificate, Ground, Metric, Order, Tail, cost_of_moving};
use crate::data::ranked;
use crate::expr::Number;

impl Ambiguity {
    /// Every distribution that the samples can be moved into so that the mean of `distanceᵖ` is at most `radiusᵖ`. The
    /// higher the `order` p, the dearer a long move is. Order 1 is [`wasserstein`](Self::wasserstein).
    pub fn wasserstein_p(order: impl Number, radius: f64, metric: impl Into<Metric>) -> Self {
        match order.into_f64() {
            1.0 => Self::wasserstein(radius, metric),
            f64::INFINITY => Self::wasserstein_inf(radius, metric),
            order => Self::new(&WassersteinP, radius, Some(Metric { order: Order(order), ..metric.into() })),
        }
    }
}

#[derive(Debug)]
pub(crate) struct WassersteinP;

impl Geometry for WassersteinP {
    fn name(&self) -> &'static str {
        "wasserstein_p"
    }

    fn words(&self, radius: f64, ground: &Ground) -> String {
        format!("a type-{} Wasserstein ball of radius {radius} in the {ground}", ground.order())
    }

    fn adversary(&self) -> Adversary {
        Adversary::SharesABudget
    }

    fn worst_case_violation(&self, certificate: &Certificate) -> f64 {
        Wasserstein.worst_case_violation(certificate)
    }

    fn largest_radius(&self, certificate: &Certificate) -> f64 {
        let (order, masses) = (certificate.ball.ground.order(), certificate.ball.masses());
        let (tail, slacks) = (Tail::new(certificate.risk(), masses), certificate.slacks());
        let longest = masses.portions(ranked(slacks.iter().copied()), tail.mass()).last().map_or(0.0, |own| own.value);
        if !longest.is_normal() || longest < 0.0 {
            return longest.max(0.0);
        }
        let cost = cost_of_moving(slacks.iter().map(|&slack| order.cost(slack, longest)), masses, tail);
        order.length(cost / masses.total(), longest)
    }

    fn do_the_worst(&self, certificate: &Certificate, moves: &mut Vec<Haul>) {
        Wasserstein.do_the_worst(certificate, moves);
    }
}
