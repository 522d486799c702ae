//! What an earlier solve has left for a model that has changed since.

use std::collections::HashMap;

use super::solution::Solution;
use crate::model::{Checked, Kind};

#[derive(Default)]
pub(crate) struct Start<'a> {
    /// It need not be feasible.
    pub decision: Option<Vec<f64>>,
    /// For its bound, and the conditions that its second stages were found to need.
    pub earlier: Option<&'a Solution>,
}

impl Solution {
    /// There is none if no variable is paired.
    pub(crate) fn start_for(&self, model: &Checked) -> Option<Start<'_>> {
        Some(Start { decision: Some(self.decision_for(model)?), earlier: Some(self) })
    }

    /// Variables are paired by name and key, in order where those repeat. One that is new takes 0. All are then moved
    /// into their bounds.
    fn decision_for(&self, model: &Checked) -> Option<Vec<f64>> {
        let mut earlier = HashMap::<String, Vec<f64>>::new();
        for (column, &value) in self.decision.iter().enumerate().rev() {
            earlier.entry(self.model.names.variable(column)).or_default().push(value);
        }
        let paired = |column| earlier.get_mut(&model.names.variable(column)).and_then(Vec::pop);
        let values: Vec<Option<f64>> = (0..model.variables.len()).map(paired).collect();
        let point = values.iter().zip(&model.variables).map(|(value, domain)| {
            let (value, domain) = (value.unwrap_or(0.0), domain.rounded());
            let value = if domain.kind == Kind::Integer { value.round() } else { value };
            value.max(domain.lower).min(domain.upper)
        });
        values.iter().any(Option::is_some).then(|| point.collect())
    }
}
