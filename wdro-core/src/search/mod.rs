//! Finding the optimum of a scaled problem, and proving it. The book's page on the search has the mathematics.
//!
//! Each module uses only those listed above it. [`plan`] lists the steps of a search, and `tree/worker.rs` is the node
//! loop. The parts are named as in SCIP: cuts, propagators, branching rules, heuristics, a solution checker and a
//! constraint handler. These words are particular to chance constraints:
//!
//! | Word | Meaning |
//! |---|---|
//! | block | a chance constraint, with the samples put into its conditions |
//! | mass | what a sample counts for: 1, unless there are weights. A number of samples, such as k or J, means their mass |
//! | slack | by how much a sample meets a condition, or the tightest of a block's; negative if it is unsafe |
//! | length `ν` | the dual norm of a block's normal |
//! | threshold `t`, window | the slack past which a sample adds nothing to a block's budget, and a node's range for it |
//! | shortfall `ρ_i` | how far a kept sample's slack lies below the threshold |
//! | fate | whether a sample is kept (safe), given up (`z_i = 1`), or still open |
//! | fixing | the samples to give up, and perhaps the integers' values. It leaves a convex *subproblem* |
//! | canonical point | a decision with its exact length, its least threshold, just its unsafe samples given up, and the least shortfalls. Every decision has one, so the search need keep no other point |
//! | level, step | the continuous variable of a mixing set, and one of its rows: the level reaches a height unless a sample is given up |
//! | feature | a linear function of the decision through which a normal depends on it. A rank-one condition has one |
//! | need, gauge | the slack that keeps a sample at some distance, and how a condition works that out |
//! | bundle, cover | conditions with parallel normals, and the base of the one that stands for them |
//! | probe | an LP's point or ray, as cuts are tested against it |
//!
//! A *cost* is the scaled objective, which is always minimised, and a *bound* is one on the cost. A column has a
//! *range*.

mod select;

mod knapsack;

mod lp;

mod state;

mod node;

#[cfg(test)]
mod debug;

mod cuts;

mod relaxation;

mod interior;

mod convex;

mod delegate;

mod propagate;

mod branch;

mod heuristics;

mod lagrangian;

mod tree;

mod handler;

mod plan;

#[cfg(test)]
mod tests;

pub(crate) use convex::{Subproblem, priced_optimum};
pub(crate) use delegate::{has_tiny_threshold, is_too_wide, widest_span};
pub(crate) use plan::{
    BigMBounds, Formulation, Stage, Start, big_m_bounds, keep_every_sample, plan, run, split_bounds, starts_with_cvar,
};
pub use state::Tree;
pub(crate) use state::{
    Bound, Breach, Candidate, Checker, Context, Doubt, Fixing, Incumbent, Integers, Retry, SearchOptions, Span, Verdict,
};
