//! The flags that split a study into shards.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use wdro::Shards;

use crate::failure::Failure;
use crate::output::print;

#[derive(Args)]
#[command(next_help_heading = "On a cluster", group = ArgGroup::new("part").requires("records"))]
pub struct Cluster {
    /// Run only shard I of N, counted from 0, and write its record
    #[arg(long, value_name = "I/N", value_parser = Shard::parse, group = "part")]
    shard: Option<Shard>,
    /// Merge the records of N shards
    #[arg(long, value_name = "N", group = "part")]
    merge: Option<usize>,
    /// The folder of the shards' records
    #[arg(long, value_name = "FOLDER", requires = "part")]
    records: Option<PathBuf>,
}

#[derive(Clone, Copy)]
struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let shard = text
            .split_once('/')
            .and_then(|(number, count)| Some(Self { number: number.parse().ok()?, count: count.parse().ok()? }));
        shard.filter(|own| own.number < own.count).ok_or("expected a shard's number and their count, from 0/8 to 7/8")
    }
}

impl Cluster {
    /// Runs a study whole, or merges its shards. There is no result if it runs one shard.
    pub fn run<T>(
        &self,
        whole: impl FnOnce() -> wdro::Result<T>,
        one_shard: impl FnOnce(&Shards, usize) -> wdro::Result<()>,
        merged: impl FnOnce(&Shards) -> wdro::Result<T>,
    ) -> Result<Option<T>, Failure> {
        match self {
            Self { shard: Some(Shard { number, count }), records: Some(folder), .. } => {
                one_shard(&Shards::new(folder, *count), *number)?;
                print(format_args!("shard {number} of {count} is done")).map(|()| None)
            }
            Self { merge: Some(count), records: Some(folder), .. } => Ok(Some(merged(&Shards::new(folder, *count))?)),
            _ => Ok(Some(whole()?)),
        }
    }
}
