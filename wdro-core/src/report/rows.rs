//! The user's own rows, at a solution.

use crate::model::{Atom, Family, Relation, Requirement};
use crate::solve::Solution;

/// A slack this small beside the row's terms is the solver's way of writing 0.
const TIGHT: f64 = 1e-9;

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
        let mut rows = Vec::new();
        for family in &self.model.constraints {
            let row = |(position, own)| Row { family, position, slack: self.slack(own), price: None };
            rows.extend(family.rows.iter().enumerate().map(row));
        }
        if !rows.is_empty() {
            let prices = self.all_shadow_prices().unwrap_or_default();
            rows.iter_mut().zip(prices).for_each(|(row, price)| row.price = Some(*price));
        }
        rows
    }

    fn slack(&self, Requirement { function, relation }: &Requirement) -> f64 {
        let (mut value, mut magnitude) =
            (function.affine.at(&self.decision), function.affine.magnitude_at(&self.decision));
        for term in function.atoms.iter().map(|weighted| weighted.weight * self.atom_value(&weighted.atom)) {
            (value, magnitude) = (value + term, magnitude + term.abs());
        }
        match relation {
            Relation::AtMost if value.abs() > TIGHT * magnitude => -value,
            Relation::AtLeast if value.abs() > TIGHT * magnitude => value,
            _ => 0.0,
        }
    }

    fn atom_value(&self, atom: &Atom) -> f64 {
        match atom {
            Atom::Norm { exponent, entries } => {
                exponent.norm(&entries.iter().map(|entry| entry.at(&self.decision)).collect::<Vec<_>>())
            }
            Atom::Loss(loss) => {
                let position = self.losses.partition_point(|known| known.loss.id.0 < loss.id.0);
                self.losses[position].certificate.worst_case()
            }
        }
    }
}
