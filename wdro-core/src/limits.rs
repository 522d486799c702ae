//! The stated limits on input, and the check that every number passes.

use std::fmt::Display;

use crate::error::{Fault, Mistake};

/// SCIP takes a number of this size for infinity.
pub(crate) const SOLVER_INFINITY: f64 = 1e20;
/// Samples in one random vector.
pub(crate) const MAX_SAMPLES: usize = 20_000_000;
/// Components in one random vector.
pub(crate) const MAX_COMPONENTS: usize = 100_000;
/// Samples times components in one random vector.
pub(crate) const MAX_CELLS: usize = 250_000_000;
/// Bytes in one file of samples.
pub(crate) const MAX_FILE_BYTES: usize = 4_000_000_000;
/// Variables in one model.
pub(crate) const MAX_VARIABLES: usize = 20_000_000;
/// Coefficients in one reformulated program.
pub(crate) const MAX_COEFFICIENTS: usize = 200_000_000;
/// Rows in the matrix of a quadratic form.
pub(crate) const MAX_MATRIX_ORDER: usize = 10_000;
/// Coefficients and variables in all the copies of one loss's second stage.
pub(crate) const MAX_POLICY_TERMS: usize = 20_000_000;
/// Solves in one cross-validation or sweep.
pub(crate) const MAX_SOLVES: usize = 1_000_000;
/// Numeric features and categories in one ridge regression.
pub(crate) const MAX_REGRESSORS: usize = 2_000;
/// The order of a Wasserstein ball.
pub(crate) const MAX_ORDER: f64 = 100.0;

/// With no more integers than this, plain branching on them often ends before SCIP has got under way.
pub(crate) const FEW_INTEGERS: usize = 12;

/// Refuses NaN, infinity, and what the solver would take for infinity.
pub(crate) fn check_number(value: f64, what: impl Display) -> Result<(), Fault> {
    if !value.is_finite() {
        Err(Fault::new(Mistake::NotFinite, format!("{what} is {value}, but must be a finite number")))
    } else if value.abs() >= SOLVER_INFINITY {
        let message = format!("{what} is {value:e}, and SCIP takes 1e20 or more for infinity; use larger units");
        Err(Fault::new(Mistake::TooLarge, message))
    } else {
        Ok(())
    }
}

/// Refuses a count past its limit.
pub(crate) fn check_size(count: usize, limit: usize, what: impl Display) -> Result<(), Fault> {
    if count > limit {
        return Err(Fault::new(Mistake::SizeLimit, format!("{count} {what} are more than the limit of {limit}")));
    }
    Ok(())
}
