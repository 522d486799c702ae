//! Copies of the package's dataclasses, from `_program.py` and `_lower.py`, which say what the fields mean.

use std::ops::Deref;

use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use wdro::description::Source;
use wdro::nalgebra::DMatrix;
use wdro::{Ambiguity, Kde, Metric, Norm, RandomVector};

use crate::labels::Names;
use crate::side::Side;

/// The numbers of a NumPy array.
pub struct Array<T>(Vec<T>);

impl<T: Element> FromPyObject<'_, '_> for Array<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if object.len()? == 0 {
            // The memory of an empty array need not be aligned.
            return Ok(Self(Vec::new()));
        }
        PyBuffer::get(&object)?.to_vec(object.py()).map(Self)
    }
}

impl<T> Deref for Array<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

/// Positions in a list, each of which may be missing.
pub type Positions = Array<i64>;

impl Positions {
    pub fn at(&self, index: usize) -> Option<usize> {
        usize::try_from(self[index]).ok()
    }

    /// For positions of which none is missing.
    pub fn all(&self) -> impl ExactSizeIterator<Item = usize> {
        self.iter().map(|&position| position as usize)
    }
}

pub struct Place(pub Source);

impl FromPyObject<'_, '_> for Place {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let file = object.getattr("file")?.str()?.to_string_lossy().into_owned();
        Ok(Self(Source::new(file, Some(object.getattr("line")?.extract()?))))
    }
}

#[derive(FromPyObject)]
pub struct Columns {
    pub names: Names,
    pub lower: Array<f64>,
    pub upper: Array<f64>,
    #[pyo3(from_py_with = flags)]
    pub is_integer: Array<u8>,
}

fn flags(mask: &Bound<'_, PyAny>) -> PyResult<Array<u8>> {
    mask.call_method1("view", ("u1",))?.extract()
}

#[derive(FromPyObject)]
pub struct Terms {
    pub row: Positions,
    pub column: Positions,
    pub other: Positions,
    pub symbol: Positions,
    pub value: Array<f64>,
}

#[derive(FromPyObject)]
pub struct Rows {
    pub names: Names,
    pub relation: Array<i64>,
    pub terms: Terms,
}

#[derive(FromPyObject)]
pub struct Cones {
    pub rows: Rows,
    pub entries: Terms,
    pub owner: Positions,
}

#[derive(FromPyObject)]
pub struct Scope {
    pub name: String,
    pub place: Place,
    pub vector: usize,
    pub rows: Rows,
    pub waiting: Positions,
}

#[derive(FromPyObject)]
pub struct Chance {
    pub scope: Scope,
    pub over: Set,
    pub risk: f64,
    pub group: Option<Positions>,
}

#[derive(FromPyObject)]
pub struct Loss {
    pub scope: Scope,
    pub over: Set,
    pub risk: Option<f64>,
    pub column: usize,
}

#[derive(FromPyObject)]
pub struct Model {
    pub columns: Columns,
    pub decided: Positions,
    pub sense: String,
    pub objective: Rows,
    pub rows: Rows,
    pub cones: Option<Cones>,
    pub vectors: Vec<Vector>,
    pub supports: Vec<Scope>,
    pub chances: Vec<Chance>,
    pub losses: Vec<Loss>,
}

#[derive(FromPyObject)]
pub struct Vector {
    #[pyo3(from_py_with = matrix)]
    values: DMatrix<f64>,
    weights: Option<Array<f64>>,
    components: Option<Vec<String>>,
    labels: Option<Vec<String>>,
    side: Option<Side>,
}

pub fn matrix(values: &Bound<'_, PyAny>) -> PyResult<DMatrix<f64>> {
    let buffer = PyBuffer::get(values)?;
    let &[rows, columns] = buffer.shape() else { return Err(PyValueError::new_err("expected a matrix")) };
    Ok(DMatrix::from_vec(rows, columns, buffer.to_fortran_vec(values.py())?))
}

impl Vector {
    pub fn into_random(self) -> wdro::Result<RandomVector> {
        let mut vector = RandomVector::from_matrix(self.values)?;
        if let Some(names) = self.components {
            vector = vector.with_names(names)?;
        }
        if let Some(labels) = self.labels {
            vector = vector.with_labels(labels)?;
        }
        if let Some(weights) = self.weights {
            vector = vector.with_weights(weights.0)?;
        }
        self.side.map_or(Ok(vector.clone()), |side| side.added_to(vector))
    }
}

pub struct Set(pub Ambiguity);

#[derive(FromPyObject)]
struct SetFields {
    kind: String,
    order: f64,
    radius: f64,
    norm: f64,
    units: String,
    weights: Vec<f64>,
    around: Option<Kernel>,
}

#[derive(FromPyObject)]
struct Kernel {
    bandwidth: f64,
    draws: usize,
    seed: u64,
}

impl FromPyObject<'_, '_> for Set {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let SetFields { kind, order, radius, norm, units, weights, around } = object.extract()?;
        let metric = match units.as_str() {
            "plain" => Norm::Lp(norm).into(),
            "standardized" => Norm::Lp(norm).standardized(),
            "mahalanobis" => Metric::mahalanobis(),
            "weighted" => Norm::Lp(norm).weighted(weights),
            other => return Err(unknown(other)),
        };
        let set = match kind.as_str() {
            "empirical" if radius == 0.0 => Ambiguity::empirical(),
            "wasserstein" => Ambiguity::wasserstein(radius, metric),
            "moments" if radius == 0.0 => Ambiguity::moments(),
            "gaussian" if radius == 0.0 => Ambiguity::gaussian(),
            "wasserstein_p" => Ambiguity::wasserstein_p(order, radius, metric),
            "wasserstein_inf" => Ambiguity::wasserstein_inf(radius, metric),
            "kl" => Ambiguity::kl(radius),
            "chi_squared" => Ambiguity::chi_squared(radius),
            "variation" => Ambiguity::variation(radius),
            other => return Err(unknown(other)),
        };
        Ok(Self(match around {
            Some(Kernel { bandwidth, draws, seed }) => set.around(Kde::new(bandwidth).draws(draws).seed(seed)),
            None => set,
        }))
    }
}

/// The package passes only its own enums, so this means that its two sides disagree.
pub fn unknown(word: &str) -> PyErr {
    PyValueError::new_err(format!("unexpected {word:?}"))
}
