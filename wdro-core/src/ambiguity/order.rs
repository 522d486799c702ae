//! The order p of a Wasserstein ball, in which a move of length `d` costs `dᵖ`.

use std::fmt;

use crate::error::{Fault, Mistake};
use crate::limits::MAX_ORDER;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Order(pub(super) f64);

impl Order {
    pub const ONE: Self = Self(1.0);
    pub const TWO: Self = Self(2.0);

    pub(super) fn checked(self) -> Result<Self, Fault> {
        if (1.0..=MAX_ORDER).contains(&self.0) {
            return Ok(self);
        }
        let message = format!(
            "the order of `wasserstein_p` is {self}, but must be from 1 to {MAX_ORDER}; `wasserstein_inf` is the limit \
             of high orders"
        );
        Err(Fault::new(Mistake::Setting, message))
    }

    pub fn value(self) -> f64 {
        self.0
    }

    /// Whether it is above 1.
    pub fn is_higher(self) -> bool {
        self != Self::ONE
    }

    /// What a move costs, in a currency in which one of length `unit` costs `unit`. No power then overflows where it
    /// matters. A negative length stays as it is.
    pub fn cost(self, length: f64, unit: f64) -> f64 {
        if self.is_higher() && length > 0.0 { unit * (length / unit).powf(self.0) } else { length }
    }

    /// The length of the move that costs so much.
    pub fn length(self, cost: f64, unit: f64) -> f64 {
        if self.is_higher() && cost > 0.0 { unit * self.root(cost / unit) } else { cost }
    }

    pub fn root(self, value: f64) -> f64 {
        value.powf(self.0.recip())
    }

    /// The share of a move's cost that is saved if it is shorter by this share. It is concave, from 0 at 0 to 1 at 1.
    pub fn saving(self, shorter_by: f64) -> f64 {
        let share = shorter_by.clamp(0.0, 1.0);
        if self.is_higher() { 1.0 - (1.0 - share).powf(self.0) } else { share }
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
