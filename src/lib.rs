//! A modelling language for decisions that must hold with high probability when all one has is data.

pub use wdro_core::*;

/// What a model needs, for a glob import.
pub mod prelude {
    pub use crate::{Ambiguity, Norm, RandomVector};
}
