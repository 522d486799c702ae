//! A random vector, known through its samples.

use std::borrow::Borrow;
use std::fmt;
use std::ops::Index;
use std::panic::Location;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nalgebra::DMatrix;

use super::component::{self, Component};
use super::conditional::Conditional;
use super::features::Features;
use super::masses::Masses;
use super::names::ComponentNames;
use crate::error::{Fault, Mistake, Result};
use crate::limits::{MAX_CELLS, MAX_COMPONENTS, MAX_SAMPLES, SOLVER_INFINITY, check_number, check_size};
use crate::text::plain;
use crate::text::{counted, listed, quoted};

/// Tells one random vector from every other. Clones share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VectorId(u64);

/// A random vector (the paper's ξ), known only through its samples. Cloning is cheap.
///
/// Read one with [`from_csv`](Self::from_csv) or a [`SampleReader`](crate::SampleReader), or make one from numbers:
///
/// ```
/// # use wdro_core::RandomVector;
/// let ξ = RandomVector::from_rows([[6.0, 36.0], [8.0, 30.0], [5.0, 16.0]])?.with_names(["fish", "steak"])?;
/// assert_eq!((ξ.sample_count(), ξ.dim()), (3, 2));
/// let steak = ξ["steak"]; // the same as ξ[1]
/// let held_out = ξ.select(2..3)?;
/// assert_eq!(held_out.samples()[(0, 1)], 16.0);
/// # Ok::<(), wdro_core::Error>(())
/// ```
///
/// A clone is the same random vector. Every method that returns a `RandomVector` makes a different one.
#[derive(Clone)]
pub struct RandomVector(pub(super) Arc<Shared>);

pub(super) struct Shared {
    id: VectorId,
    samples: DMatrix<f64>,
    components: Vec<Component>,
    magnitudes: Vec<f64>,
    pub masses: Masses,
    pub captions: Captions,
}

/// All that a vector holds beside its numbers.
#[derive(Clone, Default)]
pub(crate) struct Captions {
    pub names: Option<ComponentNames>,
    pub labels: Option<Vec<String>>,
    /// What a file says of each sample's time, where its labels may leave that out.
    pub dates: Option<Vec<String>>,
    pub weights: Option<Vec<f64>>,
    pub notes: Vec<String>,
    /// All the samples, if these are only those that a study trains on.
    pub whole: Option<RandomVector>,
    pub features: Option<Features>,
    pub conditional: Option<Arc<Conditional>>,
}

impl Drop for Shared {
    fn drop(&mut self) {
        component::forget(self.id);
    }
}

impl RandomVector {
    /// Takes one sample from each row.
    #[track_caller]
    pub fn from_rows<R: AsRef<[f64]>>(rows: impl IntoIterator<Item = R>) -> Result<Self> {
        let origin = Location::caller();
        let (mut cells, mut count, mut dim) = (Vec::new(), 0, 0);
        for row in rows {
            let row = row.as_ref();
            if count == 0 {
                dim = row.len();
            } else if row.len() != dim {
                let message = format!("sample {count} has {} components, but sample 0 has {dim}", row.len());
                return Err(Fault::new(Mistake::Dimension, message).at(origin));
            }
            count += 1;
            check_shape(count, dim).map_err(|fault| fault.at(origin))?;
            cells.extend_from_slice(row);
        }
        Self::from_matrix(DMatrix::from_row_slice(count, dim, &cells))
    }

    /// Takes one sample from each row of a matrix.
    #[track_caller]
    pub fn from_matrix(samples: DMatrix<f64>) -> Result<Self> {
        let origin = Location::caller();
        Self::new(samples, None, None).map_err(|fault| fault.at(origin))
    }

    pub(crate) fn new(
        samples: DMatrix<f64>,
        names: Option<Vec<String>>,
        labels: Option<Vec<String>>,
    ) -> Result<Self, Fault> {
        Self::captioned(
            samples,
            Captions { names: names.map(ComponentNames::new).transpose()?, labels, ..Captions::default() },
        )
    }

    pub(crate) fn captioned(samples: DMatrix<f64>, captions: Captions) -> Result<Self, Fault> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        check_shape(samples.nrows(), samples.ncols())?;
        let mut magnitudes = Vec::with_capacity(samples.ncols());
        for (k, column) in samples.as_slice().chunks(samples.nrows()).enumerate() {
            if let Some(i) = column.iter().position(|value| value.is_nan() || value.abs() >= SOLVER_INFINITY) {
                check_number(column[i], format_args!("component {k} of sample {i}"))?;
            }
            magnitudes.push(super::typical_size(column.iter().copied()));
        }
        let id = VectorId(NEXT.fetch_add(1, Ordering::Relaxed));
        let components = (0..samples.ncols() as u32).map(|index| Component { vector: id, index }).collect();
        let masses = captions.weights.as_deref().map_or(Masses::even(samples.nrows()), Masses::new);
        let shared = Arc::new(Shared { id, samples, components, magnitudes, masses, captions });
        component::register(id, &shared);
        Ok(Self(shared))
    }

    /// The same samples, with a distinct name for each component, so that `ξ["fish"]` finds it.
    #[track_caller]
    pub fn with_names(self, names: impl IntoIterator<Item: ToString>) -> Result<Self> {
        let origin = Location::caller();
        self.check_unconditional("names").map_err(|fault| fault.at(origin))?;
        let names = one_each(texts(names), self.dim(), "name", "component").and_then(ComponentNames::new);
        names
            .and_then(|names| self.recaptioned(Captions { names: Some(names), ..self.0.captions.clone() }))
            .map_err(|fault| fault.at(origin))
    }

    /// The same samples, each with a label by which explanations and reports refer to it. If the labels are dates, a
    /// [back-test](crate::WalkForward) follows them.
    #[track_caller]
    pub fn with_labels(self, labels: impl IntoIterator<Item: ToString>) -> Result<Self> {
        let origin = Location::caller();
        self.check_unconditional("labels").map_err(|fault| fault.at(origin))?;
        one_each(texts(labels), self.sample_count(), "label", "sample")
            .and_then(|labels| {
                self.recaptioned(Captions { labels: Some(labels), dates: None, ..self.0.captions.clone() })
            })
            .map_err(|fault| fault.at(origin))
    }

    pub(crate) fn recaptioned(&self, captions: Captions) -> Result<Self, Fault> {
        Self::captioned(self.samples().clone(), captions)
    }

    /// The samples at these positions, counted from 0, with their names, labels, weights and features: `ξ.select(0..100)`.
    ///
    /// A position may come more than once. It is an error if there is none, or if one is out of range.
    #[track_caller]
    pub fn select(&self, positions: impl IntoIterator<Item: Borrow<usize>>) -> Result<Self> {
        let origin = Location::caller();
        self.subset(positions.into_iter().map(|position| *position.borrow())).map_err(|fault| fault.at(origin))
    }

    /// The same, for training. A component that does not vary in them is still measured by its spread in these.
    #[track_caller]
    pub(crate) fn training(&self, positions: impl IntoIterator<Item = usize>) -> Result<Self> {
        let (origin, part) = (Location::caller(), self.select(positions)?);
        part.recaptioned(Captions { whole: Some(self.clone()), ..part.0.captions.clone() })
            .map_err(|fault| fault.at(origin))
    }

    pub(super) fn subset(&self, positions: impl Iterator<Item = usize>) -> Result<Self, Fault> {
        let (count, mut rows) = (self.sample_count(), Vec::new());
        for position in positions {
            if position >= count {
                let message = format!("sample {position} is out of range: select from 0..{count}");
                return Err(Fault::new(Mistake::Key, message));
            }
            rows.push(position);
            check_shape(rows.len(), self.dim())?;
        }
        let Captions { names, labels, dates, weights, notes, features, .. } = &self.0.captions;
        let (names, notes, features) = (names.clone(), notes.clone(), features.as_ref().map(|own| own.rows(&rows)));
        let [labels, dates] =
            [labels, dates].map(|all| all.as_ref().map(|all| rows.iter().map(|&row| all[row].clone()).collect()));
        let weights = weights.as_ref().map(|weights| rows.iter().map(|&row| weights[row]).collect());
        let samples = DMatrix::from_fn(rows.len(), self.dim(), |i, k| self.samples()[(rows[i], k)]);
        Self::captioned(samples, Captions { names, labels, dates, weights, notes, features, ..Captions::default() })
    }

    /// The number of components (the paper's K).
    pub fn dim(&self) -> usize {
        self.0.samples.ncols()
    }

    /// The number of samples (the paper's N).
    pub fn sample_count(&self) -> usize {
        self.0.samples.nrows()
    }

    /// The samples, one a row.
    pub fn samples(&self) -> &DMatrix<f64> {
        &self.0.samples
    }

    /// The components' names, if they have any.
    pub fn names(&self) -> Option<&[String]> {
        self.0.captions.names.as_ref().map(ComponentNames::list)
    }

    /// The samples' labels, if they have any.
    pub fn labels(&self) -> Option<&[String]> {
        self.0.captions.labels.as_deref()
    }

    /// What was skipped, dropped, filled in or taken for labels when the file was read, or left out for a weight of 0,
    /// one sentence each. `Display` shows them too. Their wording may change.
    pub fn notes(&self) -> &[String] {
        &self.0.captions.notes
    }

    /// How a message speaks of a sample: `sample 3 ("Tue")`.
    pub(crate) fn sample_name(&self, sample: usize) -> String {
        self.labels()
            .map_or_else(|| format!("sample {sample}"), |labels| format!("sample {sample} ({:?})", labels[sample]))
    }

    pub(crate) fn captions(&self) -> &Captions {
        &self.0.captions
    }

    pub(crate) fn id(&self) -> VectorId {
        self.0.id
    }

    pub(crate) fn components(&self) -> &[Component] {
        &self.0.components
    }

    /// Every sample's value of one component.
    pub(crate) fn column(&self, component: usize) -> &[f64] {
        let count = self.sample_count();
        &self.0.samples.as_slice()[component * count..][..count]
    }

    /// The mean absolute value of one component, wild samples apart.
    pub(crate) fn magnitude(&self, component: usize) -> f64 {
        self.0.magnitudes[component]
    }
}

fn texts(items: impl IntoIterator<Item: ToString>) -> impl Iterator<Item = String> {
    items.into_iter().map(|item| item.to_string())
}

pub(super) fn one_each<T>(
    items: impl Iterator<Item = T>,
    count: usize,
    noun: &str,
    owner: &str,
) -> Result<Vec<T>, Fault> {
    let items: Vec<T> = items.take(count + 1).collect();
    if items.len() == count {
        return Ok(items);
    }
    let given =
        if items.len() > count { format!("more than {}", counted(count, noun)) } else { counted(items.len(), noun) };
    Err(Fault::new(Mistake::Dimension, format!("{given} given for {}; give one each", counted(count, owner))))
}

pub(crate) fn check_shape(samples: usize, components: usize) -> Result<(), Fault> {
    if samples == 0 {
        return Err(Fault::new(Mistake::NoSamples, "there are no samples; a random vector needs at least one"));
    }
    if components == 0 {
        return Err(Fault::new(Mistake::NoSamples, "the samples have no components; they need at least one"));
    }
    check_size(samples, MAX_SAMPLES, "samples")?;
    check_size(components, MAX_COMPONENTS, "components")?;
    check_size(samples.saturating_mul(components), MAX_CELLS, "sampled values")
}

impl Index<usize> for RandomVector {
    type Output = Component;

    #[track_caller]
    fn index(&self, index: usize) -> &Component {
        match self.components().get(index) {
            Some(component) => component,
            None => panic!("component {index} is out of range for a random vector of {} components", self.dim()),
        }
    }
}

/// Finds a component by name, and panics with the names that there are if it is not among them.
impl Index<&str> for RandomVector {
    type Output = Component;

    #[track_caller]
    fn index(&self, name: &str) -> &Component {
        let Some(names) = &self.0.captions.names else {
            panic!("no component is named {}: this random vector has no names; see `with_names`", quoted(name))
        };
        let Some(position) = names.position(name) else {
            let known = listed(names.list().iter().map(|name| quoted(name)));
            panic!("no component is named {}; the names are {known}", quoted(name))
        };
        &self.components()[position]
    }
}

macro_rules! index_as_str {
    ($($name:ty),*) => {$(
        impl Index<$name> for RandomVector {
            type Output = Component;

            #[track_caller]
            fn index(&self, name: $name) -> &Component {
                &self[&name[..]]
            }
        }
    )*};
}

index_as_str!(&&str, &String, String);

/// The shape, the names, the first and last label, and the [notes](RandomVector::notes).
impl fmt::Display for RandomVector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", counted(self.sample_count(), "sample"), counted(self.dim(), "component"))?;
        if let Some(names) = self.names() {
            write!(f, "\n  names: {}", listed(names.iter().map(|name| quoted(name))))?;
        }
        match self.labels() {
            Some([only]) => write!(f, "\n  label: {}", quoted(only))?,
            Some([first, .., last]) => write!(f, "\n  labels: {} to {}", quoted(first), quoted(last))?,
            _ => {}
        }
        if self.weights().is_some() {
            write!(f, "\n  weights: worth {:.1} samples of equal weight", self.effective_count())?;
        }
        if let Some(features) = self.features() {
            write!(f, "\n  features: {}", listed(Vec::from_iter(features.names().map(quoted))))?;
        }
        if let Some(Conditional { history, conditioning, .. }) = self.conditional() {
            write!(f, "\n  conditional: {conditioning}, from {}", counted(history.sample_count(), "past sample"))?;
        }
        self.notes().iter().try_for_each(|note| write!(f, "\n  note: {}", plain(note)))
    }
}

impl fmt::Debug for RandomVector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RandomVector({} samples of {} components)", self.sample_count(), self.dim())
    }
}
