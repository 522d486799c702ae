//! A random vector as data.

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::is_default;
use crate::data::{Captions, ComponentNames, Conditional, Conditioning, Features, RandomVector, check_shape};
use crate::error::{Fault, Mistake};
use crate::text::counted;

/// The samples of a random vector, with their names, labels, weights and features. Two are equal if all of those are.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Samples(pub RandomVector);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(default, skip_serializing_if = "is_default")]
    components: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "is_default")]
    labels: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "is_default")]
    dates: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "is_default")]
    weights: Option<Vec<f64>>,
    #[serde(default, skip_serializing_if = "is_default")]
    notes: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    features: Option<Features>,
    #[serde(default, skip_serializing_if = "is_default")]
    conditional: Option<Origin>,
    samples: Vec<Vec<f64>>,
}

/// What a conditional vector's samples were made from.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Origin {
    by: Conditioning,
    given: Features,
    history: Samples,
}

impl Origin {
    fn of(vector: &RandomVector) -> Option<Self> {
        let Conditional { history, conditioning, day } = vector.conditional()?;
        Some(Self { by: conditioning.clone(), given: day.clone(), history: Samples(history.clone()) })
    }

    fn attach_to(self, vector: &RandomVector) -> Result<RandomVector, Fault> {
        let (Samples(history), conditioning) = (self.history, self.by);
        conditioning.check()?;
        history.arranged_as(vector)?;
        let day = self.given.arranged_as(history.needed_features()?)?;
        if day.count() != 1 || conditioning.moves_samples() && history.sample_count() != vector.sample_count() {
            let message = "a conditional vector is given one row of features, and has a residual for each past sample";
            return Err(Fault::new(Mistake::Dimension, message));
        }
        vector.coming_from(Conditional { history, conditioning, day })
    }
}

impl Samples {
    pub(super) fn forget_names(&mut self) {
        // The numbers have passed these checks before.
        self.0 = self.0.with_values(self.0.samples().clone(), None).unwrap_or_else(|_| self.0.clone());
    }
}

impl From<RandomVector> for Samples {
    fn from(vector: RandomVector) -> Self {
        Self(vector)
    }
}

impl PartialEq for Samples {
    fn eq(&self, Self(other): &Self) -> bool {
        let (own, theirs) = (self.0.captions(), other.captions());
        self.0.has_the_samples_of(other)
            && (self.0.names(), &own.labels, &own.dates, &own.notes)
                == (other.names(), &theirs.labels, &theirs.dates, &theirs.notes)
            && own.features == theirs.features
            && Origin::of(&self.0) == Origin::of(other)
    }
}

impl From<Samples> for Stored {
    fn from(Samples(vector): Samples) -> Self {
        let Captions { names, labels, dates, weights, notes, features, whole: _, conditional: _ } =
            vector.captions().clone();
        let samples = vector.samples().row_iter().map(|row| row.iter().copied().collect()).collect();
        let (components, conditional) = (names.map(|names| names.list().to_vec()), Origin::of(&vector));
        Self { components, labels, dates, weights, notes, features, conditional, samples }
    }
}

impl TryFrom<Stored> for Samples {
    type Error = String;

    fn try_from(stored: Stored) -> Result<Self, String> {
        let Stored { components, labels, dates, weights, notes, features, conditional, samples } = stored;
        let (count, dim) = (samples.len(), samples.first().map_or(0, Vec::len));
        check_shape(count, dim).map_err(Fault::into_message)?;
        if let Some(sample) = samples.iter().position(|sample| sample.len() != dim) {
            return Err(format!(
                "sample {sample} has {}, but sample 0 has {dim}",
                counted(samples[sample].len(), "component")
            ));
        }
        for (field, texts, needed) in
            [("components", &components, dim), ("labels", &labels, count), ("dates", &dates, count)]
        {
            if let Some(texts) = texts.as_ref().filter(|texts| texts.len() != needed) {
                return Err(format!("this vector has {} {field}, but its samples need {needed}", texts.len()));
            }
        }
        let vector = || {
            let names = components.map(ComponentNames::new).transpose()?;
            let captions = Captions { names, labels, dates, notes, ..Captions::default() };
            let mut vector = RandomVector::captioned(DMatrix::from_fn(count, dim, |i, k| samples[i][k]), captions)?;
            if let Some(features) = features {
                vector = vector.featured(&features)?;
            }
            if let Some(weights) = weights {
                vector = vector.weighed(weights.into_iter())?;
            }
            conditional.map_or(Ok(vector.clone()), |origin| origin.attach_to(&vector))
        };
        vector().map(Self).map_err(Fault::into_message)
    }
}
