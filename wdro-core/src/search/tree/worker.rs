//! The loop that takes nodes, bounds them, and splits them.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::branch::Branch;
use super::handoff;
use super::node::Node;
use super::queue::Queue;
use super::relaxation::{Patience, Relaxation};
use super::tighten::{Effort, Tightened};
use crate::error::Result;
use crate::scip::LpOutcome;
use crate::search::context::{Context, Finding};
use crate::search::convex::solve_choice;
use crate::search::heuristics::LocalSearch;
use crate::search::mip::{Scope, branch_and_cut};
use crate::search::restriction::{Choice, Restricted, worst};

/// Branchings between tightenings.
const TIGHTEN_EVERY: usize = 12;
/// Nodes between attempts to round the LP's point.
const ROUND_EVERY: usize = 20;

/// A tightening, and the node's bound before it.
#[derive(Clone, Copy)]
struct Attempt {
    effort: Effort,
    bound: f64,
}

/// Branchings on integers after which the tree gives way to SCIP.
const INTEGER_BRANCHINGS: usize = 20_000;

/// Who branches on the user's integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Integers {
    /// This tree, which stops short if that takes too many branchings.
    Here,
    /// SCIP, which is given each window that stays open.
    Scip,
}

struct Shared {
    integers: Integers,
    integer_branchings: AtomicUsize,
    queue: Queue,
    nodes: AtomicUsize,
    unbounded: AtomicBool,
}

/// Searches the whole problem. The calling thread works too, with the local search that it has warmed up.
pub(crate) fn search<'a>(
    context: &'a Context<'a>,
    local: LocalSearch<'a>,
    root: Node,
    integers: Integers,
) -> Result<Finding> {
    let shared = Shared {
        integers,
        integer_branchings: AtomicUsize::new(0),
        queue: Queue::new(),
        nodes: AtomicUsize::new(0),
        unbounded: AtomicBool::new(false),
    };
    let mut first = Worker::new(context, &shared, local)?;
    shared.queue.push(first.process(root)?);
    let helpers = if shared.queue.len() > 1 { context.settings.threads - 1 } else { 0 };
    let halting = |result: Result<()>| result.inspect_err(|_| shared.queue.halt());
    std::thread::scope(|scope| {
        let help = || halting((|| Worker::new(context, &shared, LocalSearch::new(context)?)?.run())());
        let helpers: Vec<_> = (0..helpers).map(|_| scope.spawn(help)).collect();
        let own = halting(first.run());
        let joined =
            helpers.into_iter().map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.fold(own, Result::and)
    })?;
    let bound = shared.queue.bound();
    context.log(format_args!("finished after {} nodes", shared.nodes.load(Ordering::Relaxed)), bound);
    Ok(if shared.unbounded.load(Ordering::Relaxed) { Finding::Unbounded } else { Finding::Bound(bound) })
}

struct Worker<'a, 's> {
    context: &'a Context<'a>,
    shared: &'s Shared,
    relaxation: Relaxation<'a>,
    local: LocalSearch<'a>,
    processed: usize,
}

impl<'a, 's> Worker<'a, 's> {
    fn new(context: &'a Context<'a>, shared: &'s Shared, local: LocalSearch<'a>) -> Result<Self> {
        Ok(Self { context, shared, relaxation: Relaxation::new(context)?, local, processed: 0 })
    }

    fn run(&mut self) -> Result<()> {
        let queue = &self.shared.queue;
        while let Some((node, _shift)) = queue.pop() {
            let mut own = vec![node];
            while let Some(node) = own.pop() {
                let overrun = self.shared.integer_branchings.load(Ordering::Relaxed) > INTEGER_BRANCHINGS;
                if overrun || self.local.unbounded.is_some() || self.context.clock.is_up() {
                    own.push(node);
                    queue.halt();
                    break;
                }
                own.extend(self.process(node)?.into_iter().rev());
                if !queue.is_crowded() {
                    // Going on with a child saves restoring the LP, and is harmless while its bound is near the least.
                    let (best, cutoff) = (queue.best(), self.context.cutoff());
                    let near =
                        |node: &mut Node| node.bound <= best + 0.1 * (cutoff - best) || !(cutoff - best).is_finite();
                    let next = own.pop_if(near);
                    queue.push(own.drain(..).rev());
                    own.extend(next);
                }
            }
            queue.push(own);
        }
        self.shared.unbounded.fetch_or(self.local.unbounded.is_some(), Ordering::Relaxed);
        Ok(())
    }

    fn close(&self, bound: f64) -> Result<Vec<Node>> {
        self.shared.queue.close(bound);
        Ok(Vec::new())
    }

    fn hands_off(&self) -> bool {
        self.shared.integers == Integers::Scip
    }

    /// Returns the node's children, or the node itself if there is more to do on it.
    fn process(&mut self, mut node: Node) -> Result<Vec<Node>> {
        let context = self.context;
        if node.bound >= context.cutoff() {
            return self.close(node.bound);
        }
        if node.propagate(context).is_err() {
            return Ok(Vec::new());
        }
        self.processed += 1;
        let count = self.shared.nodes.fetch_add(1, Ordering::Relaxed) + 1;
        let bound = self.shared.queue.bound().min(node.bound);
        context.show(bound);
        if count.is_power_of_two() || count.is_multiple_of(4096) {
            context.log(format_args!("node {count}, {} open", self.shared.queue.len()), bound);
        }
        if !self.hands_off() && context.integers.is_empty() && node.cases.iter().all(|case| case.is_settled()) {
            return self.leaf(node);
        }
        self.relaxation.enter(&node)?;
        let windows = self.relaxation.first_windows(&node);
        let patience = match windows {
            Some(_) => Patience::Rounds(0),
            // Dense cuts cost more than branching; sparse ones far less.
            None if self.relaxation.varies => Patience::Progress { rounds: 1, share: 0.3 },
            None => Patience::Progress { rounds: 3, share: 0.04 },
        };

        let mut last = None;
        loop {
            match self.relaxation.cut_loop(&mut node, patience)? {
                LpOutcome::Optimal(_) => {}
                LpOutcome::Infeasible => return Ok(Vec::new()),
                LpOutcome::AboveLimit => return self.close(node.bound),
                LpOutcome::Stopped => return Ok(vec![node]),
                LpOutcome::Ray => return self.follow_ray(node),
                LpOutcome::Failed => return self.hand_off(node, &[]),
            }
            if node.bound < context.cutoff() && windows.is_none() {
                self.round(&node)?;
            }
            if node.bound >= context.cutoff() {
                return self.close(node.bound);
            }
            if self.relaxation.is_unfinished() {
                // Another node may have a weaker bound by now.
                self.relaxation.leave(&mut node)?;
                return Ok(vec![node]);
            }
            let cutoff = context.cutoff();
            let fixed = self.relaxation.fix_by_reduced_cost(&mut node, cutoff)?;
            let effort = self.next_effort(&node, last);
            if fixed || effort.is_some() {
                // What these steps remove is known only to cost the cutoff or more.
                self.shared.queue.close(cutoff);
            }
            let Some(effort) = effort else { break };
            last = Some(Attempt { effort, bound: node.bound });
            self.relaxation.master.purge(0)?;
            self.relaxation.impose(&node)?;
            if self.relaxation.tighten(&mut node, cutoff, effort)? == Tightened::Exhausted
                || node.propagate(context).is_err()
            {
                return Ok(Vec::new());
            }
            self.relaxation.impose(&node)?;
        }

        let branch = match windows {
            Some(windows) => Some(windows),
            None if self.hands_off() => return self.hand_off_solved(node),
            None => self.relaxation.branch(&node)?,
        };
        match branch {
            Some(branch) => self.split(node, &branch),
            None => self.finish(node),
        }
    }

    fn split(&mut self, mut node: Node, branch: &Branch) -> Result<Vec<Node>> {
        self.relaxation.leave(&mut node)?;
        self.shared
            .integer_branchings
            .fetch_add(usize::from(matches!(branch, Branch::Integer { .. })), Ordering::Relaxed);
        Ok(branch.children(self.context, node))
    }

    /// A node is tightened once, now and then. The root is tightened for as long as some effort closes a tenth of its gap.
    fn next_effort(&self, node: &Node, last: Option<Attempt>) -> Option<Effort> {
        let settled = node.cases.iter().all(|case| case.is_settled());
        if !self.context.settings.devices.tightening || !self.relaxation.varies || settled {
            return None;
        }
        let Some(last) = last else {
            let unbounded = node.cases.iter().flat_map(|case| &case.floors).any(|floor| floor.is_infinite());
            return (unbounded || node.since_tightened.is_none_or(|since| since >= TIGHTEN_EVERY))
                .then_some(Effort::Pairs);
        };
        let cutoff = self.context.cutoff();
        let left = if cutoff.is_finite() { cutoff - node.bound } else { node.bound.abs() };
        match last.effort {
            _ if node.depth > 0 => None,
            _ if node.bound - last.bound > 0.1 * left => Some(Effort::Window),
            Effort::Window => Some(Effort::Pairs),
            Effort::Pairs => Some(Effort::Full),
            Effort::Box | Effort::Full => None,
        }
    }

    /// Now and then, gives up the samples that the LP does, and descends from there.
    fn round(&mut self, node: &Node) -> Result<()> {
        let due =
            self.processed <= 10 || self.processed.is_multiple_of(ROUND_EVERY) || self.context.cost().is_infinite();
        if !self.context.settings.devices.heuristics || !due {
            return Ok(());
        }
        let values = self.relaxation.master.probe().values;
        let mut choice = Choice::at(self.context, values);
        if self.context.most_fractional(values).is_some() {
            choice.integers.clear();
        }
        for (position, samples) in choice.given_up.iter_mut().enumerate() {
            let view = Relaxation::view(self.context, node, position);
            let mut scores = view.block.slacks(values);
            if !view.block.varies() {
                let share = |sample| values[view.columns.given_up(sample)];
                scores.iter_mut().enumerate().for_each(|(sample, score)| *score = 1e-6 * *score - share(sample));
            }
            *samples = worst(&scores, (values[view.columns.count] + 0.5) as usize);
        }
        self.local.descend(choice)
    }

    /// The LP pays for every sample, so its point is all but feasible.
    fn finish(&mut self, mut node: Node) -> Result<Vec<Node>> {
        if self.context.integers.is_empty() && node.cases.iter().all(|case| case.is_settled()) {
            return self.leaf(node);
        }
        match self.relaxation.cut_loop(&mut node, Patience::Endless)? {
            LpOutcome::Optimal(_) => {}
            LpOutcome::Infeasible => return Ok(Vec::new()),
            LpOutcome::AboveLimit => return self.close(node.bound),
            LpOutcome::Stopped => return Ok(vec![node]),
            LpOutcome::Ray | LpOutcome::Failed => return self.hand_off(node, &[]),
        }
        let branch = self.relaxation.branch(&node)?;
        if branch.is_none() {
            self.local.certify(&Choice::at(self.context, self.relaxation.master.probe().values))?;
        }
        if branch.is_none() && node.bound < self.context.cutoff() && !self.context.integers.is_empty() {
            // Rounding has spoilt the point, so some integer is whole only within the tolerance.
            return self.hand_off_solved(node);
        }
        match branch.or_else(|| self.relaxation.any_branch(&node)) {
            Some(branch) if node.bound < self.context.cutoff() => self.split(node, &branch),
            _ => self.close(node.bound),
        }
    }

    /// Every sample's fate is settled, and there are no integers.
    fn leaf(&mut self, node: Node) -> Result<Vec<Node>> {
        match self.local.certify(&node.choice())? {
            Restricted::Solved(cost) => self.close(cost.max(node.bound)),
            Restricted::Infeasible => Ok(Vec::new()),
            Restricted::Unbounded | Restricted::Unknown => self.close(node.bound),
        }
    }

    /// With no bound on a sample's slack, only branching brings its row in.
    fn follow_ray(&mut self, node: Node) -> Result<Vec<Node>> {
        if let Some(branch) = self.relaxation.any_branch(&node) {
            return self.split(node, &branch);
        }
        if self.context.integers.is_empty() {
            return self.leaf(node);
        }
        let bound = solve_choice(self.context, &mut self.local, &node.choice())?;
        self.close(bound)
    }

    /// Hands off the node that the LP has just solved, with its cuts.
    fn hand_off_solved(&mut self, mut node: Node) -> Result<Vec<Node>> {
        self.relaxation.leave(&mut node)?;
        let near = self.relaxation.master.probe().values.to_vec();
        self.hand_off(node, &near)
    }

    fn hand_off(&mut self, node: Node, near: &[f64]) -> Result<Vec<Node>> {
        self.shared.queue.close(self.context.cutoff());
        let program = handoff::program(self.context, &node);
        let bound = branch_and_cut(self.context, &mut self.local, program, near, Scope::Part)?;
        self.close(bound.max(node.bound))
    }
}
