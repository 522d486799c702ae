//! The closed-form verdict on one decision and one chance constraint.

use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::ball::Ball;
use super::halfspace::{Boundary, HalfSpace, distances_in, signed_distances};
use super::risk::Tail;

use crate::data::RandomVector;
use crate::error::{Origin, Result};
use crate::tolerance::RISK_ROUNDING;

/// How a decision stands against a chance constraint, worked out from the samples in closed form. No solver has a part
/// in it, except that the corrections of a second stage come from LPs, and are checked against its rows.
#[derive(Clone)]
pub struct Certificate {
    pub(crate) set: Vec<HalfSpace>,
    pub(crate) ball: Ball,
    risk: f64,
    slacks: Vec<f64>,
    violation: f64,
    unlisted: Option<Arc<dyn Unlisted>>,
}

/// The conditions of a second stage that a certificate does not list, since they have no bearing on its violation.
pub(crate) trait Unlisted: Send + Sync {
    /// A certificate that lists each sample's nearest condition.
    fn in_full(&self) -> &Certificate;

    /// Those of these samples that are unsafe.
    fn unsafe_among(&self, samples: &RandomVector) -> Result<Vec<usize>>;
}

impl Certificate {
    pub(crate) fn new(set: Vec<HalfSpace>, ball: Ball, risk: f64) -> Self {
        let slacks = distances_in(&set, &ball, Boundary::Measured);
        let mut certificate = Self { set, ball, risk, slacks, violation: 0.0, unlisted: None };
        let violation = match certificate.is_beyond_reach() {
            true => certificate.empirical_violation(),
            false => certificate.ball.geometry.worst_case_violation(&certificate),
        };
        let rounding = risk * RISK_ROUNDING + 2.0 * f64::EPSILON;
        certificate.violation = if violation > risk && violation <= risk + rounding { risk } else { violation };
        certificate
    }

    pub(crate) fn with_unlisted(self, unlisted: Arc<dyn Unlisted>) -> Self {
        Self { unlisted: Some(unlisted), ..self }
    }

    /// This, with all the conditions that the samples' distances need.
    pub(crate) fn in_full(&self) -> &Self {
        self.unlisted.as_ref().map_or(self, |unlisted| unlisted.in_full())
    }

    /// The largest probability of an unsafe outcome under any distribution in the ambiguity set (the paper's
    /// Theorem 1). A value that exceeds the risk only by rounding, one part in 10¹², is given as the risk.
    ///
    /// Over `moments()` and `gaussian()` it is the sum of the conditions' own probabilities. With several conditions
    /// that is only an upper bound.
    pub fn worst_case_violation(&self) -> f64 {
        self.violation
    }

    /// The share of the samples that are unsafe, by weight if they have any.
    pub fn empirical_violation(&self) -> f64 {
        self.ball.masses().share(&self.unsafe_samples(&self.ball.centre))
    }

    /// Whether the worst-case violation is within the risk.
    pub fn holds(&self) -> bool {
        self.violation <= self.risk
    }

    /// The violation that the constraint allows (the paper's ε).
    pub fn risk(&self) -> f64 {
        self.risk
    }

    /// The radius of the ambiguity set (the paper's θ).
    pub fn radius(&self) -> f64 {
        self.ball.radius
    }

    /// Each sample's distance to the unsafe set (the paper's Lemma 2), in the ball's norm, or in the Euclidean one if
    /// it has none. An unsafe sample's is 0. The way there stays within the box of a declared support, so the distance
    /// is infinite if all of that box is safe.
    pub fn distances(&self) -> Vec<f64> {
        self.slacks().iter().map(|slack| slack.max(0.0)).collect()
    }

    /// Like [`distances`](Self::distances), but negative for an unsafe sample: by how far it breaks its worst
    /// condition.
    pub fn slacks(&self) -> &[f64] {
        &self.in_full().slacks
    }

    /// The largest radius at which this decision keeps to the risk (the paper's Theorem 2), or `None` if it fails even
    /// at radius 0.
    pub fn largest_radius(&self) -> Option<f64> {
        if self.ball.law().is_some() {
            return self.holds().then_some(0.0);
        }
        let masses = self.ball.masses();
        let (tail, lost) = (Tail::new(self.risk, masses), masses.sum(self.unsafe_samples(&self.ball.centre)));
        if lost > tail.whole() {
            return None;
        }
        let has_radius = self.ball.adversary().has_radius();
        Some(if has_radius && self.is_beyond_reach() { f64::INFINITY } else { self.ball.geometry.largest_radius(self) })
    }

    /// The share of other samples, such as held-out ones, that are unsafe under this decision, by weight if they have
    /// any.
    ///
    /// Named columns may come in any order, and must have the declared names.
    #[track_caller]
    pub fn violation_on(&self, samples: &RandomVector) -> Result<f64> {
        Ok(samples.masses().share(&self.unsafe_among(samples, Location::caller())?))
    }

    /// The positions of the unsafe ones among other samples.
    pub(crate) fn unsafe_among(&self, samples: &RandomVector, origin: Origin) -> Result<Vec<usize>> {
        if self.set.iter().all(HalfSpace::is_certain) {
            return Ok(self.unsafe_samples(samples));
        }
        let samples = samples.arranged_as(&self.ball.centre).map_err(|fault| fault.at(origin))?;
        self.unlisted.as_ref().map_or_else(|| Ok(self.unsafe_samples(&samples)), |own| own.unsafe_among(&samples))
    }

    /// Whether no move of any mass can change which outcomes are safe.
    fn is_beyond_reach(&self) -> bool {
        self.set.iter().all(|half| half.is_certain() || half.holds_throughout(&self.ball))
    }

    pub(crate) fn unsafe_samples(&self, samples: &RandomVector) -> Vec<usize> {
        below(&signed_distances(&self.set, samples, Boundary::Decided { reach: 0.0 }), 0.0)
    }

    /// The ball's samples that are unsafe, or that a move of its reach can make so.
    pub(crate) fn within_reach(&self) -> Vec<usize> {
        let reach = self.ball.reach();
        below(&distances_in(&self.set, &self.ball, Boundary::Decided { reach }), reach)
    }

    /// The condition that a sample is nearest to breaking, or breaks worst.
    pub(crate) fn nearest_condition(&self, sample: usize) -> Option<usize> {
        let distance = |m: &usize| self.set[*m].distance_in(&self.ball, sample);
        (0..self.set.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

fn below(distances: &[f64], limit: f64) -> Vec<usize> {
    (0..distances.len()).filter(|&sample| distances[sample] < limit).collect()
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "worst-case violation {:.6} {} {} over {}; {} of {} samples unsafe",
            self.violation,
            if self.holds() { "≤" } else { ">" },
            crate::text::number(self.risk),
            self.ball,
            self.unsafe_samples(&self.ball.centre).len(),
            self.slacks.len()
        )
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Certificate({self})")
    }
}
