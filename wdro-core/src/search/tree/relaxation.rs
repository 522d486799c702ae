//! The LP relaxation of one node at a time, and its cut loop.

use std::sync::Arc;

use super::cuts::{Separator, VIOLATION, View};
use super::node::Node;
use crate::error::Result;
use crate::reformulate::{Fate, Interval};
use crate::scip::LpOutcome;
use crate::search::context::Context;
use crate::search::linear::{Cut, Master, Probe, Snapshot};

/// The relative tolerance on cones.
const CONE_TOLERANCE: f64 = 1e-6;
/// The weight of the past in the trailing point.
const TRAIL: f64 = 0.7;
/// Where the cut loop would otherwise go on for as long as it finds cuts.
const MOST_ROUNDS: usize = 200;
/// Rounds of cuts that one node gets at a time.
const TURN: usize = 30;

pub(crate) struct Relaxation<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) master: Master<'a>,
    /// Whether any normal depends on the decision.
    pub(super) varies: bool,
    separator: Separator,
    unfinished: bool,
    /// The snapshot that the LP is at, which saves restoring it for a child.
    current: Arc<Snapshot>,
}

/// When the cut loop gives way to branching.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Patience {
    /// After this many rounds.
    Rounds(usize),
    /// When this many rounds have together closed less than this share of what is left of the gap.
    Progress { rounds: usize, share: f64 },
    /// Only when no cut is violated.
    Endless,
}

impl<'a> Relaxation<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Result<Self> {
        let master = Master::new(&context.skeleton)?;
        let varies = context.problem.blocks.iter().any(|block| block.varies());
        Ok(Self {
            context,
            master,
            varies,
            separator: Separator::default(),
            unfinished: false,
            current: Arc::default(),
        })
    }

    pub(super) fn view<'n>(context: &'n Context, node: &'n Node, position: usize) -> View<'n> {
        let (block, columns) = (&context.problem.blocks[position], &context.skeleton.blocks[position]);
        View { position, block, columns, case: &node.cases[position] }
    }

    /// Whether the last cut loop was still making progress when its turn ended.
    pub(super) fn is_unfinished(&self) -> bool {
        self.unfinished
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

    /// Sets every bound that a node can change, so that nothing is left over from the last.
    pub(super) fn impose(&mut self, node: &Node) -> Result<()> {
        let (master, skeleton) = (&mut self.master, &self.context.skeleton);
        let mut narrowed = node.columns.iter().peekable();
        for column in 0..self.context.problem.program.columns.len() {
            let own = skeleton.bounds(column);
            let bounds = narrowed.next_if(|next| next.column == column).map_or(own, |next| next.bounds.meet(own));
            master.set_bounds(column, Interval::new(bounds.lower.min(bounds.upper), bounds.upper))?;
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

    fn separate_convex(&self, node: &Node, cuts: &mut Vec<Arc<Cut>>) {
        let probe = self.master.probe();
        cuts.extend(node.rules.iter().filter(|rule| probe.of(&rule.row) < -VIOLATION).cloned());
        self.master.separate_cones(if probe.unit == 0.0 { 1e-8 } else { CONE_TOLERANCE }, cuts);
    }

    pub(super) fn separate(&mut self, node: &Node) -> Vec<Arc<Cut>> {
        let mut cuts = Vec::new();
        self.separate_convex(node, &mut cuts);
        for position in 0..node.cases.len() {
            self.separator.separate(Self::view(self.context, node, position), self.master.probe(), &mut cuts);
        }
        cuts
    }

    /// Cuts at a point that trails the LP's, which damps its swings between rounds. Only a block whose normals are all
    /// constant gains by it.
    fn separate_trailing(&mut self, node: &Node, trail: &mut Vec<f64>) -> Vec<Arc<Cut>> {
        let (probe, mut cuts) = (self.master.probe(), Vec::new());
        if trail.is_empty() {
            trail.extend_from_slice(probe.values);
        }
        for _ in 0..4 {
            trail.iter_mut().zip(probe.values).for_each(|(old, new)| *old = TRAIL * *old + (1.0 - TRAIL) * new);
            for position in 0..node.cases.len() {
                self.separator.separate(Self::view(self.context, node, position), Probe::point(trail), &mut cuts);
            }
            cuts.retain(|cut| probe.of(&cut.row) < -VIOLATION);
            if !cuts.is_empty() {
                self.separate_convex(node, &mut cuts);
                return cuts;
            }
        }
        self.separate(node)
    }

    /// Solves and cuts in turn, raising the node's bound. An optimal outcome leaves the LP solved.
    pub(super) fn cut_loop(&mut self, node: &mut Node, patience: Patience) -> Result<LpOutcome> {
        let (mut history, mut trail, mut rays) = (Vec::<f64>::new(), Vec::new(), 0);
        loop {
            let (cost, cutoff) = (self.context.cost(), self.context.cutoff());
            let outcome = self.master.solve(cost, &self.context.clock)?;
            let cuts = match outcome {
                LpOutcome::Optimal(value) => {
                    node.bound = node.bound.max(value);
                    let left = if cutoff.is_finite() { cutoff - value } else { 0.1 * value.abs() };
                    let enough = match patience {
                        Patience::Rounds(rounds) => history.len() >= rounds,
                        Patience::Progress { rounds, share } => {
                            history.len().checked_sub(rounds).is_some_and(|at| value - history[at] <= share * left)
                        }
                        Patience::Endless => history.len() >= MOST_ROUNDS,
                    };
                    self.unfinished = !enough && matches!(patience, Patience::Progress { .. }) && history.len() >= TURN;
                    if enough || self.unfinished || value >= cutoff {
                        return Ok(outcome);
                    }
                    history.push(value);
                    if self.varies { self.separate(node) } else { self.separate_trailing(node, &mut trail) }
                }
                LpOutcome::Ray if rays < MOST_ROUNDS => {
                    rays += 1;
                    self.separate(node)
                }
                LpOutcome::AboveLimit => {
                    node.bound = node.bound.max(cost);
                    return Ok(outcome);
                }
                _ => return Ok(outcome),
            };
            if cuts.is_empty() {
                return Ok(outcome);
            }
            if outcome != LpOutcome::Ray && patience != Patience::Endless {
                self.master.purge(1)?;
            }
            self.master.add(cuts)?;
        }
    }

    /// At the LP's optimum: settles the samples, and narrows the columns, that could not move far without lifting the
    /// cost past a cutoff. Returns whether there were any.
    pub(super) fn fix_by_reduced_cost(&self, node: &mut Node, cutoff: f64) -> Result<bool> {
        let (probe, program) = (self.master.probe(), &self.context.problem.program);
        let room = (cutoff - probe.of(&program.objective)).max(0.0) + 1e-8;
        let (costs, mut fixed) = (self.master.reduced_costs()?, false);
        for (case, columns) in node.cases.iter_mut().zip(&self.context.skeleton.blocks) {
            for (sample, fate) in case.fates.iter_mut().enumerate().filter(|(_, fate)| **fate == Fate::Open) {
                let cost = costs[columns.given_up(sample)];
                if cost.abs() > room {
                    (*fate, fixed) = (if cost > 0.0 { Fate::Kept } else { Fate::GivenUp }, true);
                }
            }
        }
        // Only the pairwise bounds gain from a smaller box.
        for (column, cost) in costs.iter().enumerate().take(if self.varies { program.columns.len() } else { 0 }) {
            let (at, reach) = (probe.values[column], room / cost.abs());
            if cost.abs() > 1e-7 && reach < 0.9 * self.master.bounds(column).width() {
                node.narrow(column, Interval::new(at - reach, at + reach));
                fixed = true;
            }
        }
        Ok(fixed)
    }
}
