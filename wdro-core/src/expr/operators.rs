//! `+`, `-`, `*`, `/` and their kin, for every term.

use super::degree::{Degree, Scalar, SealedTerm, Term};
use super::linear::Linear;
use super::random::{BiAffine, DecisionFactor, RandomFactor, Uncertain};
use super::vars::Var;
use crate::data::Component;

/// Gives a type of a degree, and references to it, every operator. The last part says how it is multiplied.
macro_rules! operators {
    ($type:ty => $degree:ty, $($product:tt)*) => {
        $crate::expr::operators!(@left $type => $degree, $($product)*);
        $crate::expr::operators!(@left &$type => $degree, $($product)*);
    };
    (@left $type:ty => $degree:ty, $factor:ident::$times:ident -> $product:ty) => {
        const _: () = {
            use std::ops::{Add, Div, Mul, Neg, Sub};

            use $crate::expr::{Degree, Divisor, Number, Plus, SealedTerm, Term};

            impl<R: Term> Add<R> for $type where $degree: Plus<R::Degree> {
                type Output = <$degree as Plus<R::Degree>>::Sum;

                #[inline]
                fn add(self, other: R) -> Self::Output {
                    self.lift(SealedTerm).plus(other.lift(SealedTerm))
                }
            }

            impl<R: Term> Sub<R> for $type where $degree: Plus<R::Degree> {
                type Output = <$degree as Plus<R::Degree>>::Sum;

                #[inline]
                fn sub(self, other: R) -> Self::Output {
                    self.lift(SealedTerm).plus(other.lift(SealedTerm).scaled(-1.0))
                }
            }

            impl<R: Term<Degree: $factor>> Mul<R> for $type {
                type Output = $product;

                #[inline]
                fn mul(self, other: R) -> Self::Output {
                    other.lift(SealedTerm).$times(self.lift(SealedTerm))
                }
            }

            impl<R: Term<Degree: Divisor>> Div<R> for $type {
                type Output = $degree;

                #[inline]
                fn div(self, other: R) -> $degree {
                    let (mut quotient, divisor) = (self.lift(SealedTerm), other.lift(SealedTerm).divisor());
                    quotient.rescale(|value| value / divisor);
                    quotient
                }
            }

            impl Neg for $type {
                type Output = $degree;

                #[inline]
                fn neg(self) -> $degree {
                    self.lift(SealedTerm).scaled(-1.0)
                }
            }

            $crate::expr::operators!(
                @right $type => $degree: f64, &f64, i32, &i32, i64, &i64, u32, &u32, u64, &u64, usize, &usize
            );
        };
    };
    (@right $type:ty => $degree:ty: $($number:ty),*) => {$(
        impl Add<$type> for $number {
            type Output = $degree;

            #[inline]
            fn add(self, term: $type) -> $degree {
                term.add(self.into_f64())
            }
        }

        impl Sub<$type> for $number {
            type Output = $degree;

            #[inline]
            fn sub(self, term: $type) -> $degree {
                term.neg().add(self.into_f64())
            }
        }

        impl Mul<$type> for $number {
            type Output = $degree;

            #[inline]
            fn mul(self, term: $type) -> $degree {
                term.lift(SealedTerm).scaled(self.into_f64())
            }
        }
    )*};
}

/// Gives a degree `+=`, `-=`, `*=` and `Sum`.
macro_rules! accumulators {
    ($degree:ty) => {
        impl<R: Term<Degree: $crate::expr::Within<$degree>>> std::ops::AddAssign<R> for $degree {
            #[inline]
            fn add_assign(&mut self, other: R) {
                self.absorb($crate::expr::Within::widen(other.lift(SealedTerm)));
            }
        }

        impl<R: Term<Degree: $crate::expr::Within<$degree>>> std::ops::SubAssign<R> for $degree {
            #[inline]
            fn sub_assign(&mut self, other: R) {
                self.absorb($crate::expr::Within::widen(other.lift(SealedTerm).scaled(-1.0)));
            }
        }

        impl<N: $crate::expr::Number> std::ops::MulAssign<N> for $degree {
            fn mul_assign(&mut self, factor: N) {
                *self = std::mem::take(self).scaled(factor.into_f64());
            }
        }

        impl<T: Term<Degree: $crate::expr::Within<$degree>>> std::iter::Sum<T> for $degree {
            fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
                let mut sum = Self::default();
                terms.for_each(|term| sum += term);
                sum
            }
        }
    };
}

pub(crate) use {accumulators, operators};

operators!(Var => Linear, DecisionFactor::times_decision -> <R::Degree as DecisionFactor>::Product);
operators!(Linear => Linear, DecisionFactor::times_decision -> <R::Degree as DecisionFactor>::Product);
operators!(Component => Uncertain, RandomFactor::times_random -> <R::Degree as RandomFactor>::Product);
operators!(Uncertain => Uncertain, RandomFactor::times_random -> <R::Degree as RandomFactor>::Product);
operators!(BiAffine => BiAffine, Scalar::scale -> BiAffine);

accumulators!(Linear);
accumulators!(Uncertain);
accumulators!(BiAffine);
