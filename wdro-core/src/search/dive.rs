//! A short depth-first search over the user's integers, for one choice of samples.
//!
//! Its LP holds only the sample rows that matter, so it finds a decision long before SCIP, which must load them all.

use super::heuristics::LocalSearch;
use super::restriction::{Choice, Restricted};
use crate::error::Result;
use crate::reformulate::Interval;

impl LocalSearch<'_> {
    /// Offers what it finds. Returns a bound on the choice if it finishes within so many nodes.
    pub(super) fn dive(&mut self, choice: &Choice, nodes: usize) -> Result<Option<f64>> {
        let context = self.context;
        let own: Vec<Interval> = context.integers.iter().map(|&column| context.skeleton.bounds(column)).collect();
        let (mut open, mut bound) = (vec![own], f64::INFINITY);
        for _ in 0..nodes {
            let Some(ranges) = open.pop() else { return Ok(Some(bound)) };
            let cost = match self.restriction.solve_within(choice, &ranges)? {
                Restricted::Solved(cost) if !self.clock.is_up() => cost,
                Restricted::Infeasible => continue,
                _ => break,
            };
            let point = self.restriction.point();
            match context.most_fractional(point).filter(|_| cost < context.cutoff()) {
                Some(position) => {
                    for side in ranges[position].around(point[context.integers[position]]).into_iter().rev() {
                        let mut child = ranges.clone();
                        child[position] = side;
                        open.push(child);
                    }
                }
                None if cost < context.cutoff() => {
                    let choice = Choice { integers: Choice::at(context, point).integers, ..choice.clone() };
                    self.certify(&choice)?;
                    if cost < context.cutoff() {
                        break;
                    }
                    bound = bound.min(cost);
                }
                None => bound = bound.min(cost),
            }
        }
        Ok(None)
    }
}
