//! Which samples a decision is made on, and which it is then tried on.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::grid::Given;
use super::walk::{WalkForward, Window, Windows};
use crate::data::{Chronology, Muddle, Order, RandomVector};
use crate::error::{Fault, Mistake, Origin, Result};
use crate::limits::MAX_SAMPLES;

/// One fold: positions of samples, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    training: Vec<usize>,
    held_out: Vec<usize>,
}

impl Split {
    /// A decision is made on `training`, and tried on `held_out`. They may not share a sample.
    pub fn new(training: impl IntoIterator<Item = usize>, held_out: impl IntoIterator<Item = usize>) -> Self {
        let most = MAX_SAMPLES + 1;
        Self {
            training: training.into_iter().take(most).collect(),
            held_out: held_out.into_iter().take(most).collect(),
        }
    }

    /// The samples that the decision is made on.
    pub fn training(&self) -> &[usize] {
        &self.training
    }

    /// The samples that it is tried on.
    pub fn held_out(&self) -> &[usize] {
        &self.held_out
    }

    fn flaw(&self, samples: usize) -> Option<String> {
        if self.training.is_empty() || self.held_out.is_empty() {
            return Some("needs a sample to decide on, and one to hold out".to_owned());
        }
        if let Some(beyond) = self.training.iter().chain(&self.held_out).find(|&&sample| sample >= samples) {
            return Some(format!("names sample {beyond}, but there are {samples}, counted from 0"));
        }
        let mut seen = self.training.clone();
        seen.sort_unstable();
        let both = self.held_out.iter().find(|sample| seen.binary_search(sample).is_ok())?;
        Some(format!("holds out sample {both}, which it also decides on"))
    }
}

/// How the user asked for folds.
#[derive(Clone, Debug)]
pub(super) enum Scheme {
    Shuffled { seed: u64 },
    Contiguous,
    WalkForward(Given<WalkForward>),
    Own(Given<Vec<Split>>),
}

#[derive(Clone, Debug)]
pub(super) struct Folds {
    scheme: Scheme,
    count: usize,
    /// The first fold that holds each sample out, or `count` if none does.
    fold_of: Vec<usize>,
    /// The samples in the order in which the scheme takes them.
    sequence: Vec<usize>,
    /// Of a walk forward.
    windows: Windows,
}

impl Folds {
    /// `dealt` is the number of folds, unless the scheme settles that. Their sizes then differ by at most one.
    pub fn new(scheme: &Scheme, dealt: &Given<usize>, vector: &RandomVector, origin: Origin) -> Result<Self> {
        let samples = vector.sample_count();
        let (sequence, mut windows) = (scheme.sequence(vector, origin)?, Windows::default());
        let count = match scheme {
            Scheme::Shuffled { .. } | Scheme::Contiguous => dealt_count(dealt, samples)?,
            Scheme::WalkForward(walk) => {
                windows = walk.value.windows(vector, &sequence).map_err(|message| walk.refuse(message))?;
                windows.folds.len()
            }
            Scheme::Own(splits) => own_count(splits, samples)?,
        };
        let in_sequence = |fold: &dyn Fn(usize) -> usize| {
            let mut fold_of = vec![count; samples];
            sequence.iter().enumerate().for_each(|(place, &sample)| fold_of[sample] = fold(place));
            fold_of
        };
        let fold_of = match scheme {
            Scheme::Shuffled { .. } | Scheme::Contiguous => {
                let mut fold_of = in_sequence(&|place| place * count / samples);
                if let &Scheme::Shuffled { seed } = scheme {
                    fold_of.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
                }
                fold_of
            }
            Scheme::WalkForward(_) => in_sequence(&|place| {
                let fold = windows.folds.partition_point(|own| own.held_out.end <= place);
                if windows.folds[fold].held_out.contains(&place) { fold } else { count }
            }),
            Scheme::Own(splits) => {
                let mut fold_of = vec![count; samples];
                for (fold, split) in splits.value.iter().enumerate().rev() {
                    split.held_out.iter().for_each(|&sample| fold_of[sample] = fold);
                }
                fold_of
            }
        };
        Ok(Self { scheme: scheme.clone(), count, fold_of, sequence, windows })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn of_each_sample(&self) -> &[usize] {
        &self.fold_of
    }

    pub fn split(&self, fold: usize) -> Split {
        match &self.scheme {
            Scheme::Shuffled { .. } | Scheme::Contiguous => {
                let (held_out, training) = self.sequence.iter().partition(|&&sample| self.fold_of[sample] == fold);
                Split { training, held_out }
            }
            Scheme::WalkForward(_) => {
                let Window { training, held_out } = self.windows.folds[fold].clone();
                Split { training: self.sequence[training].to_vec(), held_out: self.sequence[held_out].to_vec() }
            }
            Scheme::Own(splits) => splits.value[fold].clone(),
        }
    }

    /// The samples for the final decision, unless it is made on all.
    pub fn last_window(&self) -> Option<Vec<usize>> {
        self.windows.last.clone().map(|window| self.sequence[window].to_vec())
    }

    /// Whether some sample is counted more than once.
    pub fn has_repeats(&self) -> bool {
        let Scheme::Own(splits) = &self.scheme else { return false };
        let trials: usize = splits.value.iter().map(|split| split.held_out.len()).sum();
        trials > self.fold_of.iter().filter(|&&fold| fold < self.count).count()
    }
}

impl Scheme {
    /// The samples by their dates where those matter, and otherwise as they are listed.
    fn sequence(&self, vector: &RandomVector, origin: Origin) -> Result<Vec<usize>> {
        let listed = 0..vector.sample_count();
        let origin = match self {
            Self::Shuffled { .. } | Self::Own(_) => return Ok(listed.collect()),
            Self::Contiguous => origin,
            Self::WalkForward(given) => given.origin,
        };
        let refuse = |cause: &str| {
            let message = format!(
                "the folds follow the order of time, but {cause}; give the samples dates such as 2024-01-31 with \
                 `with_labels`, or list the oldest first and label them `0..{}`",
                listed.end
            );
            Err(Fault::new(Mistake::Setting, message).at(origin))
        };
        match (self, vector.chronology()) {
            (_, Err(Muddle(cause))) => refuse(&cause),
            (_, Ok(Chronology::Scattered(sorted))) => Ok(sorted),
            // A run is a run in either direction.
            (Self::Contiguous, _) | (_, Ok(Chronology::Listed(Order::OldestFirst))) => Ok(listed.collect()),
            (_, Ok(Chronology::Listed(Order::NewestFirst))) => Ok(listed.rev().collect()),
            (_, Ok(Chronology::Countdown)) => refuse("the labels count down, so the newest sample may be the first"),
        }
    }
}

fn dealt_count(dealt: &Given<usize>, samples: usize) -> Result<usize> {
    match dealt.value {
        count @ ..2 => Err(dealt.refuse(format!("cross-validation needs at least 2 folds, not {count}"))),
        count if count > samples => {
            Err(dealt
                .refuse(format!("there are more folds ({count}) than samples ({samples}); every fold needs a sample")))
        }
        count => Ok(count),
    }
}

fn own_count(splits: &Given<Vec<Split>>, samples: usize) -> Result<usize> {
    let flaw = |(fold, split): (usize, &Split)| Some(format!("split {fold} {}", split.flaw(samples)?));
    match splits.value.iter().enumerate().find_map(flaw) {
        Some(message) => Err(splits.refuse(message)),
        None if splits.value.is_empty() => Err(splits.refuse("the list of splits is empty".to_owned())),
        None => Ok(splits.value.len()),
    }
}
