//! A cross-validation that has been checked against its model: its solves one by one, and what they add up to.

use std::sync::Arc;

use super::cluster::{Fingerprint, Solved};
use super::evaluation::Evaluation;
use super::fit::{Failures, Fit, Part, weakest_status};
use super::folds::{Folds, Scheme};
use super::grid::{Given, Setting};
use super::history::{History, Occasion, Sharing};
use super::realised::{Realised, Watched};
use super::target::Rule;
use super::tuning::{Score, Trial, Tuning};
use super::validation::CrossValidation;
use super::work::{Tally, side_by_side, sorted_out};
use crate::clock::{Cancel, Clock};
use crate::data::{Conditioning, Masses, RandomVector};
use crate::error::{Error, Fault, Mistake, Origin, Result};
use crate::language::Model;
use crate::model::{ChanceId, Checked};
use crate::solve::{Options, Solution, Start, Status, foreign, solve_checked};

const NAME: &str = "cross-validation";

/// Its solves go setting by setting, and within each, fold by fold. With conditional samples, each stands for many.
pub(super) struct Trials<'a> {
    pub plan: &'a CrossValidation,
    model: &'a Model,
    pub chances: Vec<ChanceId>,
    pub history: History,
    pub folds: Folds,
    pub rule: Rule,
    pub settings: Vec<Setting>,
    /// One for each setting, with no score.
    pub rows: Vec<Trial>,
    /// Under the first setting.
    pub first: Checked,
}

impl<'a> Trials<'a> {
    pub fn new(plan: &'a CrossValidation, model: &'a Model, history: History, origin: Origin) -> Result<Self> {
        plan.options.for_search()?;
        let folds = Folds::new(&plan.scheme, &plan.folds, &history.samples, origin)?;
        if let Some(confidence) = plan.confidence.as_ref().filter(|_| folds.has_repeats()) {
            let message = "the splits hold a sample out more than once, so a confidence bound would be too narrow";
            return Err(confidence.refuse(message.to_owned()));
        }
        let is_conditional = history.conditioning.is_some() || plan.grid.conditionings.is_some();
        let solves_each = if is_conditional { history.samples.sample_count() } else { folds.count() };
        let (rule, settings) = (plan.rule(model)?, plan.grid.settings(solves_each, origin)?);
        let (chances, rows) = (plan.chances.iter().map(|chance| chance.value).collect(), Vec::new());
        Self { plan, model, chances, history, folds, rule, settings: Vec::new(), rows, first: Checked::default() }
            .trying(settings)
    }

    /// With these settings in the place of its own.
    pub fn trying(mut self, mut settings: Vec<Setting>) -> Result<Self> {
        self.rows.clear();
        for (position, setting) in settings.iter_mut().enumerate() {
            setting.conditioning = setting.conditioning.take().or_else(|| self.history.conditioning.clone());
            let model = self.with(setting)?;
            let checked = setting.check(&model)?;
            self.rows.push(unscored(self.plan, &model, &checked)?.conditioned(setting.conditioning.clone()));
            if position == 0 {
                self.first = checked;
            }
        }
        Ok(Self { settings, ..self })
    }

    pub fn solves(&self) -> usize {
        self.settings.len() * self.folds.count()
    }

    pub fn fingerprint(&self) -> Result<Fingerprint> {
        let mut print = Fingerprint::new(NAME, &self.plan.options);
        for setting in &self.settings {
            let model = self.with(setting)?;
            let checked = setting.check(&model)?;
            print.model(model.describe()?, &checked);
        }
        print.samples(&self.history.samples);
        let conditionings: Vec<&Conditioning> = self.settings.iter().flat_map(|own| &own.conditioning).collect();
        if !conditionings.is_empty() {
            print.data(&conditionings);
            print.data(&self.history.samples.features());
            // A function of the user's shows only in the samples that it has made.
            print.samples(self.model.current(self.history.declared()));
        }
        print.positions(&self.chances.iter().filter_map(|&chance| self.first.chance(chance)).collect::<Vec<_>>());
        let tuned = self.plan.loss.as_ref().map(|loss| loss.value.id());
        print.positions(self.first.losses().iter().position(|loss| Some(loss.id) == tuned).as_slice());
        print.positions(&[usize::from(self.is_back_test())]);
        for split in (0..self.folds.count()).map(|fold| self.folds.split(fold)) {
            print.positions(split.training());
            print.positions(split.held_out());
        }
        Ok(print)
    }

    pub fn run_all(&self) -> Result<Vec<Result<Fit>>> {
        self.run(&Vec::from_iter(0..self.solves()), |_, fit| fit)
    }

    /// Runs some of the solves side by side, and returns what `keep` makes of each.
    pub fn run<T: Send + Sync>(
        &self,
        solves: &[usize],
        keep: impl Fn(usize, Result<Fit>) -> Result<T> + Sync,
    ) -> Result<Vec<Result<T>>> {
        let (options, alone) = (&self.plan.options, self.plan.options.clone().threads(1));
        let tally = Tally::new(NAME, solves.iter().map(|&solve| self.size_of(solve)).sum(), options);
        side_by_side(solves.len(), options.thread_count(), |job, spoilt| {
            let fit = self.fit(solves[job], &alone, spoilt);
            tally.count(self.size_of(solves[job]));
            keep(solves[job], sorted_out(fit)?)
        })
    }

    /// How many decisions a solve stands for.
    fn size_of(&self, solve: usize) -> usize {
        match self.settings[solve / self.folds.count()].conditioning {
            Some(_) => self.folds.split(solve % self.folds.count()).held_out().len(),
            None => 1,
        }
    }

    /// `None` unless that solve can have given it.
    pub fn recall(&self, solve: usize, solved: Solved) -> Option<Fit> {
        let samples = || self.folds.split(solve % self.folds.count()).held_out().len();
        Fit::from_record(solved).filter(|fit| {
            fit.failures.len() == self.chances.len()
                && self.watched(&self.first).is_none_or(|watched| watched.could_give(&fit.realised, samples()))
        })
    }

    /// Scores each setting by its fits.
    pub fn scored(&self, fits: &[Result<Fit>]) -> Vec<Trial> {
        let (mut rows, held_out) = (self.rows.clone(), HeldOut::of(self));
        for (row, fits) in rows.iter_mut().zip(fits.chunks(self.folds.count())) {
            row.record(self.pooled(fits, &held_out));
        }
        rows
    }

    /// Solves the best setting on all the samples.
    pub fn conclude(&self, fits: &[Result<Fit>]) -> Result<Tuning> {
        let options = &self.plan.options;
        let _tally = Tally::new("the chosen setting", 1, options);
        Tuning::choose(self.scored(fits), self.rule.clone(), self.first.sense, self.folds.clone(), |row| {
            let (setting, mut model) = (&self.settings[row], self.with(&self.settings[row])?);
            sorted_out(self.history.for_the_day(setting.conditioning.as_ref(), self.folds.last_window()).and_then(
                |own| {
                    self.history.put(&mut model, &own);
                    solve(setting, &model, options, &options.start_clock(), |_| Start::default())
                },
            ))
        })
    }

    /// The model under a setting, over the whole history.
    pub fn with(&self, setting: &Setting) -> Result<Model> {
        let mut model = self.model.clone();
        self.history.put(&mut model, &self.history.samples);
        setting.apply(&mut model, &self.chances);
        self.plan.loss.iter().try_for_each(|loss| setting.apply_to_loss(&mut model, &loss.value))?;
        Ok(model)
    }

    fn watched<'m>(&self, model: &'m Checked) -> Option<Watched<'m>> {
        Watched::new(model, &self.plan.loss.as_ref()?.value)
    }

    /// The samples that stand for the history in one of the study's models.
    pub fn tested<'m>(&'m self, model: &'m Checked) -> &'m RandomVector {
        let of_chance = || Some(&model.chances[model.chance(*self.chances.first()?)?].vector);
        self.watched(model).map(|own| &own.loss.vector).or_else(of_chance).unwrap_or(&self.history.samples)
    }

    /// For each chance constraint that is tuned, the places of the outcomes at which a decision breaks it.
    pub fn failures(&self, solution: &Solution, outcomes: &RandomVector) -> Result<Vec<Vec<usize>>> {
        let places = |own: &Given<ChanceId>| solution.try_certificate(own.value)?.unsafe_among(outcomes, own.origin);
        self.plan.chances.iter().map(places).collect()
    }

    fn is_back_test(&self) -> bool {
        matches!(self.plan.scheme, Scheme::WalkForward(_))
    }

    /// What a held-out sample counts for. A back-test asks what would have happened, and each day happened once.
    fn mass(&self, sample: usize) -> f64 {
        if self.is_back_test() { 1.0 } else { self.history.samples.masses().of(sample) }
    }

    fn masses(&self, samples: &[usize]) -> Vec<f64> {
        samples.iter().map(|&sample| self.mass(sample)).collect()
    }

    fn fit(&self, position: usize, options: &Options, spoilt: &Cancel) -> Result<Fit> {
        let clock = || options.start_clock().or_on(spoilt.clone());
        if clock().is_cancelled() {
            return Err(Error::Cancelled {});
        }
        let (setting, fold) = (&self.settings[position / self.folds.count()], position % self.folds.count());
        let (mut model, split, mut parts) = (self.with(setting)?, self.folds.split(fold), Vec::new());
        let decide = |Occasion { places, samples }| {
            self.history.put(&mut model, &samples?);
            let solution = solve(setting, &model, options, &clock(), |_| Start::default())?;
            if solution.status() == Status::Cancelled {
                return Err(Error::Cancelled {});
            }
            let held_out: Vec<usize> = places.iter().map(|&place| split.held_out()[place]).collect();
            parts.push(Part { fit: self.tried(&solution, &held_out)?, places });
            Ok(())
        };
        let samples = [split.training(), split.held_out()];
        self.history.each_occasion(setting.conditioning.as_ref(), samples, Sharing::AlikeDays, decide).map_err(
            |mut error| {
                if let Error::Invalid { message, .. } = &mut error {
                    *message = format!("without the samples of fold {fold}, {message}");
                }
                error
            },
        )?;
        Ok(Fit::joined(parts, &self.masses(split.held_out())))
    }

    fn tried(&self, solution: &Solution, held_out: &[usize]) -> Result<Fit> {
        let (outcomes, masses) = (self.history.outcomes(held_out)?, self.masses(held_out));
        let realised = match self.watched(&solution.model) {
            Some(watched) => watched.realise(solution, &outcomes, &Masses::new(&masses))?,
            None => Realised::default(),
        };
        let counted = |places: Vec<usize>| Failures {
            count: places.len(),
            mass: places.iter().fold(0.0, |sum, &place| sum + masses[place]),
        };
        let failures = self.failures(solution, &outcomes)?.into_iter().map(counted).collect();
        Ok(Fit { status: solution.status(), objective: solution.objective(), failures, realised })
    }

    /// One setting's folds together. It has a score only if every fold has a decision.
    fn pooled(&self, fits: &[Result<Fit>], held_out: &HeldOut) -> Result<Score> {
        let fits = fits.iter().map(|fit| fit.as_ref().map_err(Error::clone)).collect::<Result<Vec<&Fit>>>()?;
        let evaluation = |chance: usize| Evaluation {
            violations: fits.iter().map(|fit| fit.failures[chance].count).sum(),
            unsafe_mass: fits.iter().map(|fit| fit.failures[chance].mass).sum(),
            ..held_out.all_safe
        };
        let realised: Vec<&Realised> = fits.iter().map(|fit| &fit.realised).collect();
        Ok(Score {
            status: weakest_status(fits.iter().map(|fit| fit.status)),
            objective: fits.iter().map(|fit| fit.objective).sum::<f64>() / fits.len() as f64,
            weakest: self.rule.weakest(evaluation),
            loss: self.watched(&self.first).map(|own| own.pooled(&realised, &held_out.shares, &held_out.masses)),
        })
    }
}

/// The held-out samples of all folds, one fold after another.
struct HeldOut {
    masses: Masses,
    /// Each fold's part of their mass.
    shares: Vec<f64>,
    all_safe: Evaluation,
}

impl HeldOut {
    fn of(trials: &Trials) -> Self {
        let of_fold = |fold: usize| trials.masses(trials.folds.split(fold).held_out());
        let folds: Vec<Vec<f64>> = (0..trials.folds.count()).map(of_fold).collect();
        let all = folds.concat();
        let all_safe = Evaluation::all_safe(all.iter().copied());
        let shares = folds.iter().map(|masses| masses.iter().sum::<f64>() / all_safe.mass).collect();
        Self { masses: Masses::new(&all), shares, all_safe }
    }
}

/// The one vector that all that is tuned is over.
pub(super) fn common_vector(plan: &CrossValidation, model: &Model) -> Result<RandomVector> {
    let named = |vector: Option<RandomVector>, noun: &str, origin: Origin| {
        let message = format!("this {noun} names no random vector, so there are no samples to hold out");
        let fault = || model.validate().err().unwrap_or_else(|| Fault::new(Mistake::NoSamples, message).at(origin));
        Ok(Given { value: vector.ok_or_else(fault)?, origin })
    };
    let of_loss = plan.loss.iter().map(|loss| named(loss.value.random_vector(), "worst case", loss.origin));
    let of_chances = plan.chances.iter().map(|&Given { value: chance, origin }| {
        model.risk(chance).ok_or_else(|| foreign("chance constraint").at(origin))?;
        named(model.random_vector(chance), "chance constraint", origin)
    });
    let mut vectors: Vec<Given<RandomVector>> = of_loss.chain(of_chances).collect::<Result<_>>()?;
    if let Some(other) = vectors.iter().find(|other| other.value.id() != vectors[0].value.id()) {
        let message = "constraints that are tuned together must be over one random vector";
        return Err(Fault::new(Mistake::MixedVectors, message).at(other.origin));
    }
    Ok(vectors.swap_remove(0).value)
}

/// The row of a setting that has been applied to this model.
fn unscored(plan: &CrossValidation, model: &Model, checked: &Checked) -> Result<Trial> {
    let chance = plan.chances.first().and_then(|first| Some(&checked.chances[checked.chance(first.value)?]));
    if let Some(Given { value: tuned, origin }) = &plan.loss {
        let Watched { loss, .. } = Watched::new(checked, tuned).ok_or_else(|| foreign("worst case").at(origin))?;
        let risk = chance.map_or(loss.measure.share(), |chance| chance.risk);
        return Ok(Trial::new(model.ambiguity_of_loss(tuned).clone(), loss.ball(), risk));
    }
    let Given { value: first, origin } = plan.chances[0];
    let (ambiguity, chance) =
        model.ambiguity(first).zip(chance).ok_or_else(|| foreign("chance constraint").at(origin))?;
    Ok(Trial::new(ambiguity.clone(), chance.ball.to_string(), chance.risk))
}

pub(super) fn solve<'s>(
    setting: &Setting,
    model: &Model,
    options: &Options,
    clock: &Clock,
    start: impl FnOnce(&Checked) -> Start<'s>,
) -> Result<Solution> {
    if clock.is_cancelled() {
        return Err(Error::Cancelled {});
    }
    let checked = Arc::new(setting.check(model)?);
    solve_checked(&checked, options, clock, start(&checked))
}
