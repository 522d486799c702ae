//! The type-1 Wasserstein ball. Its worst case moves the nearest samples first (the paper's Theorems 1 and 2).

use super::{Adversary, Geometry};
use crate::ambiguity::distribution::Haul;
use crate::ambiguity::transport::{cost_of_moving, mass_moved};
use crate::ambiguity::{Ambiguity, Certificate, Ground, Metric, Tail};

impl Ambiguity {
    /// Every distribution that the samples can be moved into at a mean distance of at most `radius` (the paper's θ).
    pub fn wasserstein(radius: f64, metric: impl Into<Metric>) -> Self {
        Self::new(&Wasserstein, radius, Some(metric.into()))
    }
}

#[derive(Debug)]
pub(crate) struct Wasserstein;

impl Geometry for Wasserstein {
    fn name(&self) -> &'static str {
        "wasserstein"
    }

    fn words(&self, radius: f64, ground: &Ground) -> String {
        format!("a Wasserstein ball of radius {radius} in the {ground}")
    }

    fn adversary(&self) -> Adversary {
        Adversary::SharesABudget
    }

    fn worst_case_violation(&self, certificate: &Certificate) -> f64 {
        let (ball, masses) = (&certificate.ball, certificate.ball.masses());
        if ball.radius == 0.0 {
            return masses.share(&certificate.within_reach());
        }
        let (slacks, costs) = (certificate.slacks(), || certificate.slacks().iter().map(|&slack| ball.cost(slack)));
        let costs = if ball.ground.order().is_higher() { &costs().collect::<Vec<_>>() } else { slacks };
        mass_moved(costs, masses, ball.budget()) / masses.total()
    }

    fn largest_radius(&self, certificate: &Certificate) -> f64 {
        let masses = certificate.ball.masses();
        cost_of_moving(certificate.slacks().iter().copied(), masses, Tail::new(certificate.risk(), masses))
            / masses.total()
    }

    fn do_the_worst(&self, certificate: &Certificate, moves: &mut Vec<Haul>) {
        let mut budget = certificate.ball.budget();
        for sample in certificate.nearest_first() {
            let length = certificate.slacks()[sample].max(0.0);
            let cost = certificate.ball.masses().of(sample) * certificate.ball.cost(length);
            if cost > budget {
                let weight = moves[sample].weight * budget / cost;
                moves[sample].weight -= weight;
                moves.push(Haul { sample, length, weight });
                return;
            }
            (moves[sample].length, budget) = (length, budget - cost);
        }
    }
}
