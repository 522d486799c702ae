//! Samples that do not all count alike.

use nalgebra::DMatrix;

use super::masses::Masses;
use super::names::ComponentNames;
use super::vector::{Captions, RandomVector, one_each};
use crate::error::{Fault, Mistake, Result};
use crate::limits::check_number;
use crate::text::{counted, listed};

impl RandomVector {
    pub(crate) fn weighed(&self, weights: impl Iterator<Item = f64>) -> Result<Self, Fault> {
        self.check_unconditional("weights")?;
        let weights = one_each(weights, self.sample_count(), "weight", "sample")?;
        weights.iter().enumerate().try_for_each(|(sample, &weight)| self.check_weight(sample, weight))?;
        let (kept, weightless): (Vec<usize>, Vec<usize>) =
            (0..weights.len()).partition(|&sample| weights[sample] > 0.0);
        if kept.is_empty() {
            return Err(Fault::new(Mistake::Weight, "every weight is 0, but at least one must be positive"));
        }
        let mut captions = Captions { weights: Some(weights), ..self.0.captions.clone() };
        if weightless.is_empty() {
            return self.recaptioned(captions);
        }
        let names = listed(weightless.iter().map(|&sample| self.sample_name(sample)));
        captions.notes.push(format!("left out {} of weight 0: {names}", counted(weightless.len(), "sample")));
        self.recaptioned(captions)?.subset(kept.into_iter())
    }

    fn check_weight(&self, sample: usize, weight: f64) -> Result<(), Fault> {
        if weight >= 0.0 && check_number(weight, "").is_ok() {
            return Ok(());
        }
        let subject = format!("the weight of {}", self.sample_name(sample));
        check_number(weight, &subject)?;
        Err(Fault::new(Mistake::Weight, format!("{subject} is {weight}, but cannot be negative")))
    }

    /// The samples' weights as they were given, if they have any.
    pub fn weights(&self) -> Option<&[f64]> {
        self.0.captions.weights.as_deref()
    }

    /// How many samples of equal weight these are worth.
    pub(crate) fn effective_count(&self) -> f64 {
        (0..self.sample_count()).map(|sample| self.masses().share(&[sample]).powi(2)).sum::<f64>().recip()
    }

    pub(crate) fn masses(&self) -> &Masses {
        &self.0.masses
    }

    /// Other values for these samples, or for several rounds of them. They keep the weights alone.
    pub(crate) fn with_values(&self, values: DMatrix<f64>, names: Option<&[String]>) -> Result<Self, Fault> {
        let captions = Captions {
            names: names.map(|names| ComponentNames::new(names.to_vec())).transpose()?,
            weights: self.weights().map(|weights| weights.iter().copied().cycle().take(values.nrows()).collect()),
            ..Captions::default()
        };
        Self::captioned(values, captions)
    }
}
