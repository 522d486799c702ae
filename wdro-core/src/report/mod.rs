//! A solution for readers outside the program: as an HTML page, as CSV, and through serde.

mod back_test;
mod chance;
mod csv;
#[cfg(feature = "plot")]
mod figures;
mod html;
mod margins;
mod page;
mod rows;
mod snapshot;
mod sol;
mod summary;
