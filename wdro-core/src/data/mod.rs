//! Samples, with their names, dates, weights and features.

mod component;
mod conditional;
mod covariance;
mod dates;
mod features;
mod masses;
mod names;
mod pairing;
mod shift;
mod typical;
mod vector;
mod weights;

pub use component::Component;
pub(crate) use conditional::{Conditional, Outlook};
pub use conditional::{Conditioning, Forecast};
pub use covariance::Covariance;
pub use dates::Calendar;
pub(crate) use dates::{Chronology, Muddle, Timeline, YEARS};
pub use features::Features;
pub(crate) use masses::{Lowest, Masses, Ranked, ranked};
pub(crate) use names::ComponentNames;
pub(crate) use pairing::{Call, Pairing};
pub(crate) use shift::{Order, Shift};
pub(crate) use typical::{typical_size, typical_value};
pub use vector::RandomVector;
pub(crate) use vector::{Captions, VectorId, check_shape};
