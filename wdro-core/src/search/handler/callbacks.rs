//! The chance constraints as SCIP's constraint handler.
//!
//! At each call, one of our nodes is made from the nearest that an ancestor has kept and from SCIP's bounds. The
//! propagators and the cut families then work on it as they would in our own tree.

use super::layout::Layout;
use super::proposals::{self, Proposals};
use super::rins::Rins;
use crate::error::Result;
use crate::scip::{Child, Dependence, Effect, Focus, Handler, Validity};
use crate::search::branch::{self, Branching};
use crate::search::cuts::{CutFamily, families, separate};
#[cfg(test)]
use crate::search::debug::Known;
use crate::search::delegate::is_too_wide;
use crate::search::lp::{Cut, Probe, Subject};
use crate::search::node::Node;
use crate::search::propagate::Propagators;
use crate::search::state::{Bound, Context};
use crate::search::tree::{Sequel, Worker};
use crate::tolerance::SCIP_VIOLATION;

/// Rounds of cuts at one node, after which a whole point is removed by splitting.
const MOST_ROUNDS: usize = 200;
/// The search for a first decision waits for no more rounds than these.
const ROUNDS_BEFORE_A_DECISION: usize = 5;

pub(super) struct ChanceHandler<'l, 'a> {
    context: &'a Context<'a>,
    layout: &'l Layout<'a>,
    root: Node,
    propagators: Propagators,
    families: Vec<Box<dyn CutFamily>>,
    /// Takes over a node that neither SCIP nor a cut can do anything about.
    worker: Worker<'a>,
    proposals: Proposals,
    rins: Rins,
    rounds: Rounds,
    /// The least bound of any part that has been closed here, and not by SCIP.
    closed: Bound,
}

/// How often one node's point has been cut off.
#[derive(Default)]
struct Rounds {
    node: u64,
    count: usize,
}

impl Rounds {
    /// Counts one more.
    fn count(&mut self, focus: &Focus<Node>) -> usize {
        let before = if self.node == focus.number() { self.count } else { 0 };
        *self = Self { node: focus.number(), count: before + 1 };
        self.count
    }
}

impl<'l, 'a> ChanceHandler<'l, 'a> {
    pub fn new(layout: &'l Layout<'a>, worker: Worker<'a>, root: Node) -> Self {
        Self {
            context: layout.context,
            layout,
            root,
            propagators: Propagators::new(),
            families: families(),
            worker,
            proposals: Proposals::default(),
            rins: Rins::default(),
            rounds: Rounds::default(),
            closed: Bound::EMPTY,
        }
    }

    pub fn closed(&self) -> Bound {
        self.closed
    }

    /// The node in focus, with SCIP's ranges for these of the problem's columns. If it holds nothing of interest, it is
    /// closed instead.
    fn node(&mut self, focus: &mut Focus<Node>, columns: &[usize]) -> Option<Node> {
        let mut node = focus.note().unwrap_or(&self.root).clone();
        node.depth = focus.depth();
        self.layout.narrow(&mut node, columns, |position| focus.range(position));
        self.propagators.before_lp(self.context, &mut node);
        if node.is_cut_off(self.context) {
            self.close(focus, &node);
            return None;
        }
        Some(node)
    }

    fn close(&mut self, focus: &mut Focus<Node>, node: &Node) {
        self.closed = self.closed.union(node.bound());
        focus.close();
    }

    /// Adds the cuts that a point breaks by enough for SCIP's LP to see.
    fn cut(&mut self, focus: &mut Focus<Node>, node: &Node, point: &[f64]) -> Result<()> {
        let values = self.layout.values(point);
        let probe = Probe::point(&values);
        let mut cuts = separate(&mut self.families, self.context, node, probe);
        cuts.retain(|cut| {
            probe.of(&cut.row) < -SCIP_VIOLATION * cut.row.constant.abs().max(1.0) && !is_too_wide(&cut.row.entries)
        });
        self.context.options.tally.add_cuts(cuts.iter().map(|cut| cut.family));
        let validity =
            |cut: &Cut| if cut.subject == Subject::Knapsack { Validity::Everywhere } else { Validity::Below };
        cuts.iter().try_for_each(|cut| focus.cut(&self.layout.row(&cut.row), validity(cut)))
    }

    fn split(&mut self, focus: &mut Focus<Node>, branching: Branching) -> Result<()> {
        let child = |node: Node| Child { ranges: self.layout.ranges(&node), bound: node.bound().value, note: node };
        focus.split(branching.children.into_iter().map(child).collect())
    }

    /// Has our own tree take one step: it closes the node, or splits it.
    fn hand_to_worker(&mut self, focus: &mut Focus<Node>) -> Result<()> {
        let context = self.context;
        let columns = [&context.integers[..], &self.layout.named].concat();
        let Some(mut node) = self.node(focus, &columns) else { return Ok(()) };
        node.depth = node.depth.max(1);
        node.raise(Bound::trusted(focus.bound()));
        let sequel = self.worker.finish(&mut node)?;
        self.closed = self.closed.union(self.worker.take_trimmed());
        match sequel {
            Sequel::Split(branching) => self.split(focus, branching),
            Sequel::Closed | Sequel::Paused => {
                self.close(focus, &node);
                Ok(())
            }
        }
    }
}

impl Handler for ChanceHandler<'_, '_> {
    type Note = Node;

    fn dependence(&self) -> Dependence {
        self.layout.dependence()
    }

    fn propagate(&mut self, focus: &mut Focus<Node>) -> Result<()> {
        // Quantile bounds seldom change what strong branching shows, while a dive through a knapsack fails without what
        // no longer fits.
        if focus.is_probing() && !self.context.has_knapsacks() {
            return Ok(());
        }
        let Some(node) = self.node(focus, &self.layout.named) else { return Ok(()) };
        self.layout.column_ranges(&node).try_for_each(|own| focus.narrow(own.column, own.range))
    }

    fn separate(&mut self, focus: &mut Focus<Node>) -> Result<()> {
        self.context.check_half_time()?;
        let (Some(point), Some(node)) = (focus.point(), self.node(focus, &self.layout.named)) else { return Ok(()) };
        self.cut(focus, &node, &point)?;
        let is_overdue = self.rounds.count(focus) > ROUNDS_BEFORE_A_DECISION && self.context.cost().is_infinite();
        if is_overdue && focus.effect() != Effect::Closed { self.improve(focus) } else { Ok(()) }
    }

    fn branch(&mut self, focus: &mut Focus<Node>) -> Result<()> {
        let (Some(point), Some(node)) = (focus.point(), self.node(focus, &self.layout.named)) else { return Ok(()) };
        let windows = branch::before_cuts(self.context, &node);
        let branching = windows.or_else(|| branch::split_an_item(self.context, &node, &point));
        #[cfg(test)]
        branching
            .iter()
            .for_each(|own| Known::within(self.context, &node).assert_kept_by("a branching", &own.children));
        branching.map_or(Ok(()), |branching| self.split(focus, branching))
    }

    fn enforce(&mut self, focus: &mut Focus<Node>) -> Result<()> {
        let Some(node) = self.node(focus, &self.layout.named) else { return Ok(()) };
        if let Some(point) = focus.point() {
            if self.rounds.count(focus) <= MOST_ROUNDS {
                self.cut(focus, &node, &point)?;
            }
            if focus.effect() != Effect::Nothing {
                return Ok(());
            }
            proposals::settle(self.layout, self.worker.subproblem(), &point)?;
            self.proposals.share(self.layout, focus)?;
            if focus.bound() >= self.context.cutoff() {
                self.closed = self.closed.union(Bound::trusted(focus.bound()));
                focus.close();
                return Ok(());
            }
        }
        self.hand_to_worker(focus)
    }

    fn consider(&mut self, point: &[f64]) -> Result<()> {
        proposals::consider(self.layout, self.worker.subproblem(), point)
    }

    fn improve(&mut self, focus: &mut Focus<Node>) -> Result<()> {
        self.context.show(focus.least_bound().min(self.closed.value).max(self.root.bound().value));
        self.context.check_half_time()?;
        if self.rins.is_due(self.context, focus.iterations())
            && let Some(point) = focus.point()
        {
            self.rins.search(self.worker.subproblem(), &self.root, &self.layout.values(&point), focus.iterations())?;
        }
        self.proposals.share(self.layout, focus)
    }
}
