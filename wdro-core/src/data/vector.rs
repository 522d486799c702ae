//! A random vector, known through its samples.

use std::fmt;
use std::ops::Index;
use std::panic::Location;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nalgebra::DMatrix;

use super::component::{self, Component};
use crate::error::{Fault, Mistake, Result};
use crate::limits::{MAX_CELLS, MAX_COMPONENTS, MAX_SAMPLES, SOLVER_INFINITY, check_number, check_size};

/// Tells one random vector from every other. Clones share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VectorId(u64);

/// A random vector (the paper's ξ), known only through its samples. Cloning is cheap.
#[derive(Clone)]
pub struct RandomVector(pub(super) Arc<Shared>);

pub(super) struct Shared {
    id: VectorId,
    samples: DMatrix<f64>,
    components: Vec<Component>,
    magnitudes: Vec<f64>,
    names: Option<Vec<String>>,
    labels: Option<Vec<String>>,
}

impl Drop for Shared {
    fn drop(&mut self) {
        component::forget(self.id);
    }
}

impl RandomVector {
    /// Takes one sample from each row.
    #[track_caller]
    pub fn from_rows<R: AsRef<[f64]>>(rows: impl IntoIterator<Item = R>) -> Result<Self> {
        let origin = Location::caller();
        let (mut cells, mut count, mut dim) = (Vec::new(), 0, 0);
        for row in rows {
            let row = row.as_ref();
            if count == 0 {
                dim = row.len();
            } else if row.len() != dim {
                let message = format!("sample {count} has {} components, but sample 0 has {dim}", row.len());
                return Err(Fault::new(Mistake::Dimension, message).at(origin));
            }
            count += 1;
            check_shape(count, dim).map_err(|fault| fault.at(origin))?;
            cells.extend_from_slice(row);
        }
        Self::from_matrix(DMatrix::from_row_slice(count, dim, &cells))
    }

    /// Takes one sample from each row of a matrix.
    #[track_caller]
    pub fn from_matrix(samples: DMatrix<f64>) -> Result<Self> {
        let origin = Location::caller();
        Self::new(samples, None, None).map_err(|fault| fault.at(origin))
    }

    pub(crate) fn new(
        samples: DMatrix<f64>,
        names: Option<Vec<String>>,
        labels: Option<Vec<String>>,
    ) -> Result<Self, Fault> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        check_shape(samples.nrows(), samples.ncols())?;
        let mut magnitudes = Vec::with_capacity(samples.ncols());
        for (k, column) in samples.as_slice().chunks(samples.nrows()).enumerate() {
            if let Some(i) = column.iter().position(|value| value.is_nan() || value.abs() >= SOLVER_INFINITY) {
                check_number(column[i], format_args!("component {k} of sample {i}"))?;
            }
            magnitudes.push(column.iter().map(|value| value.abs()).sum::<f64>() / column.len() as f64);
        }
        let id = VectorId(NEXT.fetch_add(1, Ordering::Relaxed));
        let components = (0..samples.ncols() as u32).map(|index| Component { vector: id, index }).collect();
        let shared = Arc::new(Shared { id, samples, components, magnitudes, names, labels });
        component::register(id, &shared);
        Ok(Self(shared))
    }

    /// The number of components (the paper's K).
    pub fn dim(&self) -> usize {
        self.0.samples.ncols()
    }

    /// The number of samples (the paper's N).
    pub fn sample_count(&self) -> usize {
        self.0.samples.nrows()
    }

    /// The samples, one a row.
    pub fn samples(&self) -> &DMatrix<f64> {
        &self.0.samples
    }

    /// The components' names, if they have any.
    pub fn names(&self) -> Option<&[String]> {
        self.0.names.as_deref()
    }

    /// The samples' labels, if they have any.
    pub fn labels(&self) -> Option<&[String]> {
        self.0.labels.as_deref()
    }

    pub(crate) fn id(&self) -> VectorId {
        self.0.id
    }

    pub(crate) fn components(&self) -> &[Component] {
        &self.0.components
    }

    /// Every sample's value of one component.
    pub(crate) fn column(&self, component: usize) -> &[f64] {
        let count = self.sample_count();
        &self.0.samples.as_slice()[component * count..][..count]
    }

    /// The mean absolute value of one component.
    pub(crate) fn magnitude(&self, component: usize) -> f64 {
        self.0.magnitudes[component]
    }
}

pub(super) fn check_shape(samples: usize, components: usize) -> Result<(), Fault> {
    if samples == 0 {
        return Err(Fault::new(Mistake::NoSamples, "there are no samples; a random vector needs at least one"));
    }
    if components == 0 {
        return Err(Fault::new(Mistake::NoSamples, "the samples have no components; they need at least one"));
    }
    check_size(samples, MAX_SAMPLES, "samples")?;
    check_size(components, MAX_COMPONENTS, "components")?;
    check_size(samples.saturating_mul(components), MAX_CELLS, "sampled values")
}

impl Index<usize> for RandomVector {
    type Output = Component;

    #[track_caller]
    fn index(&self, index: usize) -> &Component {
        match self.components().get(index) {
            Some(component) => component,
            None => panic!("component {index} is out of range for a random vector of {} components", self.dim()),
        }
    }
}

impl fmt::Debug for RandomVector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RandomVector({} samples of {} components)", self.sample_count(), self.dim())
    }
}
