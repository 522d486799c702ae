//! Samples, and the files that they come from.

mod component;
mod file;
mod names;
mod vector;

pub use component::Component;
pub use file::{Missing, SampleReader};
pub use vector::RandomVector;
pub(crate) use vector::VectorId;
