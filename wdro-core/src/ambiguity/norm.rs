//! The norms in which transport is measured.

use std::fmt;

use super::order::Order;
use crate::error::{Fault, Mistake};

/// A p-norm.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Norm {
    /// The sum of absolute values.
    L1,
    /// The Euclidean norm.
    L2,
    /// The largest absolute value.
    LInf,
    /// The norm of any exponent of 1 or more.
    Lp(f64),
}

impl Norm {
    /// The norm of `weights[k] · ξ[k]`: moving a component costs its weight for each unit. Weights must be positive.
    pub fn weighted(self, weights: impl IntoIterator<Item = f64>) -> Metric {
        Metric { units: Units::Weighted(weights.into_iter().collect()), ..self.into() }
    }

    /// The norm with each component counted in sample standard deviations (divisor N − 1).
    pub fn standardized(self) -> Metric {
        Metric { units: Units::Standardized, ..self.into() }
    }

    pub(crate) fn exponent(self) -> Result<Exponent, Fault> {
        match self {
            Self::L1 => Ok(Exponent::ONE),
            Self::L2 => Ok(Exponent::TWO),
            Self::LInf => Ok(Exponent::INFINITY),
            Self::Lp(p) if p >= 1.0 => Ok(Exponent(p)),
            Self::Lp(p) => Err(Fault::new(Mistake::Norm, format!("Norm::Lp({p}) is no norm: p must be 1 or more"))),
        }
    }
}

/// The cost of moving a sample: a [`Norm`], alone or after a change of units.
#[derive(Clone, Debug, PartialEq)]
pub struct Metric {
    pub(super) norm: Norm,
    pub(super) units: Units,
    /// Only a ball sets it.
    pub(super) order: Order,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Units {
    Plain,
    Weighted(Vec<f64>),
    Standardized,
    Mahalanobis,
}

impl Metric {
    /// The Mahalanobis norm √(ξᵀΣ⁻¹ξ) of the sample covariance Σ (divisor N − 1), which must not be singular.
    pub fn mahalanobis() -> Self {
        Self { units: Units::Mahalanobis, ..Norm::L2.into() }
    }
}

impl From<Norm> for Metric {
    fn from(norm: Norm) -> Self {
        Self { norm, units: Units::Plain, order: Order::ONE }
    }
}

/// The exponent of a norm, from 1 to ∞.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Exponent(f64);

impl Exponent {
    pub const ONE: Self = Self(1.0);
    pub const TWO: Self = Self(2.0);
    pub const INFINITY: Self = Self(f64::INFINITY);

    pub fn value(self) -> f64 {
        self.0
    }

    pub fn dual(self) -> Self {
        if self == Self::INFINITY { Self::ONE } else { Self(self.0 / (self.0 - 1.0)) }
    }

    pub fn norm(self, vector: &[f64]) -> f64 {
        p_norm(self.0, vector)
    }

    /// A vector of norm 1 whose product with `rates` is greatest, and so is their dual norm. It is zero where they are.
    pub fn steepest(self, rates: &[f64]) -> Vec<f64> {
        let (dual, length) = (self.dual(), self.dual().norm(rates));
        let largest = rates.iter().position(|rate| rate.abs() == length);
        let share = |(k, rate): (usize, &f64)| match dual {
            _ if *rate == 0.0 => 0.0,
            Self::INFINITY => rate.signum() * f64::from(Some(k) == largest),
            Self::TWO => rate / length,
            _ => rate.signum() * (rate.abs() / length).powf(dual.0 - 1.0),
        };
        rates.iter().enumerate().map(share).collect()
    }
}

/// Divides by the largest entry first, so that no power overflows.
pub(crate) fn p_norm(exponent: f64, vector: &[f64]) -> f64 {
    let largest = vector.iter().fold(0.0_f64, |largest, value| largest.max(value.abs()));
    if exponent == 1.0 {
        vector.iter().map(|value| value.abs()).sum()
    } else if exponent == f64::INFINITY || largest == 0.0 {
        largest
    } else if exponent == 2.0 {
        largest * vector.iter().map(|value| (value / largest).powi(2)).sum::<f64>().sqrt()
    } else {
        largest * vector.iter().map(|value| (value.abs() / largest).powf(exponent)).sum::<f64>().powf(exponent.recip())
    }
}

impl fmt::Display for Exponent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::INFINITY { f.write_str("∞") } else { write!(f, "{}", self.0) }
    }
}
