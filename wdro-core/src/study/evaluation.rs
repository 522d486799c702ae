//! How a decision fares on samples that it has not seen.

use std::fmt;
use std::ops::RangeInclusive;
use std::panic::Location;

use special::Beta;

use crate::data::RandomVector;
use crate::error::{Fault, Mistake, Result};
use crate::model::ChanceId;
use crate::solve::Solution;

/// The confidence of the intervals that are printed and drawn.
pub(crate) const USUAL_CONFIDENCE: f64 = 0.95;

/// How many of some new samples a decision is unsafe at.
///
/// Its confidence limits are Clopper and Pearson's. They are exact for independent samples, and too narrow for ones
/// that are positively correlated, as a time series often is. Samples with weights `w` count as `(Σw)² / Σw²` samples
/// without, which is an approximation. A [back-test](crate::TrackRecord::violation) widens them for such correlation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evaluation {
    pub(super) violations: usize,
    pub(super) sample_count: usize,
    pub(super) unsafe_mass: f64,
    pub(super) mass: f64,
    /// The sum of the masses' squares.
    pub(super) squares: f64,
}

/// No mass is NaN.
impl Eq for Evaluation {}

impl Solution {
    /// Counts the samples, such as held-out ones, at which the decision breaks a chance constraint.
    /// Named columns may come in any order, and must have the declared names.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?;
    /// let mut model = Model::new();
    /// variables!(model; stock >= 0);
    /// model.minimize(stock);
    /// let service = model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.75 over wasserstein(0.125, Norm::L2)));
    ///
    /// let later = RandomVector::from_rows([[8.0], [11.0], [9.0], [6.0], [10.0]])?;
    /// let evaluation = model.solve()?.evaluate(service, &later)?;
    /// assert_eq!(evaluation.violation(), 0.2);
    /// assert!(evaluation.interval(0.95)?.contains(&0.7)); // five samples say little
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn evaluate(&self, chance: ChanceId, samples: &RandomVector) -> Result<Evaluation> {
        let origin = Location::caller();
        let failures = self.try_certificate(chance)?.unsafe_among(samples, origin)?;
        let all_safe = Evaluation::all_safe((0..samples.sample_count()).map(|sample| samples.masses().of(sample)));
        Ok(Evaluation { violations: failures.len(), unsafe_mass: samples.masses().sum(failures), ..all_safe })
    }
}

impl Evaluation {
    /// Of samples with these masses.
    pub(super) fn all_safe(masses: impl Iterator<Item = f64> + Clone) -> Self {
        let (mass, squares) = (masses.clone().sum(), masses.clone().map(|mass| mass * mass).sum());
        Self { violations: 0, sample_count: masses.count(), unsafe_mass: 0.0, mass, squares }
    }

    /// Of periods in a row, which have so many samples and failures. Failures that come together say less than as many
    /// apart. So the samples count as fewer, by the ratio of the periods' long-run variance to a binomial one. That
    /// variance is taken as of an autoregression of order 1.
    pub(super) fn of_periods(sizes: &[usize], failures: &[usize]) -> Self {
        let (sample_count, violations) = (sizes.iter().sum(), failures.iter().sum());
        let (mass, unsafe_mass) = (sample_count as f64, violations as f64);
        let share = unsafe_mass / mass;
        let errors: Vec<f64> =
            sizes.iter().zip(failures).map(|(&size, &own)| own as f64 - share * size as f64).collect();
        let variance: f64 = errors.iter().map(|error| error * error).sum();
        let correlation = (errors.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / variance).max(0.0);
        let ratio = variance * (1.0 + correlation) / (1.0 - correlation) / (unsafe_mass * (1.0 - share));
        Self { violations, sample_count, unsafe_mass, mass, squares: mass * ratio.max(1.0).min(mass) }
    }

    /// The number of unsafe samples.
    pub fn unsafe_count(&self) -> usize {
        self.violations
    }

    /// The number of samples.
    pub fn sample_count(&self) -> usize {
        self.sample_count
    }

    /// The share of the samples that are unsafe, by weight if they have any.
    pub fn violation(&self) -> f64 {
        (self.unsafe_mass / self.mass).min(1.0)
    }

    /// A two-sided confidence interval for the true probability of an unsafe outcome, at a confidence such as 0.95.
    #[track_caller]
    pub fn interval(&self, confidence: f64) -> Result<RangeInclusive<f64>> {
        let origin = Location::caller();
        check_confidence(confidence).map_err(|fault| fault.at(origin))?;
        Ok(self.between(confidence))
    }

    /// A one-sided upper confidence bound on the true probability of an unsafe outcome.
    #[track_caller]
    pub fn upper_bound(&self, confidence: f64) -> Result<f64> {
        let origin = Location::caller();
        check_confidence(confidence).map_err(|fault| fault.at(origin))?;
        Ok(self.at_most(confidence))
    }

    pub(crate) fn between(&self, confidence: f64) -> RangeInclusive<f64> {
        let level = (1.0 + confidence) / 2.0;
        let safe = Self { unsafe_mass: (self.mass - self.unsafe_mass).max(0.0), ..*self };
        1.0 - safe.at_most(level)..=self.at_most(level)
    }

    pub(super) fn at_most(&self, confidence: f64) -> f64 {
        let unit = self.squares / self.mass;
        let (a, b) = (self.unsafe_mass / unit + 1.0, (self.mass - self.unsafe_mass) / unit);
        if !b.is_normal() || b < 0.0 {
            return 1.0;
        }
        // By bisection, since the crate's own inverse never returns for some large counts.
        let (ln_beta, mut below, mut above) = (a.ln_beta(b), 0.0_f64, 1.0);
        for _ in 0..64 {
            let middle = below.midpoint(above);
            if middle.inc_beta(a, b, ln_beta) < confidence { below = middle } else { above = middle }
        }
        above
    }
}

pub(super) fn check_confidence(confidence: f64) -> Result<(), Fault> {
    if confidence > 0.0 && confidence < 1.0 {
        return Ok(());
    }
    let message = format!("the confidence is {confidence}, but must lie strictly between 0 and 1; for 95% write 0.95");
    Err(Fault::new(Mistake::Setting, message))
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (low, high) = self.between(USUAL_CONFIDENCE).into_inner();
        write!(f, "{} of {} samples unsafe: violation {:.4}", self.violations, self.sample_count, self.violation())?;
        write!(f, ", 95% interval {low:.4} to {high:.4}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(violations: usize, sample_count: usize) -> Evaluation {
        let mass = sample_count as f64;
        Evaluation { violations, sample_count, unsafe_mass: violations as f64, mass, squares: mass }
    }

    /// P[Binomial(n, p) ≤ k], term by term.
    fn binomial_tail(k: usize, n: usize, p: f64) -> f64 {
        let mut log_term = n as f64 * (-p).ln_1p();
        let mut sum = log_term.exp();
        for j in 0..k {
            log_term += ((n - j) as f64 / (j + 1) as f64 * p / (1.0 - p)).ln();
            sum += log_term.exp();
        }
        sum
    }

    #[test]
    fn the_upper_bound_leaves_the_stated_binomial_tail() {
        for sample_count in [1, 2, 7, 100, 665, 100_000, 20_000_000] {
            let counts = [0, 1, 5, sample_count / 100, sample_count / 10, sample_count / 2, sample_count - 1];
            for violations in counts.into_iter().filter(|&k| k < sample_count && k <= 200_000) {
                for confidence in [0.01, 0.5, 0.9, 0.975, 0.9999] {
                    let bound = of(violations, sample_count).at_most(confidence);
                    let ratio = binomial_tail(violations, sample_count, bound) / (1.0 - confidence);
                    assert!((ratio - 1.0).abs() < 1e-3, "{violations} of {sample_count} at {confidence}: {ratio}");
                }
            }
        }
    }

    #[test]
    fn the_ends_have_closed_forms() {
        let edge = 0.025_f64.powf(0.1);
        let (low, high) = of(0, 10).between(0.95).into_inner();
        assert!(low == 0.0 && (high - (1.0 - edge)).abs() < 1e-9);
        let (low, high) = of(10, 10).between(0.95).into_inner();
        assert!((low - edge).abs() < 1e-9 && high == 1.0);
    }
}
