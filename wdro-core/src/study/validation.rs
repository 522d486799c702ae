//! Cross-validation and back-tests over a grid of settings.

use std::panic::Location;

use super::cluster::{Ledger, Shards};
use super::evaluation::check_confidence;
use super::fit::Fit;
use super::folds::{Scheme, Split};
use super::grid::{Given, Grid, axis};
use super::history::History;
use super::target::Rule;
use super::trials::{Trials, common_vector};
use super::tuning::Tuning;
use super::walk::WalkForward;
use crate::ambiguity::Ambiguity;
use crate::data::Conditioning;
use crate::error::{Origin, Result};
use crate::expr::Number;
use crate::language::{Model, WorstCase};
use crate::limits::MAX_SOLVES;
use crate::model::ChanceId;
use crate::solve::{Options, foreign};

const USUAL_FOLDS: usize = 5;

/// Chooses a chance constraint's radius and risk from the data, or [a loss's radius](Self::of_loss).
///
/// The samples are dealt into folds. For each setting and each fold, the model is solved on the other folds and its
/// decision is tried on this one. Of the settings whose held-out violation keeps to the target, the one with the best
/// mean objective is chosen, and solved once more on all the samples.
///
/// Everything in the model that is over the same random vector sees only the training samples, standardised norms and
/// kernel estimates included. Other random vectors keep all of theirs. Samples keep their
/// [weights](crate::RandomVector::with_weights), except that a back-test counts each held-out sample once.
///
/// If the samples are [conditional](crate::RandomVector::given), the folds are made of their history. The conditioning
/// is fitted on each fold's training samples, and each held-out day gets a decision of its own, by its own features.
/// A [state](Model::carry) stays as it is today; [`BackTest`](crate::BackTest) carries it.
///
/// ```
/// use wdro::prelude::*;
///
/// let ξ = RandomVector::from_rows((0..40).map(|day| [f64::from(day * 7 % 40)]))?;
/// let mut model = Model::new();
/// variables!(model; stock >= 0);
/// model.minimize(stock);
/// let service = model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.9 over wasserstein(0, Norm::L2)));
///
/// let tuning = CrossValidation::new(service).radii([0.0, 0.1, 1.0]).risks([0.1, 0.05]).folds(4).run(&model)?;
/// println!("{tuning}");
/// assert!(tuning.solution()?.value(stock) >= 35.0);
/// # Ok::<(), wdro::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is solved until `run` is called"]
pub struct CrossValidation {
    /// At least one, unless there is a loss.
    pub(super) chances: Vec<Given<ChanceId>>,
    pub(super) loss: Option<Given<WorstCase>>,
    pub(super) grid: Grid,
    pub(super) folds: Given<usize>,
    pub(super) scheme: Scheme,
    target: Option<Given<f64>>,
    pub(super) confidence: Option<Given<f64>>,
    pub(super) options: Options,
}

impl CrossValidation {
    /// Tunes this chance constraint. By default there are 5 folds, shuffled with seed 0, and the target is the risk
    /// that the model states. What is given no list of values stays as the model has it.
    #[track_caller]
    pub fn new(chance: ChanceId) -> Self {
        Self::tuning(vec![Given::here(chance)], None)
    }

    /// Tunes the ambiguity set of an `expectation!` or a `cvar!`, and chooses the setting with the best
    /// [held-out objective](crate::Trial::held_out_objective). A constraint that limits the loss must hold on the
    /// held-out samples.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows((0..40).map(|day| [f64::from(day * 7 % 40), f64::from(day % 9) + 16.0]))?;
    /// let mut model = Model::new();
    /// variables!(model; 0 <= share <= 1);
    /// let cost = expectation!(E[share * ξ[0] + (1 - share) * ξ[1]] over wasserstein(0, Norm::L2));
    /// model.minimize(&cost);
    ///
    /// let tuning = CrossValidation::of_loss(&cost).radii([0.0, 1.0, 10.0]).run(&model)?;
    /// assert!(tuning.chosen().is_some_and(|best| best.held_out_objective() < tuning.trials()[0].held_out_objective()));
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn of_loss(loss: &WorstCase) -> Self {
        Self::tuning(Vec::new(), Some(Given::here(loss.clone())))
    }

    #[track_caller]
    fn tuning(chances: Vec<Given<ChanceId>>, loss: Option<Given<WorstCase>>) -> Self {
        let (folds, scheme) = (Given::here(USUAL_FOLDS), Scheme::Shuffled { seed: 0 });
        Self {
            chances,
            loss,
            grid: Grid::default(),
            folds,
            scheme,
            target: None,
            confidence: None,
            options: Options::new(),
        }
    }

    /// Gives each setting to these constraints too, which must be over the same random vector. Each is held to the
    /// risk that the model states for it, unless a [`target`](Self::target) is given.
    #[track_caller]
    pub fn together_with(mut self, chances: impl IntoIterator<Item = ChanceId>) -> Self {
        let origin = Location::caller();
        self.chances.extend(chances.into_iter().map(|value| Given { value, origin }));
        self
    }

    /// The radii to try.
    #[track_caller]
    pub fn radii(mut self, radii: impl IntoIterator<Item: Number>) -> Self {
        self.grid.radii = axis(radii.into_iter().map(Number::into_f64));
        self
    }

    /// The risks to try with every radius. They are what the solver is asked for, and do not move the target.
    #[track_caller]
    pub fn risks(mut self, risks: impl IntoIterator<Item: Number>) -> Self {
        self.grid.risks = axis(risks.into_iter().map(Number::into_f64));
        self
    }

    /// The ambiguity sets to try, such as several norms or bandwidths. Each keeps its radius unless
    /// [`radii`](Self::radii) are given.
    #[track_caller]
    pub fn ambiguities(mut self, ambiguities: impl IntoIterator<Item = Ambiguity>) -> Self {
        self.grid.ambiguities = axis(ambiguities.into_iter());
        self
    }

    /// The ways to make the samples conditional that are tried with every other setting, such as several numbers of
    /// neighbours. The model's samples must be [conditional](crate::RandomVector::given) already, to say for which day
    /// the chosen setting is solved.
    #[track_caller]
    pub fn conditionings(mut self, conditionings: impl IntoIterator<Item = Conditioning>) -> Self {
        self.grid.conditionings = axis(conditionings.into_iter());
        self
    }

    /// The number of folds, from 2 to the number of samples.
    #[track_caller]
    pub fn folds(self, folds: usize) -> Self {
        Self { folds: Given::here(folds), ..self }
    }

    /// Deals the samples into folds at random, with this seed.
    pub fn shuffled(self, seed: u64) -> Self {
        Self { scheme: Scheme::Shuffled { seed }, ..self }
    }

    /// Makes each fold a run of consecutive samples, as a time series needs. Labels that are dates say which those are.
    pub fn contiguous(self) -> Self {
        Self { scheme: Scheme::Contiguous, ..self }
    }

    /// Walks through time: each decision is made on earlier samples only, and tried on the next. This takes the place of
    /// [`folds`](Self::folds).
    #[track_caller]
    pub fn walk_forward(self, walk: WalkForward) -> Self {
        Self { scheme: Scheme::WalkForward(Given::here(walk)), ..self }
    }

    /// Uses these folds, such as one for each shop or each season, in place of [`folds`](Self::folds). A sample that
    /// several hold out is counted each time, and no [`confidence`](Self::confidence) can then be asked for.
    #[track_caller]
    pub fn splits(self, splits: impl IntoIterator<Item = Split>) -> Self {
        Self { scheme: Scheme::Own(Given::here(splits.into_iter().take(MAX_SOLVES + 1).collect())), ..self }
    }

    /// The largest held-out violation that is acceptable, such as 0.1 for 90% safety. It holds for every constraint
    /// that is tuned, in place of its own risk.
    #[track_caller]
    pub fn target(self, violation: f64) -> Self {
        Self { target: Some(Given::here(violation)), ..self }
    }

    /// A stricter rule: an upper confidence bound on the held-out violation, at a level such as 0.9, must keep to the
    /// target. The bound is [`upper_bound`](crate::Evaluation::upper_bound) of all folds together. It is a margin and
    /// no guarantee, since the folds share training samples and many settings are compared.
    #[track_caller]
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence: Some(Given::here(confidence)), ..self }
    }

    /// How to solve. A time limit applies to each solve. The threads are shared: each runs one solve at a time, so the
    /// table does not depend on their number. If the study is cancelled, the settings that are finished are returned.
    pub fn options(self, options: &Options) -> Self {
        Self { options: options.clone(), ..self }
    }

    /// Runs the study. A setting that is infeasible or meets a limit is a row of the result, not an error.
    #[track_caller]
    pub fn run(&self, model: &Model) -> Result<Tuning> {
        let trials = self.trials(model, Location::caller())?;
        trials.conclude(&trials.run_all()?)
    }

    /// Runs one shard of the study, and writes its record. What an earlier run of the shard finished is not solved
    /// again.
    #[track_caller]
    pub fn run_shard(&self, model: &Model, shards: &Shards, shard: usize) -> Result<()> {
        let trials = self.trials(model, Location::caller())?;
        let ledger = Ledger::new(shards, trials.fingerprint()?, trials.solves(), Location::caller())?;
        let draft = ledger.open(shard)?;
        trials.run(&draft.pending(), |position, fit| draft.note(position, fit.map(Fit::into_record)))?;
        draft.close()
    }

    /// What [`run`](Self::run) gives, from the records of all shards. Only the chosen setting is solved here. If any
    /// shard has not finished, the error is [`Error::Unfinished`](crate::Error::Unfinished).
    #[track_caller]
    pub fn merge(&self, model: &Model, shards: &Shards) -> Result<Tuning> {
        let trials = self.trials(model, Location::caller())?;
        let ledger = Ledger::new(shards, trials.fingerprint()?, trials.solves(), Location::caller())?;
        trials.conclude(&ledger.merged(|position, solved| trials.recall(position, solved))?)
    }

    fn trials<'a>(&'a self, model: &'a Model, origin: Origin) -> Result<Trials<'a>> {
        let history = History::of(model, common_vector(self, model)?, origin);
        if let Some(listed) = self.grid.conditionings.as_ref().filter(|_| history.day.is_none()) {
            let message = "`conditionings` needs a day to decide for; write the model over `samples.given(&day, ..)`";
            return Err(listed.refuse(message.to_owned()));
        }
        Trials::new(self, model, history, origin)
    }

    pub(super) fn rule(&self, model: &Model) -> Result<Rule> {
        let risks = self.grid.risks.as_ref().map(|risks| Given { value: 0.0, origin: risks.origin });
        let for_chances = [(&risks, "risks"), (&self.target, "target"), (&self.confidence, "confidence")];
        for (given, name) in for_chances.into_iter().filter(|_| self.chances.is_empty()) {
            if let Some(given) = given {
                let message =
                    format!("`{name}` is for chance constraints, but only a loss is tuned; see `together_with`");
                return Err(given.refuse(message));
            }
        }
        if let Some(target) = self.target.as_ref().filter(|target| !(0.0..1.0).contains(&target.value)) {
            let message =
                format!("the target is {}, but must be at least 0 and below 1; for 10% write 0.1", target.value);
            return Err(target.refuse(message));
        }
        if let Some(confidence) = &self.confidence {
            check_confidence(confidence.value).map_err(|fault| fault.at(confidence.origin))?;
        }
        let targets = match &self.target {
            Some(target) => vec![target.value; self.chances.len()],
            None => {
                model.validate()?;
                let own_risk = |chance: &Given<ChanceId>| {
                    model.risk(chance.value).ok_or_else(|| foreign("chance constraint").at(chance.origin))
                };
                self.chances.iter().map(own_risk).collect::<Result<_>>()?
            }
        };
        Ok(Rule { targets, confidence: self.confidence.as_ref().map(|confidence| confidence.value) })
    }
}
