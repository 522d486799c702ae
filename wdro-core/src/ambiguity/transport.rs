//! The greedy transport of the paper's Theorems 1 and 2, on distances alone, by selection rather than sorting.

use std::panic::Location;

use super::risk::{Tail, check_radius, check_risk};
use crate::data::RandomVector;
use crate::error::Result;

/// Among many distances, one in this many is looked at first, to guess how far the budget reaches.
const STRIDE: usize = 64;

/// How many samples, the last counted fractionally, a budget can carry to the unsafe set.
pub(crate) fn mass_moved(distances: &[f64], budget: f64) -> f64 {
    if distances.len() >= STRIDE * STRIDE {
        let mut few: Vec<f64> = distances.iter().copied().step_by(STRIDE).collect();
        let rank = (greedy(&mut few, 1.5 * budget / STRIDE as f64) as usize + 8).min(few.len() - 1);
        let reach = *few.select_nth_unstable_by(rank, f64::total_cmp).1;
        let mut near: Vec<f64> = distances.iter().copied().filter(|&distance| distance <= reach).collect();
        // If the budget runs out among these, the others play no part.
        let moved = greedy(&mut near, budget);
        if moved < near.len() as f64 {
            return moved;
        }
    }
    greedy(&mut distances.to_vec(), budget)
}

fn greedy(mut distances: &mut [f64], mut budget: f64) -> f64 {
    let mut moved = 0.0;
    while !distances.is_empty() {
        let (nearer, &mut pivot, farther) = distances.select_nth_unstable_by(distances.len() / 4, f64::total_cmp);
        let cost: f64 = nearer.iter().map(|distance| distance.max(0.0)).sum();
        if cost > budget {
            distances = nearer;
            continue;
        }
        (moved, budget) = (moved + nearer.len() as f64, budget - cost);
        if pivot > budget {
            return moved + budget / pivot;
        }
        (moved, budget, distances) = (moved + 1.0, budget - pivot.max(0.0), farther);
    }
    moved
}

/// The cost of carrying the nearest `tail` samples to the unsafe set. Reorders the distances.
pub(crate) fn cost_of_moving(distances: &mut [f64], tail: Tail) -> f64 {
    let (nearer, last, _) = distances.select_nth_unstable_by(tail.below(), f64::total_cmp);
    nearer.iter().map(|distance| distance.max(0.0)).sum::<f64>() + tail.last_weight() * last.max(0.0)
}

/// The least level whose gaps above the `tail` largest values add up to a positive `budget`. Reorders the values.
pub(crate) fn level_withstanding(values: &mut [f64], tail: Tail, budget: f64) -> f64 {
    let last = tail.below();
    values.select_nth_unstable_by(last, |a, b| b.total_cmp(a));
    values[..last].sort_unstable_by(|a, b| b.total_cmp(a));
    let (mut level, mut weight, mut left) = (values[last], tail.last_weight(), budget);
    for &value in values[..last].iter().rev() {
        if weight * (value - level) >= left {
            break;
        }
        (left, level, weight) = (left - weight * (value - level), value, weight + 1.0);
    }
    level + left / weight
}

/// The least level that a scalar loss exceeds with probability at most `risk`, under every distribution within a
/// Wasserstein distance `radius` of its samples.
///
/// ```
/// let losses = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0];
/// assert_eq!(wdro::worst_case_value_at_risk(&losses, 0.1, 0.0)?, 9.0);
/// assert_eq!(wdro::worst_case_value_at_risk(&losses, 0.1, 0.05)?, 10.5);
/// # Ok::<(), wdro::Error>(())
/// ```
#[track_caller]
pub fn worst_case_value_at_risk(losses: &[f64], risk: f64, radius: f64) -> Result<f64> {
    let origin = Location::caller();
    check_risk(risk).and(check_radius(radius)).map_err(|fault| fault.at(origin))?;
    let mut losses = RandomVector::from_rows(losses.chunks(1))?.column(0).to_vec();
    let (count, tail) = (losses.len(), Tail::new(risk, losses.len()));
    if radius == 0.0 {
        return Ok(*losses.select_nth_unstable_by(tail.whole(), |a, b| b.total_cmp(a)).1);
    }
    Ok(level_withstanding(&mut losses, tail, radius * count as f64))
}
