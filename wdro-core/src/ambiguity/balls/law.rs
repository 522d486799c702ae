//! What the sets that keep the samples' mean and covariance have in common. A condition's risk depends only on its
//! *score*: the mean of its slack, in standard deviations of that slack.

use super::{gaussian, moments};
use crate::ambiguity::{Boundary, Certificate, HalfSpace, signed_distances};
use crate::data::RandomVector;

/// What is known of a distribution beyond its mean and covariance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Law {
    Any,
    Normal,
}

impl Law {
    /// The score that a condition needs, to fail with no more than this probability.
    pub fn score(self, risk: f64) -> f64 {
        match self {
            Self::Any => moments::score(risk),
            Self::Normal => gaussian::score(risk),
        }
    }

    /// The greatest probability that one condition fails.
    pub fn violation(self, half: &HalfSpace, vector: &RandomVector) -> f64 {
        let slacks = signed_distances(std::slice::from_ref(half), vector, Boundary::Decided { reach: 0.0 });
        let Some(deviation) = vector.deviation_of(&slacks) else { return f64::from(slacks[0] < 0.0) };
        let score = vector.mean_among(&slacks) / deviation;
        match self {
            Self::Any => moments::tail(score),
            Self::Normal => gaussian::tail(score),
        }
    }

    /// Bonferroni's bound on the probability that any condition fails.
    pub(super) fn union_bound(self, certificate: &Certificate) -> f64 {
        certificate.set.iter().map(|half| self.violation(half, &certificate.ball.centre)).sum::<f64>().min(1.0)
    }
}
