//! Side information, from the dataclasses of `_side.py`.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wdro::{Conditioning, Features, Forecast, RandomVector};

use crate::plain::{matrix, unknown};

#[derive(FromPyObject)]
pub struct Side {
    features: Columns,
    given: Option<Columns>,
    by: Option<Way>,
}

impl Side {
    /// The samples are conditional if a day is given.
    pub fn added_to(self, samples: RandomVector) -> wdro::Result<RandomVector> {
        let samples = samples.with_features(&self.features.0)?;
        self.given.zip(self.by).map_or(Ok(samples.clone()), |(day, way)| samples.given(&day.0, &way.0))
    }
}

struct Columns(Features);

#[derive(FromPyObject)]
enum Values {
    Numbers(Vec<f64>),
    Categories(Vec<String>),
}

impl FromPyObject<'_, '_> for Columns {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let mut features = Features::new();
        for (name, values) in object.cast::<PyDict>()?.iter() {
            features = match values.extract()? {
                Values::Numbers(values) => features.numeric(name.extract::<String>()?, values),
                Values::Categories(values) => features.categorical(name.extract::<String>()?, values),
            };
        }
        Ok(Self(features))
    }
}

fn dictionary<'py>(py: Python<'py>, features: &Features) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for name in features.names() {
        match features.numbers(name) {
            Ok(values) => columns.set_item(name, values)?,
            Err(_) => columns.set_item(name, features.categories(name).unwrap_or_default())?,
        }
    }
    Ok(columns)
}

pub struct Way(pub Conditioning);

#[derive(FromPyObject)]
struct WayFields {
    way: String,
    size: f64,
    columns: Vec<String>,
    predict: Option<Py<PyAny>>,
    scaled: bool,
}

impl FromPyObject<'_, '_> for Way {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let WayFields { way, size, columns, predict, scaled } = object.extract()?;
        let residuals = if scaled { Conditioning::scaled_residuals } else { Conditioning::residuals };
        Ok(Self(match (way.as_str(), predict) {
            ("none", _) => Conditioning::none(),
            ("neighbours", _) => Conditioning::neighbours(size as usize),
            ("kernel", _) => Conditioning::kernel(size),
            ("ridge", _) => residuals(Forecast::ridge(size)),
            ("columns", _) => residuals(Forecast::columns(columns)),
            ("regressor", Some(predict)) => residuals(by_python(predict)),
            (other, _) => return Err(unknown(other)),
        }))
    }
}

fn by_python(predict: Py<PyAny>) -> Forecast {
    Forecast::function(move |past, days| {
        let outcomes: Vec<Vec<f64>> = past.samples().row_iter().map(|row| row.iter().copied().collect()).collect();
        let forecasts = Python::attach(|py| {
            let known = dictionary(py, &past.features().cloned().unwrap_or_default())?;
            matrix(&predict.bind(py).call1((known, outcomes, past.weights(), dictionary(py, days)?))?)
        });
        Ok(forecasts?)
    })
}
