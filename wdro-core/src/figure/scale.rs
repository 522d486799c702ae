//! An axis: its ends, its ticks, and where a value lies on it.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::chart::{Axis, Spacing};
use crate::text::number;

/// The share of the data's span that is left free at each end.
const MARGIN: f64 = 0.04;
const MOST_TICKS: f64 = 8.0;
/// Larger values are not drawn, so that no span overflows.
const LARGEST: f64 = 1e300;

/// The ends are logarithms if the axis is logarithmic.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    spacing: Spacing,
    low: f64,
    high: f64,
}

impl Scale {
    pub fn new(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let unit = Self { spacing: axis.spacing, low: 0.0, high: 1.0 };
        if let Some(ends) = &axis.ends {
            return Self { low: *ends.start(), high: *ends.end(), ..unit };
        }
        let placed = values.filter(|&value| unit.shows(value)).map(|value| unit.warped(value));
        let (low, high) = placed.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), v| (a.min(v), b.max(v)));
        if low > high {
            return unit;
        }
        let size = low.abs().max(high.abs());
        let margin = match axis.spacing {
            _ if high - low > 1e-5 * size + 1.0 / LARGEST => MARGIN * (high - low),
            Spacing::Even if size > 1.0 / LARGEST => 0.1 * size,
            _ => 0.5,
        };
        Self { low: low - margin, high: high + margin, ..unit }
    }

    pub fn shows(&self, value: f64) -> bool {
        value.abs() <= LARGEST && (self.spacing == Spacing::Even || value > 0.0)
    }

    fn warped(&self, value: f64) -> f64 {
        if self.spacing == Spacing::Even { value } else { value.log10() }
    }

    fn unwarped(&self, position: f64) -> f64 {
        if self.spacing == Spacing::Even { position } else { 10_f64.powf(position) }
    }

    fn ticks(&self) -> Vec<f64> {
        let (decades, Range { start, end }) = (self.high - self.low, self.range());
        if self.spacing == Spacing::Even || decades < 0.8 {
            return round_numbers(start, end);
        }
        let leading: &[f64] = if decades < 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers =
            (self.low.floor() as i32..=self.high.ceil() as i32).step_by((decades / MOST_TICKS).ceil() as usize);
        let ticks = powers.flat_map(|power| leading.iter().map(move |digit| digit * 10_f64.powi(power)));
        ticks.filter(|tick| (start..=end).contains(tick)).collect()
    }
}

/// The multiples, between two ends, of 1, 2 or 5 times a power of ten.
fn round_numbers(low: f64, high: f64) -> Vec<f64> {
    let least = (high - low) / MOST_TICKS;
    let power = 10_f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power).find(|&step| step >= least);
    let step = step.unwrap_or(10.0 * power);
    let multiples = (0..=MOST_TICKS as u32).map(|count| ((low / step).ceil() + f64::from(count)) * step);
    multiples.filter(|&tick| tick <= high).collect()
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = ((self.warped(*value) - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks() }
    }

    fn range(&self) -> Range<f64> {
        self.unwarped(self.low)..self.unwarped(self.high)
    }
}

impl ValueFormatter<f64> for Scale {
    fn format(value: &f64) -> String {
        number(*value)
    }
}
