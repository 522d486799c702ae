//! φ-divergence balls. Only the mass on the unsafe set matters, so each reduces to a pair of two-point distributions.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Divergence {
    /// φ(r) = r·ln r − r + 1.
    KullbackLeibler,
    /// φ(r) = (r − 1)².
    ChiSquared,
    /// φ(r) = |r − 1|.
    Variation,
}

impl Divergence {
    /// The divergence of a distribution with unsafe mass `worst` from a centre with unsafe mass `centre ≤ worst`.
    pub fn between(self, worst: f64, centre: f64) -> f64 {
        let entropy = |p: f64, q: f64| if p == 0.0 { 0.0 } else { p * (p / q).ln() };
        match self {
            _ if worst <= centre => 0.0,
            Self::KullbackLeibler => entropy(worst, centre) + entropy(1.0 - worst, 1.0 - centre),
            Self::ChiSquared => (worst - centre).powi(2) / (centre * (1.0 - centre)),
            Self::Variation => 2.0 * (worst - centre),
        }
    }

    /// The largest unsafe mass within `radius` of a centre whose unsafe mass is `centre`.
    pub fn worst_case(self, centre: f64, radius: f64) -> f64 {
        match self {
            _ if radius == 0.0 => centre,
            Self::Variation => (centre + radius / 2.0).min(1.0),
            Self::ChiSquared => (centre + (radius * centre * (1.0 - centre)).sqrt()).min(1.0),
            Self::KullbackLeibler if centre == 0.0 => 0.0,
            Self::KullbackLeibler if self.between(1.0, centre) <= radius => 1.0,
            Self::KullbackLeibler => {
                let (mut inside, mut outside) = (centre, 1.0);
                for _ in 0..100 {
                    let middle = 0.5 * (inside + outside);
                    if self.between(middle, centre) <= radius { inside = middle } else { outside = middle }
                }
                inside
            }
        }
    }
}

impl fmt::Display for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::KullbackLeibler => "Kullback–Leibler",
            Self::ChiSquared => "χ²",
            Self::Variation => "variation",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Divergence::*;

    /// The reduced risks that Jiang and Guan's formulas give for ε = 0.1 and a radius of 0.05.
    #[test]
    fn the_reduced_risk_grows_back_to_the_stated_one() {
        for (divergence, reduced) in [(KullbackLeibler, 0.03127840), (ChiSquared, 0.05086752), (Variation, 0.075)] {
            assert!((divergence.worst_case(reduced, 0.05) - 0.1).abs() < 1e-7, "{divergence}");
            assert!((divergence.between(0.1, reduced) - 0.05).abs() < 1e-7, "{divergence}");
        }
    }
}
