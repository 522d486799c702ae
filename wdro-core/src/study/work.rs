//! Runs a study's solves side by side, and shows how far it has got.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::clock::Cancel;
use crate::error::{Error, Mistake, Result};
use crate::progress::StatusLine;
use crate::solve::Options;

/// Counts finished solves on the terminal.
pub(super) struct Tally {
    done: Arc<AtomicUsize>,
    _line: StatusLine,
}

impl Tally {
    pub fn new(study: &'static str, total: usize, options: &Options) -> Self {
        let done = Arc::new(AtomicUsize::new(0));
        let read = Arc::clone(&done);
        let describe = move || format!("{study}: {} of {total} solves", read.load(Ordering::Relaxed));
        Self { done, _line: StatusLine::show(options.screen(), describe) }
    }

    pub fn count(&self, solves: usize) {
        self.done.fetch_add(solves, Ordering::Relaxed);
    }
}

/// Whether an error is what one setting came to, as opposed to a mistake that spoils the whole study.
pub(super) fn is_outcome(error: &Error) -> bool {
    match error {
        Error::Invalid { mistake, .. } => *mistake == Mistake::TooFewSamples,
        Error::File { .. } | Error::Unsupported { .. } => false,
        _ => true,
    }
}

/// Starts the jobs in order on at most `threads` threads. A mistake in one cancels the handle that all are given.
pub(super) fn side_by_side<T: Send + Sync>(
    jobs: usize,
    threads: usize,
    job: impl Fn(usize, &Cancel) -> Result<T> + Sync,
) -> Result<Vec<Result<T>>> {
    let (next, spoilt) = (AtomicUsize::new(0), Cancel::new());
    let slots: Vec<OnceLock<Result<T>>> = (0..jobs).map(|_| OnceLock::new()).collect();
    let work = || {
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && index < jobs
            && !spoilt.is_cancelled()
        {
            if slots[index].get_or_init(|| job(index, &spoilt)).as_ref().is_err_and(|error| !is_outcome(error)) {
                spoilt.cancel();
            }
        }
    };
    // A pool of its own, because the global one knows nothing of the budget in `Options`.
    let workers = threads.min(jobs);
    match (workers > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(workers).build()) {
        Some(Ok(pool)) => drop(pool.broadcast(|_| work())),
        _ => work(),
    }
    let results = slots.into_iter().map(|slot| slot.into_inner().unwrap_or(Err(Error::Cancelled {})));
    results.map(sorted_out).collect()
}

/// Passes a mistake on, and keeps an outcome.
pub(super) fn sorted_out<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if !is_outcome(&error) => Err(error),
        result => Ok(result),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn exactly_the_budget_of_threads_works() {
        for threads in [1, 3] {
            let together = Barrier::new(threads);
            let job = |_, _: &Cancel| Ok((together.wait(), std::thread::current().id()).1);
            let workers: HashSet<_> = side_by_side(12, threads, job).unwrap().into_iter().flatten().collect();
            assert_eq!(workers.len(), threads);
        }
    }
}
