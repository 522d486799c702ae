//! What a claim about the optimum rests on.

use std::fmt;

/// What a bound, and so a claim of optimality or infeasibility, rests on. The decision itself is always checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Evidence {
    /// wdro has worked the bound out again from the LP solver's multipliers, with rounding accounted for. It holds
    /// whatever that solver got wrong.
    Checked,
    /// Some of the bound is the word of SCIP's branch-and-cut, and holds as far as SCIP's tolerances do. The numbers
    /// that SCIP was given lie within the range that those can carry.
    Trusted,
}

impl Evidence {
    /// What a claim rests on that needs both.
    pub(crate) fn and(self, other: Self) -> Self {
        if self == Self::Checked { other } else { self }
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Checked => "checked",
            Self::Trusted => "within SCIP's tolerances",
        })
    }
}
