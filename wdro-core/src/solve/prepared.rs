//! A checked model, lowered for one method and scaled.

use super::options::Method;
use crate::error::Result;
use crate::model::Checked;
use crate::reformulate::{Problem, Scaling, Treatment, lower};

pub(super) struct Prepared<'a> {
    pub model: &'a Checked,
    pub scaling: Scaling,
    /// Scaled.
    pub problem: Problem,
}

impl<'a> Prepared<'a> {
    pub fn new(model: &'a Checked, method: Method) -> Result<Self> {
        let (problem, scaling) = in_users_units(model, method)?;
        Ok(Self { model, problem: scaling.apply(problem), scaling })
    }

    /// A decision as a point of the scaled problem, whose other columns are 0.
    pub fn point(&self, decision: &[f64]) -> Vec<f64> {
        let values = decision.iter().copied().chain(std::iter::repeat(0.0));
        self.scaling.columns.iter().zip(values).map(|(unit, value)| value / unit).collect()
    }
}

pub(super) fn in_users_units(model: &Checked, method: Method) -> Result<(Problem, Scaling)> {
    let treatment = match method {
        Method::Exact => Treatment::Exact,
        Method::BigM => Treatment::Literal,
        Method::Cvar => Treatment::Cvar,
        Method::Bonferroni => Treatment::Bonferroni,
    };
    let mut problem = lower(model, treatment)?;
    let scaling = Scaling::of(&problem);
    scaling.hold_strict(&mut problem);
    Ok((problem, scaling))
}
