//! The covariance of samples.

use std::fmt;
use std::ops::Deref;
use std::sync::OnceLock;

use nalgebra::{DMatrix, DVector};

use super::vector::RandomVector;

/// The sample covariance of a random vector, with the divisor N − 1.
///
/// It dereferences to a [`DMatrix`], which is worked out on first use. It also knows the components' names, so
/// [`quad_form`](crate::Vars::quad_form) pairs it with named variables by name.
#[derive(Clone)]
pub struct Covariance {
    pub(crate) of: RandomVector,
    matrix: OnceLock<DMatrix<f64>>,
}

impl RandomVector {
    /// The covariance of the samples, with the divisor N − 1. One sample has none, and its entries are NaN. With
    /// [weights](Self::with_weights) `w`, the divisor is `Σw − Σw²/Σw`.
    ///
    /// ```
    /// # use wdro_core::RandomVector;
    /// let ξ = RandomVector::from_rows([[1.0, 4.0], [3.0, 0.0], [5.0, 2.0]])?;
    /// assert!((ξ.covariance()[(0, 1)] + 2.0).abs() < 1e-12);
    /// # Ok::<(), wdro_core::Error>(())
    /// ```
    pub fn covariance(&self) -> Covariance {
        Covariance { of: self.clone(), matrix: OnceLock::new() }
    }

    pub(crate) fn mean_of(&self, component: usize) -> f64 {
        self.mean_among(self.column(component))
    }

    /// The mean of one value for each sample. The second pass takes out the rounding of the first, so that a constant
    /// is its own mean.
    pub(crate) fn mean_among(&self, values: &[f64]) -> f64 {
        let masses = self.masses();
        let about = |centre: f64| {
            let moments = values.iter().enumerate().map(|(sample, value)| masses.of(sample) * (value - centre));
            centre + moments.sum::<f64>() / masses.total()
        };
        about(about(0.0))
    }

    /// The standard deviation of a component, unless it is the same in every sample.
    pub(crate) fn deviation(&self, component: usize) -> Option<f64> {
        self.deviation_of(self.column(component)).or_else(|| self.0.captions.whole.as_ref()?.deviation(component))
    }

    /// The same of one value for each sample.
    pub(crate) fn deviation_of(&self, values: &[f64]) -> Option<f64> {
        if values.iter().all(|&value| value == values[0]) {
            return None;
        }
        let mean = self.mean_among(values);
        let squares =
            values.iter().enumerate().map(|(sample, value)| self.masses().of(sample) * (value - mean).powi(2));
        Some((squares.sum::<f64>() / self.divisor()).sqrt()).filter(|&deviation| deviation > 0.0)
    }

    /// A matrix `D` with a row for each sample, whose `DᵀD` is the covariance of these components.
    pub(crate) fn deviations(&self, components: &[usize]) -> DMatrix<f64> {
        let (mut deviations, divisor) = (self.samples().select_columns(components), self.divisor());
        let factor = |sample: usize, _| (self.masses().of(sample) / divisor).sqrt();
        let factors = DVector::from_fn(self.sample_count(), factor);
        for (&component, mut column) in components.iter().zip(deviations.column_iter_mut()) {
            column.add_scalar_mut(-self.mean_of(component));
            column.component_mul_assign(&factors);
        }
        deviations
    }

    /// What makes a variance unbiased.
    fn divisor(&self) -> f64 {
        let (masses, total) = (self.masses(), self.masses().total());
        (0..self.sample_count()).map(|sample| masses.of(sample) * (total - masses.of(sample))).sum::<f64>() / total
    }
}

impl Covariance {
    /// The matrix alone, for arithmetic such as shrinkage. It has no names, and so is paired by position.
    pub fn to_matrix(&self) -> DMatrix<f64> {
        DMatrix::clone(self)
    }

    /// [`RandomVector::deviations`] of all components.
    pub(crate) fn deviations(&self) -> DMatrix<f64> {
        self.of.deviations(&Vec::from_iter(0..self.of.dim()))
    }
}

impl Deref for Covariance {
    type Target = DMatrix<f64>;

    fn deref(&self) -> &DMatrix<f64> {
        self.matrix.get_or_init(|| {
            let deviations = self.deviations();
            let mut matrix = deviations.transpose() * deviations;
            matrix.fill_upper_triangle_with_lower_triangle();
            matrix
        })
    }
}

impl fmt::Debug for Covariance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Covariance({} components, {} samples)", self.of.dim(), self.of.sample_count())
    }
}

impl fmt::Display for Covariance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&**self, f)
    }
}
