//! A mixed-integer conic program that belongs to no solver.

mod exchange;
mod parts;
mod print;
mod size;

pub use exchange::FileFormat;
pub use parts::Program;
pub(crate) use parts::{Column, Cone, Indicator, Row, Switch};
