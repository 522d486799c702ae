//! A reconstruction of the bicriteria scheme of Xie and Ahmed for the portfolio problem, with σ = 1.
//!
//! It bounds the worst-case mean shortfall E[(1 − ξᵀx)⁺] by the risk, which is a convex relaxation, and then scales the
//! portfolio up until the chance constraint holds. Both steps use the knowledge that returns are not negative.

use wdro::prelude::*;

use crate::instances::Portfolio;
use crate::run::found;

/// Scaling by more than this is taken to mean that no factor is enough.
const LARGEST_FACTOR: f64 = 1e6;

pub struct Scaled {
    pub cost: f64,
    /// Whether the relaxation was solved to optimality.
    pub proven: bool,
}

/// `None` if the relaxation has no solution in time, or no multiple of it meets the constraint.
pub fn solve(portfolio: &Portfolio, risk: f64, radius: f64, options: &Options) -> wdro::Result<Option<Scaled>> {
    let ξ = portfolio.returns.samples();
    let (samples, assets) = ξ.shape();
    let mut model = Model::new();
    variables!(model; x[0..assets] >= 0, price >= 0, shortfall[0..samples] >= 0, v[0..samples, 0..assets] >= 0);
    model.minimize(sum!(portfolio.cost[k] * x[k] for k in 0..assets));
    model.add(constraint!(radius * price + shortfall.sum() / samples as f64 <= risk));
    model.add(constraint!(shortfall[i] >= 1 - sum!(ξ[i, k] * v[i, k] for k in 0..assets) for i in 0..samples));
    model.add(constraint!(v[i, k] <= x[k] for i in 0..samples, k in 0..assets));
    model.add(constraint!(norm!(Norm::L2, v[i, k] for k in 0..assets) <= price for i in 0..samples));
    let Some(relaxed) = found(model.solve_with(options))? else { return Ok(None) };

    let held = relaxed.values(x).to_vec();
    let rows: Vec<Vec<f64>> = ξ.row_iter().map(|row| row.iter().copied().collect()).collect();
    let holds = |factor: f64| {
        let mut distances: Vec<f64> = rows.iter().map(|returns| distance(returns, &held, factor.recip())).collect();
        distances.sort_by(f64::total_cmp);
        let share = |rank: usize| (risk * samples as f64 - rank as f64).clamp(0.0, 1.0);
        let budget: f64 = distances.iter().enumerate().map(|(rank, distance)| share(rank) * distance).sum();
        budget >= radius * samples as f64
    };
    if !holds(LARGEST_FACTOR) {
        return Ok(None);
    }
    let factor = least(0.0, LARGEST_FACTOR.ln(), |exponent| holds(exponent.exp())).exp();
    Ok(Some(Scaled { cost: factor * relaxed.objective(), proven: relaxed.is_optimal() }))
}

/// The Euclidean distance from some returns to the nearest that are not negative and yield at most `target`.
fn distance(returns: &[f64], held: &[f64], target: f64) -> f64 {
    // Returns fall in proportion to the holding, and stop at 0 one after the other.
    let mut falling: Vec<(f64, f64)> =
        returns.iter().copied().zip(held.iter().copied()).filter(|(_, x)| *x > 0.0).collect();
    let mut squares = 0.0;
    loop {
        let excess = falling.iter().map(|(ξ, x)| ξ * x).sum::<f64>() - target;
        let length: f64 = falling.iter().map(|(_, x)| x * x).sum();
        let step = (excess / length).max(0.0);
        if falling.iter().all(|(ξ, x)| *ξ >= step * x) {
            return (squares + step * step * length).sqrt();
        }
        squares += falling.extract_if(.., |(ξ, x)| *ξ < step * *x).map(|(ξ, _)| ξ * ξ).sum::<f64>();
    }
}

/// The least value in a range from which on something holds, by bisection.
pub fn least(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..30 {
        let middle = low.midpoint(high);
        *if holds(middle) { &mut high } else { &mut low } = middle;
    }
    high
}
