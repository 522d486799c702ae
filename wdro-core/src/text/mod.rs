//! Output in which a user's text stays text, and files that are written whole or not at all.

mod atomic;
mod escape;
mod number;

pub(crate) use atomic::write_atomically;
pub(crate) use escape::{abridged, csv_cell, greek_name, html, latex, plain};
pub(crate) use number::{latex_number, number};
