//! The node loop: what one thread does with one node.

use super::strong_branching::StrongBranching;
use crate::error::Result;
use crate::plugin::Plugin;
use crate::search::branch::{self, Branching, Scene};
use crate::search::convex::{Rigour, Subproblem, certify, look_for_direction};
#[cfg(test)]
use crate::search::debug::Known;
use crate::search::delegate::solve_fixing;
use crate::search::heuristics::Rounding;
use crate::search::lagrangian::Lagrangian;
use crate::search::node::Node;
use crate::search::propagate::{Change, Propagators, Visit};
use crate::search::relaxation::{Patience, Relaxation, Relaxed};
use crate::search::state::{Bound, Context, NodeBound};

/// Sparse cuts cost far less than branching.
const WITH_SPARSE_CUTS: Patience = Patience::Progress { rounds: 3, share: 0.04 };
/// Dense cuts, which a normal with several features has, cost more.
const WITH_DENSE_CUTS: Patience = Patience::Progress { rounds: 1, share: 0.3 };
/// So many nodes whose LP gave no proof are split, in the hope that their children's will. Any more are left unproven.
const MOST_TROUBLES: usize = 500;

/// What becomes of a node.
pub(crate) enum Sequel {
    /// It leaves the search with the bound that it has, whether or not that reaches the cutoff.
    Closed,
    /// It goes back to the queue.
    Paused,
    Split(Branching),
}

pub(crate) struct Worker<'a> {
    context: &'a Context<'a>,
    relaxation: Relaxation<'a>,
    subproblem: Subproblem<'a>,
    propagators: Propagators,
    /// There is none under SCIP, whose nodes come one by one.
    rounding: Option<Rounding>,
    lagrangian: Option<Lagrangian<'a>>,
    strong_branching: StrongBranching,
    troubles: usize,
    trimmed: Option<f64>,
}

impl<'a> Worker<'a> {
    pub fn new(subproblem: Subproblem<'a>, rounding: Option<Rounding>) -> Result<Self> {
        let context = subproblem.context;
        Ok(Self {
            context,
            relaxation: Relaxation::new(context)?,
            subproblem,
            propagators: Propagators::new(),
            rounding,
            lagrangian: (context.class.node_bound == NodeBound::LagrangianFirst)
                .then(|| Lagrangian::new(context))
                .transpose()?,
            strong_branching: StrongBranching::default(),
            troubles: 0,
            trimmed: None,
        })
    }

    pub fn process(&mut self, node: &mut Node) -> Result<Sequel> {
        #[cfg(test)]
        let known = Known::within(self.context, node);
        let sequel = self.take_a_turn(node);
        #[cfg(test)]
        match &sequel {
            Ok(Sequel::Split(branching)) => known.below_the_cutoff().assert_kept_by("a branching", &branching.children),
            _ => known.below_the_cutoff().assert_kept_by("a node's bound", [&*node]),
        }
        sequel
    }

    fn take_a_turn(&mut self, node: &mut Node) -> Result<Sequel> {
        let context = self.context;
        let mut visit = Visit::First;
        loop {
            self.propagators.before_lp(context, node);
            if node.is_cut_off(context) {
                return Ok(Sequel::Closed);
            }
            if self.is_leaf(node) {
                return self.solve_leaf(node);
            }

            if let Some(sequel) = self.by_closed_form(node, visit)? {
                return Ok(sequel);
            }
            let early = branch::before_cuts(context, node);
            if early.is_none()
                && let Some(sequel) = self.by_lagrangian(node, visit)?
            {
                return Ok(sequel);
            }
            let relaxed = self.relax(node, visit, early.is_some())?;
            context.check_half_time()?;
            if relaxed == Relaxed::Unbounded && self.bounds_the_ray(node)? {
                visit = Visit::Again;
                continue;
            }
            if relaxed != Relaxed::Solved && relaxed != Relaxed::Unfinished {
                return self.without_optimum(node, relaxed);
            }
            if let Some(branching) = early {
                return self.split(node, vec![branching]);
            }

            if let Some(rounding) = &mut self.rounding {
                rounding.at_node(&mut self.subproblem, node, self.relaxation.master.probe().values)?;
            }
            if node.is_cut_off(context) {
                return Ok(Sequel::Closed);
            }
            if relaxed == Relaxed::Unfinished {
                // Another node may have a weaker bound by now.
                node.snapshot = self.relaxation.leave();
                return Ok(Sequel::Paused);
            }

            match self.trim(node, visit)? {
                Change::Nothing | Change::Narrowed => return self.branch(node),
                Change::Resolve => visit = Visit::Again,
                Change::Exhausted => node.raise(Bound::EMPTY),
            }
        }
    }

    /// The same, for as many turns as the node needs. It is paused only once the time is up.
    pub fn finish(&mut self, node: &mut Node) -> Result<Sequel> {
        loop {
            match self.process(node)? {
                Sequel::Paused if !self.context.clock.is_up() => {}
                sequel => return Ok(sequel),
            }
        }
    }

    pub fn subproblem(&mut self) -> &mut Subproblem<'a> {
        &mut self.subproblem
    }

    /// A bound on the parts of nodes that have been removed since the last call: the cutoff that they were known to
    /// reach.
    pub fn take_trimmed(&mut self) -> Bound {
        Bound::checked(self.trimmed.take().unwrap_or(f64::INFINITY))
    }

    /// Once the Lagrangian bound has left a node to the cuts, its descendants are left to them too.
    fn by_lagrangian(&mut self, node: &mut Node, visit: Visit) -> Result<Option<Sequel>> {
        let is_due = visit == Visit::First && node.snapshot.cuts.is_empty();
        let Some(lagrangian) = self.lagrangian.as_mut().filter(|_| is_due) else { return Ok(None) };
        let branching = lagrangian.bound(node, &mut self.subproblem)?;
        Ok((branching.is_some() || node.is_cut_off(self.context)).then(|| self.sequel(node, branching)))
    }

    /// An LP with no new cut bounds the cost, and its point is the node's optimum if the closed form admits it. There
    /// is no sequel while the integers' ranges are too wide for this, or once they are fixed.
    fn by_closed_form(&mut self, node: &mut Node, visit: Visit) -> Result<Option<Sequel>> {
        let context = self.context;
        if context.class.node_bound != NodeBound::ClosedFormFirst {
            return Ok(None);
        }
        if self.relax(node, visit, true)? != Relaxed::Solved {
            return Ok(node.is_cut_off(context).then_some(Sequel::Closed));
        }
        let point = self.relaxation.master.probe().values;
        if context.most_fractional(point).is_none() && context.problem.blocks.iter().all(|own| own.is_met_at(point)) {
            certify(&mut self.subproblem, &context.fixing_at(point), Rigour::Fine)?;
        }
        if node.is_cut_off(context) {
            return Ok(Some(Sequel::Closed));
        }
        context.check_half_time()?;
        let change = self.trim(node, visit)?;
        match branch::bisect(context, node) {
            Some(branching) => self.split(node, vec![branching]).map(Some),
            None => Ok((change != Change::Nothing).then_some(Sequel::Paused)),
        }
    }

    fn relax(&mut self, node: &mut Node, visit: Visit, without_cuts: bool) -> Result<Relaxed> {
        match visit {
            Visit::First => self.relaxation.enter(node)?,
            Visit::Again => self.relaxation.impose(node)?,
        }
        let usual = if self.context.has_levels() { WITH_DENSE_CUTS } else { WITH_SPARSE_CUTS };
        self.relaxation.solve(node, if without_cuts { Patience::Rounds(0) } else { usual })
    }

    /// Lets the propagators remove what cannot beat the cutoff. That only falls, so none has used a lower one.
    fn trim(&mut self, node: &mut Node, visit: Visit) -> Result<Change> {
        let change = self.propagators.after_lp(&mut self.relaxation, node, visit)?;
        Ok(self.note(change))
    }

    /// Whether the propagators have narrowed a node whose LP is unbounded.
    fn bounds_the_ray(&mut self, node: &mut Node) -> Result<bool> {
        let change = self.propagators.along_ray(&mut self.relaxation, node)?;
        if change == Change::Exhausted {
            node.raise(Bound::EMPTY);
        }
        Ok(self.note(change) != Change::Nothing)
    }

    fn note(&mut self, change: Change) -> Change {
        if change != Change::Nothing {
            self.trimmed = Some(self.context.cutoff());
        }
        change
    }

    fn branch(&mut self, node: &mut Node) -> Result<Sequel> {
        let offers = branch::at_optimum(self.scene(node));
        if !offers.is_empty() {
            return self.split(node, offers);
        }
        if self.is_leaf(node) {
            return self.solve_leaf(node);
        }

        // The LP pays for every sample, so its point is all but a decision, unless cuts that were left out say
        // otherwise.
        let relaxed = self.relaxation.solve(node, Patience::Endless)?;
        if relaxed != Relaxed::Solved {
            return self.without_optimum(node, relaxed);
        }
        let offers = branch::at_optimum(self.scene(node));
        if !offers.is_empty() {
            return self.split(node, offers);
        }
        let fixing = self.context.fixing_at(self.relaxation.master.probe().values);
        if self.context.is_bilinear {
            // The fixed subproblem is only local there, and may miss this very point.
            self.context.try_point(self.relaxation.master.probe().values, &fixing)?;
        }
        self.subproblem.start_near(self.relaxation.master.probe().values)?;
        certify(&mut self.subproblem, &fixing, Rigour::Fine)?;
        if node.is_cut_off(self.context) { Ok(Sequel::Closed) } else { self.branch_blindly(node) }
    }

    fn without_optimum(&mut self, node: &mut Node, relaxed: Relaxed) -> Result<Sequel> {
        // Splitting ranges along a ray need not end.
        let is_endless = relaxed == Relaxed::Unbounded && self.context.is_bilinear && node.is_settled();
        if is_endless && self.context.is_new(&(node.fixing(), "ray")) {
            look_for_direction(&mut self.subproblem, &node.fixing())?;
        }
        let relaxed = if is_endless { Relaxed::Troubled } else { relaxed };
        self.troubles += usize::from(relaxed == Relaxed::Troubled);
        match relaxed {
            Relaxed::CutOff => Ok(Sequel::Closed),
            Relaxed::OutOfTime => Ok(Sequel::Paused),
            Relaxed::Troubled if self.troubles > MOST_TROUBLES => Ok(Sequel::Closed),
            // With no bound on a sample's slack, only branching brings its row in.
            _ => self.branch_blindly(node),
        }
    }

    fn branch_blindly(&mut self, node: &mut Node) -> Result<Sequel> {
        match branch::blindly(self.scene(node)) {
            Some(branching) => self.split(node, vec![branching]),
            None if self.context.is_bilinear => Ok(Sequel::Closed),
            None => self.solve_leaf(node),
        }
    }

    fn is_leaf(&self, node: &Node) -> bool {
        !self.context.is_bilinear && self.context.integers.is_empty() && node.is_settled()
    }

    /// Every sample's fate is settled, which leaves a convex program.
    fn solve_leaf(&mut self, node: &mut Node) -> Result<Sequel> {
        let (context, ranges) = (self.context, node.ranges(self.context));
        let bound = if context.integers.iter().all(|&column| ranges[column].width() <= 0.0) {
            let values: Vec<f64> = ranges.iter().map(|range| range.upper).collect();
            certify(&mut self.subproblem, &node.fixing().rounding(&context.integers, &values), Rigour::Proven)?;
            Bound::checked(self.subproblem.bound())
        } else {
            solve_fixing(&mut self.subproblem, &node.fixing(), &context.clock)?
        };
        node.raise(bound);
        Ok(Sequel::Closed)
    }

    fn split(&mut self, node: &mut Node, mut offers: Vec<Branching>) -> Result<Sequel> {
        node.snapshot = self.relaxation.leave();
        for child in offers.iter_mut().flat_map(|offer| &mut offer.children) {
            child.raise(node.bound());
            child.snapshot = node.snapshot.clone();
        }
        let chosen = match offers.len() {
            2.. if self.context.uses(Plugin::StrongBranching) => {
                self.strong_branching.best_of(offers, node, &mut self.relaxation, &mut self.propagators)?
            }
            _ => offers.into_iter().next(),
        };
        Ok(self.sequel(node, chosen))
    }

    fn sequel(&self, node: &Node, chosen: Option<Branching>) -> Sequel {
        let Some(mut branching) = chosen.filter(|_| !node.is_cut_off(self.context)) else { return Sequel::Closed };
        branching.children.iter_mut().for_each(|child| child.raise(node.bound()));
        Sequel::Split(branching)
    }

    fn scene<'s>(&'s self, node: &'s Node) -> Scene<'s> {
        Scene { context: self.context, node, master: &self.relaxation.master }
    }
}
