//! Where a random vector is known to lie.

use super::names::Names;
use super::notation::inequality;
use crate::ambiguity::{Exponent, Strictness};
use crate::data::RandomVector;
use crate::description::{self, Expression, Support};
use crate::error::{Error, Fault, Mistake, Result, Source};
use crate::expr::{Affine, Form, Interval};
use crate::limits::check_number;
use crate::text::number;

/// The share of a support condition's terms by which a sample may miss it: rounding, and no more.
const SUPPORT_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A support that has been checked. The default is all of space.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Region {
    /// Forms without variables that are nonnegative on it, and so at every sample.
    pub faces: Vec<Form>,
    pub balls: Vec<NormBall>,
}

/// `‖entries‖ ≤ radius`, for forms without variables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NormBall {
    pub exponent: Exponent,
    pub entries: Vec<Form>,
    pub radius: f64,
}

impl Region {
    /// Adds a support's faces and balls, if the samples lie within them.
    pub(super) fn narrow(
        &mut self,
        support: Support,
        names: &Names,
        samples: Option<&RandomVector>,
        source: &Source,
    ) -> Result<()> {
        let mut add_face = |face: Form, origin: &Source| match samples {
            Some(samples) if !face.normal.is_empty() => {
                let text = || inequality(names, samples, &face, Strictness::Weak);
                check_samples(
                    samples,
                    |sample| face.at(&[], samples, sample) < -rounding(&face, samples, sample),
                    text,
                    origin,
                )?;
                self.faces.push(face);
                Ok(())
            }
            _ if face.base.constant < 0.0 => Err(mistake("this condition of the support holds for no outcome", origin)),
            _ => Ok(()),
        };
        for condition in support.conditions {
            let origin = condition.source.as_ref().unwrap_or(source);
            if condition.strictness == Strictness::Strict {
                return Err(mistake("a support is closed; write `<=` or `>=`", origin));
            }
            add_face(condition.slack.into_form(), origin)?;
        }
        for description::NormBall { norm, arguments, radius, source: own } in support.balls {
            let origin = own.as_ref().unwrap_or(source);
            let exponent = norm.exponent().map_err(|fault| fault.at(origin))?;
            check_number(radius, "the radius of the support").map_err(|fault| fault.at(origin))?;
            let entries: Vec<Form> = arguments.into_iter().map(Expression::into_form).collect();
            let whole = Form { base: Affine::constant(radius), normal: Vec::new() };
            match samples {
                _ if exponent == Exponent::INFINITY || entries.len() == 1 => {
                    let mut sides = entries.iter().flat_map(|entry| [(1.0, entry), (-1.0, entry)]);
                    sides.try_for_each(|side| add_face(Form::combine([(1.0, &whole), side]), origin))?;
                }
                Some(samples) => {
                    let ball = NormBall { exponent, entries, radius };
                    let text = || format!("the {exponent}-norm is at most {}", number(radius));
                    check_samples(samples, |sample| ball.room(samples, sample) < 0.0, text, origin)?;
                    self.balls.push(ball);
                }
                None => {
                    let values: Vec<f64> = entries.iter().map(|entry| entry.base.constant).collect();
                    add_face(Form { base: Affine::constant(radius - exponent.norm(&values)), ..whole }, origin)?;
                }
            }
        }
        Ok(())
    }
}

fn mistake(message: impl Into<String>, origin: &Source) -> Error {
    Fault::new(Mistake::Support, message).at(origin)
}

fn rounding(form: &Form, samples: &RandomVector, sample: usize) -> f64 {
    let terms = form.normal.iter().map(|slope| (slope.value.constant * samples.column(slope.component)[sample]).abs());
    SUPPORT_ROUNDING * form.normal.len() as f64 * terms.sum::<f64>()
}

fn check_samples(
    samples: &RandomVector,
    is_outside: impl Fn(usize) -> bool,
    text: impl Fn() -> String,
    origin: &Source,
) -> Result<()> {
    let Some(sample) = (0..samples.sample_count()).find(|&sample| is_outside(sample)) else { return Ok(()) };
    let (sample, text) = (samples.sample_name(sample), text());
    Err(mistake(
        format!("{sample} lies outside the support, where {text}; widen the support or mend the sample"),
        origin,
    ))
}

impl NormBall {
    /// By how much a sample's norm is below the radius, with rounding in its favour.
    fn room(&self, samples: &RandomVector, sample: usize) -> f64 {
        let values: Vec<f64> = self.entries.iter().map(|entry| entry.at(&[], samples, sample)).collect();
        let rounding: f64 = self.entries.iter().map(|entry| rounding(entry, samples, sample)).sum();
        self.radius * (1.0 + SUPPORT_ROUNDING * values.len() as f64) + rounding - self.exponent.norm(&values)
    }
}

impl Region {
    pub fn is_everything(&self) -> bool {
        self.faces.is_empty() && self.balls.is_empty()
    }

    /// Whether it holds the point that has these components, with no allowance for rounding.
    pub(super) fn contains(&self, component: impl Fn(usize) -> f64) -> bool {
        let at = |form: &Form| {
            form.normal.iter().fold(form.base.constant, |sum, own| sum + own.value.constant * component(own.component))
        };
        self.faces.iter().all(|face| at(face) >= 0.0)
            && self.balls.iter().all(|own| own.exponent.norm(&Vec::from_iter(own.entries.iter().map(at))) <= own.radius)
    }

    pub fn is_box(&self) -> bool {
        self.balls.is_empty() && self.faces.iter().all(|face| face.normal.len() == 1)
    }

    /// Each component's range, by the faces that are on it alone.
    pub fn sides(&self, dim: usize) -> Vec<Interval> {
        crate::ambiguity::sides_of(&self.faces, dim)
    }

    /// Whether the samples show that it has an interior, as it has if some sample is well inside each part of it.
    pub fn is_solid(&self, samples: &RandomVector) -> bool {
        const WELL: f64 = 1e-6;
        let some = |is_inside: &dyn Fn(usize) -> bool| (0..samples.sample_count()).any(is_inside);
        let has_room = |face: &Form, i| face.at(&[], samples, i) > WELL * rounding(face, samples, i) / SUPPORT_ROUNDING;
        self.faces.iter().all(|face| some(&|i| has_room(face, i)))
            && self.balls.iter().all(|ball| ball.radius > 0.0 && some(&|i| ball.room(samples, i) > WELL * ball.radius))
    }
}
