//! Cross-validation and the settings of a back-test, from the dataclasses of `_tuning.py`.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use wdro::{BackTest, Calendar, ChanceId, CrossValidation, Error, Status, Tuning, WalkForward};

use crate::failure::exception;
use crate::model::Model;
use crate::plain::{Positions, Set};
use crate::side::Way;
use crate::solution::{Solution, status_name};

#[derive(FromPyObject)]
pub struct Study {
    chances: Vec<usize>,
    loss: Option<String>,
    radii: Option<Vec<f64>>,
    sets: Option<Vec<Set>>,
    folds: Folds,
    target: Option<f64>,
    confidence: Option<f64>,
    by: Option<Vec<Way>>,
    risks: Option<Vec<f64>>,
}

#[derive(FromPyObject)]
struct Folds {
    scheme: String,
    size: usize,
    seed: u64,
    step: usize,
    gap: usize,
    splits: Vec<Split>,
    unit: Option<String>,
}

#[derive(FromPyObject)]
struct Split {
    training: Positions,
    held_out: Positions,
}

/// Both kinds of study have these methods.
macro_rules! with_settings {
    ($study:ident, $settings:expr) => {{
        if let Some(radii) = $settings.radii {
            $study = $study.radii(radii);
        }
        if let Some(risks) = $settings.risks {
            $study = $study.risks(risks);
        }
        if let Some(sets) = $settings.sets {
            $study = $study.ambiguities(sets.into_iter().map(|set| set.0));
        }
        if let Some(ways) = $settings.by {
            $study = $study.conditionings(ways.into_iter().map(|way| way.0));
        }
        if let Some(target) = $settings.target {
            $study = $study.target(target);
        }
    }};
}

impl Study {
    pub fn of(self, model: &Model) -> wdro::Result<CrossValidation> {
        let chances = self.chances_of(model);
        let mut study = match &self.loss {
            Some(name) => CrossValidation::of_loss(&model.names().worst_case(name)?),
            None => CrossValidation::new(chances[0]).together_with(chances[1..].iter().copied()),
        };
        with_settings!(study, self);
        if let Some(confidence) = self.confidence {
            study = study.confidence(confidence);
        }
        let Folds { scheme, size, seed, splits, .. } = &self.folds;
        Ok(match scheme.as_str() {
            "shuffled" => study.folds(*size).shuffled(*seed),
            "contiguous" => study.folds(*size).contiguous(),
            "expanding" | "sliding" => study.walk_forward(self.folds.walk()),
            _ => study.splits(splits.iter().map(|own| wdro::Split::new(own.training.all(), own.held_out.all()))),
        })
    }

    pub fn back_test_of(self, model: &Model) -> wdro::Result<BackTest> {
        let (chances, walk) = (self.chances_of(model), self.folds.walk());
        let mut test = match &self.loss {
            Some(name) => BackTest::of_loss(&model.names().worst_case(name)?, walk),
            None => BackTest::new(chances[0], walk).together_with(chances[1..].iter().copied()),
        };
        with_settings!(test, self);
        Ok(test)
    }

    fn chances_of(&self, model: &Model) -> Vec<ChanceId> {
        self.chances.iter().map(|&position| model.chance(position)).collect()
    }
}

impl Folds {
    fn walk(&self) -> WalkForward {
        let walk = if self.scheme == "sliding" { WalkForward::sliding } else { WalkForward::expanding };
        let (walk, units) = (walk(self.size, self.step).gap(self.gap), UNITS.into_iter());
        units.filter(|(name, _)| self.unit.as_deref() == Some(name)).fold(walk, |walk, (_, unit)| walk.by(unit))
    }
}

const UNITS: [(&str, Calendar); 4] =
    [("day", Calendar::Day), ("week", Calendar::Week), ("month", Calendar::Month), ("year", Calendar::Year)];

/// How a solve of a study ended.
pub fn outcome_name(outcome: wdro::Result<Status>) -> &'static str {
    match outcome {
        Ok(status) => status_name(status),
        Err(Error::Infeasible { .. }) => "infeasible",
        Err(Error::Unbounded { .. }) => "unbounded",
        Err(Error::Invalid { .. }) => "too_few_samples",
        Err(_) => "no_decision",
    }
}

#[derive(IntoPyObject)]
pub struct Tuned {
    trials: Vec<Trial>,
    chosen: Option<usize>,
    summary: String,
    training: Option<Vec<usize>>,
    /// A solution, or the exception that says why there is none.
    outcome: Py<PyAny>,
}

#[derive(IntoPyObject)]
struct Trial {
    radius: f64,
    status: &'static str,
    objective: Option<f64>,
    held_out_objective: Option<f64>,
    held_out_violation: Option<f64>,
    meets_target: bool,
}

impl Tuned {
    pub fn of(py: Python<'_>, tuning: &Tuning, model: &Model) -> PyResult<Self> {
        let trial = |own: &wdro::Trial| Trial {
            radius: own.radius(),
            status: outcome_name(own.status()),
            objective: own.objective(),
            held_out_objective: own.held_out_objective(),
            held_out_violation: own.held_out().map(|held_out| held_out.violation()),
            meets_target: own.meets_target(),
        };
        Ok(Self {
            trials: tuning.trials().iter().map(trial).collect(),
            chosen: tuning.chosen().and_then(|chosen| tuning.trials().element_offset(chosen)),
            summary: tuning.to_string(),
            training: tuning.last_window(),
            outcome: match tuning.solution() {
                Ok(solution) => Solution { solution: solution.clone(), model: model.clone() }.into_py_any(py)?,
                Err(error) => exception(&error).into_value(py).into_any(),
            },
        })
    }
}
