//! Norms, ambiguity sets, and the closed forms that judge a fixed decision. Nothing here needs a solver.

mod ball;
mod divergence;
mod ground;
mod norm;
mod risk;
mod set;

pub(crate) use ball::{Ball, Geometry};
pub(crate) use ground::{Ground, Weight};
pub(crate) use norm::{Exponent, p_norm};
pub use norm::{Metric, Norm};
pub(crate) use risk::{Tail, check_radius, check_risk};
pub use set::{Ambiguity, Kde};

/// Whether a condition with a slack of exactly zero is unsafe (`<`, `>`) or safe (`<=`, `>=`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strictness {
    Strict,
    Weak,
}
