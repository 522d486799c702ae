//! Many solves that answer one question: which radius, at what cost, and how safe on new data.

mod back_test;
mod cluster;
mod evaluation;
mod fit;
mod folds;
mod grid;
mod history;
mod radii;
mod realised;
mod sweep;
mod table;
mod target;
mod trials;
mod tuning;
mod validation;
mod walk;
mod work;

pub use back_test::{BackTest, BackTestResult, Period, Step, TrackRecord};
pub use cluster::Shards;
pub use evaluation::Evaluation;
#[cfg(feature = "plot")]
pub(crate) use evaluation::USUAL_CONFIDENCE;
pub use folds::Split;
pub use sweep::{Sweep, SweepPoint};
pub(crate) use table::{Cell, Table};
pub use tuning::{Trial, Tuning};
pub use validation::CrossValidation;
pub use walk::WalkForward;
