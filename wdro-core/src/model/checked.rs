//! A model that has passed validation, in canonical form: what the later stages read.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::chance::ChanceId;
use super::constraint::ConstraintId;
use super::names::Names;
use crate::ambiguity::{Ball, Exponent, Ground, Strictness};
use crate::data::RandomVector;
use crate::error::Origin;
use crate::expr::{Affine, Form, Interval};

/// Every number is finite and in range, and every convex term stands on its convex side.
#[derive(Clone, Debug)]
pub(crate) struct Checked {
    /// One a column, in the order declared.
    pub variables: Vec<Domain>,
    pub names: Names,
    pub sense: Sense,
    /// As the user wrote it: its atoms' weights are positive when minimised and negative when maximised.
    pub objective: Function,
    pub constraints: Vec<Family>,
    pub chances: Vec<Chance>,
}

impl Checked {
    /// The position in `chances` of a handle, unless it is another model's.
    pub fn chance(&self, handle: ChanceId) -> Option<usize> {
        let position = self.chances.partition_point(|chance| chance.id.0 < handle.id.0) + handle.member;
        (self.chances.get(position)?.id == handle.id).then_some(position)
    }

    /// The position in `constraints` of a handle, unless it is another model's.
    pub fn family(&self, handle: ConstraintId) -> Option<usize> {
        self.constraints.binary_search_by_key(&handle.0.0, |family| family.id.0).ok()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Sense {
    #[default]
    Minimize,
    Maximize,
}

impl Sense {
    /// What turns the objective into a cost.
    pub fn sign(self) -> f64 {
        if self == Self::Maximize { -1.0 } else { 1.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Continuous,
    Integer,
}

/// The values that a column may take. A missing bound is infinite, and a binary is an integer from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Domain {
    pub lower: f64,
    pub upper: f64,
    pub kind: Kind,
}

impl Domain {
    pub const FREE: Self = Self::between(f64::NEG_INFINITY, f64::INFINITY);
    pub const NONNEGATIVE: Self = Self::between(0.0, f64::INFINITY);
    pub const BINARY: Self = Self { lower: 0.0, upper: 1.0, kind: Kind::Integer };

    /// With an integer's bounds moved in to whole numbers, which may cross them.
    pub fn rounded(self) -> Self {
        match self.kind {
            Kind::Integer => Self { lower: self.lower.ceil(), upper: self.upper.floor(), ..self },
            Kind::Continuous => self,
        }
    }

    pub fn range(self) -> Interval {
        Interval::new(self.lower, self.upper)
    }

    pub const fn between(lower: f64, upper: f64) -> Self {
        Self { lower, upper, kind: Kind::Continuous }
    }
}

/// Tells one declaration from every other in the process. A model's clones share the ids that it had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Id(pub u64);

impl Id {
    /// Larger than every id before it, so a model's declarations are sorted by id.
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The user's name for a declaration, or a default one, and where it was written.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: String,
    pub origin: Origin,
}

/// `affine + Σ weight·atom`. No weight is zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    pub affine: Affine,
    pub atoms: Vec<Weighted>,
}

#[derive(Clone, Debug)]
pub(crate) struct Weighted {
    pub weight: f64,
    pub atom: Atom,
}

/// A convex function of the decision.
#[derive(Clone, Debug)]
pub(crate) enum Atom {
    Norm { exponent: Exponent, entries: Vec<Affine> },
    Loss(Arc<Loss>),
}

/// The worst case, over a type-1 Wasserstein ball, of a measure of `max(pieces)`.
#[derive(Clone, Debug)]
pub(crate) struct Loss {
    pub id: Id,
    pub label: Label,
    /// At least one.
    pub pieces: Vec<Form>,
    pub measure: Measure,
    pub vector: RandomVector,
    pub radius: f64,
    pub ground: Ground,
    /// Forms without variables that are nonnegative on the support, and so at every sample.
    pub support: Vec<Form>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Mean,
    /// The mean of the worst `risk` share of outcomes.
    Cvar {
        risk: f64,
    },
}

/// The rows of one `constraint!`.
#[derive(Clone, Debug)]
pub(crate) struct Family {
    pub id: Id,
    pub label: Label,
    pub rows: Vec<Requirement>,
}

impl Family {
    /// `capacity[2]`, or the bare name if there is one row.
    pub fn row_name(&self, position: usize) -> String {
        member_name(&self.label.name, position, self.rows.len())
    }
}

pub(super) fn member_name(name: &str, position: usize, count: usize) -> String {
    if count == 1 { name.to_owned() } else { format!("{name}[{position}]") }
}

/// `left − right`, compared with zero. Atoms have positive weights under `AtMost`, negative ones under `AtLeast`, and
/// do not occur under `Equal`.
#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    pub function: Function,
    pub relation: Relation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// The relation that says the same once the two sides have changed places.
    pub fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

/// One chance constraint. A `for` after `over` makes several, which share an id and lie side by side.
#[derive(Clone, Debug)]
pub(crate) struct Chance {
    pub id: Id,
    pub label: Label,
    pub conditions: Vec<Condition>,
    pub risk: f64,
    /// The samples. Where no condition names a random vector, one sample of one component stands in.
    pub vector: RandomVector,
    pub ball: Ball,
    /// The declared support of the vector, as in [`Loss::support`].
    pub support: Vec<Form>,
}

/// Safe where `slack` is positive, and where it is zero unless the condition is strict.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub slack: Form,
    pub strictness: Strictness,
    /// What the CVaR approximation divides the slack by, where that has been tuned.
    pub weight: Option<f64>,
}
