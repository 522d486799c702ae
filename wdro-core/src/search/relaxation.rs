//! The LP relaxation of one node at a time, and its cut loop.

use std::sync::Arc;

use crate::error::Result;
use crate::expr::Interval;
use crate::plugin::Plugin;
use crate::scip::LpOutcome;
use crate::search::cuts::{CutFamily, families, separate};
#[cfg(test)]
use crate::search::debug::Known;
use crate::search::lp::{Cut, Master, Probe, Snapshot};
use crate::search::node::Node;
use crate::search::state::{Bound, Context};
use crate::tolerance::CUT_VIOLATION;

/// The weight of the past in the trailing point.
const TRAIL: f64 = 0.7;
/// How often the trailing point is moved towards the LP's before the LP's own is cut at.
const TRAIL_STEPS: usize = 4;
/// Where the cut loop would otherwise go on for as long as it finds cuts.
const MOST_ROUNDS: usize = 200;
/// Rounds of cuts that one node gets at a time.
const TURN: usize = 30;
/// A rank-one condition's cuts each hold one pivot, between which the LP swings. They stay for this many solves though
/// slack.
const RANK_ONE_PATIENCE: u32 = 12;

pub(crate) struct Relaxation<'a> {
    pub context: &'a Context<'a>,
    pub master: Master<'a>,
    families: Vec<Box<dyn CutFamily>>,
    /// The snapshot that the LP is at, which saves restoring it for a child.
    current: Option<Arc<Snapshot>>,
}

/// When the cut loop gives way to branching.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Patience {
    /// After this many rounds.
    Rounds(usize),
    /// When this many rounds have together closed less than this share of what is left of the gap.
    Progress { rounds: usize, share: f64 },
    /// Only when no cut is violated.
    Endless,
}

/// How a cut loop ended. Whatever it has proven is in the node's bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relaxed {
    /// The LP stands at its optimum, which is below the cutoff.
    Solved,
    /// The same, but cuts were still making progress when the node's turn ended.
    Unfinished,
    /// The node's bound has reached the cutoff.
    CutOff,
    /// The LP stands at an improving ray.
    Unbounded,
    OutOfTime,
    /// The solver has failed, or says that the node is cut off and cannot prove it.
    Troubled,
}

impl<'a> Relaxation<'a> {
    pub fn new(context: &'a Context<'a>) -> Result<Self> {
        Ok(Self { context, master: context.master()?, families: families(), current: None })
    }

    /// Moves to a node's cuts and basis.
    pub fn enter(&mut self, node: &Node) -> Result<()> {
        self.impose(node)?;
        match self.current.take() {
            Some(current) if Arc::ptr_eq(&current, &node.snapshot) => Ok(()),
            _ => self.master.restore(&node.snapshot),
        }
    }

    /// Records where the LP stands, for the nodes that go on from here.
    pub fn leave(&mut self) -> Arc<Snapshot> {
        Arc::clone(self.current.insert(Arc::new(self.master.snapshot())))
    }

    /// Sets every bound that a node can change, so that nothing is left over from the last.
    pub fn impose(&mut self, node: &Node) -> Result<()> {
        let master = &mut self.master;
        for (column, range) in node.ranges(self.context).into_iter().enumerate() {
            // A range that has crossed holds no point, so any LP will do.
            master.set_bounds(column, Interval::new(range.lower.min(range.upper), range.upper))?;
        }
        node.block_columns(self.context).try_for_each(|own| master.set_bounds(own.column, own.range))
    }

    /// After an optimal solve: drops the cuts that have been slack for long.
    pub fn purge(&mut self) -> Result<()> {
        self.master.purge(if self.context.has_rank_ones && !self.context.has_levels() { RANK_ONE_PATIENCE } else { 1 })
    }

    /// Every family's cuts at the LP's point or ray.
    pub fn separate(&mut self, node: &Node) -> Vec<Arc<Cut>> {
        separate(&mut self.families, self.context, node, self.master.probe())
    }

    /// Cuts at a point that trails the LP's, which damps its swings between rounds.
    fn separate_trailing(&mut self, node: &Node, trail: &mut Vec<f64>) -> Vec<Arc<Cut>> {
        let probe = self.master.probe();
        if trail.is_empty() {
            trail.extend_from_slice(probe.values);
        }
        for _ in 0..TRAIL_STEPS {
            trail.iter_mut().zip(probe.values).for_each(|(old, new)| *old = TRAIL * *old + (1.0 - TRAIL) * new);
            let trailing = self.families.iter_mut().filter(|family| family.prefers_trailing_point());
            let mut cuts = separate(trailing, self.context, node, Probe::point(trail));
            cuts.retain(|cut| probe.of(&cut.row) < -CUT_VIOLATION);
            if !cuts.is_empty() {
                let others = self.families.iter_mut().filter(|family| !family.prefers_trailing_point());
                cuts.extend(separate(others, self.context, node, probe));
                return cuts;
            }
        }
        self.separate(node)
    }

    /// Solves and cuts in turn, and raises the node's bound by what the last LP proves.
    pub fn solve(&mut self, node: &mut Node, patience: Patience) -> Result<Relaxed> {
        let context = self.context;
        let (outcome, unfinished) = self.cut_loop(node, patience)?;
        let checked = context.check(&mut self.master, outcome, &context.clock)?;
        node.raise(Bound::checked(checked.bound));
        #[cfg(test)]
        Known::within(context, node).assert_kept_by("an LP's bound", [&*node]);
        Ok(match checked.outcome {
            _ if node.is_cut_off(context) => Relaxed::CutOff,
            LpOutcome::Optimal(value) if value >= context.cutoff() && !checked.confirmed => Relaxed::Troubled,
            LpOutcome::Optimal(_) => unfinished.unwrap_or(Relaxed::Solved),
            LpOutcome::Ray => Relaxed::Unbounded,
            LpOutcome::Stopped => Relaxed::OutOfTime,
            LpOutcome::Infeasible | LpOutcome::AboveLimit | LpOutcome::Failed => Relaxed::Troubled,
        })
    }

    /// Returns the last LP's outcome, and [`Relaxed::Unfinished`] if that is why the loop has ended.
    fn cut_loop(&mut self, node: &mut Node, patience: Patience) -> Result<(LpOutcome, Option<Relaxed>)> {
        let context = self.context;
        let (mut values, mut trail, mut rays) = (Vec::new(), Vec::new(), 0);
        loop {
            let outcome = self.master.solve(context.cost(), &context.clock)?;
            let cuts = match outcome {
                LpOutcome::Optimal(value) if value < context.cutoff() => {
                    values.push(value);
                    if patience.is_spent(&values, context.cutoff()) {
                        return Ok((outcome, None));
                    }
                    if values.len() > TURN && matches!(patience, Patience::Progress { .. }) {
                        return Ok((outcome, Some(Relaxed::Unfinished)));
                    }
                    if node.depth <= 1 {
                        // Rounds are long here, and the time may run out before the last.
                        node.raise(Bound::checked(self.master.prove(outcome, 0.0, context.implied_bounds())));
                    }
                    context.check_half_time()?;
                    // Dense cuts gain nothing by the trailing point.
                    if context.has_levels() || !context.uses(Plugin::InOut) {
                        self.separate(node)
                    } else {
                        self.separate_trailing(node, &mut trail)
                    }
                }
                LpOutcome::Ray if rays < MOST_ROUNDS => {
                    rays += 1;
                    self.separate(node)
                }
                _ => Vec::new(),
            };
            if cuts.is_empty() {
                return Ok((outcome, None));
            }
            if outcome != LpOutcome::Ray && patience != Patience::Endless {
                self.purge()?;
            }
            self.master.add(cuts)?;
        }
    }
}

impl Patience {
    /// `values` are the LP's optima so far, of which there is at least one.
    fn is_spent(self, values: &[f64], cutoff: f64) -> bool {
        let (done, last) = (values.len() - 1, values[values.len() - 1]);
        match self {
            Self::Rounds(rounds) => done >= rounds,
            Self::Progress { rounds, share } => {
                let left = if cutoff.is_finite() { cutoff - last } else { 0.1 * last.abs() };
                done >= rounds && last - values[done - rounds] <= share * left
            }
            Self::Endless => done >= MOST_ROUNDS,
        }
    }
}
