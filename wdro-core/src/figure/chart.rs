//! What a figure shows, before it is drawn.

use std::ops::RangeInclusive;
use std::panic::Location;
use std::path::Path;

use super::render::render;
use crate::atomic::write_atomically;
use crate::error::Result;

pub(super) type Point = [f64; 2];

/// A chart that is drawn as SVG, and can be read without colour. Needs the feature `plot`.
///
/// [`cost_against_radius`](Self::cost_against_radius), [`safety_against_samples`](Self::safety_against_samples) and
/// [`worst_case_transport`](Self::worst_case_transport) make the usual ones. Give them your own units with
/// [`x_label`](Self::x_label) and [`y_label`](Self::y_label).
///
/// ```
/// use wdro_core::{Figure, Series};
///
/// let figure = Figure::new("Stock by service level").x_label("service level (%)").y_label("stock (kg)");
/// let svg = figure.series(Series::line("fish", [[80.0, 7.0], [90.0, 9.5], [99.0, 16.0]])).to_svg();
/// assert!(svg.starts_with("<svg"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Axis {
    pub label: String,
    pub spacing: Spacing,
    /// The ends, if they do not follow from the data.
    pub ends: Option<RangeInclusive<f64>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Spacing {
    #[default]
    Even,
    Logarithmic,
}

/// One entry of a [`Figure`]'s legend, and what is drawn for it.
///
/// A point that is not finite, or not positive on a logarithmic axis, leaves a gap, and the legend says so.
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) points: Vec<Point>,
    pub(super) ranges: Vec<RangeInclusive<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Line,
    Points,
    Region,
    /// From each point at an even position to the next one.
    Arrows,
    /// A line across the whole figure, on which this coordinate is that of the only point.
    Rule(usize),
}

impl Figure {
    /// A figure with nothing in it yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), x: Axis::default(), y: Axis::default(), series: Vec::new() }
    }

    /// Replaces the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Says what the horizontal axis measures.
    pub fn x_label(mut self, label: impl Into<String>) -> Self {
        self.x.label = label.into();
        self
    }

    /// Says what the vertical axis measures.
    pub fn y_label(mut self, label: impl Into<String>) -> Self {
        self.y.label = label.into();
        self
    }

    /// Makes the horizontal axis logarithmic.
    pub fn log_x(mut self) -> Self {
        (self.x.spacing, self.x.ends) = (Spacing::Logarithmic, None);
        self
    }

    /// Makes the vertical axis logarithmic.
    pub fn log_y(mut self) -> Self {
        (self.y.spacing, self.y.ends) = (Spacing::Logarithmic, None);
        self
    }

    /// Adds a series, on top of the earlier ones.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// The figure as one `<svg>` element, which is a whole file and can also stand inside HTML.
    pub fn to_svg(&self) -> String {
        render(self)
    }

    /// Writes the SVG. If that fails, an existing file is left as it was.
    #[track_caller]
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, |out| out.write_all(self.to_svg().as_bytes()), Location::caller())
    }
}

impl Series {
    /// Points `[x, y]`, marked and joined in order.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(Kind::Line, name, points)
    }

    /// Points `[x, y]`, marked but not joined.
    pub fn points(name: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(Kind::Points, name, points)
    }

    /// The shaded polygon with these corners.
    pub fn region(name: impl Into<String>, corners: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(Kind::Region, name, corners)
    }

    /// A horizontal line across the figure, such as a target.
    pub fn level(name: impl Into<String>, y: f64) -> Self {
        Self::new(Kind::Rule(1), name, [[f64::NAN, y]])
    }

    /// Draws a vertical bar over a range of y at each point, in order.
    pub fn ranges(self, ranges: impl IntoIterator<Item = RangeInclusive<f64>>) -> Self {
        Self { ranges: ranges.into_iter().take(self.points.len()).collect(), ..self }
    }

    pub(super) fn new(kind: Kind, name: impl Into<String>, points: impl IntoIterator<Item = Point>) -> Self {
        Self { name: name.into(), kind, points: points.into_iter().collect(), ranges: Vec::new() }
    }
}
