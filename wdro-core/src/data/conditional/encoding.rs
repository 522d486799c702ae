//! Features as numbers on one scale: a numeric one in standard deviations, and a category as an indicator of its own.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::DMatrix;

use crate::data::features::{FeatureValues, Features};
use crate::data::vector::RandomVector;
use crate::error::{Fault, Mistake};
use crate::limits::{MAX_CELLS, MAX_REGRESSORS, check_size};
use crate::text::{listed, quoted};

/// One entry for each of a history's features. It is used on features in that order.
pub(super) struct Encoding(Vec<Scale>);

enum Scale {
    /// The rate is 0 for a feature that never varies.
    Numbers { mean: f64, rate: f64 },
    /// Each with its place among them.
    Categories(BTreeMap<String, usize>),
}

impl Scale {
    fn width(&self) -> usize {
        match self {
            Self::Numbers { .. } => 1,
            Self::Categories(known) => known.len(),
        }
    }
}

impl Encoding {
    pub fn of(history: &RandomVector) -> Result<Self, Fault> {
        let scale = |values: &FeatureValues| match values {
            FeatureValues::Numbers(values) => Scale::Numbers {
                mean: history.mean_among(values),
                rate: history.deviation_of(values).map_or(0.0, f64::recip),
            },
            FeatureValues::Categories(values) => {
                Scale::Categories(BTreeSet::from_iter(values).into_iter().cloned().zip(0..).collect())
            }
        };
        Ok(Self(history.needed_features()?.columns.iter().map(|own| scale(&own.values)).collect()))
    }

    /// Refuses a day with a category that no sample has.
    pub fn check_categories(&self, day: &Features) -> Result<(), Fault> {
        for (scale, feature) in self.0.iter().zip(&day.columns) {
            if let (Scale::Categories(known), FeatureValues::Categories(own)) = (scale, &feature.values)
                && !known.contains_key(&own[0])
            {
                let (name, known) = (quoted(&feature.name), listed(known.keys().map(|own| quoted(own))));
                let message =
                    format!("no past sample has {} for the feature {name}; they have {known}", quoted(&own[0]));
                return Err(Fault::new(Mistake::TooFewSamples, message));
            }
        }
        Ok(())
    }

    /// A category that the history lacks has no indicator.
    pub fn matrix(&self, features: &Features) -> Result<DMatrix<f64>, Fault> {
        let width = self.0.iter().map(Scale::width).sum();
        check_size(width, MAX_REGRESSORS, "numeric features and categories in a regression")?;
        check_size(width.saturating_mul(features.count()), MAX_CELLS, "values in a regression")?;
        let (mut matrix, mut first) = (DMatrix::zeros(features.count(), width), 0);
        for (scale, feature) in self.0.iter().zip(&features.columns) {
            match (scale, &feature.values) {
                (Scale::Numbers { mean, rate }, FeatureValues::Numbers(values)) => {
                    values.iter().enumerate().for_each(|(row, value)| matrix[(row, first)] = (value - mean) * rate);
                }
                (Scale::Categories(known), FeatureValues::Categories(values)) => {
                    let places = values.iter().enumerate().filter_map(|(row, value)| Some((row, known.get(value)?)));
                    places.for_each(|(row, place)| matrix[(row, first + place)] = 1.0);
                }
                _ => {}
            }
            first += scale.width();
        }
        Ok(matrix)
    }

    /// From each row of the history's features to one day, as between rows of the [matrix](Self::matrix).
    pub fn squared_distances(&self, history: &Features, day: &Features) -> Vec<f64> {
        let mut squares = vec![0.0; history.count()];
        for ((scale, past), own) in self.0.iter().zip(&history.columns).zip(&day.columns) {
            match (scale, &past.values, &own.values) {
                (Scale::Numbers { rate, .. }, FeatureValues::Numbers(past), FeatureValues::Numbers(own)) => {
                    squares.iter_mut().zip(past).for_each(|(sum, value)| *sum += ((value - own[0]) * rate).powi(2));
                }
                (_, FeatureValues::Categories(past), FeatureValues::Categories(own)) => {
                    squares.iter_mut().zip(past).for_each(|(sum, value)| *sum += 2.0 * f64::from(*value != own[0]));
                }
                _ => {}
            }
        }
        squares
    }
}
