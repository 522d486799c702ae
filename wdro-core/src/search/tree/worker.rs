//! The loop that takes nodes, bounds them, and splits them.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::branch::Branch;
use super::node::Node;
use super::queue::Queue;
use super::relaxation::{Patience, Relaxation};
use super::tighten::Effort;
use crate::error::Result;
use crate::expr::{Affine, Entry};
use crate::program::Row;
use crate::reformulate::{Fate, Split, split};
use crate::scip::{LpOutcome, tune};
use crate::search::context::{Context, Finding};
use crate::search::heuristics::LocalSearch;
use crate::search::linear::Tag;
use crate::search::mip::{Scope, branch_and_cut};
use crate::search::restriction::{Choice, Restricted, worst};

struct Shared {
    queue: Queue,
    nodes: AtomicUsize,
    unbounded: AtomicBool,
}

/// Searches the whole problem. The calling thread works too, with the local search that it has warmed up.
pub(crate) fn search<'a>(context: &'a Context<'a>, local: LocalSearch<'a>) -> Result<Finding> {
    let shared = Shared { queue: Queue::new(), nodes: AtomicUsize::new(0), unbounded: AtomicBool::new(false) };
    let mut first = Worker::new(context, &shared, local)?;
    shared.queue.push(first.process(Node::root(context))?);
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
                if self.local.unbounded.is_some() || self.context.clock.is_up() {
                    own.push(node);
                    queue.halt();
                    break;
                }
                own.extend(self.process(node)?.into_iter().rev());
                if !queue.is_crowded() {
                    // Going on with a child saves restoring the LP, and is harmless while its bound is near the least.
                    let (best, cutoff) = (queue.best(), self.context.cutoff());
                    let near = |node: &mut Node| {
                        node.bound <= best + tune("DIVE", 0.1) * (cutoff - best) || !(cutoff - best).is_finite()
                    };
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
        !self.context.integers.is_empty() || self.context.settings.devices.hand_off
    }

    /// Returns the node's children, or the node itself if time ran out.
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
        if count.is_power_of_two() || count.is_multiple_of(4096) {
            let bound = self.shared.queue.bound().min(node.bound);
            context.log(format_args!("node {count}, {} open", self.shared.queue.len()), bound);
        }
        self.relaxation.enter(&node)?;
        let windows = self.relaxation.first_windows(&node);
        let patience = if windows.is_some() { Patience::Rounds(0) } else { Patience::Progress(tune("PROGRESS", 0.1)) };

        let mut before = None::<(Effort, f64)>;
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
            if tune("TRACE", 0.0) > node.depth as f64 {
                let c = &node.cases[0];
                context.log(
                    format_args!(
                        "d{} t {:?} J {:?} open {} levels {} Jlp {:.2} t {:.4}",
                        node.depth,
                        c.window,
                        c.counts,
                        c.with_fate(Fate::Open).count(),
                        c.levels.len(),
                        self.relaxation.master.probe().values[context.skeleton.blocks[0].count],
                        self.relaxation.master.probe().values[context.skeleton.blocks[0].threshold]
                    ),
                    node.bound,
                );
            }
            self.fix_by_reduced_cost(&mut node)?;
            let Some(effort) = self.next_effort(&node, before) else { break };
            before = Some((effort, node.bound));
            if tune("TRACE", 0.0) > node.depth as f64 {
                eprintln!("{effort:?}");
            }
            self.relaxation.impose(&node)?;
            self.shared.queue.close(context.cutoff());
            if self.relaxation.tighten(&mut node, context.cutoff(), effort)?.is_err()
                || node.propagate(context).is_err()
            {
                return Ok(Vec::new());
            }
            self.relaxation.impose(&node)?;
        }

        let branch = match windows {
            Some(windows) => Some(windows),
            None if self.hands_off() => {
                self.relaxation.leave(&mut node)?;
                let near = self.relaxation.master.probe().values.to_vec();
                return self.hand_off(node, &near);
            }
            None => self.relaxation.branch(&node)?,
        };
        match branch {
            Some(branch) => self.split(node, &branch),
            None => self.finish(node),
        }
    }

    fn split(&mut self, mut node: Node, branch: &Branch) -> Result<Vec<Node>> {
        self.relaxation.leave(&mut node)?;
        Ok(branch.children(self.context, node))
    }

    /// Tightening is repeated for as long as it closes a fair share of the node's gap.
    fn next_effort(&self, node: &Node, before: Option<(Effort, f64)>) -> Option<Effort> {
        if !self.context.settings.devices.tightening || !self.context.problem.blocks.iter().any(|block| block.varies())
        {
            return None;
        }
        let cutoff = self.context.cutoff();
        let left = if cutoff.is_finite() { cutoff - node.bound } else { node.bound.abs() };
        let pick = |v: f64| [None, Some(Effort::Window), Some(Effort::Pairs), Some(Effort::Full)][v as usize];
        let unbounded = node.cases.iter().any(|case| case.floors.iter().any(|floor| floor.is_infinite()));
        let Some((effort, bound)) = before else {
            return match node.since_tightened {
                _ if unbounded => Some(Effort::Pairs),
                None => pick(tune("WEFFORT", 2.0)),
                Some(since) if since >= tune("EVERY", 4.0) as usize => pick(tune("EFFORT", 2.0)),
                _ => None,
            };
        };
        let helped =
            node.bound - bound > if node.depth == 0 { tune("AGAIN0", 0.1) } else { tune("AGAIN", 10.0) } * left;
        match effort {
            _ if helped => Some(Effort::Window),
            Effort::Window if node.depth == 0 => Some(Effort::Pairs),
            Effort::Pairs if node.depth == 0 => pick(tune("REFFORT", 3.0)),
            _ => None,
        }
    }

    /// Now and then, gives up the samples that the LP does, and descends from there.
    fn round(&mut self, node: &Node) -> Result<()> {
        let due = self.processed <= tune("EARLY", 10.0) as usize
            || self.processed.is_multiple_of(tune("PERIOD", 20.0) as usize)
            || self.context.cost().is_infinite();
        if !self.context.settings.devices.heuristics || !due {
            return Ok(());
        }
        let values = self.relaxation.master.probe().values;
        let mut choice = Choice::at(self.context, values);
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

    /// Settles the samples whose other fate would by itself lift the LP past the cutoff.
    fn fix_by_reduced_cost(&mut self, node: &mut Node) -> Result<()> {
        let (master, cutoff) = (&self.relaxation.master, self.context.cutoff());
        let room = cutoff - master.probe().of(&self.context.problem.program.objective);
        let (costs, mut fixed) = (master.reduced_costs()?, false);
        for (case, columns) in node.cases.iter_mut().zip(&self.context.skeleton.blocks) {
            for (sample, fate) in case.fates.iter_mut().enumerate().filter(|(_, fate)| **fate == Fate::Open) {
                let cost = costs[columns.given_up(sample)];
                if cost.abs() > room + 1e-9 {
                    (*fate, fixed) = (if cost > 0.0 { Fate::Kept } else { Fate::GivenUp }, true);
                }
            }
        }
        for (column, &cost) in costs.iter().enumerate().take(self.context.problem.program.columns.len()) {
            let (bounds, at) = (master.bounds(column), master.probe().values[column]);
            let reach = (room + 1e-8) / cost.abs();
            if self.context.problem.blocks.iter().any(|block| block.varies())
                && cost.abs() > 1e-7
                && reach < 0.9 * bounds.width()
            {
                node.narrow(column, crate::reformulate::Interval::new(at - reach, at + reach));
                fixed = true;
            }
        }
        if fixed {
            self.shared.queue.close(cutoff);
        }
        Ok(())
    }

    /// The LP pays for every sample, so its point is all but feasible.
    fn finish(&mut self, mut node: Node) -> Result<Vec<Node>> {
        if node.cases.iter().all(|case| case.is_settled()) {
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
        match branch.or_else(|| self.relaxation.any_branch(&node)) {
            Some(branch) if node.bound < self.context.cutoff() => self.split(node, &branch),
            _ => self.close(node.bound),
        }
    }

    /// Every sample's fate is settled, and the integers are relaxed.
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
        let bound = crate::search::routes::solve_choice(self.context, &mut self.local, &node.choice())?;
        self.close(bound)
    }

    /// Gives the node to SCIP, with the cuts that bind its LP.
    fn hand_off(&mut self, node: Node, near: &[f64]) -> Result<Vec<Node>> {
        let Split { mut program, blocks } = split(self.context.problem, &node.bounds(self.context));
        for narrowed in node.columns.iter() {
            let domain = &mut program.columns[narrowed.column].domain;
            domain.upper = domain.upper.min(narrowed.bounds.upper).max(domain.lower);
            domain.lower = domain.lower.max(narrowed.bounds.lower).min(domain.upper);
        }
        for cut in &node.snapshot.cuts {
            if let Tag::Sample { block, .. } | Tag::Condition { block, .. } = cut.tag {
                let row = translate(Relaxation::view(self.context, &node, block), &blocks[block], cut, self.context);
                program.rows.push(Row::nonnegative(String::new(), row));
            }
        }
        self.shared.queue.close(self.context.cutoff());
        let bound = branch_and_cut(self.context, &mut self.local, program, near, Scope::Part)?;
        self.close(bound.max(node.bound))
    }
}

/// Rewrites a path cut in the split formulation's columns. A sample with no column there is 0, or 1 if given up.
fn translate(
    view: super::cuts::View,
    split: &crate::reformulate::SplitColumns,
    cut: &crate::search::linear::Cut,
    context: &Context,
) -> Affine {
    let (mut entries, mut constant) = (Vec::new(), cut.row.constant);
    for &Entry { column, value } in &cut.row.entries {
        let own = |column: Option<usize>| column.map(|column| Entry::new(column, value));
        if column < context.problem.program.columns.len() {
            entries.push(Entry::new(column, value));
        } else if column == view.columns.threshold {
            entries.extend(own(split.threshold));
        } else if let Some(offset) = column.checked_sub(view.columns.given_up(0)) {
            let sample = offset / 2;
            match view.case.fates[sample] {
                _ if column == view.columns.shortfall(sample) => entries.extend(own(split.shortfalls[sample])),
                Fate::GivenUp => constant += value,
                _ => entries.extend(own(split.given_up[sample])),
            }
        } else if let Tag::Condition { condition, .. } = cut.tag {
            entries.extend(view.block.conditions[condition].base.times(value).entries);
            entries.extend(split.threshold.map(|column| Entry::new(column, -value)));
        }
    }
    Affine::new(entries, constant)
}
