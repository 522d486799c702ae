//! What a back-test found: each setting's periods, and what they add up to.

use std::ops::Range;
use std::panic::Location;
use std::sync::Arc;

use super::step::Held;
use crate::ambiguity::Ambiguity;
use crate::data::Conditioning;
use crate::error::{Error, Result};
use crate::expr::Var;
use crate::model::{Checked, Names, Sense};
use crate::solve::{Status, foreign};
use crate::study::cluster::Solved;
use crate::study::evaluation::Evaluation;
use crate::study::target::{Rule, Verdict};
use crate::study::tuning::Trial;

/// The samples of one period.
#[derive(Debug)]
pub(super) struct Span {
    pub label: String,
    pub samples: Vec<usize>,
    pub fold: usize,
}

/// A period that has a decision.
#[derive(Clone, Debug)]
pub(super) struct Decided {
    pub status: Status,
    pub objective: f64,
    pub realised: f64,
    /// The samples that break any chance constraint that is tested.
    pub unsafe_count: usize,
    /// Those that break each.
    pub failures: Vec<usize>,
    pub decision: Vec<f64>,
    pub next: Held,
}

impl Decided {
    pub fn into_record(self) -> Solved {
        let (columns, values) = self.next.into_iter().map(|(column, value)| (column as f64, value)).unzip();
        let failures = self.failures.into_iter().map(|count| count as f64).collect();
        let lists = vec![vec![self.realised, self.unsafe_count as f64], failures, self.decision, columns, values];
        Solved { status: self.status, objective: self.objective, lists }
    }

    pub fn from_record(Solved { status, objective, lists }: Solved) -> Option<Self> {
        let [totals, failures, decision, columns, values]: [Vec<f64>; 5] = lists.try_into().ok()?;
        let (&[realised, unsafe_count], whole) = (&totals[..], |own: f64| own as usize) else { return None };
        let (failures, next) =
            (failures.into_iter().map(whole).collect(), columns.into_iter().map(whole).zip(values).collect());
        Some(Self { status, objective, realised, unsafe_count: whole(unsafe_count), failures, decision, next })
    }
}

/// One period of a back-test, under one setting.
#[derive(Clone, Debug)]
pub struct Period {
    pub(super) span: Arc<Span>,
    pub(super) outcome: Result<Decided>,
    pub(super) names: Arc<Names>,
}

impl Period {
    pub(super) fn is_cancelled(&self) -> bool {
        matches!(self.outcome, Err(Error::Cancelled {}))
    }

    /// The label of its first sample, such as a date.
    pub fn label(&self) -> &str {
        &self.span.label
    }

    /// The positions of its samples.
    pub fn samples(&self) -> &[usize] {
        &self.span.samples
    }

    /// How its solve ended, or why it has no decision.
    pub fn status(&self) -> Result<Status> {
        self.outcome.as_ref().map(|own| own.status).map_err(Error::clone)
    }

    /// What the solve expected, if it has a decision.
    pub fn objective(&self) -> Option<f64> {
        self.outcome.as_ref().ok().map(|own| own.objective)
    }

    /// What the decision [really cost](crate::Step::set_realised), or gained if the model maximises.
    pub fn realised(&self) -> Option<f64> {
        self.outcome.as_ref().ok().map(|own| own.realised)
    }

    /// How many of its samples break a chance constraint that is tested. With no decision, that is all of them.
    pub fn unsafe_count(&self) -> usize {
        self.outcome.as_ref().map_or(self.span.samples.len(), |own| own.unsafe_count)
    }

    /// A variable's value in the period's decision, or why there is none.
    #[track_caller]
    pub fn value(&self, var: Var) -> Result<f64> {
        let origin = Location::caller();
        let column = self.names.column(var).ok_or_else(|| foreign("variable").at(origin))?;
        self.decision().map(|decision| decision[column])
    }

    /// The values of all variables, in the order in which they were declared.
    pub fn decision(&self) -> Result<&[f64]> {
        self.outcome.as_ref().map(|own| &own.decision[..]).map_err(Error::clone)
    }
}

/// How one setting of a back-test fared.
#[derive(Clone, Debug)]
pub struct TrackRecord {
    setting: Trial,
    periods: Vec<Period>,
    weakest: Option<Verdict>,
}

impl TrackRecord {
    pub(super) fn new(setting: Trial, periods: Vec<Period>, rule: &Rule) -> Self {
        let evaluation = |chance: usize| {
            let failures = |own: &Period| own.outcome.as_ref().map_or(own.samples().len(), |own| own.failures[chance]);
            let sizes: Vec<usize> = periods.iter().map(|own| own.samples().len()).collect();
            Evaluation::of_periods(&sizes, &periods.iter().map(failures).collect::<Vec<_>>())
        };
        let weakest = if periods.is_empty() { None } else { rule.weakest(evaluation) };
        Self { setting, periods, weakest }
    }

    /// How the samples were made conditional, if they were.
    pub fn conditioning(&self) -> Option<&Conditioning> {
        self.setting.conditioning()
    }

    /// The ambiguity set, with its radius.
    pub fn ambiguity(&self) -> &Ambiguity {
        self.setting.ambiguity()
    }

    pub(crate) fn description(&self) -> &str {
        self.setting.description()
    }

    /// The risk that the solver was asked for. If only a loss is tested, it is that of a `cvar!`, or 1.
    pub fn risk(&self) -> f64 {
        self.setting.risk()
    }

    /// The periods, the oldest first.
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    /// How many periods have no decision.
    pub fn undecided(&self) -> usize {
        self.periods.iter().filter(|own| own.outcome.is_err()).count()
    }

    /// The mean of what the periods [realised](Period::realised), over those that have a decision.
    pub fn mean(&self) -> Option<f64> {
        let count = self.periods.len() - self.undecided();
        (count > 0).then(|| self.periods.iter().filter_map(Period::realised).sum::<f64>() / count as f64)
    }

    /// The unsafe samples of all periods, if a chance constraint is tested. Of several, this is the one that is furthest
    /// over its target, or least under it. Where failures come in runs, its confidence limits are widened for that.
    pub fn violation(&self) -> Option<Evaluation> {
        self.weakest.map(|own| own.held_out)
    }

    /// Whether every period has a decision, and the share of unsafe samples keeps to the target.
    pub fn meets_target(&self) -> bool {
        self.mean().is_some_and(f64::is_finite) && self.undecided() == 0 && self.weakest.is_none_or(Verdict::is_met)
    }
}

/// The result of a [`BackTest`](crate::BackTest). It prints as a table of its settings.
#[derive(Clone)]
pub struct BackTestResult {
    tracks: Vec<TrackRecord>,
    /// How many a setting has, once it is finished.
    periods: usize,
    pub(super) rule: Rule,
    pub(crate) sense: Sense,
    pub(crate) title: Option<String>,
    pub(super) columns: Range<usize>,
}

impl BackTestResult {
    pub(super) fn new(tracks: Vec<TrackRecord>, periods: usize, rule: Rule, model: &Checked) -> Self {
        Self {
            tracks,
            periods,
            rule,
            sense: model.sense,
            title: model.title.clone(),
            columns: 0..model.variables.len(),
        }
    }

    /// One for each setting: by conditioning, then ambiguity set, then radius, then risk, or else in the order of the
    /// [studies](crate::BackTest::tuned).
    pub fn tracks(&self) -> &[TrackRecord] {
        &self.tracks
    }

    /// The finished settings that meet the target, from the best realised mean to the worst.
    pub fn ranking(&self) -> Vec<&TrackRecord> {
        let cost = |own: &TrackRecord| self.sense.sign() * own.mean().unwrap_or(f64::NAN);
        let mut met: Vec<&TrackRecord> =
            self.tracks.iter().filter(|own| self.is_finished(own) && own.meets_target()).collect();
        met.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        met
    }

    /// Whether every setting has run through every period, as it has unless the test was cancelled.
    pub fn is_complete(&self) -> bool {
        self.tracks.iter().all(|own| self.is_finished(own))
    }

    pub(super) fn is_finished(&self, track: &TrackRecord) -> bool {
        track.periods.len() == self.periods
    }

    /// The largest share of unsafe samples that is acceptable, unless the constraints have different ones.
    #[cfg(feature = "plot")]
    pub(crate) fn target(&self) -> Option<f64> {
        self.rule.common_target()
    }
}
