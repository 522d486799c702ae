//! Samples, and the files that they come from.

mod component;
mod vector;

pub use component::Component;
pub use vector::RandomVector;
pub(crate) use vector::VectorId;
