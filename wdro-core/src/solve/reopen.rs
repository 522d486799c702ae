//! A saved solution, certified anew. Only its decision is read: nothing that the file claims is believed.

use std::collections::{HashMap, VecDeque};
use std::panic::Location;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use super::diagnosis::explained;
use super::options::Options;
use super::route::solve_checked;
use super::solution::{Outcome, Solution, Status};
use super::staged::Staged;
use super::start::Start;
use crate::error::{Error, Fault, Mistake, Result};
use crate::language::Model;
use crate::model::{Checked, Domain, Kind};
use crate::text::{counted, number};
use crate::text_file::TextFile;

/// The schema of a solution's JSON. It goes up when a field is removed or changes its meaning, and not when one is
/// added.
pub(crate) const SCHEMA: u32 = 1;

#[derive(Deserialize)]
struct Heading {
    schema: Option<u32>,
}

#[derive(Deserialize)]
struct Saved {
    variables: Vec<Variable>,
}

#[derive(Deserialize)]
struct Variable {
    name: String,
    key: Option<String>,
    value: f64,
}

impl Model {
    /// Reads the decision from a solution's JSON, and certifies it anew against this model. It can then be reported,
    /// priced, or given to [`solve_from`](Self::solve_from).
    ///
    /// The file's bound cannot be checked, so there is none, and the status is [`Status::Unproven`]. It is an error if
    /// the file has other variables than the model, or its decision does not meet the model.
    #[track_caller]
    pub fn open_solution(&self, path: impl AsRef<Path>) -> Result<Solution> {
        let (model, file) = (self.check()?, TextFile::read(path.as_ref(), Location::caller())?);
        let decision = decision_for(&model, saved_values(&file)?).map_err(|message| file.refuse(message))?;
        certified(model, decision)?
            .map_err(|cause| file.refuse(format!("its decision does not meet the model: {cause}")))
    }

    /// Like [`open_solution`](Self::open_solution), for a [`decision`](Solution::decision) that Python has pickled.
    #[doc(hidden)]
    #[track_caller]
    pub fn __solution_at(&self, decision: &[f64]) -> Result<Solution> {
        let (model, origin) = (self.check()?, Location::caller());
        if decision.len() != model.variables.len() {
            let (given, needed) = (counted(decision.len(), "value"), model.variables.len());
            let message = format!("this decision has {given}, but the model needs {needed}");
            return Err(Fault::new(Mistake::Dimension, message).at(origin));
        }
        let refuse =
            |cause| Fault::new(Mistake::ForeignModel, format!("this decision does not meet the model: {cause}"));
        certified(model, decision.to_vec())?.map_err(|cause| refuse(cause).at(origin))
    }
}

/// A variable's full name, and its value.
pub(crate) struct Named {
    pub name: String,
    pub value: f64,
}

pub(crate) fn saved_values(file: &TextFile) -> Result<Vec<Named>> {
    let saved: Saved = match file.parse_json::<Heading>()?.schema {
        Some(SCHEMA) => file.parse_json()?,
        Some(other) => {
            return Err(
                file.refuse(format!("is a solution of schema {other}, and this wdro reads only schema {SCHEMA}"))
            );
        }
        None => return Err(file.refuse("is not a solution, which has a \"schema\"")),
    };
    let named =
        |Variable { name, key, value }| Named { name: key.map_or(name.clone(), |key| format!("{name}[{key}]")), value };
    Ok(saved.variables.into_iter().map(named).collect())
}

/// Variables are paired by name and key, in order where those repeat.
fn decision_for(model: &Checked, saved: Vec<Named>) -> Result<Vec<f64>, String> {
    let mut values = HashMap::<String, VecDeque<f64>>::new();
    for Named { name, value } in saved {
        values.entry(name).or_default().push_back(value);
    }
    let mut value_of = |name: String| {
        values.get_mut(&name).and_then(VecDeque::pop_front).ok_or_else(|| format!("has no value for {name}"))
    };
    let decision =
        (0..model.variables.len()).map(|column| value_of(model.names.variable(column))).collect::<Result<_, _>>()?;
    match values.into_iter().filter(|(_, left)| !left.is_empty()).map(|(name, _)| name).min() {
        Some(name) => Err(format!("has a value for {name}, which the model does not have")),
        None => Ok(decision),
    }
}

/// The solution that a decision is, or what it breaks. With every variable fixed, a solve only has to find the
/// multipliers and the corrections that the checks need.
pub(super) fn certified(model: Checked, decision: Vec<f64>) -> Result<Result<Solution, String>> {
    let mut fixed = model.clone();
    for (column, (domain, &value)) in fixed.variables.iter_mut().zip(&decision).enumerate() {
        if !(domain.lower..=domain.upper).contains(&value) || domain.kind == Kind::Integer && value.fract() != 0.0 {
            return Ok(Err(format!("{} cannot be {}", model.names.variable(column), number(value))));
        }
        *domain = Domain::between(value, value);
    }
    for chance in &model.chances {
        let certificate = chance.certify_in_stages(&decision)?;
        if !certificate.holds() {
            return Ok(Err(format!("{} has a {certificate}", chance.label.name)));
        }
    }

    let (fixed, options) = (Arc::new(fixed), Options::new().threads(1));
    let clock = options.start_clock();
    match solve_checked(&fixed, &options, &clock, Start { decision: Some(decision), earlier: None }) {
        Ok(solution) => Ok(Ok(solution.freed(&model.variables))),
        Err(error @ (Error::Infeasible { .. } | Error::TooConservative { .. })) => {
            Ok(Err(match explained(error, &fixed, &options, &clock) {
                Error::Infeasible { diagnosis } if !diagnosis.conflicts().is_empty() => {
                    format!(
                        "it breaks {}",
                        Vec::from_iter(diagnosis.conflicts().iter().map(ToString::to_string)).join(" and ")
                    )
                }
                error => error.to_string(),
            }))
        }
        Err(error) => Err(error),
    }
}

impl Solution {
    /// The same decision in a model whose first variables have these domains, of which nothing has been proven.
    fn freed(self, domains: &[Domain]) -> Self {
        let mut model = Checked::clone(&self.model);
        model.variables[..domains.len()].copy_from_slice(domains);
        let doubt = "This decision was read from a file, and certified anew. `solve_from` can prove how good it is.";
        let outcome = Outcome {
            status: Status::Unproven,
            bound: None,
            doubt: Some(doubt.to_owned()),
            anchor: None,
            ..self.outcome
        };
        let staged = self.staged.map(|staged| {
            Arc::new(Staged { searched: staged.searched.clone().freed(domains), ..Staged::clone(&staged) })
        });
        Self { model: Arc::new(model), fixing: None, relaxed: None, outcome, staged, ..self }
    }
}
