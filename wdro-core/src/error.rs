//! The one error type.

use std::fmt;
use std::panic::Location;
use std::path::PathBuf;

use crate::evidence::Evidence;
pub(crate) use crate::source::{Origin, Source};
use crate::text::plain;

/// The result of anything in wdro that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer.
///
/// `Debug` prints the same sentence as `Display`, so `fn main() -> wdro::Result<()>` fails readably. Both spell
/// out any control character in a name or a path.
#[derive(Clone)]
#[non_exhaustive]
pub enum Error {
    /// A value that makes no sense in a model, in data or in an option.
    #[non_exhaustive]
    Invalid {
        /// The kind of mistake.
        mistake: Mistake,
        /// What is wrong, and what to write instead.
        message: String,
        /// Where it was written in Rust, or the call that read it from elsewhere.
        location: &'static Location<'static>,
        /// Where it was written, in whatever language.
        place: Source,
    },
    /// A file that cannot be read as what it should be, or cannot be written.
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The row at fault, counted from 1 as a spreadsheet shows it. In a model or a solution it is the line.
        row: Option<usize>,
        /// The column at fault, counted from 1.
        column: Option<usize>,
        /// What is wrong, and the option that settles it if there is one.
        message: String,
        /// Where the file was asked for.
        location: &'static Location<'static>,
    },
    /// The model is sound, but the chosen method or format cannot handle it.
    #[non_exhaustive]
    Unsupported {
        /// Why not, and what to use instead.
        message: String,
        /// Where the part at fault was written in Rust, or the call that read it from elsewhere.
        location: &'static Location<'static>,
        /// Where it was written, in whatever language.
        place: Source,
    },
    /// No decision meets the constraints.
    #[non_exhaustive]
    Infeasible {
        /// What is known of the cause.
        diagnosis: Diagnosis,
    },
    /// A conservative approximation has no solution. The stated problem may still have one.
    #[non_exhaustive]
    TooConservative {
        /// Which approximation, and what to try instead.
        message: String,
    },
    /// The objective improves without end.
    #[non_exhaustive]
    Unbounded {},
    /// A limit was reached before any decision was certified, or before a price or an explanation was worked out.
    #[non_exhaustive]
    LimitReached {},
    /// The same, for work that was cancelled.
    #[non_exhaustive]
    Cancelled {},
    /// No setting that cross-validation tried kept to the target.
    #[non_exhaustive]
    TargetMissed {
        /// The target, and how near the grid came.
        message: String,
    },
    /// A study cannot be merged, since some of its shards have not run to their end.
    #[non_exhaustive]
    Unfinished {
        /// Those shards, counted from 0.
        shards: Vec<usize>,
        /// Where their records were looked for, and how to run them.
        message: String,
    },
    /// The solver failed, or gave an answer that did not pass the checks.
    #[non_exhaustive]
    Solver {
        /// What went wrong.
        message: String,
    },
}

/// The kinds of [`Error::Invalid`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mistake {
    /// A number is NaN or infinite.
    NotFinite,
    /// A number is so large that the solver would take it for infinity.
    TooLarge,
    /// A risk lies outside (0, 1).
    Risk,
    /// A radius is negative, or the ambiguity set has none to change.
    Radius,
    /// A norm's exponent is below 1, or its weights or covariance cannot be inverted.
    Norm,
    /// There are no samples, or they have no components.
    NoSamples,
    /// Sizes or names that must agree do not: ragged rows, or vectors of different lengths.
    Dimension,
    /// A variable or handle belongs to another model.
    ForeignModel,
    /// A constraint is over another random vector than the one named, or over two.
    MixedVectors,
    /// A lower bound exceeds its upper bound.
    CrossedBounds,
    /// A key or a name is repeated, or is not there.
    Key,
    /// A convex term is maximised, bounded from below or fixed by an equation, a concave one the reverse, or the matrix
    /// of a quadratic form is indefinite.
    NotConvex,
    /// A sample lies outside the declared support, the support depends on a decision, or it does not limit a
    /// component that a robust row needs it to.
    Support,
    /// The input is past a stated size limit.
    SizeLimit,
    /// An option has a value that cannot be used.
    Setting,
    /// The matrix of a quadratic form is not symmetric.
    NotSymmetric,
    /// A second stage is unbounded, has a strict condition, or has a variable that is an integer or multiplies ξ.
    Recourse,
    /// A sample's weight is not positive.
    Weight,
    /// A [description](crate::description) refers to what it does not have, or has a term that cannot stand where it
    /// does.
    Description,
    /// Too few past samples are like the day to decide: none has its category, or too few are left for the risk.
    TooFewSamples,
}

/// What is known of why a model is infeasible.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagnosis {
    pub(crate) conflicts: Vec<Conflict>,
    pub(crate) radius: Option<Withstood>,
    pub(crate) evidence: Option<Evidence>,
}

/// A radius at which a decision was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Withstood {
    Largest(f64),
    /// The search for a larger one was cut short.
    AtLeast(f64),
}

impl Diagnosis {
    /// Constraints that cannot hold together within the variables' bounds. Empty if none were singled out.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    /// If a radius is the cause, the largest at which a decision was found. It belongs to the first of
    /// [`conflicts`](Self::conflicts).
    pub fn largest_radius(&self) -> Option<f64> {
        self.radius.map(|(Withstood::Largest(radius) | Withstood::AtLeast(radius))| radius)
    }

    /// What the claim that there is no decision rests on. Only a default value has none.
    pub fn evidence(&self) -> Option<Evidence> {
        self.evidence
    }
}

/// One of the constraints that make a model infeasible.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    pub(crate) name: String,
    pub(crate) place: Source,
}

impl Conflict {
    /// The constraint's name, with its position if it is one of a family.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the constraint was written in Rust, or the call that read it from elsewhere.
    pub fn location(&self) -> &'static Location<'static> {
        self.place.caller
    }

    /// Where the constraint was written, in whatever language.
    pub fn place(&self) -> &Source {
        &self.place
    }
}

/// A mistake found by code that does not know where it was written.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    mistake: Mistake,
    message: String,
    /// Where it was written after all, if that is known better than by whoever reports it.
    origin: Option<Origin>,
}

impl Fault {
    pub(crate) fn new(mistake: Mistake, message: impl Into<String>) -> Self {
        Self { mistake, message: message.into(), origin: None }
    }

    /// Puts a name in front of the message.
    pub(crate) fn about(self, name: &str) -> Self {
        Self { message: format!("{name}: {}", self.message), ..self }
    }

    pub(crate) fn written_at(self, origin: Origin) -> Self {
        Self { origin: Some(origin), ..self }
    }

    pub(crate) fn at(self, place: impl Into<Source>) -> Error {
        let place = self.origin.map_or_else(|| place.into(), Source::from);
        Error::Invalid { mistake: self.mistake, message: self.message, location: place.caller, place }
    }

    pub(crate) fn into_message(self) -> String {
        self.message
    }
}

impl Error {
    pub(crate) fn unsupported(message: String, place: impl Into<Source>) -> Self {
        let place = place.into();
        Self::Unsupported { message, location: place.caller, place }
    }

    pub(crate) fn solver(message: impl Into<String>) -> Self {
        Self::Solver { message: message.into() }
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", plain(&self.name), self.place)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid { message, place, .. } | Self::Unsupported { message, place, .. } => {
                write!(f, "{place}: {}", plain(message))
            }
            Self::File { path, row, column, message, location } => {
                write!(f, "{}: {}", Source::from(location), plain(&path.to_string_lossy()))?;
                if let Some(row) = row {
                    let extension = path.extension().unwrap_or_default();
                    let has_lines = ["lp", "mps", "json", "sol"].iter().any(|own| extension.eq_ignore_ascii_case(own));
                    write!(f, ", {} {row}", if has_lines { "line" } else { "row" })?;
                }
                if let Some(column) = column {
                    write!(f, ", column {column}")?;
                }
                write!(f, ": {}", plain(message))
            }
            Self::Infeasible { diagnosis } => {
                f.write_str("the model is infeasible")?;
                match (diagnosis.radius, diagnosis.conflicts.as_slice()) {
                    (_, []) => Ok(()),
                    (Some(Withstood::Largest(radius)), [cause, ..]) => {
                        write!(f, ": {cause} is feasible up to radius {radius}")
                    }
                    (Some(Withstood::AtLeast(radius)), [cause, ..]) => {
                        write!(f, ": {cause} is feasible at radius {radius}; `largest_radius` finds how far that goes")
                    }
                    (None, conflicts) => {
                        f.write_str(": within the variables' bounds, no decision meets")?;
                        conflicts.iter().try_for_each(|conflict| write!(f, "\n  {conflict}"))
                    }
                }
            }
            Self::TooConservative { message } | Self::TargetMissed { message } | Self::Unfinished { message, .. } => {
                f.write_str(&plain(message))
            }
            Self::Unbounded {} => {
                f.write_str("the model is unbounded: the objective improves without end; a bound is probably missing")
            }
            Self::LimitReached {} => {
                f.write_str("a limit was reached before there was a certified answer; allow more time")
            }
            Self::Cancelled {} => f.write_str("cancelled before there was a certified answer"),
            Self::Solver { message } => write!(f, "the solver gave no answer that can be trusted: {}", plain(message)),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
