//! Samples of tomorrow's outcome, made from past ones and from what is known about tomorrow.

mod encoding;
mod forecast;
mod residuals;
mod ridge;
mod similar;

use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use encoding::Encoding;
pub use forecast::Forecast;
use residuals::{Residuals, Spread};
use serde::{Deserialize, Serialize};

use super::features::Features;
use super::vector::{Captions, RandomVector};
use crate::error::{Fault, Mistake, Result};
use crate::limits::check_number;
use crate::text::{counted, number};

/// How past samples are turned into samples for a day with known [`Features`]. [`RandomVector::given`] applies it.
///
/// Days are compared by their numeric features in standard deviations. A category that differs counts as much as a
/// number does between two days picked at random, which is √2.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
#[must_use]
pub struct Conditioning(Way);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Way {
    None,
    Residuals(Forecast),
    ScaledResiduals(Forecast),
    Neighbours(usize),
    Kernel(f64),
}

impl Conditioning {
    /// The day's forecast plus each past error of that forecast. A model keeps these samples within its support.
    pub fn residuals(forecast: Forecast) -> Self {
        Self(Way::Residuals(forecast))
    }

    /// The same, with each error scaled from the size that is usual on its own day to the size that is usual on this
    /// one. Those sizes come from a ridge regression of the absolute errors on the features.
    pub fn scaled_residuals(forecast: Forecast) -> Self {
        Self(Way::ScaledResiduals(forecast))
    }

    /// The outcomes of the `count` most similar days, and of any that tie with the last of them.
    pub fn neighbours(count: usize) -> Self {
        Self(Way::Neighbours(count))
    }

    /// Past outcomes with the weight `exp(−d²/2h²)`, where `d` is the distance to their day and `h` the bandwidth.
    pub fn kernel(bandwidth: f64) -> Self {
        Self(Way::Kernel(bandwidth))
    }

    /// All past outcomes as they are, to compare the other ways with.
    pub fn none() -> Self {
        Self(Way::None)
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        let refuse = |message: &str| Err(Fault::new(Mistake::Setting, message));
        match &self.0 {
            Way::Neighbours(0) => refuse("the number of neighbours must be at least 1"),
            Way::Kernel(bandwidth) if *bandwidth <= 0.0 => refuse("the bandwidth of a kernel must be positive"),
            Way::Kernel(bandwidth) => check_number(*bandwidth, "the bandwidth of a kernel"),
            Way::Residuals(forecast) | Way::ScaledResiduals(forecast) => forecast.check(),
            Way::None | Way::Neighbours(_) => Ok(()),
        }
    }

    /// Whether its samples are new points, one for each past sample, and may therefore leave a support.
    pub(crate) fn moves_samples(&self) -> bool {
        matches!(self.0, Way::Residuals(_) | Way::ScaledResiduals(_))
    }

    /// What to do if it leaves too few samples, unless it keeps them all.
    pub(crate) fn remedy(&self) -> Option<&'static str> {
        match self.0 {
            Way::Neighbours(_) => Some("take more neighbours"),
            Way::Kernel(_) => Some("widen the bandwidth"),
            Way::None | Way::Residuals(_) | Way::ScaledResiduals(_) => None,
        }
    }

    pub(crate) fn uses_features(&self) -> bool {
        self.0 != Way::None
    }
}

impl fmt::Display for Conditioning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Way::None => f.write_str("all samples"),
            Way::Residuals(forecast) => write!(f, "residuals of {forecast}"),
            Way::ScaledResiduals(forecast) => write!(f, "scaled residuals of {forecast}"),
            Way::Neighbours(count) => f.write_str(&counted(*count, "neighbour")),
            Way::Kernel(bandwidth) => write!(f, "a kernel of bandwidth {}", number(*bandwidth)),
        }
    }
}

/// Where a conditional vector comes from. A study goes back to this, so that it can fit anew in each fold.
pub(crate) struct Conditional {
    pub history: RandomVector,
    pub conditioning: Conditioning,
    /// One row.
    pub day: Features,
}

/// A conditioning that has been fitted to a history, for some days.
pub(crate) struct Outlook<'a> {
    history: &'a RandomVector,
    conditioning: &'a Conditioning,
    days: Features,
    encoding: Encoding,
    residuals: Option<Residuals>,
}

impl<'a> Outlook<'a> {
    pub fn new(history: &'a RandomVector, conditioning: &'a Conditioning, days: &Features) -> Result<Self, Fault> {
        conditioning.check()?;
        let (features, encoding) = (history.needed_features()?, Encoding::of(history)?);
        let days = days.arranged_as(features)?;
        let residuals = match &conditioning.0 {
            Way::Residuals(forecast) => Some(Residuals::new(history, forecast, Spread::Constant, &days)?),
            Way::ScaledResiduals(forecast) => Some(Residuals::new(history, forecast, Spread::Fitted, &days)?),
            Way::None | Way::Neighbours(_) | Way::Kernel(_) => None,
        };
        Ok(Self { history, conditioning, days, encoding, residuals })
    }

    /// The samples for one of the days.
    pub fn on(&self, day: usize) -> Result<RandomVector, Fault> {
        let (history, own) = (self.history, self.days.rows(&[day]));
        if self.conditioning.uses_features() {
            self.encoding.check_categories(&own)?;
        }
        let distances = || Ok::<_, Fault>(self.encoding.squared_distances(history.needed_features()?, &own));
        let vector = match (&self.conditioning.0, &self.residuals) {
            (_, Some(residuals)) => RandomVector::captioned(residuals.on(day), history.captions().clone())?,
            (Way::Neighbours(count), _) => similar::neighbours(history, &distances()?, *count)?,
            (Way::Kernel(bandwidth), _) => similar::kernel(history, &distances()?, *bandwidth)?,
            _ => history.clone(),
        };
        vector.coming_from(Conditional { history: history.clone(), conditioning: self.conditioning.clone(), day: own })
    }
}

impl RandomVector {
    /// Samples for a day whose features are known. These samples need [features](Self::with_features) too.
    ///
    /// The result remembers how it was made. A [study](crate::CrossValidation) of a model over it therefore fits the
    /// conditioning inside each fold, and decides each held-out day by that day's own features.
    ///
    /// ```
    /// use wdro::{Conditioning, Features, RandomVector};
    ///
    /// let weekdays = Features::new().categorical("weekday", ["Fri", "Sat", "Fri", "Sat"]);
    /// let demand = RandomVector::from_rows([[20.0], [41.0], [24.0], [37.0]])?.with_features(&weekdays)?;
    /// let ξ = demand.given(&Features::new().categorical("weekday", ["Sat"]), &Conditioning::neighbours(2))?;
    /// assert_eq!(ξ.samples().as_slice(), [41.0, 37.0]);
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn given(&self, day: &Features, conditioning: &Conditioning) -> Result<Self> {
        let origin = Location::caller();
        let history = self.conditional().map_or(self, |own| &own.history);
        if day.count() != 1 {
            let message = format!("the day to decide needs one row of features, not {}", day.count());
            return Err(Fault::new(Mistake::Dimension, message).at(origin));
        }
        Outlook::new(history, conditioning, day).and_then(|outlook| outlook.on(0)).map_err(|fault| fault.at(origin))
    }

    pub(crate) fn conditional(&self) -> Option<&Conditional> {
        self.captions().conditional.as_deref()
    }

    pub(crate) fn coming_from(&self, conditional: Conditional) -> Result<Self, Fault> {
        let (whole, conditional) = (Some(conditional.history.clone()), Some(Arc::new(conditional)));
        self.recaptioned(Captions { features: None, whole, conditional, ..self.captions().clone() })
    }

    pub(crate) fn needed_features(&self) -> Result<&Features, Fault> {
        let message = "these samples have no features; give them some with `with_features`, or the reader's `features`";
        self.features().ok_or_else(|| Fault::new(Mistake::Key, message))
    }

    /// A study would go back to the history, and lose what is given here.
    pub(crate) fn check_unconditional(&self, what: &str) -> Result<(), Fault> {
        let refuse = || Fault::new(Mistake::Setting, format!("give the samples their {what} before calling `given`"));
        self.conditional().map_or(Ok(()), |_| Err(refuse()))
    }
}
