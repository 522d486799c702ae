//! The value of an objective, a row or a chance constraint at a decision.

use std::sync::Arc;

use super::checked::{Atom, Chance, Checked, Condition, Function, Loss, Weighted};
use crate::ambiguity::{Certificate, HalfSpace};
use crate::description::Relation;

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
                Atom::Shaped { shape, entries } => shape.at(&entries.iter().map(|e| e.at(x)).collect::<Vec<_>>()),
                Atom::Loss(loss) => worst_case(loss),
            };
            sum.value += weighted.weight * value;
            sum.magnitude += (weighted.weight * value).abs();
        }
        sum
    }

    /// What a loss is multiplied by, if it is one of the terms.
    pub fn weight_of(&self, loss: &Loss) -> Option<f64> {
        let is_this = |term: &&Weighted| matches!(&term.atom, Atom::Loss(own) if own.id == loss.id);
        self.atoms.iter().find(is_this).map(|term| term.weight)
    }

    /// How far from 0 its terms can be left, where they should be 0, by errors of this share inside them.
    pub fn blur(&self, x: &[f64], share: f64) -> f64 {
        let of_term = |weighted: &Weighted| {
            let Atom::Shaped { shape, entries } = &weighted.atom else { return 0.0 };
            let magnitudes: Vec<f64> = entries.iter().map(|entry| entry.magnitude_at(x)).collect();
            weighted.weight.abs() * shape.blur(&magnitudes, share)
        };
        self.atoms.iter().map(of_term).sum()
    }
}

impl Chance {
    /// By the conditions that it lists.
    pub fn certify(&self, x: &[f64]) -> Certificate {
        Certificate::new(self.half_spaces(x), self.ball.clone(), self.risk)
    }

    /// How many of its conditions involve the random vector.
    pub fn uncertain_conditions(&self) -> usize {
        self.conditions.iter().filter(|condition| !condition.slack.normal.is_empty()).count()
    }

    /// The safety set of a decision.
    pub fn half_spaces(&self, x: &[f64]) -> Vec<HalfSpace> {
        let half = |condition: &Condition| HalfSpace::new(&condition.slack, condition.strictness, &self.ball.ground, x);
        self.conditions.iter().map(half).collect()
    }
}

impl Relation {
    /// How far a row whose function has this value is from breaking. It is negative if the row is broken.
    pub(crate) fn slack(self, value: f64) -> f64 {
        match self {
            Self::AtMost => -value,
            Self::AtLeast => value,
            Self::Equal => -value.abs(),
        }
    }
}

impl Checked {
    /// The objective, and then each row.
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        let rows = self.constraints.iter().flat_map(|family| &family.rows).map(|row| &row.function);
        [&self.objective].into_iter().chain(rows)
    }

    /// Every loss in the objective or a row, once, in the order declared.
    pub fn losses(&self) -> Vec<&Arc<Loss>> {
        let mut losses = Vec::new();
        for weighted in self.functions().flat_map(|function| &function.atoms) {
            if let Atom::Loss(loss) = &weighted.atom {
                losses.push(loss);
            }
        }
        losses.sort_by_key(|loss| loss.id.0);
        losses.dedup_by_key(|loss| loss.id);
        losses
    }
}
