//! Weights on the days that are most like the one to decide.

use crate::data::vector::RandomVector;
use crate::error::Fault;

/// Days whose squared distances differ by less than this share are equally near.
const TIE: f64 = 1e-9;
/// A day with less than this share of the nearest one's weight is left out.
const LEAST_WEIGHT: f64 = 1e-4;

/// `squares` are the squared distances of the history's days.
pub(super) fn neighbours(history: &RandomVector, squares: &[f64], count: usize) -> Result<RandomVector, Fault> {
    let last = *squares.to_vec().select_nth_unstable_by(count.min(squares.len()) - 1, f64::total_cmp).1;
    history.subset((0..squares.len()).filter(|&day| squares[day] <= last * (1.0 + TIE)))
}

pub(super) fn kernel(history: &RandomVector, squares: &[f64], bandwidth: f64) -> Result<RandomVector, Fault> {
    let nearest = squares.iter().copied().fold(f64::INFINITY, f64::min);
    let weight = |day: usize| (-0.5 * (squares[day] - nearest) / bandwidth / bandwidth).exp();
    let kept: Vec<usize> = (0..squares.len()).filter(|&day| weight(day) >= LEAST_WEIGHT).collect();
    history.subset(kept.iter().copied())?.weighed(kept.iter().map(|&day| weight(day) * history.masses().of(day)))
}
