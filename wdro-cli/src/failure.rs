//! How the command ends, and the library's messages in the command's own words.

use clap::Args;
use wdro::Error;

use crate::reader::Reader;

#[derive(Clone, Copy)]
pub enum Exit {
    Success = 0,
    BadInput = 1,
    BadCall = 2,
    Infeasible = 3,
    Unbounded = 4,
    NoDecision = 5,
}

pub struct Failure {
    pub exit: Exit,
    pub message: String,
}

/// What the library says, and what the command says in its place, besides the reader's options.
const PHRASES: [(&str, &str); 12] = [
    ("`SampleReader`'s ", ""),
    ("`Method::Exact`", "`--method exact`"),
    ("`Method::Cvar`", "`--method cvar`"),
    ("`Method::Bonferroni`", "`--method bonferroni`"),
    ("`Norm::L2.standardized()`", "`--standardize`"),
    ("`Norm::weighted`", "a plain norm"),
    ("`with_names`", "`--name-pattern`, or in the header"),
    ("`with_labels`", "`--label-column`"),
    ("`largest_radius` finds how far that goes", "a larger one may be too"),
    ("`with_features`, or the reader's `features`", "`--features`"),
    ("walk by steps of 1, or say with `step` how they add up", "walk by steps of 1"),
    ("allow more time", "raise `--time-limit`"),
];

impl Failure {
    pub fn input(message: impl Into<String>) -> Self {
        Self { exit: Exit::BadInput, message: message.into() }
    }

    pub fn call(message: impl Into<String>) -> Self {
        Self { exit: Exit::BadCall, message: message.into() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let exit = match error {
            Error::Infeasible { .. } => Exit::Infeasible,
            Error::Unbounded { .. } => Exit::Unbounded,
            Error::Invalid { .. } | Error::File { .. } | Error::Unsupported { .. } | Error::Unfinished { .. } => {
                Exit::BadInput
            }
            _ => Exit::NoDecision,
        };
        let message = error.to_string();
        // A line of this program is no place that a user could look at.
        let own_line = match error {
            Error::Invalid { location, .. } | Error::File { location, .. } | Error::Unsupported { location, .. } => {
                format!("{}:{}: ", location.file(), location.line())
            }
            _ => String::new(),
        };
        Self { exit, message: with_flags(message.strip_prefix(&own_line).unwrap_or(&message)) }
    }
}

/// Each option of the reader has a flag of the same name, so `skip_footer(1)` becomes `--skip-footer 1`.
pub fn with_flags(message: &str) -> String {
    let message = PHRASES.iter().fold(message.to_owned(), |message, (said, own)| message.replace(said, own));
    let reader = Reader::augment_args(clap::Command::new("reader"));
    let flag = |code: &str| {
        let (name, value) = code.strip_suffix(')').and_then(|call| call.split_once('(')).unwrap_or((code, ""));
        let flag = reader.get_arguments().find(|own| own.get_id() == name)?.get_long()?;
        Some(format!("--{flag} {value}").trim_end().to_owned())
    };
    let part = |(at, part): (usize, &str)| {
        Some(part).filter(|_| at % 2 == 1).and_then(flag).unwrap_or_else(|| part.to_owned())
    };
    message.split('`').enumerate().map(part).collect::<Vec<_>>().join("`")
}
