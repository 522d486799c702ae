//! What every part of one search shares.

mod bound;
mod choice;
mod context;
mod doubt;
mod judge;
mod options;

pub(crate) use bound::Bound;
pub(crate) use choice::Choice;
pub(super) use context::lock;
pub(crate) use context::{Context, Incumbent};
pub(crate) use doubt::{Doubt, Span};
pub(super) use judge::Unjudged;
pub(crate) use judge::{Breach, Candidate, Judge, Verdict};
pub(crate) use options::{Devices, Retry, SearchOptions};
