//! Point forecasts of an outcome from its features.

use std::error::Error;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::ridge::Ridge;
use crate::data::features::Features;
use crate::data::vector::RandomVector;
use crate::error::{Fault, Mistake, Result};
use crate::limits::{MAX_COMPONENTS, check_number};
use crate::text::{counted, number};

/// A history is cut into so many runs, each of which is forecast from the others.
const RUNS: usize = 5;

type Function = dyn Fn(&RandomVector, &Features) -> Result<DMatrix<f64>, Box<dyn Error + Send + Sync>> + Send + Sync;

/// A forecast of each component from the features, for [`Conditioning::residuals`](crate::Conditioning::residuals).
///
/// A forecast errs less on the samples that it was fitted to than it will tomorrow. So its past errors are found by
/// *cross-fitting*: each fifth of the samples is forecast from the other four.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
#[must_use]
pub struct Forecast(Source);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Source {
    Ridge(f64),
    Columns(Vec<String>),
    Function(Own),
}

/// A file cannot hold the user's function, so one that has been read has none.
#[derive(Clone, Serialize, Deserialize)]
struct Own {
    #[serde(skip)]
    function: Option<Arc<AssertUnwindSafe<Box<Function>>>>,
}

impl PartialEq for Own {
    fn eq(&self, other: &Self) -> bool {
        self.function.as_ref().map(Arc::as_ptr) == other.function.as_ref().map(Arc::as_ptr)
    }
}

impl fmt::Debug for Own {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Forecast {
    /// A ridge regression on all features, with the numeric ones in standard deviations and an indicator for each
    /// category. The penalty must be positive; 1 weighs about as much as one more sample.
    pub fn ridge(penalty: f64) -> Self {
        Self(Source::Ridge(penalty))
    }

    /// Numeric features that hold a forecast already, one for each component in order.
    pub fn columns(names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self(Source::Columns(names.into_iter().take(MAX_COMPONENTS + 1).map(Into::into).collect()))
    }

    /// Your own method. It is given samples to learn from, with their [features](RandomVector::features), and the
    /// features of some other days. It returns a row for each of those days, with a column for each component.
    pub fn function(
        forecast: impl Fn(&RandomVector, &Features) -> Result<DMatrix<f64>, Box<dyn Error + Send + Sync>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self(Source::Function(Own { function: Some(Arc::new(AssertUnwindSafe(Box::new(forecast)))) }))
    }

    pub(super) fn check(&self) -> Result<(), Fault> {
        match self.0 {
            Source::Ridge(penalty) if penalty <= 0.0 => {
                Err(refusal("the penalty of a ridge regression must be positive"))
            }
            Source::Ridge(penalty) => check_number(penalty, "the penalty of a ridge regression"),
            Source::Columns(_) | Source::Function(_) => Ok(()),
        }
    }

    /// A row for each of the days.
    pub(super) fn predict(&self, past: &RandomVector, days: &Features) -> Result<DMatrix<f64>, Fault> {
        let values = match &self.0 {
            Source::Ridge(penalty) => Ridge::fit(past, past.samples(), *penalty)?.predict(days)?,
            Source::Columns(names) => {
                let columns = names.iter().map(|name| days.numbers_of(name)).collect::<Result<Vec<_>, _>>()?;
                DMatrix::from_fn(days.count(), columns.len(), |day, k| columns[k][day])
            }
            Source::Function(Own { function: Some(function) }) => {
                function.0(past, days).map_err(|cause| refusal(format!("the forecast failed: {cause}")))?
            }
            Source::Function(Own { function: None }) => {
                return Err(refusal(
                    "the forecast was a function, which a model file cannot hold, so it cannot be fitted again; make the \
                     samples conditional anew, or put the forecast among the features",
                ));
            }
        };
        if values.shape() != (days.count(), past.dim()) {
            let [rows, columns] =
                [(values.nrows(), "row"), (values.ncols(), "column")].map(|(n, noun)| counted(n, noun));
            let [days, components] =
                [(days.count(), "day"), (past.dim(), "component")].map(|(n, noun)| counted(n, noun));
            let message = format!("the forecast has {rows} and {columns}, for {days} and {components}");
            return Err(Fault::new(Mistake::Dimension, message));
        }
        values.iter().try_for_each(|&value| check_number(value, "a forecast"))?;
        Ok(values)
    }

    /// A row for each of the history's own samples, made without that sample.
    pub(super) fn cross_fitted(&self, history: &RandomVector) -> Result<DMatrix<f64>, Fault> {
        let (features, count) = (history.needed_features()?, history.sample_count());
        if matches!(self.0, Source::Columns(_)) {
            return self.predict(history, features);
        }
        if count < 2 {
            return Err(Fault::new(Mistake::TooFewSamples, "a forecast needs at least 2 samples, to have past errors"));
        }
        let (runs, mut values) = (RUNS.min(count), DMatrix::zeros(count, history.dim()));
        for run in (0..runs).map(|run| run * count / runs..(run + 1) * count / runs) {
            let others = history.subset((0..run.start).chain(run.end..count))?;
            let own = self.predict(&others, &features.rows(&Vec::from_iter(run.clone())))?;
            values.rows_range_mut(run).copy_from(&own);
        }
        Ok(values)
    }
}

fn refusal(message: impl Into<String>) -> Fault {
    Fault::new(Mistake::Setting, message)
}

impl fmt::Display for Forecast {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Source::Ridge(penalty) => write!(f, "a ridge regression with penalty {}", number(*penalty)),
            Source::Columns(_) => f.write_str("the given forecast"),
            Source::Function(_) => f.write_str("your own forecast"),
        }
    }
}
