//! What one setting came to on one fold, and how a shard's record holds that.

use super::cluster::Solved;
use super::realised::Realised;
use crate::solve::Status;

#[derive(Clone)]
pub(super) struct Fit {
    pub status: Status,
    pub objective: f64,
    /// For each chance constraint that is tuned.
    pub failures: Vec<Failures>,
    /// It is empty unless a loss is tuned.
    pub realised: Realised,
}

/// The held-out samples that are unsafe.
#[derive(Clone, Copy)]
pub(super) struct Failures {
    pub count: usize,
    pub mass: f64,
}

/// What one decision came to, on some of a fold's held-out samples.
pub(super) struct Part {
    pub fit: Fit,
    pub places: Vec<usize>,
}

/// The first that is no proof, or else the first.
pub(super) fn weakest_status(mut statuses: impl Iterator<Item = Status> + Clone) -> Status {
    let first = statuses.clone().next().unwrap_or(Status::Optimal);
    statuses.find(|status| !matches!(status, Status::Optimal | Status::Conservative)).unwrap_or(first)
}

impl Fit {
    /// The parts have each place once between them, and `masses` has one for each place.
    pub fn joined(parts: Vec<Part>, masses: &[f64]) -> Self {
        let (total, first) = (masses.iter().sum::<f64>(), &parts[0].fit);
        let shares: Vec<f64> =
            parts.iter().map(|part| part.places.iter().map(|&place| masses[place]).sum::<f64>() / total).collect();
        let mean =
            |value: &dyn Fn(&Self) -> f64| parts.iter().zip(&shares).map(|(own, share)| share * value(&own.fit)).sum();
        let failures = |chance: usize| Failures {
            count: parts.iter().map(|part| part.fit.failures[chance].count).sum(),
            mass: parts.iter().map(|part| part.fit.failures[chance].mass).sum(),
        };
        let outcomes = |cvar: usize| {
            let mut all = vec![0.0; masses.len()];
            for Part { fit, places } in &parts {
                places.iter().zip(&fit.realised.outcomes[cvar]).for_each(|(&place, &outcome)| all[place] = outcome);
            }
            all
        };
        let values = (0..first.realised.values.len()).map(|at| mean(&|fit| fit.realised.values[at])).collect();
        Self {
            status: weakest_status(parts.iter().map(|part| part.fit.status)),
            objective: mean(&|fit| fit.objective),
            failures: (0..first.failures.len()).map(failures).collect(),
            realised: Realised { values, outcomes: (0..first.realised.outcomes.len()).map(outcomes).collect() },
        }
    }

    pub fn into_record(self) -> Solved {
        let counts = self.failures.iter().map(|own| own.count as f64).collect();
        let masses = self.failures.iter().map(|own| own.mass).collect();
        let lists = [counts, masses, self.realised.values].into_iter().chain(self.realised.outcomes).collect();
        Solved { status: self.status, objective: self.objective, lists }
    }

    pub fn from_record(Solved { status, objective, lists }: Solved) -> Option<Self> {
        let mut lists = lists.into_iter();
        let (counts, masses, values) = (lists.next()?, lists.next()?, lists.next()?);
        let failures = counts.into_iter().zip(masses).map(|(count, mass)| Failures { count: count as usize, mass });
        Some(Self {
            status,
            objective,
            failures: failures.collect(),
            realised: Realised { values, outcomes: lists.collect() },
        })
    }
}
