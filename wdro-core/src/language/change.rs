//! Changes to a model that has been built: bounds, and constraints that are taken out or exchanged.

use std::sync::Arc;

use super::chance::ChanceConstraint;
use super::constraint::Constraint;
use super::declared::Model;
use crate::description::Bounds;
use crate::error::Source;
use crate::expr::{Number, SealedTerm, Var};
use crate::model::ChanceId;
use crate::model::ConstraintId;
use crate::model::Domain;

/// A handle that [`Model::remove`] and [`Model::replace`] take: a [`ConstraintId`] or a [`ChanceId`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the handle of a constraint",
    label = "not a `ConstraintId` or a `ChanceId`",
    note = "pass what `model.add(..)` returned; of a family of chance constraints, pass one member at a time"
)]
pub trait Replaceable {
    /// What can take its place.
    type Declaration;

    #[doc(hidden)]
    #[track_caller]
    fn put(self, declaration: Option<Self::Declaration>, model: &mut Model, _: SealedTerm);
}

#[diagnostic::do_not_recommend]
impl Replaceable for ConstraintId {
    type Declaration = Constraint;

    fn put(self, constraint: Option<Constraint>, model: &mut Model, _: SealedTerm) {
        let Ok(position) = model.constraints.binary_search_by_key(&self.0.0, |added| added.id.0) else {
            return model.record_foreign("this constraint's handle");
        };
        let (slot, mut new) = (&mut model.constraints[position].item, constraint.unwrap_or_default());
        new.name = new.name.or_else(|| slot.name.clone());
        *slot = Arc::new(new);
    }
}

#[diagnostic::do_not_recommend]
impl Replaceable for ChanceId {
    type Declaration = ChanceConstraint;

    fn put(self, chance: Option<ChanceConstraint>, model: &mut Model, _: SealedTerm) {
        let Some(slot) = model.member_mut(self) else { return };
        match chance {
            Some(new) => *slot = ChanceConstraint { name: new.name.or(slot.name.take()), key: slot.key.clone(), ..new },
            None => slot.is_removed = true,
        }
    }
}

impl Model {
    /// A variable's bounds as they stand, unless it is another model's.
    pub fn bounds(&self, var: Var) -> Option<Bounds> {
        self.names.column(var).map(|column| Bounds(self.domains[column]))
    }

    /// Gives a variable new bounds, which may be wider than before, or infinite. An integer stays an integer.
    #[track_caller]
    pub fn set_bounds(&mut self, var: Var, lower: impl Number, upper: impl Number) {
        let Some(column) = self.names.column(var) else {
            return self.record_foreign("the variable whose bounds are set");
        };
        self.domains[column] = Domain { lower: lower.into_f64(), upper: upper.into_f64(), ..self.domains[column] };
        self.rebounded.insert(column, Source::here());
    }

    /// Holds a variable at a value, until [`set_bounds`](Self::set_bounds) frees it.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let mut model = Model::new();
    /// variables!(model; coal >= 0, gas >= 0);
    /// model.minimize(2 * coal + 3 * gas);
    /// model.add(constraint!(coal + gas >= 10));
    /// model.fix(coal, 4);
    /// assert_eq!(model.solve()?.value(gas).round(), 6.0);
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn fix(&mut self, var: Var, value: impl Number) {
        let value = value.into_f64();
        self.set_bounds(var, value, value);
    }

    /// Takes a constraint or a chance constraint out. Other handles and names stay as they are, and
    /// [`replace`](Self::replace) can fill the place again.
    #[track_caller]
    pub fn remove(&mut self, handle: impl Replaceable) {
        handle.put(None, self, SealedTerm);
    }

    /// Puts another constraint, or chance constraint, under a handle. It takes the old one's name unless it has its
    /// own.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let mut model = Model::new();
    /// variables!(model; output >= 0);
    /// model.maximize(output);
    /// let capacity = model.add(constraint!(output <= 10).named("capacity"));
    /// model.replace(capacity, constraint!(2 * output <= 12));
    /// assert!(model.to_string().contains("capacity: 2 output <= 12"));
    /// ```
    #[track_caller]
    pub fn replace<H: Replaceable>(&mut self, handle: H, declaration: H::Declaration) {
        handle.put(Some(declaration), self, SealedTerm);
    }
}
