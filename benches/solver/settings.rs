//! The command line.

use std::path::PathBuf;
use std::str::FromStr;

use wdro::__Plugin as Plugin;
use wdro::Options;

use crate::Result;
use crate::row::Row;

/// The gap to which every solver works.
pub const GAP: f64 = 1e-4;

/// Which rows are run. A full pass includes the quick one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Check,
    Quick,
    Full,
}

pub struct Settings {
    pub pass: Pass,
    pub alone: bool,
    /// The most seconds for any run.
    pub limit: f64,
    /// The most instances of a row.
    pub seeds: u64,
    pub options: Options,
    pub data: Option<PathBuf>,
    pub filter: String,
}

impl Settings {
    pub fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Self> {
        let mut settings = Self {
            pass: Pass::Full,
            alone: false,
            limit: f64::INFINITY,
            seeds: u64::MAX,
            options: Options::new().threads(1).gap(GAP),
            data: None,
            filter: String::new(),
        };
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--bench" => {}
                "--quick" => settings.pass = Pass::Quick,
                "--check" => settings.pass = Pass::Check,
                "--alone" => settings.alone = true,
                "--limit" => settings.limit = positive(&argument, arguments.next())?,
                "--seeds" => settings.seeds = positive(&argument, arguments.next())?,
                "--threads" => settings.options = settings.options.threads(positive(&argument, arguments.next())?),
                "--without" => {
                    let part = arguments.next().unwrap_or_default();
                    let plugin = Plugin::ALL.iter().find(|plugin| plugin.name().contains(&part));
                    settings.options =
                        settings.options.__without(*plugin.ok_or("--without needs a part of a plugin's name")?);
                }
                "--data" => settings.data = Some(arguments.next().ok_or("--data needs a folder")?.into()),
                other if other.starts_with('-') => return Err(format!("unknown option {other}").into()),
                _ => settings.filter = argument,
            }
        }
        Ok(settings)
    }

    /// The filter's first word, which may name a table.
    pub fn section(&self) -> &str {
        self.filter.split(' ').next().unwrap_or_default()
    }

    /// The rest of the filter, which selects among that table's rows.
    pub fn part(&self) -> &str {
        self.filter.split_once(' ').map_or("", |(_, part)| part)
    }

    pub fn is_in_pass(&self, row: &Row) -> bool {
        row.pass == self.pass || (row.pass == Pass::Quick && self.pass == Pass::Full)
    }

    pub fn selects(&self, row: &Row) -> bool {
        self.is_in_pass(row) && row.name.contains(&self.filter)
    }

    /// The most seconds that a baseline's patience may come to.
    pub fn longest_wait(&self) -> f64 {
        match self.pass {
            Pass::Quick => 8.0,
            Pass::Check | Pass::Full => 120.0,
        }
    }
}

fn positive<T: FromStr + PartialOrd + Default>(option: &str, value: Option<String>) -> Result<T> {
    let number = value.and_then(|text| text.parse().ok()).filter(|number| *number > T::default());
    Ok(number.ok_or_else(|| format!("{option} needs a positive number"))?)
}
