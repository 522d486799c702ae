//! Risks and radii, and the mass of samples that a risk stands for.

use super::order::Order;
use crate::data::Masses;
use crate::error::{Fault, Mistake};
use crate::limits::check_number;
use crate::tolerance::{RISK_ROUNDING, SAFETY};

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

/// The risk as a mass of samples (the paper's εN).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tail {
    mass: f64,
    whole: f64,
    below: f64,
    rise: f64,
}

impl Tail {
    /// Snaps the product to a sum of masses that it misses only by rounding: 0.07 × 100 is not 7 in floating point.
    /// A risk that was computed as `1 − p` is off by an ulp of 1, hence the second term.
    pub fn new(risk: f64, masses: &Masses) -> Self {
        let (mass, total) = (risk * masses.total(), masses.total());
        let Some(grain) = masses.grain() else {
            // Some samples may come as near to the mass as they like, but never all of them.
            let most = |share: f64| (mass * (1.0 + share) + f64::EPSILON * total).min(total * (1.0 - SAFETY));
            return Self { mass, whole: most(0.5 * RISK_ROUNDING), below: most(SAFETY), rise: 0.0 };
        };
        let sum = (mass / grain).round() * grain;
        let is_near = (mass - sum).abs() <= 1e-13 * sum + 2.0 * f64::EPSILON * total;
        let mass = if is_near && sum > 0.0 && sum < total { sum } else { mass };
        let below = ((mass / grain).ceil() - 1.0).max(0.0) * grain;
        Self { mass, whole: masses.at_most(mass), below, rise: mass - below }
    }

    /// Takes in that no two samples are further apart than `diameter`. None then lies further than that below the
    /// threshold, which is therefore at most `diameter` past where a ball of this radius could move the whole tail.
    pub fn within(self, diameter: f64, radius: f64, order: Order, masses: &Masses) -> Self {
        let farthest = diameter + radius * order.root(masses.total() / self.mass);
        let rise = masses.total() * (radius / farthest).powf(order.value()) * (1.0 - SAFETY);
        Self { rise: self.rise.max(rise).max(f64::EPSILON * masses.total()), ..self }
    }

    /// A ball's budget, in the currency in which a move as long as the [greatest threshold](Self::farthest) costs its
    /// length. No shorter move costs more than its length, so at a higher order the rule of order 1 is a relaxation.
    pub fn budget(self, radius: f64, order: Order, masses: &Masses) -> f64 {
        match order.is_higher() {
            true => self.rise * radius * order.root(masses.total()) / order.root(self.rise),
            false => radius * masses.total(),
        }
    }

    pub fn mass(self) -> f64 {
        self.mass
    }

    /// How much may be unsafe under the classical constraint: ⌊εN⌋ samples.
    pub fn whole(self) -> f64 {
        self.whole
    }

    /// How much may lie below the threshold when the radius is positive: ⌈εN⌉ − 1 samples.
    pub fn below(self) -> f64 {
        self.below
    }

    /// The greatest threshold that a budget can need: `θN / (εN − k)`.
    pub fn farthest(self, budget: f64) -> f64 {
        if budget > 0.0 { budget / self.rise } else { 0.0 }
    }
}
