//! A metric made concrete for one set of samples: `‖Wξ‖`, whose dual is `‖W⁻ᵀn‖*`.

use std::fmt;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::norm::{Exponent, Metric, Units};
use crate::data::RandomVector;
use crate::error::{Fault, Mistake};
use crate::expr::{Affine, Slope};
use crate::limits::check_number;

/// A component counts as a combination of earlier ones when they leave less than this share of its variance.
const SINGULAR: f64 = 1e-10;

#[derive(Clone, Debug)]
pub(crate) struct Ground {
    exponent: Exponent,
    inverse: Inverse,
    description: &'static str,
}

/// `W⁻¹`.
#[derive(Clone, Debug)]
enum Inverse {
    Identity,
    Diagonal(Arc<[f64]>),
    Lower(Arc<DMatrix<f64>>),
}

/// A fixed coefficient of one component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weight {
    pub component: usize,
    pub value: f64,
}

impl Ground {
    pub const EUCLIDEAN: Self = Self { exponent: Exponent::TWO, inverse: Inverse::Identity, description: "" };

    pub(super) fn new(metric: &Metric, vector: &RandomVector) -> Result<Self, Fault> {
        let exponent = metric.norm.exponent()?;
        let (inverse, description) = match &metric.units {
            Units::Plain => (Inverse::Identity, ""),
            Units::Weighted(weights) => (Inverse::Diagonal(reciprocals(weights, vector.dim())?), "weighted "),
            Units::Standardized => (Inverse::Diagonal(deviations(vector)?.into()), "standardized "),
            Units::Mahalanobis => (Inverse::Lower(Arc::new(covariance_factor(vector)?)), "Mahalanobis "),
        };
        Ok(Self { exponent, inverse, description })
    }

    pub fn exponent(&self) -> Exponent {
        self.exponent
    }

    /// How much of a component makes a move of length 1, unless the metric mixes components.
    pub fn unit(&self, component: usize) -> Option<f64> {
        match &self.inverse {
            Inverse::Identity => Some(1.0),
            Inverse::Diagonal(scales) => Some(scales[component]),
            Inverse::Lower(_) => None,
        }
    }

    pub fn dual_exponent(&self) -> Exponent {
        self.exponent.dual()
    }

    /// The nonzero entries of `W⁻ᵀn(x)`, whose plain dual norm is the dual norm of the normal.
    pub fn dual_entries(&self, normal: &[Slope]) -> Vec<Affine> {
        let entries: Vec<Affine> = match &self.inverse {
            Inverse::Identity => normal.iter().map(|slope| slope.value.clone()).collect(),
            Inverse::Diagonal(scales) => {
                normal.iter().map(|slope| slope.value.times(scales[slope.component])).collect()
            }
            Inverse::Lower(factor) => factor
                .column_iter()
                .map(|column| Affine::combine(normal.iter().map(|slope| (column[slope.component], &slope.value))))
                .collect(),
        };
        entries.into_iter().filter(|entry| !entry.is_zero()).collect()
    }

    pub fn dual_norm(&self, normal: &[Weight]) -> f64 {
        self.dual_exponent().norm(&self.transformed(normal))
    }

    /// The length of the largest component's typical value, or 1 if every sample is zero.
    pub fn size_of(&self, vector: &RandomVector) -> f64 {
        let length = |component| vector.magnitude(component) / self.dual_norm(&[Weight { component, value: 1.0 }]);
        Some((0..vector.dim()).map(length).fold(0.0, f64::max)).filter(|&size| size > 0.0).unwrap_or(1.0)
    }

    /// A step of length 1 along which `normal·ξ` grows fastest. The normal must not be zero.
    pub fn steepest(&self, normal: &[Weight], dim: usize) -> Vec<f64> {
        let unit = self.exponent.steepest(&self.transformed(normal));
        let mut step = vec![0.0; dim];
        match &self.inverse {
            Inverse::Identity => normal.iter().zip(unit).for_each(|(weight, unit)| step[weight.component] = unit),
            Inverse::Diagonal(scales) => {
                normal.iter().zip(unit).for_each(|(w, unit)| step[w.component] = unit * scales[w.component]);
            }
            Inverse::Lower(factor) => step = (&**factor * nalgebra::DVector::from_vec(unit)).data.into(),
        }
        step
    }

    fn transformed(&self, normal: &[Weight]) -> Vec<f64> {
        match &self.inverse {
            Inverse::Identity => normal.iter().map(|weight| weight.value).collect(),
            Inverse::Diagonal(scales) => normal.iter().map(|weight| weight.value * scales[weight.component]).collect(),
            Inverse::Lower(factor) => factor
                .column_iter()
                .map(|column| normal.iter().map(|weight| column[weight.component] * weight.value).sum())
                .collect(),
        }
    }
}

fn reciprocals(weights: &[f64], dim: usize) -> Result<Arc<[f64]>, Fault> {
    if weights.len() != dim {
        let message = format!("the norm has {} weights, but the random vector has {dim} components", weights.len());
        return Err(Fault::new(Mistake::Dimension, message));
    }
    for (k, &weight) in weights.iter().enumerate() {
        check_number(weight, format_args!("weight {k} of the norm"))?;
        if weight <= 0.0 {
            return Err(Fault::new(Mistake::Norm, format!("weight {k} of the norm is {weight}, but must be positive")));
        }
        check_number(weight.recip(), format_args!("the reciprocal of weight {k} of the norm"))?;
    }
    Ok(weights.iter().map(|weight| weight.recip()).collect())
}

fn component_name(vector: &RandomVector, k: usize) -> String {
    vector.names().map_or_else(|| format!("component {k}"), |names| format!("component {k} ({:?})", names[k]))
}

fn deviations(vector: &RandomVector) -> Result<Vec<f64>, Fault> {
    let count = vector.sample_count() as f64;
    let deviation = |k| {
        let column = vector.column(k);
        if column.iter().all(|&value| value == column[0]) {
            let message = format!(
                "{} is the same in every sample, so the covariance is singular and has no deviation to measure it by; \
                 leave it out, or give weights with `Norm::weighted`",
                component_name(vector, k)
            );
            return Err(Fault::new(Mistake::Norm, message));
        }
        let mean = column.iter().sum::<f64>() / count;
        Ok((column.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt())
    };
    (0..vector.dim()).map(deviation).collect()
}

/// The lower-triangular `L` with `LLᵀ = Σ`. Singularity is judged on correlations, so units play no part.
fn covariance_factor(vector: &RandomVector) -> Result<DMatrix<f64>, Fault> {
    let (count, dim) = vector.samples().shape();
    let singular = |cause: String| {
        let message = format!("the sample covariance is singular: {cause}; use `Norm::L2.standardized()` instead");
        Fault::new(Mistake::Norm, message)
    };
    if count <= dim {
        return Err(singular(format!("{dim} components need more than {count} samples")));
    }
    let deviations = deviations(vector)?;
    let mut scores = vector.samples().clone();
    for (mut column, deviation) in scores.column_iter_mut().zip(&deviations) {
        column.add_scalar_mut(-column.mean());
        column /= deviation * (count as f64 - 1.0).sqrt();
    }
    let mut factor = scores.qr().unpack_r().transpose();
    if let Some(k) = (0..dim).find(|&k| factor[(k, k)].powi(2) < SINGULAR) {
        return Err(singular(format!("{} is a linear combination of earlier ones", component_name(vector, k))));
    }
    factor.row_iter_mut().zip(deviations).for_each(|(mut row, deviation)| row *= deviation);
    Ok(factor)
}

impl fmt::Display for Ground {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}-norm", self.description, self.exponent)
    }
}
