//! The paper's summary of many instances.

use wdro::Series;

/// The 5%, 50% and 95% quantiles, interpolated between order statistics. They are NaN if there are no values.
#[derive(Clone, Copy)]
pub struct Quantiles {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Quantiles {
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let at = |share: f64| {
            let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
            let position = share * last as f64;
            let (below, above) = (values[position.floor() as usize], values[position.ceil() as usize]);
            if below == above { below } else { below + position.fract() * (above - below) }
        };
        Self { low: at(0.05), median: at(0.5), high: at(0.95) }
    }
}

/// The medians as a line, with a bar from the 5% to the 95% quantile.
pub fn with_bars(name: &str, points: impl Iterator<Item = (f64, Quantiles)>) -> Series {
    let (medians, bars): (Vec<_>, Vec<_>) = points.map(|(x, y)| ([x, y.median], y.low..=y.high)).unzip();
    Series::line(name, medians).ranges(bars)
}
