//! Power grids and wind errors, generated or read from public files.

mod grid;
mod matpower;
mod synthetic;
pub mod wind;

pub use grid::Grid;
