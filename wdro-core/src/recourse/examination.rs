//! Confirms the samples' distances at one decision, or finds the conditions that shorten them.
//!
//! Known conditions can only overstate a sample's distance to the unsafe set. It is the true one once the corners of a
//! ball of that radius around the sample all have a correction. If one has none, its LP gives a new condition.
//! Within a box, [`Vertices`] says which points to test.

use std::ops::ControlFlow::{self, Break, Continue};

use super::estimates::{DistanceEstimates, Need};
use super::recourse_lp::{RecourseLp, Test};
use super::vertices::{Vertex, Vertices};
use crate::ambiguity::Weight;
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::tolerance::ROUGH;

/// The most points at which one sample is tested.
const MOST_VERTICES: usize = 100_000;

/// How many LPs a decision is worth.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// While it may be safe.
    pub most: usize,
    /// Once it is known not to be, for more conditions.
    pub more: usize,
    /// Whether each sample's whole distance is wanted, and not only what the worst case can use of it.
    pub is_in_full: bool,
}

impl Effort {
    pub const CERTIFICATE: Self = Self { most: usize::MAX, more: usize::MAX, is_in_full: false };
    pub const DISTANCES: Self = Self { is_in_full: true, ..Self::CERTIFICATE };
}

/// Its steps break off when the effort or the time is spent.
pub(super) struct Examination<'a, 'c> {
    estimates: DistanceEstimates<'a>,
    need: Need,
    /// How far each sample is known to be safe.
    confirmed: Vec<f64>,
    recourse_lp: &'a mut RecourseLp<'c>,
    /// What is left of it.
    effort: Effort,
    clock: &'a Clock,
}

impl<'a, 'c> Examination<'a, 'c> {
    pub fn new(
        estimates: DistanceEstimates<'a>,
        recourse_lp: &'a mut RecourseLp<'c>,
        effort: Effort,
        clock: &'a Clock,
    ) -> Self {
        Self {
            need: estimates.need(),
            confirmed: vec![f64::NEG_INFINITY; estimates.distances.len()],
            estimates,
            recourse_lp,
            effort,
            clock,
        }
    }

    pub fn may_be_safe(&self) -> bool {
        self.need.is_met
    }

    /// `directions` and `corners` are steps of length 1.
    pub fn run(
        &mut self,
        directions: &[Vec<Weight>],
        corners: &[Vec<Weight>],
        most_samples: usize,
    ) -> Result<ControlFlow<()>> {
        // After this, a distance is infinite only if it truly is.
        for direction in directions {
            if !self.estimates.is_limited_along(direction) {
                let test = self.recourse_lp.test_direction(&self.estimates.moved(None, direction, 1.0), self.clock)?;
                if self.learn(test).is_break() {
                    return Ok(Break(()));
                }
            }
        }
        // A new condition can carry the worst case further, past what has been confirmed.
        loop {
            let (known, mut samples) = (self.estimates.condition_count(), self.estimates.nearest_first());
            samples.retain(|&sample| self.estimates.distances[sample] >= 0.0);
            for sample in samples.into_iter().take(most_samples) {
                if self.confirm(sample, corners)?.is_break() {
                    return Ok(Break(()));
                }
            }
            if self.estimates.condition_count() == known {
                return Ok(Continue(()));
            }
        }
    }

    fn confirm(&mut self, sample: usize, corners: &[Vec<Weight>]) -> Result<ControlFlow<()>> {
        loop {
            let wanted = if self.effort.is_in_full { f64::INFINITY } else { self.need.depth };
            let depth = self.estimates.distances[sample].min(if corners.is_empty() { 0.0 } else { wanted });
            if depth < 0.0 || depth <= self.confirmed[sample] {
                return Ok(Continue(()));
            }
            if self.try_depth(sample, corners, depth)?.is_break() {
                return Ok(Break(()));
            }
            if self.estimates.distances[sample] >= depth {
                self.confirmed[sample] = depth;
            }
        }
    }

    /// Tests points until a sample is known to be safe this far, or its distance has turned out to be less.
    fn try_depth(&mut self, sample: usize, corners: &[Vec<Weight>], depth: f64) -> Result<ControlFlow<()>> {
        let mut vertices = Vertices::new(self.estimates.ball(), sample, corners, depth);
        if let Some(step) = vertices.worst_of_all() {
            match self.test(sample, &step)? {
                Test::Safe => return Ok(Continue(())),
                test => drop(self.learn_if_nearer(test, sample, depth)),
            }
        }
        for _ in 0..MOST_VERTICES {
            let vertex = vertices.next().filter(|_| self.estimates.distances[sample] >= depth);
            let Some(Vertex { step, leaves_by }) = vertex else { return Ok(Continue(())) };
            let flow = match (self.test(sample, &step)?, leaves_by) {
                (test @ Test::Unsafe(_), Some(corner)) => {
                    vertices.follow(corner);
                    self.learn_if_nearer(test, sample, depth)
                }
                (test, _) => self.learn(test),
            };
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Err(Error::solver("too many faces of the support's box lie near one sample to test a second stage at them all"))
    }

    fn test(&mut self, sample: usize, step: &[Weight]) -> Result<Test> {
        let left = if self.need.is_met { &mut self.effort.most } else { &mut self.effort.more };
        let Some(fewer) = left.checked_sub(1) else { return Ok(Test::OutOfTime) };
        *left = fewer;
        self.recourse_lp.test(&self.estimates.moved(Some(sample), step, 1.0), self.clock)
    }

    /// A condition that was broken outside the box is kept only if it can be broken inside too.
    fn learn_if_nearer(&mut self, test: Test, sample: usize, depth: f64) -> ControlFlow<()> {
        match &test {
            Test::Unsafe(own) if self.estimates.distance_by(own, sample) >= depth * (1.0 - ROUGH) => Continue(()),
            _ => self.learn(test),
        }
    }

    fn learn(&mut self, test: Test) -> ControlFlow<()> {
        match test {
            Test::Safe => {}
            Test::Unsafe(condition) => {
                self.estimates.add(condition);
                self.need = self.estimates.need();
            }
            Test::OutOfTime => return Break(()),
        }
        Continue(())
    }
}
