//! Finding the optimum of a scaled problem, and proving it.

mod context;
mod convex;
mod dive;
mod groups;
mod heuristics;
mod homogeneous;
mod linear;
mod mip;
mod restriction;
mod routes;
mod tree;

pub(crate) use context::{Candidate, Context, Devices, Finding, Incumbent, Judge, Settings};
pub(crate) use restriction::{Choice, Restricted, Restriction};
pub(crate) use routes::{
    BigMBounds, big_m_bounds, optimal_point, solve_big_m, solve_convex, solve_exact, split_bounds,
};
