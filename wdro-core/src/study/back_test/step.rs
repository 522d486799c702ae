//! From one period's decision and outcome to what it came to, and to the next period's state.

use std::collections::BTreeMap;
use std::panic::Location;

use crate::data::RandomVector;
use crate::description::State;
use crate::error::{Error, Fault, Mistake, Origin, Result};
use crate::expr::{Number, Var};
use crate::limits::check_number;
use crate::model::{Atom, Loss};
use crate::solve::{Solution, foreign};
use crate::text::counted;

/// The values that variables are held at, by their columns.
pub(super) type Held = BTreeMap<usize, f64>;

/// A period that has just ended, as [`BackTest::step`](crate::BackTest::step) gets it.
pub struct Step<'a> {
    solution: &'a Solution,
    samples: &'a RandomVector,
    positions: &'a [usize],
    realised: Option<f64>,
    next: Held,
    mistake: Option<Error>,
}

/// What a period came to, and what it leaves.
pub(super) struct Settled {
    pub realised: f64,
    pub next: Held,
}

impl<'a> Step<'a> {
    pub(super) fn new(solution: &'a Solution, samples: &'a RandomVector, positions: &'a [usize]) -> Self {
        Self { solution, samples, positions, realised: None, next: Held::new(), mistake: None }
    }

    /// The period's decision.
    pub fn solution(&self) -> &'a Solution {
        self.solution
    }

    /// What happened in the period, the oldest first.
    pub fn samples(&self) -> &'a RandomVector {
        self.samples
    }

    /// Where those samples stand among all.
    pub fn positions(&self) -> &'a [usize] {
        self.positions
    }

    /// Says what the period really cost, or gained if the model maximises. Otherwise that is the objective, with each
    /// worst case replaced by the mean of its loss over the period's samples.
    #[track_caller]
    pub fn set_realised(&mut self, value: impl Number) {
        self.realised = self.checked(value.into_f64(), "the realised value");
    }

    /// Holds a variable at a value from the next period on. This takes the place of what [`Model::carry`] says of it.
    ///
    /// [`Model::carry`]: crate::Model::carry
    #[track_caller]
    pub fn carry(&mut self, state: Var, value: impl Number) {
        let names = &self.solution.model.names;
        let Some(column) = names.column(state) else {
            self.mistake.get_or_insert(foreign("variable").at(Location::caller()));
            return;
        };
        let value = self.checked(value.into_f64(), &format!("the next value of {}", names.variable(column)));
        self.next.extend(value.map(|value| (column, value)));
    }

    #[track_caller]
    fn checked(&mut self, value: f64, what: &str) -> Option<f64> {
        let origin = Location::caller();
        check_number(value, what).map_err(|fault| self.mistake.get_or_insert(fault.at(origin))).ok().map(|()| value)
    }

    /// The model says what the user's function has not. Its states are over the period's samples or over none.
    pub(super) fn settle(mut self, states: &[State], tested: &RandomVector, origin: Origin) -> Result<Settled> {
        self.mistake.take().map_or(Ok(()), Err)?;
        let (decision, model) = (&self.solution.decision, &self.solution.model);
        for state in states {
            if self.next.contains_key(&state.variable) {
                continue;
            }
            if state.vector.is_some() && self.samples.sample_count() > 1 {
                let message = format!(
                    "the next value of {} depends on the outcome, but this period has {}; walk by steps of 1, or say \
                     with `step` how they add up",
                    model.names.variable(state.variable),
                    counted(self.samples.sample_count(), "sample")
                );
                return Err(Fault::new(Mistake::Setting, message).at(state.source.clone().unwrap_or(origin.into())));
            }
            let (value, within) = (state.next.clone().into_form().at(decision, self.samples, 0), state.within);
            let value = if within.is_integer() { value.round() } else { value };
            self.next.insert(state.variable, value.max(within.lower()).min(within.upper()) + 0.0);
        }
        let realised = self.realised.map_or_else(|| self.objective(tested), Ok)?;
        Ok(Settled { realised, next: self.next })
    }

    /// A loss over another vector than the tested one keeps its worst case.
    fn objective(&self, tested: &RandomVector) -> Result<f64> {
        let (solution, mut values) = (self.solution, BTreeMap::new());
        for term in &solution.model.objective.atoms {
            if let Atom::Loss(loss) = &term.atom {
                let value = if loss.vector.id() == tested.id() {
                    let outcomes = loss.outcomes_at(&solution.decision, self.samples)?;
                    outcomes.iter().sum::<f64>() / outcomes.len() as f64
                } else {
                    solution.worst_case(loss).map_or(0.0, |own| own.worst_case())
                };
                values.insert(loss.id.0, value);
            }
        }
        Ok(solution.model.objective.evaluate(&solution.decision, |loss: &Loss| values[&loss.id.0]).value)
    }
}
