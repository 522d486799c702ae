//! Reads samples from a file as people save it.
//!
//! Bytes become text (`decode`) and then a `grid` of cells (`dialect`, `delimited`, or `workbook`). The table is found
//! in the grid (`find`), and gets its `layout`, and its cells become `values` under one decimal `mark`. A step that
//! leaves something out says so in a note, and one that meets two likely readings stops and names the option that
//! settles it.

mod cell;
mod counter;
mod decode;
mod delimited;
mod dialect;
mod features;
mod find;
mod flaw;
mod grid;
mod header;
mod labels;
mod layout;
mod mark;
mod numbering;
mod options;
mod pivot;
mod read;
mod totals;
mod values;
#[cfg(feature = "xlsx")]
mod workbook;

pub use options::{Missing, SampleReader};
