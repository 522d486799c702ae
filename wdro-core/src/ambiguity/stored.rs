//! Norms and ambiguity sets as a model file has them. Each module is for serde's `with`.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::balls::{ALL, Geometry, WassersteinP};
use super::norm::{Metric, Norm, Units};
use super::order::Order;
use super::set::{Ambiguity, Kde};

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a norm is its exponent, such as 2, or \"infinity\"")]
enum StoredNorm {
    Exponent(f64),
    Named(Named),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Named {
    Infinity,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredSet {
    kind: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    order: Option<f64>,
    radius: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    norm: Option<StoredNorm>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    units: Option<StoredUnits>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    kernel: Option<Kernel>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredUnits {
    Weights(Vec<f64>),
    Standardized,
    Mahalanobis,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Kernel {
    bandwidth: f64,
    draws: usize,
    seed: u64,
}

impl Norm {
    /// By its own name, if it has one.
    pub(crate) fn of_exponent(exponent: f64) -> Self {
        match exponent {
            1.0 => Self::L1,
            2.0 => Self::L2,
            f64::INFINITY => Self::LInf,
            _ => Self::Lp(exponent),
        }
    }

    pub(crate) fn canonical(self) -> Self {
        if let Self::Lp(exponent) = self { Self::of_exponent(exponent) } else { self }
    }
}

impl Ambiguity {
    /// With its norm as a file would give it back.
    pub(crate) fn canonical(&self) -> Self {
        let metric = self.metric.clone().map(|metric| Metric { norm: metric.norm.canonical(), ..metric });
        Self { metric, ..*self }
    }
}

impl From<Norm> for StoredNorm {
    fn from(norm: Norm) -> Self {
        match norm.canonical() {
            Norm::L1 => Self::Exponent(1.0),
            Norm::L2 => Self::Exponent(2.0),
            Norm::Lp(exponent) => Self::Exponent(exponent),
            Norm::LInf => Self::Named(Named::Infinity),
        }
    }
}

impl From<StoredNorm> for Norm {
    fn from(stored: StoredNorm) -> Self {
        match stored {
            StoredNorm::Exponent(exponent) => Self::of_exponent(exponent),
            StoredNorm::Named(Named::Infinity) => Self::LInf,
        }
    }
}

impl From<&Ambiguity> for StoredSet {
    fn from(Ambiguity { geometry, metric, radius, centre }: &Ambiguity) -> Self {
        let units = metric.as_ref().and_then(|metric| match &metric.units {
            Units::Plain => None,
            Units::Weighted(weights) => Some(StoredUnits::Weights(weights.clone())),
            Units::Standardized => Some(StoredUnits::Standardized),
            Units::Mahalanobis => Some(StoredUnits::Mahalanobis),
        });
        let kernel = centre.map(|Kde { bandwidth, draws, seed }| Kernel { bandwidth, draws, seed });
        Self {
            kind: geometry.name().to_owned(),
            order: metric.as_ref().map(|own| own.order).filter(|order| order.is_higher()).map(Order::value),
            radius: *radius,
            norm: metric.as_ref().map(|own| own.norm.into()),
            units,
            kernel,
        }
    }
}

impl TryFrom<StoredSet> for Ambiguity {
    type Error = String;

    fn try_from(StoredSet { kind, order, radius, norm, units, kernel }: StoredSet) -> Result<Self, String> {
        let Some(geometry) = ALL.into_iter().find(|geometry| geometry.name() == kind) else {
            return Err(format!(
                "unknown kind of set {kind:?}, expected one of {}",
                ALL.map(|own| own.name()).join(", ")
            ));
        };
        let metric = match (geometry.adversary().has_distances(), norm.map(Norm::from), units) {
            (false, None, None) => None,
            (false, ..) => return Err(format!("a set of kind {kind:?} has no norm and no units")),
            (true, None, _) => return Err(format!("a set of kind {kind:?} needs a norm")),
            (true, Some(norm), None) => Some(norm.into()),
            (true, Some(norm), Some(StoredUnits::Weights(weights))) => Some(norm.weighted(weights)),
            (true, Some(norm), Some(StoredUnits::Standardized)) => Some(norm.standardized()),
            (true, Some(Norm::L2), Some(StoredUnits::Mahalanobis)) => Some(Metric::mahalanobis()),
            (true, Some(_), Some(StoredUnits::Mahalanobis)) => {
                return Err("Mahalanobis units need the norm 2".to_owned());
            }
        };
        let metric = match (kind == WassersteinP.name(), order, metric) {
            (true, Some(order), Some(metric)) if order != 1.0 => Some(Metric { order: Order(order), ..metric }),
            (true, ..) => return Err(format!("a set of kind {kind:?} needs an order above 1")),
            (false, Some(_), _) => return Err(format!("a set of kind {kind:?} has no order")),
            (false, None, metric) => metric,
        };
        if !geometry.adversary().has_radius() && radius != 0.0 {
            return Err(format!("a set of kind {kind:?} has a radius of 0"));
        }
        let centre = kernel.map(|Kernel { bandwidth, draws, seed }| Kde { bandwidth, draws, seed });
        Ok(Self { geometry, metric, radius, centre })
    }
}

pub(crate) mod norm {
    use super::*;

    pub fn serialize<S: Serializer>(norm: &Norm, serializer: S) -> Result<S::Ok, S::Error> {
        StoredNorm::from(*norm).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Norm, D::Error> {
        StoredNorm::deserialize(deserializer).map(Norm::from)
    }
}

pub(crate) mod set {
    use super::*;

    pub fn serialize<S: Serializer>(set: &Ambiguity, serializer: S) -> Result<S::Ok, S::Error> {
        StoredSet::from(set).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Ambiguity, D::Error> {
        StoredSet::deserialize(deserializer)?.try_into().map_err(D::Error::custom)
    }
}
