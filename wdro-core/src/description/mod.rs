//! A model as plain data, which can be built, inspected, compared and stored without the solver.
//!
//! Every [`Model`](crate::Model) is turned into a [`Description`] on its way to the solver, and
//! [`Model::from_description`](crate::Model::from_description) turns one back. Its parts refer to each other by
//! position.
//!
//! ```
//! use wdro::description::{Chance, Condition, Description, Expression, Variables};
//! use wdro::prelude::*;
//!
//! // The least stock with P[stock - ξ >= 0] >= 0.75.
//! let mut plain = Description::default();
//! plain.variables.push(Variables::scalar("stock", Bounds::free().at_least(0)));
//! plain.vectors.push(RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?.into());
//! plain.objective.expression = Expression::default().plus(1.0, 0);
//! let covered = Condition::new(Expression::default().plus(1.0, 0).plus_random(-1.0, 0, None));
//! let service = Chance::new(0, vec![covered], 0.25, Ambiguity::wasserstein(0.125, Norm::L2));
//! plain.chance_constraints.push(service.into());
//!
//! assert_eq!(Model::from_description(plain)?.solve()?.objective(), 10.5);
//! # Ok::<(), wdro::Error>(())
//! ```

mod bounds;
mod certain;
mod expression;
pub(crate) mod file;
mod key;
mod random;
mod samples;
mod state;
mod variables;

pub use bounds::Bounds;
pub(crate) use bounds::{Domain, Kind};
pub use certain::{Constraint, Objective, Relation, Row, Sense};
pub(crate) use expression::Factor;
#[doc(hidden)]
pub use expression::Product;
pub use expression::{ConvexTerm, Expression, Function, LinearTerm, Quadratic, RandomTerm};
pub use key::Key;
#[doc(hidden)]
pub use key::KeyPart;
pub(crate) use key::PartKind;
pub use random::{Chance, ChanceFamily, Condition, Measure, NormBall, Support, WorstCase};
pub use samples::Samples;
use serde::{Deserialize, Serialize};
pub use state::State;
pub use variables::{Keys, Variables};

pub use crate::ambiguity::Strictness;
pub use crate::source::Source;

/// A whole model. [`Model::describe`](crate::Model::describe) makes one.
///
/// A part that has no source of its own has that of the part which holds it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Description {
    /// What heads a report.
    #[serde(skip_serializing_if = "is_default")]
    pub title: Option<String>,
    /// The variables are numbered from 0, through one declaration after another.
    #[serde(skip_serializing_if = "is_default")]
    pub variables: Vec<Variables>,
    /// The random vectors.
    #[serde(skip_serializing_if = "is_default")]
    pub vectors: Vec<Samples>,
    /// Where they are known to lie.
    #[serde(skip_serializing_if = "is_default")]
    pub supports: Vec<Support>,
    /// The worst cases that the objective and the rows refer to.
    #[serde(skip_serializing_if = "is_default")]
    pub worst_cases: Vec<WorstCase>,
    /// What is optimised.
    pub objective: Objective,
    /// What must hold for certain.
    #[serde(skip_serializing_if = "is_default")]
    pub constraints: Vec<Constraint>,
    /// What must hold with high probability.
    #[serde(skip_serializing_if = "is_default")]
    pub chance_constraints: Vec<ChanceFamily>,
    /// What a back-test carries from one period into the next.
    #[serde(skip_serializing_if = "is_default")]
    pub states: Vec<State>,
}

impl Description {
    /// The same model with no title, names, keys or sources, so that two models are equal if their mathematics is
    /// written alike.
    #[must_use]
    pub fn anonymous(mut self) -> Self {
        self.title = None;
        self.variables.iter_mut().for_each(Variables::forget_names);
        self.vectors.iter_mut().for_each(Samples::forget_names);
        self.supports.iter_mut().for_each(Support::forget_names);
        self.worst_cases.iter_mut().for_each(WorstCase::forget_names);
        self.objective.source = None;
        self.constraints.iter_mut().for_each(Constraint::forget_names);
        self.chance_constraints.iter_mut().for_each(ChanceFamily::forget_names);
        self.states.iter_mut().for_each(|state| state.source = None);
        self
    }

    /// Those that can have the model's variables, but for the arguments of convex terms.
    pub(crate) fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expression> {
        let rows = self.constraints.iter_mut().flat_map(|own| &mut own.rows).map(|row| &mut row.expression);
        let chances = self.chance_constraints.iter_mut().flat_map(|family| family.members.iter_mut().flatten());
        let conditions = chances.flat_map(|own| &mut own.conditions).map(|own| &mut own.slack);
        let losses = self.worst_cases.iter_mut().flat_map(|WorstCase { pieces, conditions, .. }| {
            pieces.iter_mut().chain(conditions.iter_mut().map(|own| &mut own.slack))
        });
        [&mut self.objective.expression].into_iter().chain(rows).chain(conditions).chain(losses)
    }
}

/// A file leaves out what is at its default, so that a field can be added without changing any file that does not use
/// it.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
