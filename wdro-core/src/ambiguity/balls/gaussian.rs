//! The normal distribution with the samples' mean and covariance.

use std::f64::consts::SQRT_2;

use special::Error;

use super::{Adversary, Geometry, Law};
use crate::ambiguity::distribution::Haul;
use crate::ambiguity::{Ambiguity, Certificate, Ground};

/// No double is as small as the tail past this score.
const FARTHEST_SCORE: f64 = 40.0;

impl Ambiguity {
    /// The normal distribution that has the samples' mean and [covariance](crate::RandomVector::covariance), for a risk
    /// of at most ½. It is exact for one condition. Several get equal shares of the risk, which is safe.
    pub fn gaussian() -> Self {
        Self::new(&Gaussian, 0.0, None)
    }
}

#[derive(Debug)]
pub(crate) struct Gaussian;

/// The mass that lies over `score` standard deviations below the mean.
pub(super) fn tail(score: f64) -> f64 {
    0.5 * (score / SQRT_2).compl_error()
}

/// The least score whose tail is within a risk of at most ½. Bisection keeps the digits that `1 − risk` would lose.
pub(super) fn score(risk: f64) -> f64 {
    let (mut short, mut enough) = (0.0_f64, FARTHEST_SCORE);
    if tail(short) <= risk {
        return short;
    }
    for _ in 0..64 {
        let middle = short.midpoint(enough);
        *(if tail(middle) <= risk { &mut enough } else { &mut short }) = middle;
    }
    enough
}

impl Geometry for Gaussian {
    fn name(&self) -> &'static str {
        "gaussian"
    }

    fn words(&self, _: f64, _: &Ground) -> String {
        "the normal distribution with the samples' mean and covariance".to_owned()
    }

    fn adversary(&self) -> Adversary {
        Adversary::KeepsMoments(Law::Normal)
    }

    fn worst_case_violation(&self, certificate: &Certificate) -> f64 {
        Law::Normal.union_bound(certificate)
    }

    fn largest_radius(&self, _: &Certificate) -> f64 {
        0.0
    }

    fn do_the_worst(&self, _: &Certificate, _: &mut Vec<Haul>) {}
}
