//! The value of an objective or a row at a decision.

use std::sync::Arc;

use super::checked::{Atom, Checked, Function, Loss, Relation};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Evaluated {
    pub value: f64,
    /// The sum of the terms' absolute values, the constant's included.
    pub magnitude: f64,
}

impl Function {
    /// `worst_case` gives each loss's value at the same decision.
    pub fn evaluate(&self, x: &[f64], worst_case: impl Fn(&Loss) -> f64) -> Evaluated {
        let mut sum = Evaluated { value: self.affine.at(x), magnitude: self.affine.magnitude_at(x) };
        for weighted in &self.atoms {
            let value = match &weighted.atom {
                Atom::Norm { exponent, entries } => exponent.norm(&entries.iter().map(|e| e.at(x)).collect::<Vec<_>>()),
                Atom::Loss(loss) => worst_case(loss),
            };
            sum.value += weighted.weight * value;
            sum.magnitude += (weighted.weight * value).abs();
        }
        sum
    }
}

impl Relation {
    /// How far a row whose function has this value is from breaking. It is negative if the row is broken.
    pub fn slack(self, value: f64) -> f64 {
        match self {
            Self::AtMost => -value,
            Self::AtLeast => value,
            Self::Equal => -value.abs(),
        }
    }
}

impl Checked {
    /// Every loss in the objective or a row, once, in the order declared.
    pub fn losses(&self) -> Vec<&Arc<Loss>> {
        let rows = self.constraints.iter().flat_map(|family| &family.rows).map(|row| &row.function);
        let mut losses = Vec::new();
        for weighted in [&self.objective].into_iter().chain(rows).flat_map(|function| &function.atoms) {
            if let Atom::Loss(loss) = &weighted.atom {
                losses.push(loss);
            }
        }
        losses.sort_by_key(|loss| loss.id.0);
        losses.dedup_by_key(|loss| loss.id);
        losses
    }
}
