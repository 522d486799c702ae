//! Back-tests, from the dataclasses of `_back_test.py`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use wdro::{BackTestResult, Options, Shards};

use crate::model::Model;
use crate::solution::Solution;
use crate::study::{Study, outcome_name};

const CONFIDENCE: f64 = 0.95;

#[derive(FromPyObject)]
pub struct BackTest {
    study: Study,
    tunings: Option<Vec<Study>>,
    step: Option<Py<PyAny>>,
    records: Option<PathBuf>,
}

#[derive(FromPyObject)]
struct Step {
    realised: Option<f64>,
    carry: BTreeMap<usize, f64>,
}

impl BackTest {
    pub fn run(self, model: &Model, options: &Options) -> wdro::Result<BackTested> {
        let mut test = self.study.back_test_of(model)?.options(options);
        if let Some(tunings) = self.tunings {
            let studies = tunings.into_iter().map(|own| Ok(own.of(model)?.options(options)));
            test = test.tuned(studies.collect::<wdro::Result<Vec<_>>>()?);
        }
        if let Some((function, model)) = self.step.zip(Some(model.clone())) {
            test = test.step(move |step| {
                let arguments =
                    (Solution { solution: step.solution().clone(), model: model.clone() }, step.positions());
                let Step { realised, carry } = Python::attach(|py| function.bind(py).call1(arguments)?.extract())?;
                realised.into_iter().for_each(|value| step.set_realised(value));
                carry.into_iter().for_each(|(number, value)| step.carry(model.names().variables()[number], value));
                Ok(())
            });
        }
        let result = match self.records.map(|folder| Shards::new(folder, 1)) {
            Some(shards) => test.run_shard(model.inner(), &shards, 0).and_then(|()| test.merge(model.inner(), &shards)),
            None => test.run(model.inner()),
        };
        result.map(|result| BackTested::of(&result))
    }
}

#[derive(IntoPyObject)]
pub struct BackTested {
    tracks: Vec<Track>,
    best: Option<usize>,
    summary: String,
    html: String,
}

#[derive(IntoPyObject)]
struct Track {
    by: Option<String>,
    radius: f64,
    risk: f64,
    realised: Option<f64>,
    violation: Option<f64>,
    lower: Option<f64>,
    upper: Option<f64>,
    undecided: usize,
    meets_target: bool,
    periods: Vec<Period>,
}

#[derive(IntoPyObject)]
struct Period {
    first: usize,
    status: &'static str,
    objective: Option<f64>,
    realised: Option<f64>,
    samples: usize,
    #[pyo3(item("unsafe"))]
    unsafe_count: usize,
    decision: Option<Vec<f64>>,
}

impl BackTested {
    fn of(result: &BackTestResult) -> Self {
        let period = |own: &wdro::Period| Period {
            first: own.samples()[0],
            status: outcome_name(own.status()),
            objective: own.objective(),
            realised: own.realised(),
            samples: own.samples().len(),
            unsafe_count: own.unsafe_count(),
            decision: own.decision().ok().map(<[f64]>::to_vec),
        };
        let track = |own: &wdro::TrackRecord| {
            let interval = own.violation().and_then(|own| own.interval(CONFIDENCE).ok());
            let (lower, upper) = interval.map(|own| own.into_inner()).unzip();
            Track {
                by: own.conditioning().map(ToString::to_string),
                radius: own.ambiguity().radius(),
                risk: own.risk(),
                realised: own.mean(),
                violation: own.violation().map(|own| own.violation()),
                lower,
                upper,
                undecided: own.undecided(),
                meets_target: own.meets_target(),
                periods: own.periods().iter().map(period).collect(),
            }
        };
        Self {
            tracks: result.tracks().iter().map(track).collect(),
            best: result.ranking().first().and_then(|best| result.tracks().element_offset(best)),
            summary: result.to_string(),
            html: result.to_html(),
        }
    }
}
