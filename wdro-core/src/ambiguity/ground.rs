//! A metric made concrete for one set of samples: `‖Wξ‖`, whose dual is `‖W⁻ᵀn‖*`.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::norm::{Exponent, Metric, Units};
use super::order::Order;
use crate::data::RandomVector;
use crate::error::{Fault, Mistake};
use crate::expr::{Affine, Form, Slope};
use crate::limits::check_number;

/// A component counts as a combination of earlier ones when they leave less than this share of its variance.
const SINGULAR: f64 = 1e-10;
const STANDARDIZED: &str = "standardized ";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ground {
    exponent: Exponent,
    inverse: Inverse,
    order: Order,
    description: &'static str,
}

/// `W⁻¹`.
#[derive(Clone, Debug, PartialEq)]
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
    pub const EUCLIDEAN: Self =
        Self { exponent: Exponent::TWO, inverse: Inverse::Identity, order: Order::ONE, description: "" };

    pub(super) fn new(metric: &Metric, vector: &RandomVector) -> Result<Self, Fault> {
        let exponent = metric.norm.exponent()?;
        let (inverse, description) = match &metric.units {
            Units::Plain => (Inverse::Identity, ""),
            Units::Weighted(weights) => (Inverse::Diagonal(reciprocals(weights, vector.dim())?), "weighted "),
            Units::Standardized => {
                let deviations = (0..vector.dim()).map(|k| vector.deviation(k).unwrap_or(1.0));
                (Inverse::Diagonal(deviations.collect()), STANDARDIZED)
            }
            Units::Mahalanobis => (Inverse::Lower(Arc::new(covariance_factor(vector)?)), "Mahalanobis "),
        };
        Ok(Self { exponent, inverse, order: metric.order.checked()?, description })
    }

    /// A standardized norm has no unit for a constant component, which matters only if a form has that.
    pub fn check_measures<'a>(
        &self,
        vector: &RandomVector,
        forms: impl Iterator<Item = &'a Form>,
    ) -> Result<(), Fault> {
        let forms = forms.filter(|_| self.description == STANDARDIZED);
        let used: BTreeSet<usize> = forms.flat_map(|form| &form.normal).map(|slope| slope.component).collect();
        used.into_iter().filter(|&k| self.unit(k) == Some(1.0)).try_for_each(|k| deviation(vector, k).map(drop))
    }

    pub fn exponent(&self) -> Exponent {
        self.exponent
    }

    pub fn order(&self) -> Order {
        self.order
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
        self.along_axes(normal).into_iter().map(|slope| slope.value).collect()
    }

    /// The same with their positions: the rates at which `normal·ξ` grows along the [axes](Self::axis).
    pub fn along_axes(&self, normal: &[Slope]) -> Vec<Slope> {
        let slopes: Vec<Slope> = match &self.inverse {
            Inverse::Identity => normal.to_vec(),
            Inverse::Diagonal(scales) => normal
                .iter()
                .map(|slope| Slope { value: slope.value.times(scales[slope.component]), ..*slope })
                .collect(),
            Inverse::Lower(factor) => {
                let rate =
                    |axis| Affine::combine(normal.iter().map(|slope| (factor[(slope.component, axis)], &slope.value)));
                (0..factor.ncols()).map(|axis| Slope { component: axis, value: rate(axis) }).collect()
            }
        };
        slopes.into_iter().filter(|slope| !slope.value.is_zero()).collect()
    }

    /// A column of `W⁻¹`, which is a step of length 1. Unless the metric mixes components, it is in one of them alone.
    pub fn axis(&self, axis: usize) -> Vec<Weight> {
        match &self.inverse {
            Inverse::Lower(factor) => {
                (axis..factor.nrows()).map(|k| Weight { component: k, value: factor[(k, axis)] }).collect()
            }
            _ => self.unit(axis).map(|value| Weight { component: axis, value }).into_iter().collect(),
        }
    }

    /// The least multiple of the 1-norm in these axes by which no move along `count` of them is longer than by this
    /// metric.
    pub fn bounded_by_one_norm(&self, count: usize, dim: usize) -> Self {
        let factor = (count.max(1) as f64).powf(1.0 - self.exponent.value().recip());
        let inverse = match &self.inverse {
            Inverse::Lower(own) => Inverse::Lower(Arc::new(&**own * factor)),
            _ => Inverse::Diagonal((0..dim).filter_map(|k| Some(self.unit(k)? * factor)).collect()),
        };
        Self {
            exponent: Exponent::ONE,
            inverse,
            order: self.order,
            description: if factor == 1.0 { self.description } else { "surrounding " },
        }
    }

    pub fn dual_norm(&self, normal: &[Weight]) -> f64 {
        self.dual_exponent().norm(&self.transformed(normal))
    }

    /// The dual norm of the normal of a form that has no variables.
    pub fn steepness(&self, form: &Form) -> f64 {
        let weight = |slope: &Slope| Weight { component: slope.component, value: slope.value.constant };
        self.dual_norm(&form.normal.iter().map(weight).collect::<Vec<_>>())
    }

    /// The length of the largest component's typical value, or 1 if every sample is zero.
    pub fn size_of(&self, vector: &RandomVector) -> f64 {
        let length = |component| vector.magnitude(component) / self.dual_norm(&[Weight { component, value: 1.0 }]);
        Some((0..vector.dim()).map(length).fold(0.0, f64::max)).filter(|&size| size > 0.0).unwrap_or(1.0)
    }

    /// No two samples are further apart than this, in the components that are named.
    pub fn diameter(&self, vector: &RandomVector, components: &BTreeSet<usize>) -> f64 {
        let widths: Vec<f64> = match &self.inverse {
            Inverse::Lower(factor) => {
                let along_axes = factor.solve_lower_triangular_unchecked(&vector.samples().transpose());
                along_axes.row_iter().map(|row| row.max() - row.min()).collect()
            }
            _ => {
                let width = |k: usize| vector.samples().column(k).max() - vector.samples().column(k).min();
                components.iter().filter_map(|&k| Some(width(k) / self.unit(k)?)).collect()
            }
        };
        self.exponent.norm(&widths)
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

fn deviation(vector: &RandomVector, k: usize) -> Result<f64, Fault> {
    vector.deviation(k).ok_or_else(|| {
        let message = format!(
            "{} is the same in every sample, so the covariance is singular and has no deviation to measure it by; \
             leave it out, or give weights with `Norm::weighted`",
            component_name(vector, k)
        );
        Fault::new(Mistake::Norm, message)
    })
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
    let deviations: Vec<f64> = (0..dim).map(|k| deviation(vector, k)).collect::<Result<_, _>>()?;
    let mut scores = vector.covariance().deviations();
    scores.column_iter_mut().zip(&deviations).for_each(|(mut column, deviation)| column /= *deviation);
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
