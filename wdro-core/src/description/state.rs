//! What a back-test carries from one period into the next.

use serde::{Deserialize, Serialize};

use super::{Bounds, Expression, Source, is_default};

/// A variable that holds a state, such as a stock. Its own bounds fix it at today's value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct State {
    /// Where it was declared.
    #[serde(default, skip_serializing_if = "is_default")]
    pub source: Option<Source>,
    /// The variable's number.
    pub variable: usize,
    /// What a new value is kept within.
    pub within: Bounds,
    /// The position of the random vector that `next` has terms in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub vector: Option<usize>,
    /// Its value in the next period, by this period's decision and outcome.
    pub next: Expression,
}
