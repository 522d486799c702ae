//! The kinds of ambiguity set that `--over` names, and the radii that are tried if none are given.

use wdro::{Ambiguity, Metric, Model};

use crate::failure::Failure;

#[derive(Clone, Copy, PartialEq)]
pub enum Set {
    /// With its order.
    Wasserstein(f64),
    Empirical,
    Moments,
    Gaussian,
    Kl,
    ChiSquared,
    Variation,
}

impl Set {
    pub const USUAL: Self = Self::Wasserstein(1.0);

    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let order = text.strip_prefix("wasserstein:").and_then(|order| order.parse().ok());
        Ok(match (text, order) {
            (_, Some(order @ 1.0..)) => Self::Wasserstein(order),
            ("wasserstein", _) => Self::USUAL,
            ("empirical", _) => Self::Empirical,
            ("moments", _) => Self::Moments,
            ("gaussian", _) => Self::Gaussian,
            ("kl", _) => Self::Kl,
            ("chi-squared", _) => Self::ChiSquared,
            ("variation", _) => Self::Variation,
            _ => {
                return Err(
                    "expected wasserstein, wasserstein:ORDER, empirical, moments, gaussian, kl, chi-squared or variation",
                );
            }
        })
    }

    pub fn has_radius(self) -> bool {
        !matches!(self, Self::Empirical | Self::Moments | Self::Gaussian)
    }

    pub fn of(self, radius: f64, metric: Metric) -> Ambiguity {
        match self {
            Self::Wasserstein(order) => Ambiguity::wasserstein_p(order, radius, metric),
            Self::Empirical => Ambiguity::empirical(),
            Self::Moments => Ambiguity::moments(),
            Self::Gaussian => Ambiguity::gaussian(),
            Self::Kl => Ambiguity::kl(radius),
            Self::ChiSquared => Ambiguity::chi_squared(radius),
            Self::Variation => Ambiguity::variation(radius),
        }
    }
}

/// What the first chance constraint's radius and risk are measured against.
#[derive(Clone, Copy)]
pub struct Scale {
    pub risk: f64,
    /// The samples' standard deviation, in the units of the norm.
    spread: f64,
}

/// Whether the norm counts each column in its standard deviations.
#[derive(Clone, Copy, PartialEq)]
pub enum Units {
    Plain,
    Standardized,
}

impl Scale {
    pub fn of(model: &Model, units: Units) -> Result<Self, Failure> {
        let description = model.describe()?;
        let mut chances = description.chance_constraints.iter().flat_map(|family| family.members.iter().flatten());
        let scale = chances.find_map(|chance| {
            let samples = description.vectors[chance.vector?].0.samples();
            let variance = samples.column_iter().map(|column| column.variance()).sum::<f64>() / samples.ncols() as f64;
            Some(Self { risk: chance.risk, spread: if units == Units::Standardized { 1.0 } else { variance.sqrt() } })
        });
        scale.ok_or_else(|| Failure::call("the model has no chance constraint to study; give `--samples` and `--risk`"))
    }

    /// The radii that move a boundary outwards by about so many standard deviations. Each is rounded to one digit.
    pub fn radii(self, set: Set, deviations: &[f64]) -> Vec<f64> {
        let unit =
            if let Set::Wasserstein(order) = set { self.risk.powf(order.recip()) * self.spread } else { self.risk };
        let mut radii: Vec<f64> =
            deviations.iter().filter_map(|own| format!("{:.0e}", own * unit).parse().ok()).collect();
        radii.dedup();
        radii
    }
}
