//! A solution. Each struct here becomes a dict.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use wdro::{Evidence, ExplainedSample, Status};

use crate::failure::detached;
use crate::model::Model;
use crate::plain::Vector;
use crate::run::{METHODS, Run};

#[pyclass(frozen, module = "wdro._core")]
pub struct Solution {
    pub solution: wdro::Solution,
    pub model: Model,
}

#[derive(IntoPyObject)]
struct Claims<'a> {
    status: &'static str,
    method: Option<&'static str>,
    objective: f64,
    doubt: Option<&'a str>,
    seconds: f64,
}

#[derive(IntoPyObject)]
struct Proof {
    bound: Option<f64>,
    gap: Option<f64>,
    evidence: Option<&'static str>,
}

#[derive(IntoPyObject)]
struct Certified {
    worst_case_violation: f64,
    empirical_violation: f64,
    risk: f64,
    radius: f64,
    largest_radius: Option<f64>,
    holds: bool,
}

#[derive(IntoPyObject)]
struct CertifiedLoss {
    worst_case: f64,
    empirical: f64,
}

#[derive(IntoPyObject)]
struct Explained {
    given_up: Vec<Sample>,
    nearly_unsafe: Vec<Sample>,
}

#[derive(IntoPyObject)]
struct Sample {
    position: usize,
    label: String,
    slack: f64,
    condition: String,
}

#[derive(IntoPyObject)]
struct Evaluated {
    unsafe_count: usize,
    sample_count: usize,
    violation: f64,
    lower: f64,
    upper: f64,
}

pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Optimal => "optimal",
        Status::Conservative => "conservative",
        Status::LimitReached => "limit_reached",
        Status::Cancelled => "cancelled",
        _ => "unproven",
    }
}

fn bytes<'py>(py: Python<'py>, numbers: &[f64]) -> Bound<'py, PyBytes> {
    PyBytes::new(py, &Vec::from_iter(numbers.iter().flat_map(|number| number.to_ne_bytes())))
}

#[pymethods]
impl Solution {
    fn model(&self) -> Model {
        self.model.clone()
    }

    fn decision<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        bytes(py, self.solution.decision())
    }

    fn claims(&self) -> Claims<'_> {
        let own = &self.solution;
        Claims {
            status: status_name(own.status()),
            method: METHODS.into_iter().find_map(|(name, method)| (method == own.method()).then_some(name)),
            objective: own.objective(),
            doubt: own.doubt(),
            seconds: own.time().as_secs_f64(),
        }
    }

    /// For an approximation, this solves a relaxation.
    fn proof(&self, py: Python<'_>) -> PyResult<Proof> {
        let (own, name) =
            (&self.solution, |evidence| if evidence == Evidence::Checked { "checked" } else { "trusted" });
        detached(py, || Ok(Proof { bound: own.bound(), gap: own.gap(), evidence: own.evidence().map(name) }))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || Ok(self.solution.to_string()))
    }

    fn html(&self, py: Python<'_>, run: &Run) -> PyResult<String> {
        detached(py, || Ok(self.solution.limited_by(&run.options).to_html()))
    }

    fn certificates(&self, py: Python<'_>, chances: Vec<usize>) -> PyResult<Vec<Certified>> {
        let certified = |chance| {
            let own = self.solution.try_certificate(self.model.chance(chance))?;
            Ok(Certified {
                worst_case_violation: own.worst_case_violation(),
                empirical_violation: own.empirical_violation(),
                risk: own.risk(),
                radius: own.radius(),
                largest_radius: own.largest_radius(),
                holds: own.holds(),
            })
        };
        detached(py, || chances.into_iter().map(certified).collect())
    }

    fn loss(&self, py: Python<'_>, name: &str) -> PyResult<CertifiedLoss> {
        detached(py, || {
            let own = self.solution.try_certificate(&self.model.names().worst_case(name)?)?;
            Ok(CertifiedLoss { worst_case: own.worst_case(), empirical: own.empirical() })
        })
    }

    fn explain(&self, py: Python<'_>, chances: Vec<usize>, run: &Run) -> PyResult<Vec<Explained>> {
        detached(py, || {
            let solution = self.solution.limited_by(&run.options);
            let explained = |chance| {
                let explanation = solution.explain(self.model.chance(chance))?;
                let sample = |own: &ExplainedSample| Sample {
                    position: own.position(),
                    label: own.label().to_owned(),
                    slack: own.slack(),
                    condition: explanation.conditions()[own.condition()].text().to_owned(),
                };
                Ok(Explained {
                    given_up: explanation.given_up().iter().map(sample).collect(),
                    nearly_unsafe: explanation.nearly_unsafe().iter().map(sample).collect(),
                })
            };
            chances.into_iter().map(explained).collect()
        })
    }

    fn prices<'py>(&self, py: Python<'py>, constraints: Vec<String>, run: &Run) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        let prices: Vec<Vec<f64>> = detached(py, || {
            let solution = self.solution.limited_by(&run.options);
            constraints.iter().map(|name| solution.shadow_prices(self.model.names().constraint(name)?)).collect()
        })?;
        Ok(prices.iter().map(|own| bytes(py, own)).collect())
    }

    fn evaluate(
        &self,
        py: Python<'_>,
        chances: Vec<usize>,
        samples: Vector,
        confidence: f64,
    ) -> PyResult<Vec<Evaluated>> {
        detached(py, || {
            let samples = samples.into_random()?;
            let evaluated = |chance| {
                let own = self.solution.evaluate(self.model.chance(chance), &samples)?;
                let (lower, upper) = own.interval(confidence)?.into_inner();
                let (unsafe_count, sample_count) = (own.unsafe_count(), own.sample_count());
                Ok(Evaluated { unsafe_count, sample_count, violation: own.violation(), lower, upper })
            };
            chances.into_iter().map(evaluated).collect()
        })
    }
}
