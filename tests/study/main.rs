//! Cross-validation, sweeps, evaluation, figures, progress and cancellation.

mod back_test;
mod carried;
mod conditional;
mod dates;
mod errors;
mod figures;
mod fixture;
mod losses;
#[path = "../files/public.rs"]
mod public;
mod shards;
#[cfg(target_os = "linux")]
mod slurm;
mod stopping;
mod sweep;
#[cfg(target_os = "linux")]
mod terminal;
mod validation;
mod weights;
