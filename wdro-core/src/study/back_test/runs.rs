//! A back-test that has been checked against its model: each setting's run through the periods.

use std::sync::Arc;

use super::BackTest;
use super::result::{BackTestResult, Decided, Period, Span, TrackRecord};
use super::step::{Held, Settled, Step};
use crate::clock::Cancel;
use crate::data::Conditioning;
use crate::description::State;
use crate::error::{Error, Fault, Mistake, Origin, Result};
use crate::language::Model;
use crate::limits::{MAX_CELLS, check_size};
use crate::model::{Checked, Domain};
use crate::solve::{Options, Solution, Start, Status};
use crate::study::cluster::{Draft, Ledger, Shards, Solved};
use crate::study::grid::{Given, Setting};
use crate::study::history::{History, Occasion, Sharing};
use crate::study::trials::{Trials, common_vector, solve};
use crate::study::tuning::Trial;
use crate::study::validation::CrossValidation;
use crate::study::work::{Tally, side_by_side, sorted_out};

const NAME: &str = "back-test";

/// Its solves go setting by setting, and within each, period by period.
pub(super) struct Runs<'a> {
    test: &'a BackTest,
    trials: Trials<'a>,
    states: Vec<State>,
    spans: Vec<Arc<Span>>,
    origin: Origin,
}

/// What one period leaves to the next.
#[derive(Default)]
struct Handover {
    held: Held,
    decision: Option<Vec<f64>>,
    /// There is none after a period that a record holds.
    solution: Option<Solution>,
}

impl<'a> Runs<'a> {
    pub fn new(test: &'a BackTest, model: &'a Model, origin: Origin) -> Result<Self> {
        let history = History::of(model, common_vector(&test.plan, model)?, origin);
        let mut trials = Trials::new(&test.plan, model, history, origin)?;
        if let Some(tunings) = &test.tunings {
            let settings = chosen(tunings, model, &trials)?;
            trials = trials.trying(settings)?;
        }
        let description = trials.with(&trials.settings[0])?.describe()?;
        let tested = trials.tested(&trials.first).id();
        let is_foreign = |state: &&State| state.vector.is_some_and(|at| description.vectors[at].0.id() != tested);
        if let Some(state) = description.states.iter().find(is_foreign) {
            let message = "a state can depend only on the random vector that the back-test walks through";
            return Err(Fault::new(Mistake::MixedVectors, message).at(state.source.clone().unwrap_or(origin.into())));
        }
        let spans = spans(&trials);
        let values = [trials.settings.len(), spans.len(), trials.first.variables.len()];
        check_size(values.into_iter().fold(1, usize::saturating_mul), MAX_CELLS, "values in a back-test's decisions")
            .map_err(|fault| fault.at(origin))?;
        Ok(Self { test, trials, states: description.states, spans, origin })
    }

    pub fn ledger<'s>(&self, shards: &'s Shards) -> Result<Ledger<'s>> {
        let mut print = self.trials.fingerprint()?;
        print.data(&(NAME, self.test.step.is_some()));
        let ledger = Ledger::new(shards, print, self.trials.settings.len() * self.spans.len(), self.origin)?;
        Ok(ledger.in_chains_of(self.spans.len()))
    }

    /// Every period of every setting, or of those that a shard has still to finish.
    pub fn run(&self, draft: Option<&Draft>) -> Result<Vec<Result<Decided>>> {
        let (options, periods) = (&self.trials.plan.options, self.spans.len());
        let pending = draft.map_or_else(|| Vec::from_iter(0..self.trials.settings.len() * periods), Draft::pending);
        let mut settings: Vec<usize> = pending.iter().map(|position| position / periods).collect();
        settings.dedup();
        let (tally, alone) = (Tally::new(NAME, pending.len(), options), options.clone().threads(1));
        let runs = side_by_side(settings.len(), options.thread_count(), |job, spoilt| {
            self.run_one(settings[job], draft, &tally, &alone, spoilt)
        })?;
        let whole = |run: Result<Vec<_>>| {
            run.unwrap_or_default().into_iter().chain(std::iter::repeat(Err(Error::Cancelled {}))).take(periods)
        };
        Ok(runs.into_iter().flat_map(whole).collect())
    }

    /// It is cut short if it is cancelled.
    fn run_one(
        &self,
        row: usize,
        draft: Option<&Draft>,
        tally: &Tally,
        options: &Options,
        spoilt: &Cancel,
    ) -> Result<Vec<Result<Decided>>> {
        let (Trials { folds, history, .. }, setting) = (&self.trials, &self.trials.settings[row]);
        let (mut model, mut handover, first) =
            (self.trials.with(setting)?, Handover::default(), row * self.spans.len());
        let known = (first..first + self.spans.len()).map_while(|position| match draft?.known(position)? {
            Ok(solved) => self.recall(solved).map(Ok),
            Err(error) => Some(Err(error)),
        });
        let mut run: Vec<Result<Decided>> = known.collect();
        run.iter().flatten().for_each(|decided| handover.take_over(decided, None));

        let Some(next) = self.spans.get(run.len()) else { return Ok(run) };
        for split in (next.fold..folds.count()).map(|fold| folds.split(fold)) {
            let decide = |Occasion { places, samples }| {
                let Some(span) = self.spans.get(run.len()).filter(|own| own.samples[0] == split.held_out()[places[0]])
                else {
                    return Ok(());
                };
                handover.held.iter().for_each(|(&column, &value)| model.fix_column(column, value));
                let solution = samples.and_then(|samples| {
                    history.put(&mut model, &samples);
                    solve(setting, &model, options, &options.start_clock().or_on(spoilt.clone()), |own| {
                        handover.start(own)
                    })
                });
                let decided = match sorted_out(solution).map_err(|error| within(span, error))? {
                    Ok(solution) if solution.status() == Status::Cancelled => return Err(Error::Cancelled {}),
                    Err(error @ Error::Cancelled {}) => return Err(error),
                    Err(error) => Err(error),
                    Ok(solution) => sorted_out(self.settle(&solution, span))
                        .map_err(|error| within(span, error))?
                        .inspect(|decided| handover.take_over(decided, Some(solution))),
                };
                draft
                    .iter()
                    .try_for_each(|own| own.note(first + run.len(), decided.clone().map(Decided::into_record)))?;
                run.push(decided);
                tally.count(1);
                Ok(())
            };
            let samples = [split.training(), split.held_out()];
            match history.each_occasion(setting.conditioning.as_ref(), samples, Sharing::None, decide) {
                Err(Error::Cancelled {}) => break,
                result => result?,
            }
        }
        Ok(run)
    }

    fn settle(&self, solution: &Solution, span: &Span) -> Result<Decided> {
        let outcomes = self.trials.history.outcomes(&span.samples)?;
        let (mut step, failures) =
            (Step::new(solution, &outcomes, &span.samples), self.trials.failures(solution, &outcomes)?);
        if let Some(own) = &self.test.step {
            (own.value)(&mut step).map_err(|cause| own.refuse(format!("the step failed: {cause}")))?;
        }
        let Settled { realised, next } = step.settle(&self.states, self.trials.tested(&solution.model), self.origin)?;
        let mut unsafe_places = failures.concat();
        unsafe_places.sort_unstable();
        unsafe_places.dedup();
        Ok(Decided {
            status: solution.status(),
            objective: solution.objective(),
            realised,
            unsafe_count: unsafe_places.len(),
            failures: failures.iter().map(Vec::len).collect(),
            decision: solution.decision.clone(),
            next,
        })
    }

    /// `None` unless a period of this test can have given it.
    pub fn recall(&self, solved: Solved) -> Option<Decided> {
        let columns = self.trials.first.variables.len();
        Decided::from_record(solved).filter(|own| {
            own.failures.len() == self.trials.chances.len()
                && own.decision.len() == columns
                && own.next.keys().all(|&column| column < columns)
        })
    }

    pub fn conclude(&self, outcomes: Vec<Result<Decided>>) -> BackTestResult {
        let (Trials { rows, rule, first, .. }, mut outcomes) = (&self.trials, outcomes.into_iter());
        let names = Arc::new(first.names.clone());
        let track = |setting: &Trial| {
            let period = |(span, outcome): (&Arc<Span>, _)| Period {
                span: Arc::clone(span),
                outcome,
                names: Arc::clone(&names),
            };
            let periods = self.spans.iter().zip(outcomes.by_ref().take(self.spans.len())).map(period);
            TrackRecord::new(setting.clone(), periods.filter(|own| !own.is_cancelled()).collect(), rule)
        };
        BackTestResult::new(rows.iter().map(track).collect(), self.spans.len(), rule.clone(), first)
    }
}

impl Handover {
    fn take_over(&mut self, decided: &Decided, solution: Option<Solution>) {
        self.held.extend(&decided.next);
        (self.decision, self.solution) = (Some(decided.decision.clone()), solution);
    }

    fn start(&self, model: &Checked) -> Start<'_> {
        let within = |(value, own): (&f64, &Domain)| value.max(own.lower).min(own.upper);
        let decision = self.decision.as_ref().map(|last| last.iter().zip(&model.variables).map(within).collect());
        Start { decision, earlier: self.solution.as_ref() }
    }
}

/// Says in which period a mistake showed.
fn within(span: &Span, mut error: Error) -> Error {
    if let Error::Invalid { message, .. } = &mut error {
        *message = format!("in the period of {}, {message}", span.label);
    }
    error
}

fn spans(Trials { folds, history, settings, .. }: &Trials) -> Vec<Arc<Span>> {
    let (mut spans, labels) = (Vec::new(), history.samples.labels());
    for fold in 0..folds.count() {
        let split = folds.split(fold);
        let length = if settings[0].conditioning.is_some() { 1 } else { split.held_out().len() };
        for samples in split.held_out().chunks(length) {
            let label = labels.map_or_else(|| format!("sample {}", samples[0]), |labels| labels[samples[0]].clone());
            spans.push(Arc::new(Span { label, samples: samples.to_vec(), fold }));
        }
    }
    spans
}

/// The setting that each study chooses from the first window.
fn chosen(tunings: &Given<Vec<CrossValidation>>, model: &Model, test: &Trials) -> Result<Vec<Setting>> {
    let (history, mut settings) = (test.history.only(test.folds.split(0).training())?, Vec::new());
    if test.settings.len() > 1 || tunings.value.is_empty() {
        return Err(
            tunings.refuse("`tuned` takes one study or more, and the place of any lists of settings".to_owned())
        );
    }
    for (position, study) in tunings.value.iter().enumerate() {
        let trials = Trials::new(study, model, history.clone(), tunings.origin)?;
        let loss = |own: &Trials| own.plan.loss.as_ref().map(|loss| loss.value.id());
        if trials.chances != test.chances || loss(&trials) != loss(test) {
            return Err(tunings.refuse(format!("study {position} must tune just what the back-test tests")));
        }
        let rows = trials.scored(&trials.run_all()?);
        let Some(row) = Trial::ranked(&rows, trials.first.sense).first().copied().or(Trial::safest(&rows)) else {
            let cause = rows[0].status().err();
            return Err(cause.clone().filter(|cause| matches!(cause, Error::Cancelled {})).unwrap_or_else(|| {
                let cause = cause.map_or(String::new(), |cause| format!("; of the first: {cause}"));
                Error::TargetMissed { message: format!("study {position} has no setting that can be run{cause}") }
            }));
        };
        settings.push(trials.settings[row].clone());
    }
    if settings.iter().any(|own| own.conditioning.is_some()) {
        settings.iter_mut().for_each(|own| _ = own.conditioning.get_or_insert_with(Conditioning::none));
    }
    Ok(settings)
}
