//! Whether a decision is feasible, in closed form and with no code of wdro's.

use crate::case::{Case, Chance, Condition, Norm};

/// What is forgiven, each as a share of the size of the terms. A negative share is room that must be left.
#[derive(Clone, Copy)]
pub struct Tolerances {
    row: f64,
    condition: f64,
    /// For a condition whose normal vanishes at the decision.
    certain_condition: f64,
    /// A share of the risk.
    risk: f64,
}

/// For a decision that is to be held against a claim. The room exceeds the rounding, so it holds in exact arithmetic.
pub const STRICT: Tolerances = Tolerances { row: -1e-14, condition: -1e-14, certain_condition: -1e-14, risk: -1e-13 };

/// What the book's page on limits promises of wdro's decisions. A condition's 4e-15 is doubled for the rounding here.
pub const PROMISED: Tolerances = Tolerances { row: 1e-8, condition: 8e-15, certain_condition: 1e-10, risk: 1e-12 };

/// The first part of the model that `x` breaks.
pub fn broken_part(case: &Case, x: &[f64], tolerances: Tolerances) -> Option<String> {
    assert_eq!(x.len(), case.variables.len());
    for (j, (variable, value)) in case.variables.iter().zip(x).enumerate() {
        if !(variable.lower..=variable.upper).contains(value) || (variable.integer && value.fract() != 0.0) {
            return Some(format!("the domain of variable {j}"));
        }
    }
    for (r, row) in case.rows.iter().enumerate() {
        // A row that stands for a bound is not rounded, so it needs no room.
        let tolerance = if row.is_bound() { tolerances.row.max(0.0) } else { tolerances.row };
        if row.at(x) < -tolerance * row.size(x) {
            return Some(format!("row {r}"));
        }
    }
    let broken = case.chances.iter().position(|chance| !holds(chance, &case.samples, x, tolerances));
    broken.map(|c| format!("chance constraint {c}"))
}

fn holds(chance: &Chance, samples: &[Vec<f64>], x: &[f64], tolerances: Tolerances) -> bool {
    let mut distances = Vec::new();
    for sample in samples {
        let each = chance.conditions.iter().map(|condition| distance(condition, chance.norm, sample, x, tolerances));
        distances.push(each.fold(f64::INFINITY, f64::min));
    }
    // Risks are whole percentages, so this takes nothing but the rounding out of the product.
    let count = samples.len() as f64;
    let at_risk = (chance.risk * 100.0).round() * count / 100.0;
    if chance.radius == 0.0 {
        return distances.iter().filter(|&&distance| distance < 0.0).count() as f64 <= at_risk;
    }

    // To make the nearest `at_risk` samples unsafe, the last of them in part, must take the whole budget.
    distances.sort_by(f64::total_cmp);
    let mut left = at_risk * (1.0 + tolerances.risk);
    let mut transport = 0.0;
    for distance in distances {
        if left > 0.0 {
            transport += left.min(1.0) * distance.max(0.0);
        }
        left -= 1.0;
    }
    transport >= chance.radius * count
}

/// How far the sample is from breaking the condition. It is negative if the sample does break it.
fn distance(condition: &Condition, norm: Norm, sample: &[f64], x: &[f64], tolerances: Tolerances) -> f64 {
    let (slack, size) = (condition.at(x, sample), condition.size(x, sample));
    let length = normal_length(condition, norm, x);
    if length > 0.0 {
        (slack + tolerances.condition * size) / length
    } else if slack >= -tolerances.certain_condition * size {
        f64::INFINITY
    } else {
        f64::NEG_INFINITY
    }
}

/// The length of the condition's normal in the dual of `norm`.
pub fn normal_length(condition: &Condition, norm: Norm, x: &[f64]) -> f64 {
    let entries = condition.normal.iter().map(|entry| entry.at(x).abs());
    match norm {
        Norm::L1 => entries.fold(0.0, f64::max),
        Norm::L2 => entries.fold(0.0, f64::hypot),
        Norm::LInf => entries.sum(),
    }
}
