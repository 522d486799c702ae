//! Conditions on a random vector: safety sets, and supports.

use std::panic::Location;

use crate::ambiguity::Strictness;
use crate::error::Origin;
use crate::expr::{BiAffine, Degree, Linear, Mixed, SealedTerm, Term, Uncertain, Within};

/// The outcomes of ξ that a decision is safe under: those that meet every condition. `safety_set!` makes one.
///
/// The default has no conditions, so every outcome is safe. Collecting sets intersects them.
///
/// ```
/// # use wdro_core::{Bounds, Model, RandomVector, SafetySet};
/// let ξ = RandomVector::from_rows([[3.0, 5.0], [4.0, 2.0]])?;
/// let x = Model::new().array("x", 0..2, |_| Bounds::free());
/// let covered: SafetySet = (0..2).map(|k| SafetySet::at_least(x[k], ξ[k])).collect();
/// let safe = covered.and(SafetySet::less_than(ξ[0] + ξ[1], 10));
/// # Ok::<(), wdro_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "a safety set counts only in a chance constraint"]
pub struct SafetySet {
    pub(super) conditions: Vec<Inequality>,
}

/// Met where `slack` is positive, and where it is zero unless it is strict.
#[derive(Clone, Debug)]
pub(super) struct Inequality {
    pub slack: Mixed,
    pub strictness: Strictness,
    pub origin: Origin,
}

/// A polyhedron that a random vector is known to lie in. `support!` makes one.
///
/// Once added to a model, it applies to everything over that vector. Every sample must lie in it.
#[derive(Clone, Debug)]
#[must_use = "a support counts only once it is given to `Model::add`"]
pub struct Support {
    pub(super) set: SafetySet,
    pub(super) origin: Origin,
}

/// A degree that is affine in the decisions and in ξ.
#[diagnostic::on_unimplemented(
    message = "a norm or a worst case cannot stand inside a probability, a loss or a safety set",
    label = "this is convex, not affine",
    note = "bound it by a variable, as in `constraint!(norm!(..) <= t)`, and write `t` here"
)]
pub trait Piece: Degree {
    /// The term, in the most general affine degree.
    fn into_bi_affine(self) -> BiAffine;
}

macro_rules! pieces {
    ($($degree:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Piece for $degree {
            #[inline]
            fn into_bi_affine(self) -> BiAffine {
                self.widen()
            }
        }
    )*};
}

pieces!(f64 Linear Uncertain BiAffine);

impl SafetySet {
    /// `left <= right`.
    #[track_caller]
    pub fn at_most(left: impl Term<Degree: Piece>, right: impl Term<Degree: Piece>) -> Self {
        Self::ordered(left, right, Strictness::Weak)
    }

    /// `left >= right`.
    #[track_caller]
    pub fn at_least(left: impl Term<Degree: Piece>, right: impl Term<Degree: Piece>) -> Self {
        Self::ordered(right, left, Strictness::Weak)
    }

    /// `left < right`.
    #[track_caller]
    pub fn less_than(left: impl Term<Degree: Piece>, right: impl Term<Degree: Piece>) -> Self {
        Self::ordered(left, right, Strictness::Strict)
    }

    /// `left > right`.
    #[track_caller]
    pub fn greater_than(left: impl Term<Degree: Piece>, right: impl Term<Degree: Piece>) -> Self {
        Self::ordered(right, left, Strictness::Strict)
    }

    /// The outcomes that lie in both sets.
    pub fn and(mut self, mut other: Self) -> Self {
        self.conditions.append(&mut other.conditions);
        self
    }

    #[track_caller]
    fn ordered(small: impl Term<Degree: Piece>, large: impl Term<Degree: Piece>, strictness: Strictness) -> Self {
        let mut slack = large.lift(SealedTerm).into_bi_affine();
        slack.absorb(small.lift(SealedTerm).into_bi_affine().scaled(-1.0));
        Self { conditions: vec![Inequality { slack: slack.0, strictness, origin: Location::caller() }] }
    }
}

impl Extend<SafetySet> for SafetySet {
    fn extend<I: IntoIterator<Item = Self>>(&mut self, others: I) {
        others.into_iter().for_each(|mut other| self.conditions.append(&mut other.conditions));
    }
}

impl FromIterator<SafetySet> for SafetySet {
    fn from_iter<I: IntoIterator<Item = Self>>(sets: I) -> Self {
        sets.into_iter().fold(Self::default(), Self::and)
    }
}

impl Support {
    /// The outcomes that meet the conditions, which must not be strict or depend on a decision.
    #[track_caller]
    pub fn new(conditions: SafetySet) -> Self {
        Self { set: conditions, origin: Location::caller() }
    }
}
