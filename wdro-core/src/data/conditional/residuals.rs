//! A forecast plus its past errors.

use nalgebra::DMatrix;

use super::forecast::Forecast;
use super::ridge::Ridge;
use crate::data::features::Features;
use crate::data::vector::RandomVector;
use crate::error::Fault;

/// That of the regression which gives the errors' usual sizes.
const PENALTY: f64 = 1.0;
/// No day's usual error is taken to be under this share of the mean one. A straight line could make it 0, or less.
const LEAST_SIZE: f64 = 0.25;

/// How the size of an error depends on the features.
#[derive(Clone, Copy)]
pub(super) enum Spread {
    Constant,
    Fitted,
}

pub(super) struct Residuals {
    /// For each past sample, its error over the size that is usual on its day.
    errors: DMatrix<f64>,
    /// For each day to decide.
    forecasts: DMatrix<f64>,
    sizes: DMatrix<f64>,
}

impl Residuals {
    pub fn new(history: &RandomVector, forecast: &Forecast, spread: Spread, days: &Features) -> Result<Self, Fault> {
        let (errors, forecasts) =
            (history.samples() - forecast.cross_fitted(history)?, forecast.predict(history, days)?);
        let Spread::Fitted = spread else { return Ok(Self { errors, sizes: forecasts.map(|_| 1.0), forecasts }) };
        let absolute = errors.abs();
        let (ridge, means) = (Ridge::fit(history, &absolute, PENALTY)?, absolute.row_mean());
        let sizes = |features: &Features| {
            let at_least = |_, k: usize, size: f64| size.max(LEAST_SIZE * means[k]).max(f64::MIN_POSITIVE);
            Ok::<_, Fault>(ridge.predict(features)?.map_with_location(at_least))
        };
        Ok(Self { errors: errors.component_div(&sizes(history.needed_features()?)?), forecasts, sizes: sizes(days)? })
    }

    pub fn on(&self, day: usize) -> DMatrix<f64> {
        self.errors.map_with_location(|_, k, error| self.forecasts[(day, k)] + self.sizes[(day, k)] * error)
    }
}
