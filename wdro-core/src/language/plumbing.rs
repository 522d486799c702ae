//! What the macros' expansions call besides the public API. None of it is a promise to users.
//!
//! Most of it exists so that a value of the wrong type gets a message about its role in the model.

use std::fmt::{self, Debug, Display};
use std::ops::{Range, RangeInclusive};

pub use super::convex::Certain;
use super::convex::Convex;
pub use super::key::{DebuggedIndex, KeyPart, LoopIndex, Member, MemberKey, OtherIndex, ShownIndex};
pub use super::piecewise::Piece;
use super::piecewise::Piecewise;
use super::safety::SafetySet;
pub use super::variables::Listing;
use crate::ambiguity::{Ambiguity, Kde, Metric, Norm};
use crate::data::{Component, RandomVector};
pub use crate::expr::Divisor;
use crate::expr::{BiAffine, Degree, Linear, Number, Plus, SealedTerm, Term, Uncertain};

/// An operand, with every number as an `f64`.
#[inline]
pub fn term<T: Term>(term: T) -> T::Degree {
    term.lift(SealedTerm)
}

/// One step of a sum.
#[inline]
pub fn accumulate<D: Degree>(sum: &mut D, term: D) {
    sum.absorb(term);
}

/// `1 − probability`, without the rounding that makes it 0.050000000000000044 for 0.95.
pub fn complement(probability: f64) -> f64 {
    let decimals = probability.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
    format!("{:.decimals$}", 1.0 - probability).parse().unwrap_or(1.0 - probability)
}

/// Declares a role, the message for a type that cannot play it, and the types that can.
macro_rules! role {
    (
        $role:ident -> $output:ty, $message:literal, $label:literal, $note:literal,
        $([$($generics:tt)*] $type:ty: |$value:ident| $convert:expr),*
    ) => {
        #[diagnostic::on_unimplemented(message = $message, label = $label, note = $note)]
        #[doc = concat!("What can be written as a `", stringify!($role), "`.")]
        pub trait $role {
            /// The value as the model needs it.
            fn convert(self) -> $output;
        }

        $(
            #[diagnostic::do_not_recommend]
            impl<$($generics)*> $role for $type {
                #[inline]
                fn convert(self) -> $output {
                    let $value = self;
                    $convert
                }
            }
        )*
    };
}

role!(
    Radius -> f64,
    "the radius must be one number, fixed before solving",
    "this is `{Self}`",
    "write `wasserstein(0.05, Norm::L2)`; for components in different units, `wasserstein(θ, Norm::L2.weighted(w))`",
    [N: Number] N: |number| number.into_f64()
);
role!(
    BallOrder -> f64,
    "the order of a ball must be one number, fixed before solving",
    "this is `{Self}`",
    "write `wasserstein_p(2, 0.05, Norm::L2)`",
    [N: Number] N: |number| number.into_f64()
);
role!(
    Risk -> f64,
    "a risk or probability must be one number, fixed before solving",
    "this is `{Self}`",
    "write `>= 0.95` or `>= 1 - ε` with a number `ε`; to try several, call `model.set_risk` and solve again",
    [N: Number] N: |number| number.into_f64()
);
role!(
    Bandwidth -> f64,
    "the bandwidth must be one number",
    "this is `{Self}`",
    "write `kde(0.1)`",
    [N: Number] N: |number| number.into_f64()
);
role!(
    Bound -> f64,
    "a bound in `variables!` must be one number",
    "this is `{Self}`",
    "give each variable its own with `x[i in 0..n] <= upper[i]`; bound it by a decision with `constraint!(x <= y)`, \
     or in a second stage after `where`",
    [N: Number] N: |number| number.into_f64()
);
role!(
    GroundMetric -> Metric,
    "expected a norm, found `{Self}`",
    "not a norm",
    "write `Norm::L1`, `Norm::L2`, `Norm::LInf`, `Norm::Lp(p)`, `Norm::L2.standardized()` or `Metric::mahalanobis()`",
    [] Norm: |norm| norm.into(), [] &Norm: |norm| (*norm).into(), [] &&Norm: |norm| (**norm).into(),
    [] Metric: |metric| metric, [] &Metric: |metric| metric.clone(), [] &&Metric: |metric| (*metric).clone()
);
role!(
    PlainNorm -> Norm,
    "expected a norm, found `{Self}`",
    "not a norm",
    "name the norm first, as in `norm!(Norm::L2, x[i] - c[i] for i in 0..n)`",
    [] Norm: |norm| norm, [] &Norm: |norm| *norm, [] &&Norm: |norm| **norm
);
role!(
    Estimate -> Kde,
    "a divergence ball can be centred only on a kernel estimate, not on `{Self}`",
    "not a kernel estimate",
    "a divergence needs no norm: write `kl(0.05)`, or `kl(0.05, kde(0.1))`",
    [] Kde: |kde| kde, [] &Kde: |kde| *kde, [] &&Kde: |kde| **kde
);
role!(
    AmbiguitySet -> Ambiguity,
    "expected an `Ambiguity` between the braces, found `{Self}`",
    "not an ambiguity set",
    "build one with `Ambiguity::wasserstein(θ, Norm::L2)`, or write `over wasserstein(θ, Norm::L2)` without braces",
    [] Ambiguity: |set| set, [] &Ambiguity: |set| set.clone(), [] &&Ambiguity: |set| (*set).clone()
);
role!(
    Set -> SafetySet,
    "expected a safety set after `in`, found `{Self}`",
    "not a `SafetySet`",
    "build one with `safety_set!(x[k] >= ξ[k] for k in 0..n)`, or write the conditions themselves inside `P[..]`",
    [] SafetySet: |set| set, [] &SafetySet: |set| set.clone(), [] &&SafetySet: |set| (*set).clone()
);
role!(
    Subject -> RandomVector,
    "expected a random vector before `in`, found `{Self}`",
    "not a `RandomVector`",
    "name the whole vector, as in `P[ξ in S(x)]`; for one component write `P[lo <= ξ[0] <= hi]`",
    [] RandomVector: |vector| vector, [] &RandomVector: |vector| vector.clone(),
    [] &&RandomVector: |vector| (*vector).clone()
);
role!(
    NormEntry -> Linear,
    "the entries of a norm must be linear in the decisions",
    "this is `{Self}`",
    "write `norm!(Norm::L2, x[i] - c[i] for i in 0..n)`, with no ξ and no other norm inside",
    [] f64: |constant| constant.into(), [] Linear: |linear| linear
);
role!(
    Squared -> Linear,
    "`square!` and `sum_squares!` take terms that are linear in the decisions",
    "this is `{Self}`",
    "a loss in ξ is piecewise linear, as in `expectation!(E[abs!(x - ξ[0])] over ..)`; for a convex term inside \
     another, bound it by a variable, as in `constraint!(abs!(x) <= t)`, and write `t` here",
    [] f64: |constant| constant.into(), [] Linear: |linear| linear
);
role!(
    RobustSide -> BiAffine,
    "the sides of `robust!` must be affine in the decisions and in ξ",
    "this is `{Self}`",
    "for `max!(a, b) <= c` write `a <= c; b <= c`; bound a term without ξ by a variable, and write that here",
    [] f64: |constant| constant.into(), [] Linear: |linear| linear.into(), [] Uncertain: |random| random.into(),
    [] BiAffine: |both| both
);
role!(
    Seen -> Vec<Uncertain>,
    "a rule is affine in terms of ξ, not in `{Self}`",
    "not a term in ξ alone",
    "write `affine(ξ)`, or name what it sees, as in `affine(ξ[s] for s in 0..t)`",
    [] Uncertain: |term| vec![term], [] &Uncertain: |term| vec![term.clone()], [] &&Uncertain: |term| vec![(*term).clone()],
    [] Component: |term| vec![term.into()], [] &Component: |term| vec![(*term).into()], [] &&Component: |term| vec![(**term).into()],
    [] &RandomVector: |vector| vector.components().iter().map(|&term| term.into()).collect(),
    [] &&RandomVector: |vector| Seen::convert(*vector)
);
role!(
    SupportSide -> Piecewise,
    "a support cannot depend on a decision",
    "this has decision variables",
    "a support says where ξ can fall, whatever is decided: write numbers, as in `support!(0 <= ξ[0] <= 70)`",
    [] f64: |constant| constant.into(), [] Uncertain: |uncertain| uncertain.into(), [] Piecewise: |maxima| maxima
);
role!(
    SupportEntry -> Uncertain,
    "the entries of a support's norm must be affine in ξ alone",
    "this is `{Self}`",
    "write `norm!(Norm::L2, ξ[k] - c[k] for k in 0..n) <= r`, with no decision and no `abs!`, `max!` or `min!` inside",
    [] f64: |constant| constant.into(), [] Uncertain: |uncertain| uncertain
);

/// What `max!`, `min!` and `abs!` take.
#[diagnostic::on_unimplemented(
    message = "`abs!`, `max!` and `min!` cannot take a convex term in the decisions alone",
    label = "this is `{Self}`",
    note = "bound it by a variable, as in `constraint!(abs!(x) <= t)`, and write `t` here"
)]
pub trait Argument: Sized {
    /// `Linear`, or `Piecewise` if it has ξ.
    type Kind: Extreme + From<Self>;

    /// The term, as its kind.
    fn convert(self) -> Self::Kind {
        self.into()
    }
}

macro_rules! arguments {
    ($($degree:ty => $kind:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Argument for $degree {
            type Kind = $kind;
        }
    )*};
}

arguments!(f64 => Linear, Linear => Linear, Uncertain => Piecewise, BiAffine => Piecewise, Piecewise => Piecewise);

/// The extremes of terms of one kind.
pub trait Extreme: Sized {
    /// Their degree.
    type Output;

    /// The greatest.
    #[track_caller]
    fn max(terms: Vec<Self>) -> Self::Output;
    /// The least.
    #[track_caller]
    fn min(terms: Vec<Self>) -> Self::Output;
    /// The absolute value.
    #[track_caller]
    fn abs(self) -> Self::Output;
}

impl Extreme for Linear {
    type Output = Convex;

    fn max(terms: Vec<Self>) -> Convex {
        Convex::max(terms)
    }

    fn min(terms: Vec<Self>) -> Convex {
        Convex::min(terms)
    }

    fn abs(self) -> Convex {
        Convex::abs(self)
    }
}

impl Extreme for Piecewise {
    type Output = Self;

    fn max(terms: Vec<Self>) -> Self {
        Self::max(terms)
    }

    fn min(terms: Vec<Self>) -> Self {
        Self::min(terms)
    }

    fn abs(self) -> Self {
        Self::max([self.clone(), -self])
    }
}

/// Two lists as one, of the more general kind.
pub fn joined<A: Plus<B, Sum: From<A> + From<B>>, B>(first: Vec<A>, second: Vec<B>) -> Vec<A::Sum> {
    first.into_iter().map(Into::into).chain(second.into_iter().map(Into::into)).collect()
}

/// Makes the ends of a range `usize`.
pub fn range(start: usize, end: usize) -> Range<usize> {
    start..end
}

/// Makes the ends of an inclusive range `usize`.
pub fn range_inclusive(start: usize, end: usize) -> RangeInclusive<usize> {
    start..=end
}

/// A key and the position of its variable. `(&&&Spell(..)).spell()` picks the first of `Display`, `Debug` and the
/// position that the key's type allows, because method lookup strips one reference at a time.
pub struct Spell<'a, K>(pub &'a K, pub usize);

/// See [`Spell`].
pub trait ByDisplay<'a, K> {
    /// The key's label.
    fn spell(&self) -> Spelled<'a, K>;
}

/// See [`Spell`].
pub trait ByDebug<'a, K> {
    /// The key's label.
    fn spell(&self) -> Spelled<'a, K>;
}

/// See [`Spell`].
pub trait ByPosition<'a, K> {
    /// The key's label.
    fn spell(&self) -> Spelled<'a, K>;
}

/// A key's label.
pub struct Spelled<'a, K> {
    key: &'a K,
    position: usize,
    write: Option<fn(&K, &mut fmt::Formatter<'_>) -> fmt::Result>,
}

impl<'a, K: Display> ByDisplay<'a, K> for &&Spell<'a, K> {
    fn spell(&self) -> Spelled<'a, K> {
        Spelled { key: self.0, position: self.1, write: Some(Display::fmt) }
    }
}

impl<'a, K: Debug> ByDebug<'a, K> for &Spell<'a, K> {
    fn spell(&self) -> Spelled<'a, K> {
        Spelled { key: self.0, position: self.1, write: Some(Debug::fmt) }
    }
}

impl<'a, K> ByPosition<'a, K> for Spell<'a, K> {
    fn spell(&self) -> Spelled<'a, K> {
        Spelled { key: self.0, position: self.1, write: None }
    }
}

impl<K> Display for Spelled<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.write {
            Some(write) => write(self.key, f),
            None => write!(f, "#{}", self.position),
        }
    }
}
