//! Runs a policy through history, with what one period leaves carried into the next.

mod print;
mod result;
mod runs;
mod step;

use std::error::Error;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

pub use result::{BackTestResult, Period, TrackRecord};
use runs::Runs;
pub use step::Step;

use super::cluster::Shards;
use super::grid::{Axis, Given, axis};
use super::validation::CrossValidation;
use super::walk::WalkForward;
use crate::ambiguity::Ambiguity;
use crate::data::Conditioning;
use crate::error::Result;
use crate::expr::Number;
use crate::language::{Model, WorstCase};
use crate::model::ChanceId;
use crate::solve::Options;

type Stepper = dyn Fn(&mut Step) -> Result<(), Box<dyn Error + Send + Sync>> + Send + Sync;

/// What a model would have cost, and how often it would have failed, had it been used period after period.
///
/// In each period the model is solved on the samples before it, starting from the last solution. Its decision then meets
/// the period's own samples, and leaves a [state](Model::carry) to the next. If the samples are
/// [conditional](crate::RandomVector::given), each day is a period, and the walk's step says how often the conditioning is
/// fitted anew.
///
/// A period with no decision is recorded as such. It counts as unsafe, and leaves the state as it was.
///
/// ```
/// use wdro::prelude::*;
///
/// let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0], [6.0], [12.0]])?;
/// let mut model = Model::new();
/// variables!(model; stock >= 0, order >= 0);
/// model.carry(stock, 0, stock + order - ξ[0]);
/// model.minimize(order);
/// let service = model.add(chance_constraint!(P[stock + order >= ξ[0]] >= 0.75 over empirical()));
///
/// let result = wdro::BackTest::new(service, WalkForward::sliding(4, 1)).run(&model)?;
/// let track = &result.tracks()[0];
/// // It orders 9 and has 3 left, orders 6 more, and runs short.
/// assert_eq!(track.mean().map(f64::round), Some(8.0));
/// assert_eq!(track.violation().map(|own| own.unsafe_count()), Some(1));
/// # Ok::<(), wdro::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "nothing is solved until `run` is called"]
pub struct BackTest {
    /// What is tried, on which windows, and against which target.
    plan: CrossValidation,
    tunings: Axis<CrossValidation>,
    step: Option<Given<Arc<Stepper>>>,
}

impl BackTest {
    /// Tests this chance constraint's promise. What is given no list of values stays as the model has it.
    #[track_caller]
    pub fn new(chance: ChanceId, walk: WalkForward) -> Self {
        Self { plan: CrossValidation::new(chance).walk_forward(walk), tunings: None, step: None }
    }

    /// Walks through the samples of an `expectation!` or a `cvar!`, and gives the settings to that.
    #[track_caller]
    pub fn of_loss(loss: &WorstCase, walk: WalkForward) -> Self {
        Self { plan: CrossValidation::of_loss(loss).walk_forward(walk), tunings: None, step: None }
    }

    /// Tests these constraints too, and gives them each setting. They must be over the same random vector.
    #[track_caller]
    pub fn together_with(self, chances: impl IntoIterator<Item = ChanceId>) -> Self {
        Self { plan: self.plan.together_with(chances), ..self }
    }

    /// The radii to run side by side.
    #[track_caller]
    pub fn radii(self, radii: impl IntoIterator<Item: Number>) -> Self {
        Self { plan: self.plan.radii(radii), ..self }
    }

    /// The risks to ask the solver for, with every radius. They do not move the target.
    #[track_caller]
    pub fn risks(self, risks: impl IntoIterator<Item: Number>) -> Self {
        Self { plan: self.plan.risks(risks), ..self }
    }

    /// The ambiguity sets. Each keeps its radius unless [`radii`](Self::radii) are given.
    #[track_caller]
    pub fn ambiguities(self, ambiguities: impl IntoIterator<Item = Ambiguity>) -> Self {
        Self { plan: self.plan.ambiguities(ambiguities), ..self }
    }

    /// The ways to make each day's samples from the earlier ones, which must have features.
    #[track_caller]
    pub fn conditionings(self, conditionings: impl IntoIterator<Item = Conditioning>) -> Self {
        Self { plan: self.plan.conditionings(conditionings), ..self }
    }

    /// Runs one setting for each of these studies, in place of any lists: the one that it chooses from the first
    /// window's samples, and so without seeing any period. If none meets its target there, the safest is run.
    #[track_caller]
    pub fn tuned(self, studies: impl IntoIterator<Item = CrossValidation>) -> Self {
        Self { tunings: axis(studies.into_iter()), ..self }
    }

    /// The largest share of unsafe samples that is acceptable. By default it is the risk that the model states.
    #[track_caller]
    pub fn target(self, violation: f64) -> Self {
        Self { plan: self.plan.target(violation), ..self }
    }

    /// Calls a function after each period that has a decision, to say what it came to and what it leaves behind. That
    /// is for whatever [`Model::carry`] and the objective cannot say.
    #[track_caller]
    pub fn step(
        self,
        step: impl Fn(&mut Step) -> Result<(), Box<dyn Error + Send + Sync>> + Send + Sync + 'static,
    ) -> Self {
        Self { step: Some(Given::here(Arc::new(step))), ..self }
    }

    /// How to solve. A time limit applies to each period. Each thread runs one setting at a time. If the test is
    /// cancelled, the periods that are finished are returned.
    pub fn options(self, options: &Options) -> Self {
        Self { plan: self.plan.options(options), ..self }
    }

    /// Runs every setting through every period.
    #[track_caller]
    pub fn run(&self, model: &Model) -> Result<BackTestResult> {
        let runs = Runs::new(self, model, Location::caller())?;
        Ok(runs.conclude(runs.run(None)?))
    }

    /// Runs the settings of one shard, and writes its record. It goes on after the last period that an earlier run of
    /// the shard finished.
    #[track_caller]
    pub fn run_shard(&self, model: &Model, shards: &Shards, shard: usize) -> Result<()> {
        let runs = Runs::new(self, model, Location::caller())?;
        let ledger = runs.ledger(shards)?;
        let draft = ledger.open(shard)?;
        runs.run(Some(&draft))?;
        draft.close()
    }

    /// The result that the records of all shards hold. If any has not finished, the error is
    /// [`Error::Unfinished`](crate::Error::Unfinished).
    #[track_caller]
    pub fn merge(&self, model: &Model, shards: &Shards) -> Result<BackTestResult> {
        let runs = Runs::new(self, model, Location::caller())?;
        Ok(runs.conclude(runs.ledger(shards)?.merged(|_, solved| runs.recall(solved))?))
    }
}

impl fmt::Debug for BackTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BackTest").field("plan", &self.plan).field("tunings", &self.tunings).finish_non_exhaustive()
    }
}
