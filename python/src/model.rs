//! A model. It never changes: the package makes another from its arrays.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use wdro::{ByName, ChanceId};

use crate::back_test::{BackTest, BackTested};
use crate::describe::describe;
use crate::failure::detached;
use crate::plain::{self, Array};
use crate::run::Run;
use crate::solution::Solution;
use crate::study::{Study, Tuned};

#[pyclass(frozen, module = "wdro._core")]
#[derive(Clone)]
pub struct Model(Arc<Named>);

struct Named {
    model: wdro::Model,
    names: OnceLock<ByName>,
}

impl From<wdro::Model> for Model {
    fn from(model: wdro::Model) -> Self {
        Self(Arc::new(Named { model, names: OnceLock::new() }))
    }
}

impl Model {
    pub fn inner(&self) -> &wdro::Model {
        &self.0.model
    }

    pub fn names(&self) -> &ByName {
        self.0.names.get_or_init(|| self.0.model.by_name())
    }

    pub fn chance(&self, position: usize) -> ChanceId {
        self.names().chances()[position]
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, plain: plain::Model) -> PyResult<Self> {
        detached(py, || wdro::Model::from_description(describe(plain)?).map(Self::from))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, || wdro::Model::open(path).map(Self::from))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.model.save(path))
    }

    fn solve(&self, py: Python<'_>, start: Option<&Solution>, run: &Run) -> PyResult<Solution> {
        let solved = detached(py, || match start {
            Some(start) => self.0.model.solve_from(&start.solution, &run.options),
            None => self.0.model.solve_with(&run.options),
        });
        Ok(Solution { solution: solved?, model: self.clone() })
    }

    fn certify(&self, py: Python<'_>, decision: Array<f64>) -> PyResult<Solution> {
        Ok(Solution { solution: detached(py, || self.0.model.__solution_at(&decision))?, model: self.clone() })
    }

    fn largest_radius(&self, py: Python<'_>, chance: usize, run: &Run) -> PyResult<f64> {
        detached(py, || self.0.model.largest_radius(self.chance(chance), &run.options))
    }

    fn back_test(&self, py: Python<'_>, test: BackTest, run: &Run) -> PyResult<BackTested> {
        detached(py, || test.run(self, &run.options))
    }

    fn tune(&self, py: Python<'_>, study: Study, run: &Run) -> PyResult<Tuned> {
        let tuning = detached(py, || study.of(self)?.options(&run.options).run(&self.0.model))?;
        Tuned::of(py, &tuning, self)
    }
}
