//! The checks that a decision must pass before it is returned, in the user's units and on the user's own terms.

use std::panic::Location;

use super::loss::LossCertificate;
use super::prepared::Prepared;
use crate::ambiguity::{Certificate, HalfSpace};
use crate::error::{Fault, Mistake, Result};
use crate::expr::{Number, Var};
use crate::model::{Atom, Chance, ChanceConstraint, ChanceId, Condition, Function, Kind, Model, Relation};
use crate::search::{Candidate, Judge};

/// A linear row may be broken by this share of the size of its terms.
const ROW_TOLERANCE: f64 = 1e-8;
/// The same for a row with a norm or a worst case in it.
const CONVEX_TOLERANCE: f64 = 1e-7;
/// A scaled value this near a bound, or zero, is the LP solver's way of writing it.
const NOISE: f64 = 1e-12;

impl Judge for Prepared<'_> {
    fn admit(&self, point: &[f64]) -> Result<Option<Candidate>> {
        let model = self.model;
        let tidy = |((value, unit), domain): ((&f64, &f64), &crate::model::Domain)| {
            let value = if domain.kind == Kind::Integer { value.round() } else { value * unit };
            let marks = [domain.lower, domain.upper, 0.0];
            let value = marks.into_iter().find(|mark| (value - mark).abs() <= NOISE * unit).unwrap_or(value);
            value.clamp(domain.lower, domain.upper) + 0.0
        };
        let decision: Vec<f64> = point.iter().zip(&self.scaling.columns).zip(&model.variables).map(tidy).collect();
        let whole =
            |(value, domain): (&f64, &crate::model::Domain)| domain.kind != Kind::Integer || value.fract() == 0.0;
        if !decision.iter().zip(&model.variables).all(whole)
            || !model.chances.iter().all(|c| c.certify(&decision).holds())
        {
            return Ok(None);
        }
        let rows = model.constraints.iter().flat_map(|family| &family.rows);
        for (requirement, &row) in rows.zip(&self.problem.user_rows) {
            let Evaluated { value, magnitude } = evaluate(&requirement.function, &decision)?;
            let excess = match requirement.relation {
                Relation::AtMost => value,
                Relation::AtLeast => -value,
                Relation::Equal => value.abs(),
            };
            // Where every term is near zero, their size says nothing, and the row's own unit takes its place.
            let (tolerance, least) =
                if requirement.function.atoms.is_empty() { (ROW_TOLERANCE, 1e-3) } else { (CONVEX_TOLERANCE, 1.0) };
            let unit = if self.problem.program.rows[row].entries.is_empty() { 0.0 } else { self.scaling.rows[row] };
            if excess > tolerance * magnitude.max(least * unit) {
                return Ok(None);
            }
        }
        let cost = evaluate(&model.objective, &decision)?.value / self.scaling.objective;
        Ok(cost.is_finite().then(|| Candidate { decision, point: point.to_vec(), cost }))
    }

    fn objective(&self, cost: f64) -> f64 {
        cost * self.scaling.objective + 0.0
    }
}

struct Evaluated {
    value: f64,
    magnitude: f64,
}

fn evaluate(function: &Function, x: &[f64]) -> Result<Evaluated> {
    let mut sum = Evaluated { value: function.affine.at(x), magnitude: function.affine.magnitude_at(x) };
    for weighted in &function.atoms {
        let value = match &weighted.atom {
            Atom::Norm { exponent, entries } => exponent.norm(&entries.iter().map(|e| e.at(x)).collect::<Vec<_>>()),
            Atom::Loss(loss) => LossCertificate::new(loss, x)?.worst_case(),
        };
        sum.value += weighted.weight * value;
        sum.magnitude += (weighted.weight * value).abs();
    }
    Ok(sum)
}

impl Chance {
    pub(crate) fn certify(&self, x: &[f64]) -> Certificate {
        let half = |condition: &Condition| HalfSpace::new(&condition.slack, condition.strictness, &self.ball.ground, x);
        Certificate::new(self.conditions.iter().map(half).collect(), self.ball.clone(), self.risk)
    }
}

impl ChanceConstraint {
    /// Judges a constraint that has numbers in place of variables, with no model and no solver.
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
        Ok(self.check_alone()?.certify(&[]))
    }
}

impl Model {
    /// Judges any decision against one of the model's chance constraints, with no solver. Every variable of that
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
        let parts = forms.flat_map(|form| form.normal.iter().map(|slope| &slope.value).chain([&form.base]));
        if let Some(entry) = parts.flat_map(|part| &part.entries).find(|entry| x[entry.column].is_nan()) {
            let message = format!("{} needs a value for {}", chance.label.name, model.names.variable(entry.column));
            return Err(Fault::new(Mistake::Key, message).at(origin));
        }
        Ok(chance.certify(&x))
    }
}

pub(crate) fn foreign(what: &str) -> Fault {
    let message = format!("this {what} belongs to another model, or was added after the model was solved");
    Fault::new(Mistake::ForeignModel, message)
}
