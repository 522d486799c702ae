//! Variables whose value one period leaves to the next.

use std::sync::Arc;

use super::declared::Model;
use crate::description::{Bounds, Domain};
use crate::error::Source;
use crate::expr::{BiAffine, Mixed, Number, SealedTerm, Term, Var, Within};

pub(super) struct Carried {
    pub within: Domain,
    pub next: Mixed,
    pub origin: Source,
}

impl Model {
    /// Makes a variable a *state*, such as the stock in hand. It is fixed at `now`. A [back-test](crate::BackTest) then
    /// gives it the value of `next`, at each period's decision and outcome, for the period after.
    ///
    /// A new value is kept within the bounds that the variable was declared with, so `stock >= 0` means that sales
    /// beyond the stock are lost.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?;
    /// let mut model = Model::new();
    /// variables!(model; stock >= 0, order >= 0);
    /// model.carry(stock, 4, stock + order - ξ[0]);
    /// model.minimize(order);
    /// model.add(chance_constraint!(P[stock + order >= ξ[0]] >= 0.75 over empirical()));
    /// assert_eq!(model.solve()?.value(order).round(), 5.0);
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn carry(&mut self, state: Var, now: impl Number, next: impl Term<Degree: Within<BiAffine>>) {
        let Some(column) = self.names.column(state) else { return self.record_foreign("the variable that is carried") };
        let within = self.states.get(&column).map_or(self.domains[column], |known| known.within);
        let next: BiAffine = next.lift(SealedTerm).widen();
        self.states.insert(column, Arc::new(Carried { within, next: next.0, origin: Source::here() }));
        self.fix(state, now);
    }

    /// Holds the variable in this column at a value.
    #[track_caller]
    pub(crate) fn fix_column(&mut self, column: usize, value: f64) {
        self.domains[column] = Domain { lower: value, upper: value, ..self.domains[column] };
        self.rebounded.insert(column, Source::here());
    }
}

impl Carried {
    pub fn bounds(&self) -> Bounds {
        Bounds(self.within)
    }
}
