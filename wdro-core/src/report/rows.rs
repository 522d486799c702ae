//! The user's own rows, at a solution.

use std::cell::LazyCell;

use crate::model::{Evaluated, Family, Loss, Relation, Requirement};
use crate::solve::Solution;
use crate::tolerance::TIGHT_ROW;

pub(super) struct Row<'a> {
    pub family: &'a Family,
    pub position: usize,
    /// How far the row is from breaking, in its own units. An equation's is 0.
    pub slack: f64,
    /// `None` if the prices could not be worked out.
    pub price: Option<f64>,
}

impl Row<'_> {
    pub fn name(&self) -> String {
        self.family.row_name(self.position)
    }

    pub fn relation(&self) -> &'static str {
        match self.family.rows[self.position].relation {
            Relation::AtMost => "<=",
            Relation::AtLeast => ">=",
            Relation::Equal => "==",
        }
    }
}

impl Solution {
    /// In the order declared.
    pub(super) fn rows(&self) -> Vec<Row<'_>> {
        let (mut rows, helped) = (Vec::new(), LazyCell::new(|| self.helped()));
        for (family, searched) in self.model.constraints.iter().zip(&self.searched().model.constraints) {
            let slack = |position: usize| match &family.rows[position] {
                Requirement { random: Some(_), .. } => self.slack(&searched.rows[position], *helped),
                own => self.slack(own, &self.decision),
            };
            rows.extend((0..family.rows.len()).map(|position| Row {
                family,
                position,
                slack: slack(position),
                price: None,
            }));
        }
        if !rows.is_empty() {
            let prices = self.all_shadow_prices().unwrap_or_default();
            rows.iter_mut().zip(prices).for_each(|(row, price)| row.price = Some(*price));
        }
        rows
    }

    fn slack(&self, Requirement { function, relation, .. }: &Requirement, x: &[f64]) -> f64 {
        let position = |loss: &Loss| self.losses.partition_point(|known| known.loss.id.0 < loss.id.0);
        let worst_case = |loss: &Loss| self.losses[position(loss)].certificate.worst_case();
        let Evaluated { value, magnitude } = function.evaluate(x, worst_case);
        if *relation == Relation::Equal || value.abs() <= TIGHT_ROW * magnitude { 0.0 } else { relation.slack(value) }
    }
}
