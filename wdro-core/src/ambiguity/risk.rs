//! Risks and radii, and the number of samples that a risk stands for.

use crate::error::{Fault, Mistake};
use crate::limits::check_number;

pub(crate) fn check_risk(risk: f64) -> Result<(), Fault> {
    check_number(risk, "the risk")?;
    if risk <= 0.0 || risk >= 1.0 {
        let message = format!("the risk is {risk}, but must lie strictly between 0 and 1; for 95% write `>= 1 - 0.05`");
        return Err(Fault::new(Mistake::Risk, message));
    }
    Ok(())
}

pub(crate) fn check_radius(radius: f64) -> Result<(), Fault> {
    check_number(radius, "the radius")?;
    if radius < 0.0 {
        return Err(Fault::new(Mistake::Radius, format!("the radius is {radius}, but must be 0 or more")));
    }
    Ok(())
}

/// The risk in units of samples (the paper's εN).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tail(f64);

impl Tail {
    /// Snaps the product to a whole number that it misses only by rounding: 0.07 × 100 is not 7 in floating point.
    /// A risk that was computed as `1 − p` is off by an ulp of 1, hence the second term.
    pub fn new(risk: f64, samples: usize) -> Self {
        let (mass, count) = (risk * samples as f64, samples as f64);
        let whole = mass.round();
        let near = (mass - whole).abs() <= 1e-13 * whole + 2.0 * f64::EPSILON * count;
        Self(if near && whole > 0.0 && whole < count { whole } else { mass })
    }

    /// What is left once so many samples, which must be fewer, are unsafe.
    pub fn less(self, count: usize) -> Self {
        Self(self.0 - count as f64)
    }

    pub fn mass(self) -> f64 {
        self.0
    }

    /// How many samples may be unsafe under the classical constraint: ⌊εN⌋.
    pub fn whole(self) -> usize {
        self.0 as usize
    }

    /// How many samples may lie below the threshold when the radius is positive: ⌈εN⌉ − 1.
    pub fn below(self) -> usize {
        (self.0.ceil() as usize).saturating_sub(1)
    }

    /// The weight of the last sample in the tail, in (0, 1].
    pub fn last_weight(self) -> f64 {
        self.0 - self.below() as f64
    }
}
