//! The verdict on one decision and one loss.

use std::fmt;

use crate::text::number;

/// The worst case of an `expectation!` or a `cvar!` at a decision.
///
/// With no declared support it is a closed form: the samples' own value, plus the radius times the steepest slope of
/// the loss, or at order 2 the least of a convex function of one number. With one, a solver proposes multipliers for the support's faces, and the bound that they prove is worked
/// out in closed form, so the solver's tolerance can make it a hair too high but never too low.
#[derive(Clone, Debug)]
pub struct LossCertificate {
    pub(crate) worst_case: f64,
    pub(crate) empirical: f64,
}

impl LossCertificate {
    /// The greatest value under any distribution in the ambiguity set.
    pub fn worst_case(&self) -> f64 {
        self.worst_case
    }

    /// The value under the samples themselves.
    pub fn empirical(&self) -> f64 {
        self.empirical
    }
}

impl fmt::Display for LossCertificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "worst case {}; {} on the samples", number(self.worst_case), number(self.empirical))
    }
}
