//! Norms, ambiguity sets, and the closed forms that judge a fixed decision. Nothing here needs a solver.

mod ball;
mod balls;
mod certificate;
mod distribution;

mod ground;
mod halfspace;
mod loss;
mod moves;
mod norm;
mod order;
mod risk;
mod set;
pub(crate) mod stored;
mod support_box;
mod transport;

pub(crate) use ball::Ball;
pub(crate) use balls::{Adversary, Empirical, Geometry, Law, Wasserstein};
pub use certificate::Certificate;
pub(crate) use certificate::Unlisted;
pub use distribution::Distribution;
pub(crate) use ground::{Ground, Weight};
pub(crate) use halfspace::{Boundary, HalfSpace, distances_in, signed_distances};
pub use loss::LossCertificate;
pub(crate) use moves::{Coordinate, Move};
pub(crate) use norm::{Exponent, p_norm};
pub use norm::{Metric, Norm};
pub(crate) use order::Order;
pub(crate) use risk::{Tail, check_radius, check_risk};
pub use set::{Ambiguity, Kde};
pub(crate) use support_box::{SupportBox, sides_of};
pub use transport::worst_case_value_at_risk;
pub(crate) use transport::{cost_of_moving, level_withstanding};

/// Whether a condition with a slack of exactly zero is unsafe (`<`, `>`) or safe (`<=`, `>=`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Strictness {
    /// It is unsafe.
    Strict,
    /// It is safe.
    #[default]
    Weak,
}
