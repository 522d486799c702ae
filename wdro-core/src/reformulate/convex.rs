//! Rows for the convex terms of a model.
//!
//! The worst-case mean of `max_l piece_l(x, ξ)` over a support `σ_c(ξ) ≥ 0` is the least `λθ + (1/N)Σ s_i` with
//!
//! ```text
//! s_i ≥ piece_l(x, ξ_i) + Σ_c γ_ilc·σ_c(ξ_i),    ‖normal_l(x) + Σ_c γ_ilc·normal(σ_c)‖* ≤ λ,    γ ≥ 0,
//! ```
//!
//! by Lagrangian duality on the transport budget and on the support. The conditional value-at-risk is the least
//! `τ + E[max(loss − τ, 0)]/risk`, which is a mean of the same kind.

use std::collections::BTreeMap;

use crate::ambiguity::Exponent;
use crate::data::RandomVector;
use crate::expr::{Affine, Entry, Form, Slope};
use crate::model::{Domain, Loss, Measure};
use crate::program::{Cone, Program, Row};

/// Requires `‖entries‖ ≤ bound`.
pub(crate) fn add_norm(program: &mut Program, name: &str, exponent: Exponent, entries: &[Affine], bound: &Affine) {
    if entries.is_empty() {
        program.rows.push(Row::nonnegative(name.to_owned(), bound.clone()));
    } else if exponent == Exponent::INFINITY || entries.len() == 1 {
        for (k, entry) in entries.iter().enumerate() {
            add_absolute(program, &format!("{name}[{k}]"), entry, bound);
        }
    } else if exponent == Exponent::ONE {
        let mut sizes = Vec::with_capacity(entries.len());
        for (k, entry) in entries.iter().enumerate() {
            sizes.push(match signs(program, entry) {
                [sign] => entry.times(*sign),
                _ => {
                    let size = Affine::column(program.add_column(format!("{name}.size[{k}]"), Domain::NONNEGATIVE));
                    add_absolute(program, &format!("{name}[{k}]"), entry, &size);
                    size
                }
            });
        }
        let left = Affine::combine(sizes.iter().map(|size| (-1.0, size)).chain([(1.0, bound)]));
        program.rows.push(Row::nonnegative(name.to_owned(), left));
    } else {
        let (name, exponent) = (name.to_owned(), exponent.value());
        program.cones.push(Cone { name, exponent, entries: entries.to_vec(), bound: bound.clone() });
    }
}

fn add_absolute(program: &mut Program, name: &str, entry: &Affine, bound: &Affine) {
    for &sign in signs(program, entry) {
        let name = format!("{name}.{}", if sign > 0.0 { "above" } else { "below" });
        program.rows.push(Row::nonnegative(name, Affine::combine([(1.0, bound), (-sign, entry)])));
    }
}

/// The signs that an expression can take within its columns' bounds.
fn signs(program: &Program, expression: &Affine) -> &'static [f64] {
    let range = expression.range(|column| program.columns[column].domain.range());
    if range.lower >= 0.0 {
        &[1.0]
    } else if range.upper <= 0.0 {
        &[-1.0]
    } else {
        &[1.0, -1.0]
    }
}

/// Where a loss stands in a program.
pub(crate) struct LossColumns {
    /// At least the worst case, and equal to it when minimised.
    pub value: Affine,
    /// The first of the support's multipliers γ for each sample and piece, one sample after another.
    pub multipliers: Vec<usize>,
}

pub(crate) fn add_loss(program: &mut Program, loss: &Loss) -> LossColumns {
    let (name, count) = (&loss.label.name, loss.vector.sample_count());
    let support = if loss.radius > 0.0 { loss.support.as_slice() } else { &[] };
    let (mut value, mut multipliers) = (Vec::new(), Vec::new());
    let (share, excess, quantile) = match loss.measure {
        Measure::Mean => (1.0, Domain::FREE, None),
        Measure::Cvar { risk } => {
            let quantile = program.add_column(format!("{name}.quantile"), Domain::FREE);
            value.push(Entry::new(quantile, 1.0));
            (risk, Domain::NONNEGATIVE, Some(Entry::new(quantile, 1.0)))
        }
    };
    let price = (loss.radius > 0.0).then(|| program.add_column(format!("{name}.price"), Domain::NONNEGATIVE));
    value.extend(price.map(|price| Entry::new(price, loss.radius / share)));
    let bound_by_price = |program: &mut Program, name: String, normal: &[Slope]| {
        if let Some(price) = price {
            let entries = loss.ground.dual_entries(normal);
            add_norm(program, &name, loss.ground.dual_exponent(), &entries, &Affine::column(price));
        }
    };
    if support.is_empty() {
        for (l, piece) in loss.pieces.iter().enumerate() {
            bound_by_price(program, format!("{name}.slope[{l}]"), &piece.normal);
        }
    }
    for i in 0..count {
        let outcome = program.add_column(format!("{name}.outcome[{i}]"), excess);
        value.push(Entry::new(outcome, 1.0 / (share * count as f64)));
        for (l, piece) in loss.pieces.iter().enumerate() {
            let first = program.columns.len();
            multipliers.push(first);
            for c in 0..support.len() {
                program.add_column(format!("{name}.multiplier[{i}, {l}, {c}]"), Domain::NONNEGATIVE);
            }
            let charged = with_support(piece, support, |c| Affine::column(first + c));
            let cover = Affine::new([Entry::new(outcome, 1.0)].into_iter().chain(quantile).collect(), 0.0);
            let row = Affine::combine([(1.0, &cover), (-1.0, &charged.at_sample(&loss.vector, i))]);
            program.rows.push(Row::nonnegative(format!("{name}.piece[{i}, {l}]"), row));
            if !support.is_empty() {
                bound_by_price(program, format!("{name}.slope[{i}, {l}]"), &charged.normal);
            }
        }
    }
    LossColumns { value: Affine::new(value, 0.0), multipliers }
}

/// `piece + Σ_c multiplier(c)·support[c]`.
pub(crate) fn with_support(piece: &Form, support: &[Form], multiplier: impl Fn(usize) -> Affine) -> Form {
    let multipliers: Vec<Affine> = (0..support.len()).map(multiplier).collect();
    let mut base = vec![(1.0, &piece.base)];
    let mut slopes: BTreeMap<usize, Vec<(f64, &Affine)>> =
        piece.normal.iter().map(|slope| (slope.component, vec![(1.0, &slope.value)])).collect();
    for (face, multiplier) in support.iter().zip(&multipliers) {
        base.push((face.base.constant, multiplier));
        for slope in &face.normal {
            slopes.entry(slope.component).or_default().push((slope.value.constant, multiplier));
        }
    }
    let normal = slopes.into_iter().map(|(component, parts)| Slope { component, value: Affine::combine(parts) });
    Form { base: Affine::combine(base), normal: normal.filter(|slope| !slope.value.is_zero()).collect() }
}

impl Form {
    /// The expression in the decision that is left once a sample is put in.
    pub(crate) fn at_sample(&self, vector: &RandomVector, sample: usize) -> Affine {
        let terms = self.normal.iter().map(|slope| (vector.column(slope.component)[sample], &slope.value));
        Affine::combine(terms.chain([(1.0, &self.base)]))
    }
}
