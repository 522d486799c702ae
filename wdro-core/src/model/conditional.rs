//! What a model asks of conditional samples: that they lie in its support, and are enough for its risks.

use super::names::Names;
use super::support::Region;
use crate::data::RandomVector;
use crate::description::{Samples, Support};
use crate::error::{Fault, Mistake, Result, Source};
use crate::text::number;

/// A forecast plus a past error may leave the support. It is then cut off at the support's bounds on single components.
/// If that is not enough, it goes on towards the past outcome that the error came from, which lies inside.
pub(super) fn kept_within(samples: Samples, position: usize, supports: &[Support], names: &Names) -> Result<Samples> {
    let (vector, mut supports) = (&samples.0, supports.iter().filter(|own| own.vector == Some(position)).peekable());
    let (Some(conditional), Some(first)) = (vector.conditional(), supports.peek()) else { return Ok(samples) };
    if !conditional.conditioning.moves_samples() {
        return Ok(samples);
    }
    let (source, mut region) = (first.source.clone().unwrap_or_else(Source::here), Region::default());
    let history = conditional.history.arranged_as(vector).map_err(|fault| fault.at(&source))?;
    for support in supports {
        region.narrow(support.clone(), names, Some(&history), support.source.as_ref().unwrap_or(&source))?;
    }
    let (sides, mut values) = (region.sides(vector.dim()), vector.samples().clone());
    for (mut row, past) in values.row_iter_mut().zip(history.samples().row_iter()) {
        row.iter_mut().zip(&sides).for_each(|(value, side)| *value = value.max(side.lower).min(side.upper));
        if !region.contains(|k| row[k]) {
            let (mut inside, mut outside) = (0.0_f64, 1.0);
            let at = |share: f64, k: usize| past[k] + share * (row[k] - past[k]);
            for _ in 0..f64::MANTISSA_DIGITS {
                let middle = inside.midpoint(outside);
                *(if region.contains(|k| at(middle, k)) { &mut inside } else { &mut outside }) = middle;
            }
            row.copy_from_slice(&Vec::from_iter((0..vector.dim()).map(|k| at(inside, k))));
        }
    }
    RandomVector::captioned(values, vector.captions().clone()).map(Samples).map_err(|fault| fault.at(source))
}

/// Where less than one sample may fail, the risk has no effect, and the promise rests on nothing.
pub(super) fn check_enough_samples(name: &str, vector: &RandomVector, risk: f64) -> Result<(), Fault> {
    let Some((own, remedy)) = vector.conditional().and_then(|own| Some((own, own.conditioning.remedy()?))) else {
        return Ok(());
    };
    let (left, needed) = (vector.effective_count(), risk.recip());
    if left >= needed * (1.0 - 1e-9) {
        return Ok(());
    }
    let message = format!(
        "{name} has a risk of {}, which needs {} samples, but with {} those that are left count as {}; {remedy}",
        number(risk),
        number((needed * (1.0 - 1e-9)).ceil()),
        own.conditioning,
        number((10.0 * left + 1e-6).floor() / 10.0)
    );
    Err(Fault::new(Mistake::TooFewSamples, message))
}
