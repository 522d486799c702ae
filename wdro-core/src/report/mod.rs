//! A solution for readers outside the program: as an HTML page, and through serde.

mod chance;
#[cfg(feature = "plot")]
mod figures;
mod html;
mod page;
mod rows;
#[cfg(feature = "serde")]
mod snapshot;
