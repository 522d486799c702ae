//! A mixed-integer conic program that belongs to no solver.

mod parts;

pub use parts::Program;
pub(crate) use parts::{Column, Cone, Indicator, Row, Switch};
