//! The past samples of what a study tunes, and the samples that a decision may see of them.

use crate::data::{Conditioning, Features, Outlook, RandomVector};
use crate::error::{Origin, Result};
use crate::language::Model;

#[derive(Clone)]
pub(super) struct History {
    declared: RandomVector,
    /// If the model's samples are conditional, these are what they were made from.
    pub samples: RandomVector,
    /// The model's own.
    pub conditioning: Option<Conditioning>,
    /// What the model's samples are conditional on.
    pub day: Option<Features>,
    origin: Origin,
}

/// Held-out samples that one decision serves.
pub(super) struct Occasion {
    /// Their places among those that are held out.
    pub places: Vec<usize>,
    /// What that decision is made on.
    pub samples: Result<RandomVector>,
}

/// Which held-out days share a decision, where samples are conditional.
#[derive(Clone, Copy)]
pub(super) enum Sharing {
    /// Those with the same features.
    AlikeDays,
    /// None, since each day leaves a state to the next.
    None,
}

impl History {
    pub fn of(model: &Model, declared: RandomVector, origin: Origin) -> Self {
        let current = model.current(&declared);
        let samples = current.conditional().map_or(current, |own| &own.history).clone();
        let (conditioning, day) = current.conditional().map(|own| (own.conditioning.clone(), own.day.clone())).unzip();
        Self { declared, samples, conditioning, day, origin }
    }

    pub fn declared(&self) -> &RandomVector {
        &self.declared
    }

    /// As if no others had been seen.
    pub fn only(&self, samples: &[usize]) -> Result<Self> {
        Ok(Self { samples: self.samples.select(samples)?, ..self.clone() })
    }

    pub fn put(&self, model: &mut Model, samples: &RandomVector) {
        model.set_samples(&self.declared, samples);
    }

    /// With the components in the model's order.
    pub fn outcomes(&self, samples: &[usize]) -> Result<RandomVector> {
        self.samples.select(samples)?.arranged_as(&self.declared).map_err(|fault| fault.at(self.origin))
    }

    /// The samples for the model's own day, from a window or from all.
    pub fn for_the_day(&self, conditioning: Option<&Conditioning>, window: Option<Vec<usize>>) -> Result<RandomVector> {
        let past = window.map_or(Ok(self.samples.clone()), |window| self.samples.training(window))?;
        let (Some(conditioning), Some(day)) = (conditioning, &self.day) else { return Ok(past) };
        Outlook::new(&past, conditioning, day).and_then(|own| own.on(0)).map_err(|fault| fault.at(self.origin))
    }

    /// Visits each decision of one fold. Nothing of a held-out sample but its features goes into any of them.
    pub fn each_occasion(
        &self,
        conditioning: Option<&Conditioning>,
        [training, held_out]: [&[usize]; 2],
        sharing: Sharing,
        mut visit: impl FnMut(Occasion) -> Result<()>,
    ) -> Result<()> {
        let (past, all) = (self.samples.training(training.iter().copied())?, Vec::from_iter(0..held_out.len()));
        let Some(conditioning) = conditioning else { return visit(Occasion { places: all, samples: Ok(past) }) };
        let days = self.samples.needed_features().map_err(|fault| fault.at(self.origin))?.rows(held_out);
        let groups = match sharing {
            Sharing::AlikeDays if conditioning.uses_features() => days.alike(),
            Sharing::AlikeDays => vec![all],
            Sharing::None => all.into_iter().map(|place| vec![place]).collect(),
        };
        let outlook = Outlook::new(&past, conditioning, &days).map_err(|fault| fault.at(self.origin));
        groups.into_iter().try_for_each(|places| {
            let on_the_day = |own: &Outlook| own.on(places[0]).map_err(|fault| fault.at(self.origin));
            visit(Occasion { samples: outlook.as_ref().map_err(Clone::clone).and_then(on_the_day), places })
        })
    }
}
