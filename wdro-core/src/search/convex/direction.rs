//! The proof that a problem is unbounded: a decision, and a direction in which it gets better for ever.
//!
//! An LP's ray is no such proof, since it meets only the tangents that the LP holds. The directions of a fixing are the
//! points of its program with every constant set to zero, so the best of them is found and repaired like any optimum.

use super::repair::repair;
use super::subproblem::{Rigour, Subproblem, SubproblemStatus};
use crate::ambiguity::Order;
use crate::error::Result;
use crate::expr::Affine;
use crate::program::{ConeShape, Row};
use crate::reformulate::{Bundle, Gauge, Member, Problem, Rule};
use crate::search::state::{Candidate, Checker, Context, Doubt, Fixing, Verdict};

/// Ends the search if the checker accepts a decision of this fixing, and a direction in which the integers may move
/// too.
pub(crate) fn look_for_direction(subproblem: &mut Subproblem, fixing: &Fixing) -> Result<()> {
    let context = subproblem.context;
    if !context.is_new(&(fixing, "direction")) {
        return Ok(());
    }
    let decision = subproblem.without_costs(|subproblem| match subproblem.solve(fixing, Rigour::Fine)? {
        SubproblemStatus::Solved(_) => repair(subproblem),
        _ => Ok(None),
    })?;
    let Some(decision) = decision else { return Ok(()) };

    let (problem, options) = (directions(context.problem, &decision.point), context.options.inner());
    let checker = Onwards { checker: context.checker, from: &decision };
    let inner = Context::new(&problem, &options, &subproblem.clock, &checker);
    let mut best = Subproblem::new(&inner)?;
    let outcome = best.solve(&Fixing { integers: Vec::new(), ..fixing.clone() }, Rigour::Fine)?;
    if matches!(outcome, SubproblemStatus::Solved(rate) if rate < 0.0) && repair(&mut best)?.is_some() {
        context.note_unbounded();
    } else {
        context.note_doubt(Doubt::Direction);
        context.offer(decision.clone(), fixing);
    }
    Ok(())
}

/// Judges points as directions from one decision.
struct Onwards<'a> {
    checker: &'a dyn Checker,
    from: &'a Candidate,
}

impl Checker for Onwards<'_> {
    fn check(&self, direction: &[f64]) -> Result<Verdict> {
        self.checker.check_direction(self.from, direction)
    }

    fn check_direction(&self, _: &Candidate, _: &[f64]) -> Result<Verdict> {
        Ok(Verdict::Refused(Vec::new()))
    }

    fn objective(&self, cost: f64) -> f64 {
        self.checker.objective(cost)
    }
}

/// The problem without its constants, in which none of the user's variables moves by more than 1. Bundles keep the
/// covers that they have at the point `from`.
fn directions(problem: &Problem, from: &[f64]) -> Problem {
    let mut problem = problem.clone();
    let program = &mut problem.program;
    for (position, column) in program.columns.iter_mut().enumerate() {
        column.domain = column.domain.directions(if position < problem.declared { 1.0 } else { f64::INFINITY });
    }
    program.objective.constant = 0.0;
    for side in program.rows.iter_mut().flat_map(|row| [&mut row.lower, &mut row.upper]).filter(|side| side.is_finite())
    {
        *side = 0.0;
    }
    for cone in &mut program.cones {
        cone.entries.iter_mut().chain([&mut cone.bound]).for_each(|entry| entry.constant = 0.0);
    }
    for cone in program.cones.extract_if(.., |cone| matches!(cone.shape, ConeShape::Squares)) {
        program.rows.extend(cone.entries.into_iter().map(|entry| Row::zero(String::new(), entry)));
    }
    for block in &mut problem.blocks {
        block.least_threshold = 0.0;
        for Bundle { cover, members, .. } in block.bundles.drain(..) {
            let rate = |member: Member| Affine::combine([(1.0, &member.base), (-from[cover], &member.scale)]).entries;
            let rates = members.into_iter().map(|member| Affine::new(rate(member), 0.0));
            program.rows.extend(rates.map(|rate| Row::nonnegative(String::new(), rate)));
        }
        // Along a direction, a constant normal asks only that its base not fall, and leaves the budget to the others.
        let is_bilinear = block.is_bilinear() && block.varies();
        for condition in block.conditions.extract_if(.., |condition| is_bilinear && condition.has_constant_normal()) {
            program.rows.push(Row::nonnegative(String::new(), condition.base));
        }
        for condition in &mut block.conditions {
            condition.offsets.fill(0.0);
            condition.normal.iter_mut().for_each(|entry| entry.constant = 0.0);
            if condition.has_constant_normal() {
                condition.gauge = Gauge::Common;
            }
        }
        block.normals.iter_mut().flatten().for_each(|entry| entry.constant = 0.0);
        if let (Rule::Budget { budget, .. }, [], false) = (&mut block.rule, &block.normals[..], is_bilinear) {
            (*budget, block.order) = (0.0, Order::ONE);
        }
    }
    problem
}
