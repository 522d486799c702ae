//! The LP relaxation of one node at a time, and its cut loop.

use std::sync::Arc;

use super::cuts::{Separator, VIOLATION, View};
use super::node::Node;
use crate::error::Result;
use crate::reformulate::{Fate, Interval};
use crate::scip::{LpOutcome, tune};
use crate::search::context::Context;
use crate::search::linear::{Cut, Master, Probe, Snapshot};

/// The relative tolerance on cones.
const CONE_TOLERANCE: f64 = 1e-6;

pub(crate) struct Relaxation<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) master: Master<'a>,
    separator: Separator,
    /// The snapshot that the LP is at, which saves restoring it for a child.
    current: Arc<Snapshot>,
    narrowed: Vec<usize>,
}

/// When the cut loop gives way to branching.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Patience {
    /// After this many rounds.
    Rounds(usize),
    /// When some rounds have together closed less than this share of what is left of the gap.
    Progress(f64),
    /// Only when no cut is violated.
    Endless,
}

impl<'a> Relaxation<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Result<Self> {
        let master = Master::new(&context.skeleton)?;
        Ok(Self { context, master, separator: Separator::default(), current: Arc::default(), narrowed: Vec::new() })
    }

    pub(super) fn view<'n>(context: &'n Context, node: &'n Node, position: usize) -> View<'n> {
        let (block, columns) = (&context.problem.blocks[position], &context.skeleton.blocks[position]);
        View { position, block, columns, case: &node.cases[position] }
    }

    /// Moves to a node.
    pub(super) fn enter(&mut self, node: &Node) -> Result<()> {
        self.impose(node)?;
        if !Arc::ptr_eq(&self.current, &node.snapshot) {
            self.master.restore(&node.snapshot)?;
        }
        self.current = Arc::default();
        Ok(())
    }

    /// Records where the LP stands, for the node's children.
    pub(super) fn leave(&mut self, node: &mut Node) -> Result<()> {
        node.snapshot = Arc::new(self.master.snapshot()?);
        self.current = Arc::clone(&node.snapshot);
        Ok(())
    }

    /// Sets the columns' bounds to the node's.
    pub(super) fn impose(&mut self, node: &Node) -> Result<()> {
        let (master, skeleton) = (&mut self.master, &self.context.skeleton);
        for column in self.narrowed.drain(..) {
            if node.columns.binary_search_by_key(&column, |narrowed| narrowed.column).is_err() {
                master.set_bounds(column, skeleton.bounds(column))?;
            }
        }
        for narrowed in node.columns.iter() {
            let bounds = narrowed.bounds.meet(skeleton.bounds(narrowed.column));
            master.set_bounds(narrowed.column, Interval::new(bounds.lower.min(bounds.upper), bounds.upper))?;
            self.narrowed.push(narrowed.column);
        }
        for (case, columns) in node.cases.iter().zip(&skeleton.blocks) {
            master.set_bounds(columns.threshold, case.window)?;
            master.set_bounds(columns.count, Interval::new(case.counts.fewest as f64, case.counts.most as f64))?;
            master
                .set_bounds(columns.length, Interval::new(case.least_length, skeleton.bounds(columns.length).upper))?;
            for (sample, fate) in case.fates.iter().enumerate() {
                let bounds = match fate {
                    Fate::Open => Interval::new(0.0, 1.0),
                    Fate::Kept => Interval::point(0.0),
                    Fate::GivenUp => Interval::point(1.0),
                };
                master.set_bounds(columns.given_up(sample), bounds)?;
            }
            for (level, &floor) in case.levels.iter().zip(&case.floors) {
                if let Some(ladder) = &columns.ladders[level.condition] {
                    master.set_bounds(ladder.level, Interval::new(floor, f64::INFINITY))?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn separate(&mut self, node: &Node) -> Vec<Arc<Cut>> {
        let probe: Probe = self.master.probe();
        let mut cuts: Vec<Arc<Cut>> =
            node.rules.iter().filter(|rule| probe.of(&rule.row) < -VIOLATION).cloned().collect();
        self.master.separate_cones(if probe.unit == 0.0 { 1e-8 } else { CONE_TOLERANCE }, &mut cuts);
        for position in 0..node.cases.len() {
            self.separator.separate(Self::view(self.context, node, position), probe, &mut cuts);
        }
        cuts
    }

    /// Solves and cuts in turn, raising the node's bound. An optimal outcome leaves the LP solved.
    pub(super) fn cut_loop(&mut self, node: &mut Node, patience: Patience) -> Result<LpOutcome> {
        let span = tune("SPAN", 3.0) as usize;
        let mut history: Vec<f64> = Vec::new();
        let mut trail: Vec<f64> = Vec::new();
        loop {
            let (cost, cutoff) = (self.context.cost(), self.context.cutoff());
            let outcome = self.master.solve(cost, &self.context.clock)?;
            match outcome {
                LpOutcome::Optimal(value) => {
                    node.bound = node.bound.max(value);
                    let earlier = history.len().checked_sub(span).map(|at| history[at]);
                    let left = if cutoff.is_finite() { cutoff - value } else { 0.1 * value.abs() };
                    let enough = match patience {
                        Patience::Rounds(rounds) => history.len() >= rounds,
                        Patience::Progress(share) => earlier.is_some_and(|earlier| value - earlier <= share * left),
                        Patience::Endless => history.len() > 200,
                    };
                    if enough || value >= cutoff {
                        return Ok(outcome);
                    }
                    history.push(value);
                }
                LpOutcome::Ray => {}
                LpOutcome::AboveLimit => {
                    node.bound = node.bound.max(cost);
                    return Ok(outcome);
                }
                _ => return Ok(outcome),
            }
            let mut cuts = Vec::new();
            if outcome != LpOutcome::Ray && tune("SMOOTH", 0.7) > 0.0 {
                let (probe, beta) = (self.master.probe(), tune("SMOOTH", 0.7));
                if trail.is_empty() {
                    trail.extend_from_slice(probe.values);
                }
                for _ in 0..4 {
                    trail.iter_mut().zip(probe.values).for_each(|(old, new)| *old = beta * *old + (1.0 - beta) * new);
                    for position in 0..node.cases.len() {
                        self.separator.separate(
                            Self::view(self.context, node, position),
                            Probe::point(&trail),
                            &mut cuts,
                        );
                    }
                    cuts.retain(|cut| probe.of(&cut.row) < -VIOLATION);
                    if !cuts.is_empty() {
                        break;
                    }
                }
            }
            if cuts.is_empty() || tune("BOTH", 0.0) > 0.0 {
                cuts.extend(self.separate(node));
            } else {
                self.master.separate_cones(CONE_TOLERANCE, &mut cuts);
            }
            if tune("ROUNDS", 0.0) > 0.0 {
                eprintln!(
                    "round {} {:?} cuts {} rows {} t {:?}",
                    history.len(),
                    outcome,
                    cuts.len(),
                    self.master.size(),
                    self.context.clock.elapsed()
                );
            }
            if cuts.is_empty() {
                return Ok(outcome);
            }
            if outcome != LpOutcome::Ray && patience != Patience::Endless {
                self.master.purge(tune("AGE", 1.0) as u32)?;
            }
            self.master.add(cuts)?;
        }
    }
}
