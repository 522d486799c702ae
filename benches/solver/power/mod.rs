//! Power grids, units and wind errors, generated or read from public files.

pub mod fleet;
mod grid;
mod matpower;
mod synthetic;
pub mod wind;

pub use grid::Grid;
