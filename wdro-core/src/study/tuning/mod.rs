//! What cross-validation found: its table, its choice, and the solution on all the samples.

mod print;

use std::cmp::Ordering;
use std::panic::Location;
use std::path::Path;

use self::print::Detail;
use super::evaluation::Evaluation;
use super::folds::{Folds, Split};
use super::realised::Standing;
use super::target::{Rule, Verdict};
use crate::ambiguity::Ambiguity;
use crate::data::Conditioning;
use crate::error::{Error, Result};
use crate::model::Sense;
use crate::solve::{Solution, Status};

#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub status: Status,
    pub objective: f64,
    /// Of the chance constraint that stands worst against its target.
    pub weakest: Option<Verdict>,
    /// If a loss is tuned.
    pub loss: Option<Standing>,
}

impl Score {
    fn is_met(&self) -> bool {
        self.weakest.is_none_or(Verdict::is_met) && self.loss.is_none_or(|loss| loss.is_met)
    }

    /// What settings are ranked by, the first first.
    fn costs(&self, sense: Sense) -> [f64; 3] {
        let held_out = self.loss.map_or(0.0, |loss| loss.objective);
        [sense.sign() * held_out + 0.0, sense.sign() * self.objective + 0.0, self.weakest.map_or(0.0, Verdict::excess)]
    }
}

/// One setting that cross-validation tried: a row of a [`Tuning`].
#[derive(Clone, Debug)]
pub struct Trial {
    conditioning: Option<Conditioning>,
    ambiguity: Ambiguity,
    description: String,
    risk: f64,
    score: Result<Score>,
}

impl Trial {
    pub(super) fn new(ambiguity: Ambiguity, description: String, risk: f64) -> Self {
        Self { conditioning: None, ambiguity, description, risk, score: Err(Error::Cancelled {}) }
    }

    pub(super) fn conditioned(self, conditioning: Option<Conditioning>) -> Self {
        Self { conditioning, ..self }
    }

    /// Its ambiguity set, in words.
    pub(super) fn description(&self) -> &str {
        &self.description
    }

    /// The positions of those that meet the target, the best first.
    pub(super) fn ranked(trials: &[Self], sense: Sense) -> Vec<usize> {
        let costs = |row: &usize| trials[*row].score.as_ref().ok().map(|score| score.costs(sense));
        let mut ranked: Vec<usize> = (0..trials.len()).filter(|&row| trials[row].meets_target()).collect();
        ranked.sort_by(|a, b| costs(a).partial_cmp(&costs(b)).unwrap_or(Ordering::Equal));
        ranked
    }

    /// The position of the one that is least over its target.
    pub(super) fn safest(trials: &[Self]) -> Option<usize> {
        let excesses = trials.iter().enumerate().filter_map(|(row, own)| Some((row, own.weakest()?.excess())));
        excesses.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(row, _)| row)
    }

    pub(super) fn record(&mut self, score: Result<Score>) {
        self.score = score;
    }

    fn weakest(&self) -> Option<Verdict> {
        self.score.as_ref().ok()?.weakest
    }

    fn loss(&self) -> Option<Standing> {
        self.score.as_ref().ok()?.loss
    }

    /// How the samples were made conditional, if they were.
    pub fn conditioning(&self) -> Option<&Conditioning> {
        self.conditioning.as_ref()
    }

    /// The ambiguity set, with its radius.
    pub fn ambiguity(&self) -> &Ambiguity {
        &self.ambiguity
    }

    /// The radius.
    pub fn radius(&self) -> f64 {
        self.ambiguity.radius()
    }

    /// The risk that the solver was asked for. If only a loss is tuned, it is that of a `cvar!`, or 1.
    pub fn risk(&self) -> f64 {
        self.risk
    }

    /// The weakest status among the folds, or why one of them has no decision.
    pub fn status(&self) -> Result<Status> {
        self.score.clone().map(|score| score.status)
    }

    /// The mean of the folds' objectives, if every fold has a decision.
    pub fn objective(&self) -> Option<f64> {
        self.score.as_ref().ok().map(|score| score.objective)
    }

    /// If a loss is tuned: the objective of the folds' decisions, with each loss over its random vector taken at the
    /// held-out samples alone. It is infinite if a second stage has no correction at one of them.
    pub fn held_out_objective(&self) -> Option<f64> {
        self.loss().map(|loss| loss.objective)
    }

    /// Every held-out sample, tried on the decision that was made without it, if a chance constraint is tuned and
    /// every fold has a decision.
    ///
    /// Of constraints that are tuned together, this is the one that is furthest over its target, or least under it.
    pub fn held_out(&self) -> Option<Evaluation> {
        self.weakest().map(|verdict| verdict.held_out)
    }

    /// Whether the held-out violation, or its confidence bound if that is the rule, keeps to the target, for every
    /// constraint that is tuned. A loss that is tuned must keep to its limits on the held-out samples.
    pub fn meets_target(&self) -> bool {
        self.score.as_ref().is_ok_and(Score::is_met)
    }
}

/// The result of a [`CrossValidation`](crate::CrossValidation). It prints as a table and a verdict.
#[derive(Clone)]
pub struct Tuning {
    trials: Vec<Trial>,
    rule: Rule,
    folds: Folds,
    chosen: Option<usize>,
    solution: Result<Solution>,
}

impl Tuning {
    /// Takes the best row that meets the target and is feasible on all the samples, which `refit` solves it on.
    pub(super) fn choose(
        mut trials: Vec<Trial>,
        rule: Rule,
        sense: Sense,
        folds: Folds,
        refit: impl Fn(usize) -> Result<Result<Solution>>,
    ) -> Result<Self> {
        for row in Trial::ranked(&trials, sense) {
            match refit(row)? {
                Err(error @ (Error::Infeasible { .. } | Error::TooConservative { .. } | Error::Invalid { .. })) => {
                    trials[row].record(Err(error));
                }
                solution => return Ok(Self { trials, rule, folds, chosen: Some(row), solution }),
            }
        }
        let mut tuning = Self { trials, rule, folds, chosen: None, solution: Err(Error::Cancelled {}) };
        if tuning.is_complete() {
            tuning.solution = Err(Error::TargetMissed { message: tuning.shortfall() });
        }
        Ok(tuning)
    }

    /// Every setting, in the order of the grid: by conditioning, then ambiguity set, then radius, then risk.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The setting with the best mean objective among those that meet the target, if any does. Where a loss is tuned,
    /// it is the held-out objective that counts.
    ///
    /// One that proves infeasible on all the samples is passed over, and its row says so.
    pub fn chosen(&self) -> Option<&Trial> {
        self.chosen.map(|row| &self.trials[row])
    }

    /// The chosen setting's solution on all the samples, or on the last window if the windows slide. If none was
    /// chosen, the error is [`Error::TargetMissed`], or [`Error::Cancelled`] if the study was.
    pub fn solution(&self) -> Result<&Solution> {
        self.solution.as_ref().map_err(Error::clone)
    }

    /// Whether every setting was tried. After a cancellation, the choice is only among those that were.
    pub fn is_complete(&self) -> bool {
        !self.trials.iter().any(|trial| matches!(trial.score, Err(Error::Cancelled {})))
    }

    /// For each sample, the fold in which it was held out, counted from 0. In a back-test or with
    /// [`splits`](crate::CrossValidation::splits), it is the first such fold, or the number of folds if there is none.
    pub fn folds(&self) -> &[usize] {
        self.folds.of_each_sample()
    }

    /// The samples that each fold decided on, and those that it held out.
    pub fn splits(&self) -> impl Iterator<Item = Split> {
        (0..self.folds.count()).map(|fold| self.folds.split(fold))
    }

    /// If the windows slide, the positions of the samples that the [solution](Self::solution) was made on.
    pub fn last_window(&self) -> Option<Vec<usize>> {
        self.folds.last_window()
    }

    /// The table as CSV, with a header.
    pub fn to_csv(&self) -> String {
        self.table(Detail::Full).to_csv()
    }

    /// Writes the table as CSV. If that fails, an existing file is left as it was.
    #[track_caller]
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        self.table(Detail::Full).write_csv(path.as_ref(), Location::caller())
    }
}
