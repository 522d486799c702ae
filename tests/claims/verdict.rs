//! Holds wdro's answer against the closed form and the best checked decision from HiGHS.

use wdro::Status;

use crate::answer::{Answer, GAP};
use crate::case::Case;
use crate::check::{PROMISED, STRICT, broken_part};

/// The share of the size of the objective's terms below which wdro does not promise to tell two values apart.
const RESOLUTION: f64 = 1e-7;

/// A decision that has passed the strict check.
#[derive(Debug)]
pub struct Witness {
    objective: f64,
    x: Vec<f64>,
}

impl Witness {
    pub fn best(case: &Case, decisions: impl Iterator<Item = Vec<f64>>) -> Option<Self> {
        let feasible = decisions.filter(|x| broken_part(case, x, STRICT).is_none());
        let x = feasible.min_by(|a, b| case.cost(a).total_cmp(&case.cost(b)))?;
        Some(Self { objective: case.objective.at(&x), x })
    }
}

#[derive(PartialEq)]
pub enum Standing {
    Proven,
    /// No proof is claimed, and what is claimed stands.
    Doubted,
    /// Holds the fact that tells against the claim.
    Contradicted(String),
}

pub struct Verdict {
    /// What wdro said, in a few words.
    pub claim: String,
    pub standing: Standing,
    /// Whether HiGHS found a checked decision. `None` if neither solver found one.
    pub highs_decided: Option<bool>,
    /// Whether HiGHS came within the gap of the optimum. `None` if no claim of optimality stands.
    pub highs_matched: Option<bool>,
}

impl Verdict {
    pub fn is_proven(&self) -> bool {
        self.standing == Standing::Proven
    }

    pub fn is_contradicted(&self) -> bool {
        matches!(self.standing, Standing::Contradicted(_))
    }
}

pub fn judge(case: &Case, answer: &Answer, witness: Option<&Witness>) -> Verdict {
    let standing = match own_fault(case, answer).or_else(|| refutation(case, answer, witness?)) {
        Some(fact) => Standing::Contradicted(fact),
        None if matches!(answer, Answer::Solved { status: Status::Optimal, .. } | Answer::Infeasible) => {
            Standing::Proven
        }
        None => Standing::Doubted,
    };
    let feasible = witness.is_some() || matches!(answer, Answer::Solved { .. });
    let highs_matched = match answer {
        Answer::Solved { objective, x, .. } if standing == Standing::Proven => {
            Some(witness.is_some_and(|witness| !beats(case, x, case.cost(&witness.x) - GAP * objective.abs())))
        }
        _ => None,
    };
    Verdict { claim: claim(answer), standing, highs_decided: feasible.then_some(witness.is_some()), highs_matched }
}

/// Whether `x` costs less than `cost`, by enough for wdro to tell.
fn beats(case: &Case, x: &[f64], cost: f64) -> bool {
    case.cost(x) < cost - RESOLUTION * case.objective.size(x)
}

/// What is wrong with the answer on its face.
fn own_fault(case: &Case, answer: &Answer) -> Option<String> {
    match answer {
        Answer::Solved { objective, bound, x, .. } => {
            if let Some(part) = broken_part(case, x, PROMISED) {
                return Some(format!("its decision breaks {part}"));
            }
            let actual = case.objective.at(x);
            let agrees = (actual - objective).abs() <= RESOLUTION * case.objective.size(x);
            let bounded = bound.is_none_or(|bound| !bound.is_nan() && !beats(case, x, case.as_cost(bound)));
            (!agrees || !bounded).then(|| format!("its decision gives {actual:.9e}"))
        }
        Answer::Unbounded => Some("every model is bounded".to_owned()),
        Answer::Panicked => Some("no model may cause one".to_owned()),
        Answer::Infeasible | Answer::Failed(_) => None,
    }
}

fn refutation(case: &Case, answer: &Answer, witness: &Witness) -> Option<String> {
    let refuted = match answer {
        Answer::Solved { status, objective, bound, .. } => {
            let beats_bound = bound.is_some_and(|bound| beats(case, &witness.x, case.as_cost(bound)));
            let beats_gap = beats(case, &witness.x, case.as_cost(*objective) - GAP * objective.abs());
            beats_bound || (*status == Status::Optimal && beats_gap)
        }
        Answer::Infeasible => true,
        Answer::Unbounded | Answer::Failed(_) | Answer::Panicked => false,
    };
    refuted.then(|| format!("HiGHS reaches {:.9e}", witness.objective))
}

fn claim(answer: &Answer) -> String {
    match answer {
        Answer::Solved { status, objective, bound, .. } => {
            let bound = bound.map_or("none".to_owned(), |bound| format!("{bound:.9e}"));
            format!("{status:?} at {objective:.9e}, bound {bound}")
        }
        Answer::Infeasible => "Infeasible".to_owned(),
        Answer::Unbounded => "Unbounded".to_owned(),
        Answer::Failed(message) => format!("error: {}", message.lines().next().unwrap_or_default()),
        Answer::Panicked => "a panic".to_owned(),
    }
}
