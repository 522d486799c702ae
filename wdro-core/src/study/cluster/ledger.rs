//! The records of one study in its folder.
//!
//! Solve `j` belongs to shard `j mod count`, unless solves come in chains, which are dealt whole in that way. A shard keeps a draft as it goes, and writes its record once it has every
//! solve. Only records are merged, so a shard that runs twice, even at once, can only put a whole record in place of
//! one.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::record::{Flaw, Record, Solved, fields};
use super::{Fingerprint, Shards};
use crate::atomic::write_atomically;
use crate::error::{Error, Fault, Mistake, Origin, Result};
use crate::limits::{MAX_SOLVES, check_size};

/// After a draft is written, the next waits this many times as long as that took.
const REST: u32 = 20;
/// The default of Slurm's `MaxArraySize`. The tasks of a job array have numbers below it.
const USUAL_ARRAY_SIZE: usize = 1001;

pub(in crate::study) struct Ledger<'a> {
    shards: &'a Shards,
    study: Fingerprint,
    solves: usize,
    /// So many solves in a row each need the one before.
    chain: usize,
    origin: Origin,
}

/// One shard at work.
pub(in crate::study) struct Draft<'a> {
    ledger: &'a Ledger<'a>,
    shard: usize,
    progress: Mutex<Progress>,
}

struct Progress {
    record: Record,
    due: Instant,
}

impl<'a> Ledger<'a> {
    pub fn new(shards: &'a Shards, study: Fingerprint, solves: usize, origin: Origin) -> Result<Self> {
        if shards.count.value == 0 {
            return Err(shards.count.refuse("a study needs at least 1 shard".to_owned()));
        }
        check_size(shards.count.value, MAX_SOLVES, "shards").map_err(|fault| fault.at(shards.count.origin))?;
        Ok(Self { shards, study, solves, chain: 1, origin })
    }

    pub fn in_chains_of(self, chain: usize) -> Self {
        Self { chain, ..self }
    }

    /// With what earlier runs of the shard have finished.
    pub fn open(&'a self, shard: usize) -> Result<Draft<'a>> {
        let (folder, count) = (&self.shards.folder, self.shards.count.value);
        if shard >= count {
            let message =
                format!("there is no shard {shard} among {count}; they count from 0, as in `--array=0-{}`", count - 1);
            return Err(Fault::new(Mistake::Setting, message).at(self.origin));
        }
        std::fs::create_dir_all(folder).map_err(|cause| self.refuse(folder, format!("cannot be made: {cause}")))?;
        let record = match self.read(&self.record_path(shard))? {
            Some(record) => record,
            None => self
                .read(&self.draft_path(shard))?
                .unwrap_or(Record { study: self.study.finish(), solves: BTreeMap::new() }),
        };
        // A folder that cannot be written should show before the first solve, and not after it.
        self.write(&self.draft_path(shard), &record)?;
        Ok(Draft { ledger: self, shard, progress: Mutex::new(Progress { record, due: Instant::now() }) })
    }

    /// Every solve of the study, in order. `read` gives `None` for lists that the study cannot have written.
    pub fn merged<T>(&self, read: impl Fn(usize, Solved) -> Option<T>) -> Result<Vec<Result<T>>> {
        let (mut solves, mut missing) = (BTreeMap::new(), Vec::new());
        for shard in 0..self.shards.count.value.min(self.solves / self.chain) {
            let path = self.record_path(shard);
            let Some(mut record) = self.read(&path)? else {
                missing.push(shard);
                continue;
            };
            for position in self.positions(shard) {
                let damaged = || self.refuse(&path, describe(Flaw::Damaged));
                let result = match record.solves.remove(&position).ok_or_else(damaged)? {
                    Ok(solved) => Ok(read(position, solved).ok_or_else(damaged)?),
                    Err(error) => Err(error),
                };
                solves.insert(position, result);
            }
        }
        if missing.is_empty() { Ok(solves.into_values().collect()) } else { Err(self.unfinished(missing)) }
    }

    fn positions(&self, shard: usize) -> impl Iterator<Item = usize> + use<> {
        let chain = self.chain;
        (shard..self.solves / chain).step_by(self.shards.count.value).flat_map(move |at| at * chain..(at + 1) * chain)
    }

    fn record_path(&self, shard: usize) -> PathBuf {
        self.shards.folder.join(format!("shard-{shard}-of-{}.txt", self.shards.count.value))
    }

    fn draft_path(&self, shard: usize) -> PathBuf {
        self.record_path(shard).with_extension("draft")
    }

    fn read(&self, path: &Path) -> Result<Option<Record>> {
        let bytes = match std::fs::read(path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|cause| self.refuse(path, format!("cannot be read: {cause}")))?,
        };
        let record =
            Record::from_text(&String::from_utf8_lossy(&bytes)).map_err(|flaw| self.refuse(path, describe(flaw)))?;
        if !self.study.matches(record.study) {
            let message = "is from another study: the model, its samples, the settings, the folds or the options \
                           differ; give each study a folder of its own";
            return Err(self.refuse(path, message.to_owned()));
        }
        Ok(Some(Record { study: self.study.finish(), ..record }))
    }

    fn write(&self, path: &Path, record: &Record) -> Result<()> {
        write_atomically(path, |out| out.write_all(record.to_text().as_bytes()), self.origin)
    }

    fn refuse(&self, path: &Path, message: String) -> Error {
        Error::File { path: path.to_owned(), row: None, column: None, message, location: self.origin }
    }

    fn unfinished(&self, shards: Vec<usize>) -> Error {
        let run = |run: &[usize]| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        };
        let list = shards.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",");
        let (noun, them) = if shards.len() == 1 { ("shard", "it") } else { ("shards", "them") };
        let how = match shards.last() {
            Some(USUAL_ARRAY_SIZE..) => format!(
                "; Slurm numbers tasks only below its `MaxArraySize`, which is {USUAL_ARRAY_SIZE} by default, so add an \
                 offset to each task's number"
            ),
            _ => format!(", as with `sbatch --array={list}`"),
        };
        let (folder, count) = (self.shards.folder.display(), self.shards.count.value);
        let message = format!("{folder} has no record of {noun} {list} of {count}; run {them} again{how}");
        Error::Unfinished { shards, message }
    }
}

fn describe(flaw: Flaw) -> String {
    match flaw {
        Flaw::Foreign => "is not the record of a shard; move it, or use another folder".to_owned(),
        Flaw::Later(format) => format!("is a record of format {format}, which needs a later version of wdro"),
        Flaw::Damaged => "is damaged, or has been changed; delete it, and run that shard again".to_owned(),
    }
}

impl Draft<'_> {
    /// The shard's solves that are still to be done.
    pub fn pending(&self) -> Vec<usize> {
        let progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        self.ledger.positions(self.shard).filter(|position| !progress.record.solves.contains_key(position)).collect()
    }

    /// What an earlier run found for a solve.
    pub fn known(&self, position: usize) -> Option<Result<Solved>> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).record.solves.get(&position).cloned()
    }

    /// A solve that was cut short stays pending.
    pub fn note(&self, position: usize, result: Result<Solved>) -> Result<()> {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        if fields(&result).is_some() {
            progress.record.solves.insert(position, result);
        }
        let start = Instant::now();
        if start >= progress.due {
            self.ledger.write(&self.ledger.draft_path(self.shard), &progress.record)?;
            progress.due = start + start.elapsed() * REST;
        }
        Ok(())
    }

    /// Writes the record, or else a last draft.
    pub fn close(self) -> Result<()> {
        let (is_whole, draft) = (self.pending().is_empty(), self.ledger.draft_path(self.shard));
        let Progress { record, .. } = self.progress.into_inner().unwrap_or_else(PoisonError::into_inner);
        if !is_whole {
            self.ledger.write(&draft, &record)?;
            return Err(self.ledger.unfinished(vec![self.shard]));
        }
        self.ledger.write(&self.ledger.record_path(self.shard), &record)?;
        // A draft beside a record is never read, and another run of the shard may have removed it.
        drop(std::fs::remove_file(draft));
        Ok(())
    }
}
