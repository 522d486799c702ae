//! The certificate of any decision, with no search.

use std::panic::Location;

use super::staged::certificate_of;
use crate::ambiguity::Certificate;
use crate::clock::Clock;
use crate::error::{Fault, Mistake, Result};
use crate::expr::{Number, Var};
use crate::language::{ChanceConstraint, Model};
use crate::model::{Chance, ChanceId};
use crate::recourse::{CutPool, Effort, Purpose};
use crate::scip::check_version;

impl Chance {
    /// With all the conditions of its second stage that the certificate needs. A box that is too much for it is left
    /// out, which can only overstate the risk.
    pub(super) fn certify_in_stages(&self, x: &[f64]) -> Result<Certificate> {
        let certify = |purpose| {
            let Some(mut cut_pool) = CutPool::new(self, purpose) else { return Ok(self.certify(x)) };
            check_version()?;
            cut_pool.examine(x, Effort::CERTIFICATE, &Clock::unlimited())?;
            Ok(certificate_of(cut_pool, x))
        };
        certify(Purpose::Search).or_else(|_| certify(Purpose::SearchWithoutBoxes))
    }
}

impl ChanceConstraint {
    /// Judges a constraint that has numbers in place of variables, with no model and no search.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows([[1.0], [2.0], [3.0], [4.0]])?;
    /// let stock = 5.0;
    /// let certificate = chance_constraint!(P[stock >= ξ[0]] >= 0.5 over wasserstein(0.25, Norm::L2)).certify()?;
    /// assert_eq!(certificate.distances(), [4.0, 3.0, 2.0, 1.0]);
    /// assert_eq!(certificate.worst_case_violation(), 0.25);
    /// assert_eq!(certificate.largest_radius(), Some(0.75));
    /// # Ok::<(), wdro::Error>(())
    /// ```
    pub fn certify(&self) -> Result<Certificate> {
        self.check_alone()?.certify_in_stages(&[])
    }
}

impl Model {
    /// Judges any decision against one of the model's chance constraints, with no search. Every variable of that
    /// constraint needs a value.
    #[track_caller]
    pub fn certify<N: Number>(
        &self,
        chance: ChanceId,
        decision: impl IntoIterator<Item = (Var, N)>,
    ) -> Result<Certificate> {
        let (model, origin) = (self.check()?, Location::caller());
        let chance = &model.chances[model.chance(chance).ok_or_else(|| foreign("chance constraint").at(origin))?];
        let mut x = vec![f64::NAN; model.variables.len()];
        for (var, value) in decision {
            let (column, value) =
                (model.names.column(var).ok_or_else(|| foreign("variable").at(origin))?, value.into_f64());
            crate::limits::check_number(value, model.names.variable(column)).map_err(|fault| fault.at(origin))?;
            x[column] = value;
        }
        let forms = chance.conditions.iter().map(|condition| &condition.slack);
        let forms = forms.chain(chance.recourse.iter().flat_map(|stage| &stage.rows).map(|row| &row.rest));
        let parts = forms.flat_map(|form| form.normal.iter().map(|slope| &slope.value).chain([&form.base]));
        if let Some(entry) = parts.flat_map(|part| &part.entries).find(|entry| x[entry.column].is_nan()) {
            let message = format!("{} needs a value for {}", chance.label.name, model.names.variable(entry.column));
            return Err(Fault::new(Mistake::Key, message).at(origin));
        }
        chance.certify_in_stages(&x)
    }
}

pub(crate) fn foreign(what: &str) -> Fault {
    let message = format!("this {what} belongs to another model, was removed, or was added after the model was solved");
    Fault::new(Mistake::ForeignModel, message)
}
