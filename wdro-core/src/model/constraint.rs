//! Constraints that hold for certain.

use std::panic::Location;

use super::checked::{Id, Relation};
use super::convex::{Certain, Convex};
use crate::error::Origin;
use crate::expr::{Degree, SealedTerm, Term};

/// One row, or a family of rows under one name, that every decision must meet. `constraint!` makes one.
///
/// A row with variables only on its right is turned round: `2 <= x` is printed, reported and priced as `x >= 2`.
///
/// ```
/// # use wdro_core::{Bounds, Constraint, Model};
/// let mut model = Model::new();
/// let x = model.array("x", 0..3, |_| Bounds::free());
/// let rising: Constraint = (1..3).map(|i| Constraint::at_most(x[i - 1], x[i])).collect();
/// model.add(rising.named("rising"));
/// assert!(model.to_string().contains("rising[1]: x[1] - x[2] <= 0"));
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint counts only once it is given to `Model::add`"]
pub struct Constraint {
    pub(super) name: Option<String>,
    pub(super) origin: Origin,
    pub(super) rows: Vec<Comparison>,
}

/// `difference`, compared with zero.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    pub difference: Convex,
    pub relation: Relation,
    pub origin: Origin,
}

/// The handle of a [`Constraint`] in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstraintId(pub(crate) Id);

impl Constraint {
    /// `left <= right`.
    #[track_caller]
    pub fn at_most(left: impl Term<Degree: Certain>, right: impl Term<Degree: Certain>) -> Self {
        Self::compare(left, Relation::AtMost, right)
    }

    /// `left >= right`.
    #[track_caller]
    pub fn at_least(left: impl Term<Degree: Certain>, right: impl Term<Degree: Certain>) -> Self {
        Self::compare(left, Relation::AtLeast, right)
    }

    /// `left == right`.
    #[track_caller]
    pub fn equal(left: impl Term<Degree: Certain>, right: impl Term<Degree: Certain>) -> Self {
        Self::compare(left, Relation::Equal, right)
    }

    /// Gives it a name for messages and reports. The rows of a family are `name[0]`, `name[1]`, and so on.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    #[track_caller]
    fn compare(left: impl Term<Degree: Certain>, relation: Relation, right: impl Term<Degree: Certain>) -> Self {
        let origin = Location::caller();
        let (left, right) = (left.lift(SealedTerm).into_convex(), right.lift(SealedTerm).into_convex());
        let is_backwards = !left.has_variables() && right.has_variables();
        let (mut difference, relation, bound) =
            if is_backwards { (right, relation.mirrored(), left) } else { (left, relation, right) };
        difference.absorb(bound.scaled(-1.0));
        Self { name: None, origin, rows: vec![Comparison { difference, relation, origin }] }
    }
}

/// A family of no rows.
impl Default for Constraint {
    #[track_caller]
    fn default() -> Self {
        Self { name: None, origin: Location::caller(), rows: Vec::new() }
    }
}

/// Appends the rows of other constraints, whose names are dropped.
impl Extend<Constraint> for Constraint {
    fn extend<I: IntoIterator<Item = Self>>(&mut self, others: I) {
        for mut other in others {
            if self.rows.is_empty() {
                self.origin = other.origin;
            }
            self.rows.append(&mut other.rows);
        }
    }
}

impl FromIterator<Constraint> for Constraint {
    fn from_iter<I: IntoIterator<Item = Self>>(members: I) -> Self {
        let mut family = Self::default();
        family.extend(members);
        family
    }
}
