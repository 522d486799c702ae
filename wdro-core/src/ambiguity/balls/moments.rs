//! Every distribution with the samples' mean and covariance. Cantelli's inequality gives its worst case, and is sharp.

use super::{Adversary, Geometry, Law};
use crate::ambiguity::distribution::Haul;
use crate::ambiguity::{Ambiguity, Certificate, Ground};

impl Ambiguity {
    /// Every distribution that has the samples' mean and [covariance](crate::RandomVector::covariance). It is exact for
    /// one condition. Several get equal shares of the risk, which is safe.
    pub fn moments() -> Self {
        Self::new(&Moments, 0.0, None)
    }
}

#[derive(Debug)]
pub(crate) struct Moments;

/// The most mass that can lie over `score` standard deviations below the mean.
pub(super) fn tail(score: f64) -> f64 {
    if score > 0.0 { (1.0 + score * score).recip() } else { 1.0 }
}

/// The score whose tail is this risk.
pub(super) fn score(risk: f64) -> f64 {
    ((1.0 - risk) / risk).sqrt()
}

impl Geometry for Moments {
    fn name(&self) -> &'static str {
        "moments"
    }

    fn words(&self, _: f64, _: &Ground) -> String {
        "every distribution with the samples' mean and covariance".to_owned()
    }

    fn adversary(&self) -> Adversary {
        Adversary::KeepsMoments(Law::Any)
    }

    fn worst_case_violation(&self, certificate: &Certificate) -> f64 {
        Law::Any.union_bound(certificate)
    }

    fn largest_radius(&self, _: &Certificate) -> f64 {
        0.0
    }

    fn do_the_worst(&self, _: &Certificate, _: &mut Vec<Haul>) {}
}
