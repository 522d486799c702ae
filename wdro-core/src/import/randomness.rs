//! What a user says to make a deterministic model random.

use std::panic::Location;

use super::rewrite::rewritten;
use crate::ambiguity::Ambiguity;
use crate::data::RandomVector;
use crate::error::{Fault, Mistake, Result};
use crate::language::Model;

/// Which numbers of a model are random, and how surely the rows that hold them must be met.
/// [`Model::with_randomness`] takes it.
///
/// Each component of the random vector is named after what it stands for:
///
/// | Its name | It is |
/// |---|---|
/// | a row | that row's right-hand side |
/// | a variable | put in that variable's place, wherever it stands. In the objective, its mean replaces the variable |
/// | `row:variable` | that coefficient |
#[derive(Clone, Debug)]
#[must_use]
pub struct Randomness {
    pub(super) vector: RandomVector,
    pub(super) risk: f64,
    pub(super) ambiguity: Ambiguity,
    pub(super) is_joint: bool,
    pub(super) waiting: Vec<String>,
}

impl Randomness {
    /// The random rows must all hold together with a probability of `1 - risk`, under each distribution of the set.
    pub fn new(samples: &RandomVector, risk: f64, ambiguity: Ambiguity) -> Self {
        Self { vector: samples.clone(), risk, ambiguity, is_joint: true, waiting: Vec::new() }
    }

    /// Makes each random row a chance constraint of its own, under that row's name. Rows that share a waiting variable
    /// stay together.
    pub fn each(self) -> Self {
        Self { is_joint: false, ..self }
    }

    /// Lets these variables wait for the outcome: a sample is safe if some values of them, within their bounds, meet
    /// the rows. In a pattern, `*` stands for any text and `?` for any character. They must be continuous, and have no
    /// cost.
    pub fn waiting(mut self, patterns: impl IntoIterator<Item: Into<String>>) -> Self {
        self.waiting.extend(patterns.into_iter().map(Into::into));
        self
    }
}

impl Model {
    /// A new model, in which the rows that hold something random, or a variable that waits, have become a chance
    /// constraint. Its variables and handles are found [by name](Self::by_name).
    ///
    /// It fails at a name that matches nothing, or at what cannot be random or wait. Any other mistake is left to
    /// [`validate`](Self::validate).
    ///
    /// ```
    /// use wdro::Randomness;
    /// use wdro::prelude::*;
    ///
    /// let mut plain = Model::new();
    /// variables!(plain; stock >= 0);
    /// plain.minimize(stock);
    /// plain.add(constraint!(stock >= 8.5).named("demand"));
    ///
    /// let days = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?.with_names(["demand"])?;
    /// let model = plain.with_randomness(&Randomness::new(&days, 0.25, Ambiguity::wasserstein(0.125, Norm::L2)))?;
    /// assert_eq!(model.solve()?.value(model.by_name().variable("stock")?), 10.5);
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn with_randomness(&self, randomness: &Randomness) -> Result<Self> {
        let origin = Location::caller();
        let plain = self.describe()?;
        if !plain.states.is_empty() {
            let message = "this model carries a state; make it random first, and call `carry` on the result";
            return Err(Fault::new(Mistake::Setting, message).at(origin));
        }
        let description = rewritten(plain, self.variable_names(), randomness);
        Self::from_description(description.map_err(|fault| fault.at(origin))?)
    }
}
