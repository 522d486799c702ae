//! What is known of each sample before its outcome is: the weekday, the weather, a forecast.

use std::borrow::Borrow;
use std::collections::{HashMap, HashSet};
use std::panic::Location;

use serde::{Deserialize, Serialize};

use super::vector::{Captions, RandomVector};
use crate::error::{Fault, Mistake, Result};
use crate::limits::{MAX_SAMPLES, check_number};
use crate::text::{counted, nearest, quoted};

/// Side information: named columns of numbers or of categories, with a row for each sample or for the day to decide.
///
/// [`RandomVector::with_features`] gives them to samples, and reports any mistake in them.
/// [`from_csv`](Self::from_csv) reads them from a file.
///
/// ```
/// let tomorrow = wdro::Features::new().categorical("weekday", ["Sat"]).numeric("rain", [2.5]);
/// assert_eq!(tomorrow.numbers("rain")?, [2.5]);
/// # Ok::<(), wdro::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
#[must_use]
pub struct Features {
    pub(crate) columns: Vec<Feature>,
    /// What a file calls its rows, and says of their time. Samples take these over.
    #[serde(skip)]
    pub(crate) labels: Option<Vec<String>>,
    #[serde(skip)]
    pub(crate) dates: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Feature {
    pub name: String,
    pub values: FeatureValues,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a feature's values are all numbers, or all texts")]
pub(crate) enum FeatureValues {
    Numbers(Vec<f64>),
    Categories(Vec<String>),
}

impl FeatureValues {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Categories(values) => values.len(),
        }
    }
}

impl Features {
    /// No features yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a feature whose values are numbers, such as a temperature.
    pub fn numeric(self, name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        self.with(name.into(), FeatureValues::Numbers(values.into_iter().take(MAX_SAMPLES + 1).collect()))
    }

    /// Adds a feature whose values are only alike or unlike, such as a weekday.
    pub fn categorical(self, name: impl Into<String>, values: impl IntoIterator<Item: ToString>) -> Self {
        let texts = values.into_iter().take(MAX_SAMPLES + 1).map(|value| value.to_string());
        self.with(name.into(), FeatureValues::Categories(texts.collect()))
    }

    fn with(mut self, name: String, values: FeatureValues) -> Self {
        self.columns.push(Feature { name, values });
        self
    }

    /// The number of rows.
    pub fn count(&self) -> usize {
        self.columns.first().map_or(0, |own| own.values.len())
    }

    /// The features' names, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|own| own.name.as_str())
    }

    /// The values of a numeric feature.
    #[track_caller]
    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        let origin = Location::caller();
        self.numbers_of(name).map_err(|fault| fault.at(origin))
    }

    /// The values of a categorical feature.
    #[track_caller]
    pub fn categories(&self, name: &str) -> Result<&[String]> {
        let origin = Location::caller();
        match self.find(name).map_err(|fault| fault.at(origin))? {
            FeatureValues::Categories(values) => Ok(values),
            FeatureValues::Numbers(_) => Err(mistake(format!("the feature {} is numeric", quoted(name))).at(origin)),
        }
    }

    /// The rows at these positions, counted from 0.
    #[track_caller]
    pub fn select(&self, positions: impl IntoIterator<Item: Borrow<usize>>) -> Result<Self> {
        let origin = Location::caller();
        let rows: Vec<usize> = positions.into_iter().take(MAX_SAMPLES + 1).map(|own| *own.borrow()).collect();
        self.check().map_err(|fault| fault.at(origin))?;
        match rows.iter().find(|&&row| row >= self.count()) {
            Some(row) => Err(mistake(format!("row {row} is out of range: select from 0..{}", self.count())).at(origin)),
            None => Ok(self.rows(&rows)),
        }
    }

    pub(crate) fn rows(&self, rows: &[usize]) -> Self {
        let texts = |all: &Vec<String>| rows.iter().map(|&row| all[row].clone()).collect();
        let part = |Feature { name, values }: &Feature| Feature {
            name: name.clone(),
            values: match values {
                FeatureValues::Numbers(all) => FeatureValues::Numbers(rows.iter().map(|&row| all[row]).collect()),
                FeatureValues::Categories(all) => FeatureValues::Categories(texts(all)),
            },
        };
        let (labels, dates) = (self.labels.as_ref().map(texts), self.dates.as_ref().map(texts));
        Self { columns: self.columns.iter().map(part).collect(), labels, dates }
    }

    pub(super) fn numbers_of(&self, name: &str) -> Result<&[f64], Fault> {
        match self.find(name)? {
            FeatureValues::Numbers(values) => Ok(values),
            FeatureValues::Categories(_) => Err(mistake(format!("the feature {} is not numeric", quoted(name)))),
        }
    }

    fn find(&self, name: &str) -> Result<&FeatureValues, Fault> {
        let missing = || mistake(format!("the feature {} is missing; {}", quoted(name), nearest(name, self.names())));
        self.columns.iter().find(|own| own.name == name).map(|own| &own.values).ok_or_else(missing)
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        if self.count() == 0 {
            return Err(Fault::new(Mistake::NoSamples, "the features are empty; they need a column, and a row"));
        }
        let mut seen = HashSet::new();
        for Feature { name, values } in &self.columns {
            if !seen.insert(name) {
                return Err(mistake(format!("two features are named {}", quoted(name))));
            }
            if values.len() != self.count() {
                let (own, first) = (counted(values.len(), "value"), quoted(&self.columns[0].name));
                let message = format!("the feature {} has {own}, but {first} has {}", quoted(name), self.count());
                return Err(Fault::new(Mistake::Dimension, message));
            }
            if let FeatureValues::Numbers(values) = values {
                let check = |(row, &value)| check_number(value, format_args!("row {row} of the feature {name:?}"));
                values.iter().enumerate().try_for_each(check)?;
            }
        }
        Ok(())
    }

    /// With just the features that `known` has, in its order and of its kinds. A file with one row cannot tell that `3`
    /// is a category.
    pub(crate) fn arranged_as(&self, known: &Self) -> Result<Self, Fault> {
        self.check()?;
        let arranged = |Feature { name, values }: &Feature| {
            let number = |text: &String| {
                let refuse = || mistake(format!("the feature {} is a number, not {}", quoted(name), quoted(text)));
                text.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(refuse)
            };
            let values = match (self.find(name)?, values) {
                (FeatureValues::Categories(own), FeatureValues::Numbers(_)) => {
                    FeatureValues::Numbers(own.iter().map(number).collect::<Result<_, _>>()?)
                }
                (FeatureValues::Numbers(own), FeatureValues::Categories(_)) => {
                    FeatureValues::Categories(own.iter().map(f64::to_string).collect())
                }
                (own, _) => own.clone(),
            };
            Ok(Feature { name: name.clone(), values })
        };
        let own =
            Self { columns: known.columns.iter().map(arranged).collect::<Result<_, Fault>>()?, ..Self::default() };
        own.check().map(|()| own)
    }

    /// The rows in groups that are alike in every feature, in the order in which each first comes.
    pub(crate) fn alike(&self) -> Vec<Vec<usize>> {
        let (mut groups, mut known) = (Vec::<Vec<usize>>::new(), HashMap::new());
        for row in 0..self.count() {
            let part = |own: &Feature| match &own.values {
                FeatureValues::Numbers(values) => values[row].to_string(),
                FeatureValues::Categories(values) => values[row].clone(),
            };
            let group = *known.entry(Vec::from_iter(self.columns.iter().map(part))).or_insert(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(row);
        }
        groups
    }
}

fn mistake(message: String) -> Fault {
    Fault::new(Mistake::Key, message)
}

impl RandomVector {
    /// The same samples, each with its row of features, so that [`given`](Self::given) can make them conditional.
    ///
    /// If both have labels, they pair by those, and the features may have further rows. Otherwise they pair in order,
    /// and the samples take the features' labels.
    #[track_caller]
    pub fn with_features(self, features: &Features) -> Result<Self> {
        let origin = Location::caller();
        self.check_unconditional("features").and_then(|()| self.featured(features)).map_err(|fault| fault.at(origin))
    }

    /// The samples' features, if they have any.
    pub fn features(&self) -> Option<&Features> {
        self.captions().features.as_ref()
    }

    pub(crate) fn featured(&self, features: &Features) -> Result<Self, Fault> {
        features.check()?;
        let mut captions = self.captions().clone();
        let paired = match (self.labels(), &features.labels) {
            (Some(own), Some(theirs)) if own != theirs => features.rows(&self.rows_among(own, theirs)?),
            _ if features.count() != self.sample_count() => {
                let (rows, samples) = (counted(features.count(), "row"), counted(self.sample_count(), "sample"));
                return Err(Fault::new(Mistake::Dimension, format!("the features have {rows}, for {samples}")));
            }
            _ => features.clone(),
        };
        if captions.labels.is_none() {
            (captions.labels, captions.dates) = (paired.labels, paired.dates);
        }
        let features = Some(Features { columns: paired.columns, ..Features::default() });
        self.recaptioned(Captions { features, ..captions })
    }

    /// The row of features that has each sample's label.
    fn rows_among(&self, own: &[String], theirs: &[String]) -> Result<Vec<usize>, Fault> {
        let mut rows = HashMap::new();
        theirs.iter().enumerate().for_each(|(row, label)| rows.entry(label).or_insert_with(Vec::new).push(row));
        let row = |(sample, label): (usize, &String)| match rows.get(label).map(Vec::as_slice) {
            Some(&[row]) => Ok(row),
            found => Err(mistake(format!(
                "features pair with samples by their labels, but {} has {} of features; label both alike, or read one \
                 with `labels(false)` to pair them in order",
                self.sample_name(sample),
                if found.is_some() { "several rows" } else { "no row" }
            ))),
        };
        own.iter().enumerate().map(row).collect()
    }
}
