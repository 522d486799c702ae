//! A checked model, lowered for one method, presolved and scaled.

use std::sync::Arc;

use super::hints::Hints;
use super::options::Method;
use crate::ambiguity::Strictness;
use crate::clock::{Cancel, Clock};
use crate::error::Result;
use crate::model::{Checked, Loss};
use crate::reformulate::{Anchor, Detail, Problem, Scaling, Sizes, Target, Treatment, lower, presolve, ranges_of};
use crate::search::{Candidate, Context};

/// Presolve keeps the decisions that are worse than an anchor by up to this share of its objective's terms.
const ROOM: f64 = 1e-3;

/// The choices by which one model can be made into several problems.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variant {
    pub detail: Detail,
    pub sizes: Sizes,
    /// The user's rows are eased by this share of what the checker lets a decision break them by.
    pub ease: f64,
}

impl Variant {
    pub const USUAL: Self = Self { detail: Detail::Coarse, sizes: Sizes::Guessed, ease: 0.0 };
}

pub(super) struct Prepared<'a> {
    pub model: &'a Checked,
    pub losses: Vec<&'a Arc<Loss>>,
    pub scaling: Scaling,
    /// Scaled.
    pub problem: Problem,
    /// The checker throws this once it sees a coarse support understate a loss.
    pub too_coarse: Cancel,
    pub hints: Hints<'a>,
}

impl<'a> Prepared<'a> {
    /// For a search. With an anchor, it may lack the decisions that are worse than that. There is none if the time runs
    /// out, which a problem of millions of terms can take in each step.
    pub fn presolved(
        model: &'a Checked,
        method: Method,
        variant: Variant,
        anchor: Option<&Anchor>,
        clock: &Clock,
    ) -> Result<Option<Self>> {
        let mut problem = for_a_search(model, method, variant)?;
        if clock.is_up() {
            return Ok(None);
        }
        let ranges = ranges_of(&problem.program, None);
        let worst =
            |anchor: &Anchor| anchor.objective + model.sense.sign() * ROOM * anchor.size.max(anchor.objective.abs());
        let of_good = anchor.map(|anchor| ranges_of(&problem.program, Some(worst(anchor))));
        presolve(&mut problem, of_good.as_ref().unwrap_or(&ranges), treatment(method));
        let scaling = (!clock.is_up()).then(|| Scaling::of(&problem, &ranges, variant.sizes, anchor));
        Ok(scaling.map(|scaling| Self::scaled(model, scaling, problem)).filter(|_| !clock.is_up()))
    }

    /// With the rows as the user wrote them, for their prices and for a program that is to be shown.
    pub fn as_stated(model: &'a Checked, problem: Problem, sizes: Sizes, anchor: Option<&Anchor>) -> Self {
        Self::scaled(model, Scaling::of(&problem, &ranges_of(&problem.program, None), sizes, anchor), problem)
    }

    fn scaled(model: &'a Checked, scaling: Scaling, problem: Problem) -> Self {
        let (losses, problem) = (model.losses(), scaling.apply(problem));
        Self { model, losses, problem, scaling, too_coarse: Cancel::new(), hints: Hints::COLD }
    }

    /// Values in the user's units as a point of the scaled problem. Columns that have none are 0.
    pub fn point(&self, values: &[f64]) -> Vec<f64> {
        let values = values.iter().copied().chain(std::iter::repeat(0.0));
        self.scaling.columns.iter().zip(values).map(|(unit, value)| value / unit).collect()
    }

    /// The same for the user's variables alone, with what they imply for the blocks.
    pub fn point_of_decision(&self, decision: &[f64]) -> Vec<f64> {
        let mut point = self.point(decision);
        self.problem.complete(&mut point);
        point
    }

    /// Makes a decision the incumbent, if the checker admits it and it is better.
    pub fn offer(&self, context: &Context, decision: &[f64]) -> Result<()> {
        let point = self.point_of_decision(decision);
        context.try_point(&point, &context.fixing_at(&point))
    }

    /// The debug solutions, scaled. Presolve may drop those that are worse than an anchor.
    #[cfg(test)]
    pub fn debug_solutions(
        &self,
        options: &crate::search::SearchOptions,
        anchor: Option<&Anchor>,
    ) -> impl Iterator<Item = Vec<f64>> {
        let (model, sign) = (self.model, self.model.sense.sign());
        let is_better = move |x: &[f64], anchor: &Anchor| {
            sign * model.objective.evaluate(x, |_| f64::NAN).value <= sign * anchor.objective
        };
        let kept = options.debug_solutions.iter().filter(move |x| anchor.is_none_or(|anchor| is_better(x, anchor)));
        kept.map(|x| self.point(x)[..x.len()].to_vec())
    }

    pub fn anchor(&self, candidate: &Candidate) -> Anchor {
        let mut point: Vec<f64> =
            candidate.point.iter().zip(&self.scaling.columns).map(|(value, unit)| value * unit).collect();
        point[..candidate.decision.len()].copy_from_slice(&candidate.decision);
        let unit = self.scaling.objective;
        Anchor { point, objective: candidate.cost * unit + 0.0, size: candidate.size * unit.abs() }
    }

    /// A candidate that was found under another scaling, which `anchor` stands for.
    pub fn rescaled(&self, candidate: Candidate, anchor: &Anchor) -> Candidate {
        let unit = self.scaling.objective;
        Candidate {
            point: self.point(&anchor.point),
            cost: anchor.objective / unit,
            size: anchor.size / unit.abs(),
            ..candidate
        }
    }
}

fn treatment(method: Method) -> Treatment {
    match method {
        Method::Exact => Treatment::Exact,
        Method::BigM => Treatment::Literal,
        Method::Cvar => Treatment::Cvar,
        Method::Bonferroni => Treatment::Bonferroni,
    }
}

pub(super) fn for_a_search(model: &Checked, method: Method, variant: Variant) -> Result<Problem> {
    let mut problem = in_users_units(model, method, Target::Search(variant.detail))?;
    if variant.ease > 0.0 {
        let allowances = Prepared::as_stated(model, problem.clone(), variant.sizes, None).likely_allowances();
        for (&row, allowance) in problem.user_rows.iter().zip(allowances) {
            let row = &mut problem.program.rows[row];
            (row.lower, row.upper) = (row.lower - variant.ease * allowance, row.upper + variant.ease * allowance);
        }
    }
    Ok(problem)
}

/// The problem, with the margins of its strict inequalities.
pub(super) fn in_users_units(model: &Checked, method: Method, target: Target) -> Result<Problem> {
    let mut problem = lower(model, treatment(method), target)?;
    if model.chances.iter().flat_map(|chance| &chance.conditions).any(|c| c.strictness == Strictness::Strict) {
        // A margin is a share of a unit, which a big-M must not inflate.
        let (ranges, mut presolved) = (ranges_of(&problem.program, None), problem.clone());
        presolve(&mut presolved, &ranges, treatment(method));
        Scaling::of(&presolved, &ranges, Sizes::Guessed, None).hold_strict(&mut problem);
    }
    Ok(problem)
}
