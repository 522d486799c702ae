//! Figures as SVG. The only place that names plotters.

mod back_test;
mod chart;
mod pen;
mod render;
mod scale;
mod studies;
mod transport;

pub use chart::{Figure, Series};
