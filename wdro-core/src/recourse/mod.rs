//! Second stages and robust rows, as a model that has neither. The book's page on two stages has the mathematics.
//!
//! | What the user wrote | Becomes | In |
//! |---|---|---|
//! | a robust row | a row with multipliers for the support | `robust.rs` and `sparsity.rs` |
//! | a small second stage | all its conditions, or all the pieces of its cost | `projection.rs` |
//! | many small ones in a mean | a plain loss for each | `policy/apart.rs` |
//! | a larger one in the objective | Benders optimality cuts, where those are exact | `costs/` |
//! | any other in a loss | a policy for each sample | `policy/` |
//! | a larger one in a safety set | Benders feasibility cuts | `cut_pool.rs` and `examination.rs`, with `vertices.rs` in a box, and `warm_start.rs` for a start |

mod combination;
mod costs;
mod cut_pool;
mod directions;
mod estimates;
mod examination;
mod expansion;
mod helpers;
mod losses;
mod maximum;
mod policy;
mod projection;
mod raised;
mod recourse_lp;
mod robust;
mod sparsity;
mod units;
mod vertices;
mod warm_start;

pub(crate) use costs::{Means, Optimum, Rigour, Valuation};
pub(crate) use cut_pool::{CutPool, Finding};
pub(crate) use examination::Effort;
pub(crate) use expansion::{Expansion, Purpose};
pub(crate) use maximum::Maximum;
pub(crate) use recourse_lp::{Aim, RecourseLp};
pub(crate) use warm_start::warm_start;
