//! Takes the steps of a plan in turn, until the gap is closed or the search must stop.

use std::sync::Arc;

use super::big_m::solve_big_m;
use super::bounds::solve_cvar;
use super::decomposition::price_the_parts;
use super::steps::{Formulation, Stage, Start, Step, plan};
use crate::error::Result;
use crate::search::convex::Subproblem;
#[cfg(test)]
use crate::search::debug::Known;
use crate::search::delegate::solve_fixing;
use crate::search::handler::search_in_scip;
use crate::search::heuristics::{descend, descend_inside, resume};
use crate::search::lp::Snapshot;
use crate::search::node::Node;
use crate::search::propagate::Propagators;
use crate::search::relaxation::{Patience, Relaxation};
use crate::search::state::{Bound, Context, Fixing};
use crate::search::tree::search;
use crate::statistics::Phase;

/// Leaves the best decision in the context, and returns a bound.
pub(crate) fn run(context: &Context, formulation: Formulation, start: Start) -> Result<Bound> {
    let subproblem = Subproblem::new(context)?;
    let mut driver =
        Driver { context, subproblem, root: None, bound: Bound::NONE, cvar: Bound::NONE, is_repaired: false };
    for mut step in plan(context, formulation, start) {
        if matches!(step, Step::Cvar) && driver.is_repaired {
            continue;
        }
        if step.stage() == Stage::Start {
            context.begin(Phase::Start);
        }
        driver.bound = driver.take(&mut step)?.best(driver.bound);
        context.log(format_args!("done: {}", step.description(context)), driver.bound.value);
        if driver.is_over(driver.bound) {
            break;
        }
    }
    Ok(driver.bound)
}

/// What one step leaves for the next.
struct Driver<'a> {
    context: &'a Context<'a>,
    subproblem: Subproblem<'a>,
    root: Option<Node>,
    bound: Bound,
    /// A bound on the decisions that give up no sample.
    cvar: Bound,
    /// Whether the earlier decision has been repaired at little cost.
    is_repaired: bool,
}

impl<'a> Driver<'a> {
    fn is_over(&self, bound: Bound) -> bool {
        bound.value >= self.context.cutoff() || self.context.clock.is_up() || self.context.was_stopped()
    }

    /// Returns the bound that the step has proven.
    fn take(&mut self, step: &mut Step) -> Result<Bound> {
        let context = self.context;
        match step {
            Step::Repair(earlier) => self.is_repaired = resume(&mut self.subproblem, earlier)?,
            Step::Cvar => self.cvar = solve_cvar(&mut self.subproblem)?,
            Step::Propagate => self.root = Some(self.root()),
            Step::LocalSearchInside => {
                let bound = self.bound_without_cuts()?;
                descend_inside(&mut self.subproblem)?;
                return Ok(bound);
            }
            Step::LocalSearch(start) => {
                self.subproblem.start_at(start)?;
                descend(&mut self.subproblem, context.fixing_at(start))?;
            }
            Step::Decompose(parts) => {
                let mut root = self.root();
                let solve = |part: &Context, point: &[f64]| run(part, Formulation::Split, Start::Near(point));
                price_the_parts(&mut self.subproblem, &mut root, parts, solve)?;
                self.root = Some(root);
            }
            Step::Convex => {
                context.begin(if context.integers.is_empty() { Phase::Root } else { Phase::Tree });
                return solve_fixing(&mut self.subproblem, &Fixing::none(context.problem), &context.clock);
            }
            // A bound that falls short of the cutoff was found in numerical trouble.
            Step::BigM => {
                return solve_big_m(&mut self.subproblem).map(|own| if self.is_over(own) { own } else { Bound::NONE });
            }
            Step::OwnTree(node_limit) => return search(self.hand_over()?, self.root_of_a_tree(), *node_limit),
            Step::ScipTree => return search_in_scip(self.hand_over()?, self.root_of_a_tree()),
        }
        Ok(self.root.as_ref().map_or(Bound::NONE, Node::bound))
    }

    /// The root, with all that can be known of it without an LP.
    fn root(&self) -> Node {
        if let Some(root) = &self.root {
            return root.clone();
        }
        let mut propagators = Propagators::new();
        let mut root = propagators.root(self.context);
        root.if_convex = self.cvar;
        root.raise(if root.is_convex() { self.bound.best(self.cvar) } else { self.bound });
        if !root.is_cut_off(self.context) {
            propagators.before_lp(self.context, &mut root);
        }
        root
    }

    /// Long cones start with their tangents at the best decision.
    fn root_of_a_tree(&self) -> Node {
        let (context, mut root) = (self.context, self.root());
        if context.prefers_interior_point() {
            let best = context.incumbent().map(|best| best.candidate.point);
            let tangents = best.iter().flat_map(|point| context.base_lp.touching(point));
            root.snapshot = Arc::new(Snapshot::of_cuts(tangents.collect()));
        }
        #[cfg(test)]
        Known::all(context).below_the_cutoff().assert_kept_by("the root", [&root]);
        root
    }

    /// A first bound, for a step that may take all the time there is.
    fn bound_without_cuts(&self) -> Result<Bound> {
        let (mut root, mut relaxation) = (self.root_of_a_tree(), Relaxation::new(self.context)?);
        relaxation.enter(&root)?;
        relaxation.solve(&mut root, Patience::Rounds(0))?;
        Ok(root.bound())
    }

    /// The first tree gets the LP that the starts have warmed up.
    fn hand_over(&mut self) -> Result<Subproblem<'a>> {
        Ok(std::mem::replace(&mut self.subproblem, Subproblem::new(self.context)?))
    }
}
