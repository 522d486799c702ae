//! The kinds of ambiguity set. A new one is a file here that implements [`Geometry`], and a line in [`ALL`].

mod divergence;
mod empirical;
mod gaussian;
mod law;
mod moments;
mod wasserstein;
mod wasserstein_inf;
mod wasserstein_p;

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

pub(crate) use divergence::Divergence;
pub(crate) use empirical::Empirical;
use gaussian::Gaussian;
pub(crate) use law::Law;
use moments::Moments;
pub(crate) use wasserstein::Wasserstein;
use wasserstein_inf::WassersteinInf;
pub(super) use wasserstein_p::WassersteinP;

use super::certificate::Certificate;
use super::distribution::Haul;
use super::ground::Ground;

pub(super) const ALL: [&dyn Geometry; 9] = [
    &Empirical,
    &Wasserstein,
    &WassersteinP,
    &WassersteinInf,
    &Divergence::KullbackLeibler,
    &Divergence::ChiSquared,
    &Divergence::Variation,
    &Moments,
    &Gaussian,
];

/// All the mathematics of one kind of set. No method has a default, so none can be forgotten.
pub(crate) trait Geometry: Debug + Sync + RefUnwindSafe {
    /// What stored formats call it.
    fn name(&self) -> &'static str;

    /// A set of this kind, in words.
    fn words(&self, radius: f64, ground: &Ground) -> String;

    /// What the worst case can do, which is all that the formulations and the search know of the set.
    fn adversary(&self) -> Adversary;

    /// The largest probability of an unsafe outcome, for a decision at which some outcome is unsafe.
    fn worst_case_violation(&self, certificate: &Certificate) -> f64;

    /// The largest radius that a decision withstands, if it withstands 0 and some outcome is unsafe.
    fn largest_radius(&self, certificate: &Certificate) -> f64;

    /// Turns the samples, each where it is, into the distribution that attains that probability.
    fn do_the_worst(&self, certificate: &Certificate, moves: &mut Vec<Haul>);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Adversary {
    /// It leaves the samples as they are.
    Idle,
    /// It moves samples, at a mean cost of at most that of a move as long as the radius.
    SharesABudget,
    /// It moves each sample by at most the radius.
    MovesEach,
    /// It changes the samples' probabilities.
    Reweights(Divergence),
    /// It keeps nothing of the samples but their mean and covariance.
    KeepsMoments(Law),
}

impl Adversary {
    /// Whether the radius is a length in a metric.
    pub fn has_distances(self) -> bool {
        match self {
            Self::SharesABudget | Self::MovesEach => true,
            Self::Idle | Self::Reweights(_) | Self::KeepsMoments(_) => false,
        }
    }

    pub fn has_radius(self) -> bool {
        match self {
            Self::SharesABudget | Self::MovesEach | Self::Reweights(_) => true,
            Self::Idle | Self::KeepsMoments(_) => false,
        }
    }
}

impl PartialEq for dyn Geometry {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}
