//! One direct solve from start to finish, and what its ending means.

use std::sync::Arc;

use super::attempts::{Attempts, Ending, Findings};
use super::hints::Hints;
use super::options::Method;
use super::program::check_literal_size;
use super::solution::{Outcome, Solution, Status, shown_bound};
use super::weights::weighted;
use crate::clock::Clock;
use crate::error::{Diagnosis, Error, Result};
use crate::model::{Chance, Checked};
use crate::search::{Candidate, SearchOptions};
use crate::statistics::Phase;
use crate::tolerance::MOST_CANCELLATION;

/// Solves a model that has no second stage and no robust row, or whose chance constraints list the conditions of
/// theirs.
pub(super) fn solve_directly(
    model: &Arc<Checked>,
    method: Method,
    options: &SearchOptions,
    clock: &Clock,
    hints: Hints,
) -> Result<Solution> {
    if method == Method::BigM {
        check_literal_size(model)?;
    }
    let search = |model: &Checked| Attempts { model, method, options, clock, hints }.search();
    let (mut model, mut found) = (Arc::clone(model), search(model)?);
    if method == Method::Cvar
        && let Some(weighted) = weighted(&model, options, clock)?
    {
        let other = search(&weighted)?;
        if other.cost(&model) < found.cost(&model) {
            (model, found) = (Arc::new(weighted), other);
        } else if found.best.is_none() && clock.is_up() {
            found.ending = other.ending;
        }
    }
    let Findings { best, bound, ending, doubt, anchor, variant, .. } = found;

    let conservative = conservatism(&model, method);
    let Some(mut best) = best else {
        return Err(match (ending, conservative) {
            (Ending::Proven, Some(message)) => Error::TooConservative { message },
            (Ending::Proven, None) => {
                Error::Infeasible { diagnosis: Diagnosis { evidence: Some(bound.evidence), ..Diagnosis::default() } }
            }
            (Ending::Stopped, _) => clock.check().err().unwrap_or(Error::LimitReached {}),
            (Ending::Unproven, _) => Error::solver(format!(
                "no point that it found passed the checks, and it could not prove that there is none. {}",
                doubt.unwrap_or_default()
            )),
        });
    };
    let status = match ending {
        Ending::Proven if conservative.is_some() => Status::Conservative,
        Ending::Proven => Status::Optimal,
        Ending::Stopped => Status::of_stop(clock),
        Ending::Unproven => Status::Unproven,
    };
    let (objective, evidence) = (best.anchor.objective, bound.evidence);
    let bound = shown_bound(bound, model.sense, objective).filter(|_| conservative.is_none());
    let is_zero = best.anchor.size > 1.001 * MOST_CANCELLATION * objective.abs();
    let outcome = Outcome { status, method, objective, is_zero, bound, evidence, doubt, anchor, variant };
    options.tally.begin(Phase::Certify, clock.elapsed());
    tighten_certificates(&model, &mut best.incumbent.candidate, clock)?;
    Ok(Solution::new(model, best.incumbent, outcome, &options.tally, clock))
}

/// A loss that only a row limits may have been checked by any multipliers that keep it low enough. This finds the best,
/// if there is time.
fn tighten_certificates(model: &Checked, candidate: &mut Candidate, clock: &Clock) -> Result<()> {
    for (loss, certificate) in model.losses().into_iter().zip(&mut candidate.losses) {
        if loss.radius == 0.0
            || loss.support.faces.is_empty()
            || model.objective.weight_of(loss).is_some()
            || clock.is_up()
        {
            continue;
        }
        let (model, options) = (&loss.model_at(&candidate.decision), &SearchOptions::default());
        let found = Attempts { model, method: Method::Exact, options, clock, hints: Hints::COLD }.search()?;
        if let Some(best) = found.best {
            certificate.worst_case = certificate.worst_case.min(best.anchor.objective);
        }
    }
    Ok(())
}

impl Chance {
    /// Whether it is held to Bonferroni's inequality, whatever the method.
    pub(crate) fn shares_its_risk(&self) -> bool {
        self.ball.law().is_some() && self.uncertain_conditions() > 1
    }

    /// Why the constraint guards against mass where the declared support rules it out, if it does.
    pub(super) fn why_support_is_ignored(&self, method: Method) -> Option<String> {
        let Self { ball, support, .. } = self;
        Some(match &ball.why_no_support_box {
            _ if !ball.moves_mass() || support.is_everything() => return None,
            _ if ball.law().is_some() => format!("`{}()` knows only a mean and a covariance", ball.geometry.name()),
            _ if ball.radius == 0.0 => return None,
            Some(cause) => cause.to_string(),
            _ if !support.is_box() => "that is not a box".to_owned(),
            _ if ball.bandwidth.is_some() => "the ball is around a kernel estimate".to_owned(),
            _ if ball.support_box.is_none() => "the metric mixes components".to_owned(),
            _ if matches!(method, Method::Exact | Method::Bonferroni) => return None,
            _ => format!("the {method} method does not use it"),
        })
    }
}

/// If what is solved asks more than the model does, what to say should it have no solution.
fn conservatism(model: &Checked, method: Method) -> Option<String> {
    if method.is_approximation() && !model.chances.is_empty() {
        let has_radius = model.chances.iter().any(|chance| chance.ball.radius > 0.0);
        return Some(format!(
            "the {method} approximation has no solution; the model itself may have one: try `Method::Exact`{}",
            if has_radius { ", or a smaller radius" } else { "" }
        ));
    }
    model.chances.iter().find_map(|chance| {
        let name = &chance.label.name;
        if chance.shares_its_risk() {
            return Some(format!(
                "no decision meets {name} when each of its conditions gets an equal share of the risk, as it does over \
                 `{}()`; the model itself may have one",
                chance.ball.geometry.name()
            ));
        }
        let cause = chance.why_support_is_ignored(method)?;
        let hint = if chance.ball.radius > 0.0 { "; a smaller radius may help" } else { "" };
        Some(format!(
            "no decision meets {name} when mass may leave the declared support, as it can here since {cause}{hint}"
        ))
    })
}
