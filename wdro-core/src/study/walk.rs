//! The windows of a walk through time.

use std::ops::Range;

use crate::data::{Calendar, Muddle, RandomVector};
use crate::text::counted;

/// The folds of a back-test, in which each decision sees only the past.
///
/// If the samples' labels are dates, it follows them, and refuses dates whose order is in doubt. Any other samples must
/// be listed with the oldest first.
///
/// ```
/// use wdro::WalkForward;
///
/// // Decide on the last 90 days, wait 2, use the decision for 7, and move on by 7.
/// let weekly = WalkForward::sliding(90, 7).gap(2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct WalkForward {
    growth: Growth,
    training: usize,
    step: usize,
    gap: usize,
    /// Samples are counted if there is none.
    unit: Option<Calendar>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Growth {
    Expanding,
    Sliding,
}

impl WalkForward {
    /// The first decision is made on the first `training` samples, and each later one on all that are known by then.
    /// Each is tried on the next `step` samples, and the last on those that are left.
    pub fn expanding(training: usize, step: usize) -> Self {
        Self { growth: Growth::Expanding, training, step, gap: 0, unit: None }
    }

    /// Every decision is made on the latest `training` samples, the final one too. Each is tried on the next `step`.
    pub fn sliding(training: usize, step: usize) -> Self {
        Self { growth: Growth::Sliding, ..Self::expanding(training, step) }
    }

    /// Leaves this many samples between those that a decision is made on and those that it is tried on, as when data
    /// arrives late or neighbours overlap.
    pub fn gap(self, gap: usize) -> Self {
        Self { gap, ..self }
    }

    /// Counts the window, the step and the gap in days, weeks, months or years of the samples' dates, and not in
    /// samples: `WalkForward::sliding(24, 1).by(Calendar::Month)`. The count begins with the first sample's day, week,
    /// month or year, and a step that holds no sample is passed over.
    pub fn by(self, unit: Calendar) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// `sequence` has the samples, the oldest first. The error says why there are no windows.
    pub(super) fn windows(self, vector: &RandomVector, sequence: &[usize]) -> Result<Windows, String> {
        let Self { growth, training, step, gap, unit } = self;
        let noun = unit.map_or("sample", Calendar::noun);
        if training == 0 || step == 0 {
            return Err(format!("a walk forward needs at least 1 {noun} to decide on, and a step of at least 1"));
        }
        let times: Vec<usize> = match unit.map(|unit| vector.counted_in(unit)) {
            None => (0..sequence.len()).collect(),
            Some(Ok(times)) => sequence.iter().map(|&sample| times[sample]).collect(),
            Some(Err(Muddle(cause))) => return Err(format!("the walk counts {noun}s, but {cause}")),
        };
        let (span, place) = (times[times.len() - 1] + 1, |time: usize| times.partition_point(|&own| own < time));
        let seen = |now: usize| place(if growth == Growth::Sliding { now - training } else { 0 })..place(now);
        let first = training.saturating_add(gap);
        if first >= span {
            let span = counted(span, noun);
            return Err(format!(
                "of {span}, {training} to decide on and a gap of {gap} leave none to try a decision on"
            ));
        }
        let window = |start: usize| Window {
            training: seen(start - gap),
            held_out: place(start)..place(start.saturating_add(step)),
        };
        let folds: Vec<Window> =
            (first..span).step_by(step).map(window).filter(|own| !own.held_out.is_empty()).collect();
        if let Some(bare) = folds.iter().find(|own| own.training.is_empty()) {
            let sample = vector.sample_name(sequence[bare.held_out.start]);
            return Err(format!("the window before {sample} holds no sample to decide on; make it longer"));
        }
        Ok(Windows { folds, last: (growth == Growth::Sliding).then(|| seen(span)) })
    }
}

/// Places in the order of time.
#[derive(Clone, Debug)]
pub(super) struct Window {
    pub training: Range<usize>,
    pub held_out: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Windows {
    pub folds: Vec<Window>,
    /// What the final decision is made on, unless that is everything.
    pub last: Option<Range<usize>>,
}
