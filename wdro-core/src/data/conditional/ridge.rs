//! Ridge regression on a history's features.

use nalgebra::{DMatrix, DVector};

use super::encoding::Encoding;
use crate::data::features::Features;
use crate::data::vector::RandomVector;
use crate::error::{Fault, Mistake};

pub(super) struct Ridge {
    encoding: Encoding,
    slopes: DMatrix<f64>,
    /// One row.
    intercepts: DMatrix<f64>,
}

impl Ridge {
    /// Minimises the sum of the squared errors, each times its sample's weight, plus `penalty` times that of the squared
    /// slopes. The weights have a mean of 1. `targets` has a row for each sample.
    pub fn fit(history: &RandomVector, targets: &DMatrix<f64>, penalty: f64) -> Result<Self, Fault> {
        let (encoding, count) = (Encoding::of(history)?, history.sample_count());
        let shares = DVector::from_fn(count, |sample, _| history.masses().share(&[sample]));
        let mut centred = encoding.matrix(history.needed_features()?)?;
        let means = shares.tr_mul(&centred);
        centred.row_iter_mut().for_each(|mut row| row -= &means);
        let weighted = DMatrix::from_fn(centred.ncols(), count, |k, i| centred[(i, k)] * shares[i] * count as f64);
        let gram = &weighted * centred + DMatrix::from_diagonal_element(means.len(), means.len(), penalty);
        let message = "the features depend on each other too closely for this ridge penalty; raise it";
        let slopes = gram.cholesky().ok_or_else(|| Fault::new(Mistake::Setting, message))?.solve(&(weighted * targets));
        let intercepts = shares.tr_mul(targets) - means * &slopes;
        Ok(Self { encoding, slopes, intercepts: DMatrix::from_row_slice(1, intercepts.len(), intercepts.as_slice()) })
    }

    pub fn predict(&self, days: &Features) -> Result<DMatrix<f64>, Fault> {
        let mut values = self.encoding.matrix(days)? * &self.slopes;
        values.row_iter_mut().for_each(|mut row| row += self.intercepts.row(0));
        Ok(values)
    }
}
