//! What the parts share: solving instances side by side, keeping their results, and writing files.

use std::error::Error;
use std::fs;
use std::io::{IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use cpu_time::ThreadTime;
use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use wdro::Figure;
use wdro::prelude::*;

use crate::arguments::{Arguments, Size};

pub type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

pub struct Run {
    out: PathBuf,
    size: Size,
    cancel: Cancel,
}

/// One random instance of a case.
#[derive(Clone, Copy, Serialize)]
pub struct Job<C> {
    #[serde(flatten)]
    pub case: C,
    pub seed: u64,
}

impl<C: Copy> Job<C> {
    /// Seed by seed, so that an interrupted run has something on every case.
    pub fn all(cases: &[C], seeds: u64) -> Vec<Self> {
        (1..=seeds).flat_map(|seed| cases.iter().map(move |&case| Self { case, seed })).collect()
    }
}

/// The settings of one instance, and what came of it.
pub struct Finished<J, R> {
    pub job: J,
    pub result: R,
}

/// A result on disk. It is used again only under the very same settings.
#[derive(Serialize, Deserialize)]
struct Record<R> {
    settings: Value,
    result: R,
}

impl Run {
    pub fn new(arguments: &Arguments) -> Fallible<Self> {
        let out = arguments.out.clone();
        fs::create_dir_all(&out).map_err(|cause| format!("cannot make the folder {}: {cause}", out.display()))?;
        rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, NonZeroUsize::get)).build_global()?;
        Ok(Self { out, size: arguments.size, cancel: Cancel::on_ctrl_c()? })
    }

    pub fn pick<T>(&self, quick: T, full: T) -> T {
        if self.size == Size::Quick { quick } else { full }
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    fn time_limit(&self) -> Duration {
        Duration::from_secs(self.pick(120, 3600))
    }

    /// One thread for each solve, as in the paper.
    pub fn options(&self) -> Options {
        Options::new().threads(1).progress(false).cancel(&self.cancel).time_limit(self.time_limit())
    }

    /// Runs the jobs in order on all threads, and returns those that were finished.
    pub fn each<J: Serialize + Copy + Send + Sync, R: Serialize + DeserializeOwned + Send>(
        &self,
        name: &str,
        jobs: &[J],
        work: impl Fn(J) -> Fallible<R> + Sync,
    ) -> Fallible<Vec<Finished<J, R>>> {
        let (done, reused) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let one = |job: J| -> Fallible<Option<R>> {
            let settings =
                json!({ "job": job, "limit": self.time_limit().as_secs(), "wdro": env!("CARGO_PKG_VERSION") });
            let path = self.out.join("records").join(name).join(file_name(&settings["job"]));
            if let Some(result) = self.pick(None, Some(&path)).and_then(|path| stored(path, &settings)) {
                reused.fetch_add(1, Ordering::Relaxed);
                return Ok(Some(result));
            }
            // What a cancellation cut short is not a result.
            let Some(result) = (!self.is_cancelled()).then(|| work(job)).filter(|_| !self.is_cancelled()) else {
                return Ok(None);
            };
            let record = Record { result: result.map_err(|error| format!("{}: {error}", settings["job"]))?, settings };
            if self.size == Size::Full {
                write_whole(&path, &serde_json::to_vec(&record)?)?;
            }
            Ok(Some(record.result))
        };
        let counted = |(position, &job): (usize, &J)| {
            let result = one(job).transpose()?;
            show(&format!("{name}: {} of {} instances", done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len()));
            Some(result.map(|result| (position, Finished { job, result })))
        };
        let finished: Fallible<Vec<_>> = jobs.iter().enumerate().par_bridge().filter_map(counted).collect();
        show("");
        let mut finished = finished?;
        finished.sort_by_key(|(position, _)| *position);
        if let reused @ 1.. = reused.into_inner() {
            println!("{name}: {reused} of {} instances were taken from an earlier run", jobs.len());
        }
        Ok(finished.into_iter().map(|(_, finished)| finished).collect())
    }

    pub fn table(&self, name: &str, rows: impl IntoIterator<Item: Serialize>) -> Fallible<()> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        rows.into_iter().try_for_each(|row| writer.serialize(row))?;
        write_whole(&self.out.join(format!("{name}.csv")), &writer.into_inner()?)
    }

    pub fn figure(&self, name: &str, figure: &Figure) -> Fallible<()> {
        Ok(figure.write(self.out.join(format!("{name}.svg")))?)
    }
}

/// The result, and the processor time of this thread in seconds, which other programs hardly disturb.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = ThreadTime::now();
    (work(), start.elapsed().as_secs_f64())
}

/// Having no decision is a result of an experiment. Any other error ends it.
pub fn found<T>(result: wdro::Result<T>) -> wdro::Result<Option<T>> {
    use wdro::Error::{Infeasible, LimitReached, TargetMissed};
    match result {
        Err(Infeasible { .. } | LimitReached { .. } | TargetMissed { .. }) => Ok(None),
        result => result.map(Some),
    }
}

fn show(progress: &str) {
    if std::io::stderr().is_terminal() {
        eprint!("\r{progress:50}\r");
    }
}

fn file_name(job: &Value) -> String {
    let fields = job.as_object().into_iter().flatten().map(|(key, value)| format!("{key}={value}").replace('"', ""));
    fields.collect::<Vec<_>>().join(",") + ".json"
}

/// A record that is missing, damaged or from other settings is worked out again.
fn stored<R: DeserializeOwned>(path: &Path, settings: &Value) -> Option<R> {
    let record: Record<R> = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    (record.settings == *settings).then_some(record.result)
}

fn write_whole(path: &Path, content: &[u8]) -> Fallible<()> {
    let write = || {
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder)?;
        let mut scratch = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
        scratch.write_all(content)?;
        scratch.as_file().sync_all()?;
        scratch.persist(path).map(drop).map_err(|failure| failure.error)
    };
    Ok(write().map_err(|cause| format!("cannot write {}: {cause}", path.display()))?)
}
