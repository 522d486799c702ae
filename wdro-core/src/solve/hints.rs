//! What a search is told beside the model.

use crate::search::Bound;

/// Costs are the objective times its sense's sign, in the user's units.
#[derive(Clone, Copy)]
pub(super) struct Hints<'a> {
    /// A decision to start from, which need not be feasible.
    pub start: Option<&'a [f64]>,
    /// What is already proven.
    pub known: Bound,
    /// Only decisions that cost less are looked for. It is finite only for the CVaR approximation.
    pub cutoff: f64,
    /// It is shown each new best decision and its cost, and can end the search there, as a limit would.
    pub is_enough: &'a (dyn Fn(&[f64], f64) -> bool + Sync),
}

impl<'a> Hints<'a> {
    pub const COLD: Self = Self { start: None, known: Bound::NONE, cutoff: f64::INFINITY, is_enough: &|_, _| false };

    pub fn near(start: Option<&'a [f64]>) -> Self {
        Self { start, ..Self::COLD }
    }
}
