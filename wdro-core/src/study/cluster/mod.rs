//! A study in shards, which share nothing but a folder.

mod digest;
mod fingerprint;
mod format_1;
mod ledger;
mod record;

use std::path::PathBuf;

pub(super) use fingerprint::Fingerprint;
pub(super) use ledger::{Draft, Ledger};
pub(super) use record::Solved;

use super::grid::Given;
use crate::error::Result;

const SLURM_TASK: &str = "SLURM_ARRAY_TASK_ID";

/// How a study is split for a job array, and where its shards keep their records.
///
/// Each shard is one run of your program, on any machine that sees the folder. A last run merges the records.
///
/// ```
/// use wdro::prelude::*;
///
/// # let folder = tempfile::tempdir()?;
/// let ξ = RandomVector::from_rows((0..40).map(|day| [f64::from(day * 7 % 40)]))?;
/// let mut model = Model::new();
/// variables!(model; stock >= 0);
/// model.minimize(stock);
/// let service = model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.9 over wasserstein(0, Norm::L2)));
///
/// let (plan, shards) = (CrossValidation::new(service).radii([0.0, 0.1, 1.0]), Shards::new(folder.path(), 2));
/// plan.run_shard(&model, &shards, 0)?;
/// assert!(plan.merge(&model, &shards).unwrap_err().to_string().contains("--array=1"));
/// plan.run_shard(&model, &shards, 1)?;
/// assert_eq!(plan.merge(&model, &shards)?.to_csv(), plan.run(&model)?.to_csv());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shards {
    folder: PathBuf,
    count: Given<usize>,
}

impl Shards {
    /// So many shards, numbered from 0. The folder is made if need be, and serves one study.
    #[track_caller]
    pub fn new(folder: impl Into<PathBuf>, count: usize) -> Self {
        Self { folder: folder.into(), count: Given::here(count) }
    }

    /// The number of this task, if the program runs in a Slurm job array.
    #[track_caller]
    pub fn slurm_task() -> Result<Option<usize>> {
        let Given { value: Some(text), origin } = Given::here(std::env::var_os(SLURM_TASK)) else { return Ok(None) };
        let refuse =
            || Given { value: (), origin }.refuse(format!("{SLURM_TASK} is {text:?}, and not a shard's number"));
        text.to_str().and_then(|text| text.parse().ok()).map(Some).ok_or_else(refuse)
    }
}
