//! The settings that a study tries, and the model that each one makes.

use std::panic::Location;

use crate::ambiguity::{Ambiguity, check_radius};
use crate::data::Conditioning;
use crate::error::{Error, Fault, Mistake, Origin, Result};
use crate::language::{Model, WorstCase};
use crate::limits::{MAX_SOLVES, check_size};
use crate::model::{ChanceId, Checked};

/// A value, and where the user gave it.
#[derive(Clone, Debug)]
pub(super) struct Given<T> {
    pub value: T,
    pub origin: Origin,
}

impl<T> Given<T> {
    #[track_caller]
    pub fn here(value: T) -> Self {
        Self { value, origin: Location::caller() }
    }

    pub fn refuse(&self, message: String) -> Error {
        Fault::new(Mistake::Setting, message).at(self.origin)
    }
}

/// Values to try. A list that was not given leaves the model as it is.
pub(super) type Axis<T> = Option<Given<Vec<T>>>;

/// Stops reading just past the limit, so that an endless list is refused too.
#[track_caller]
pub(super) fn axis<T>(values: impl Iterator<Item = T>) -> Axis<T> {
    Some(Given::here(values.take(MAX_SOLVES + 1).collect()))
}

#[derive(Clone, Debug, Default)]
pub(super) struct Grid {
    pub conditionings: Axis<Conditioning>,
    pub ambiguities: Axis<Ambiguity>,
    pub radii: Axis<f64>,
    pub risks: Axis<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Setting {
    /// It is not [applied](Self::apply) to a model, but to each fold's samples.
    pub conditioning: Option<Conditioning>,
    ambiguity: Option<Given<Ambiguity>>,
    radius: Option<Given<f64>>,
    risk: Option<Given<f64>>,
}

impl Grid {
    /// Every combination, with the risk changing fastest.
    pub fn settings(&self, solves_each: usize, origin: Origin) -> Result<Vec<Setting>> {
        let ambiguities = choices(&self.ambiguities, "ambiguity sets")?;
        let (radii, risks) = (choices(&self.radii, "radii")?, choices(&self.risks, "risks")?);
        let conditionings = choices(&self.conditionings, "conditionings")?;
        let sizes = [conditionings.len(), ambiguities.len(), radii.len(), risks.len()];
        check_size(sizes.into_iter().fold(solves_each, usize::saturating_mul), MAX_SOLVES, "solves in one study")
            .map_err(|fault| fault.at(origin))?;
        let mut settings = Vec::new();
        for given in conditionings {
            given.iter().try_for_each(|own| own.value.check().map_err(|fault| fault.at(own.origin)))?;
            let conditioning = given.map(|own| own.value);
            for (ambiguity, radius) in ambiguities.iter().flat_map(|own| radii.iter().map(move |radius| (own, radius)))
            {
                settings.extend(risks.iter().map(|risk| Setting {
                    conditioning: conditioning.clone(),
                    ambiguity: ambiguity.clone(),
                    radius: radius.clone(),
                    risk: risk.clone(),
                }));
            }
        }
        Ok(settings)
    }
}

fn choices<T: Clone>(axis: &Axis<T>, what: &str) -> Result<Vec<Option<Given<T>>>> {
    let Some(list) = axis else { return Ok(vec![None]) };
    if list.value.is_empty() {
        return Err(list.refuse(format!("the list of {what} is empty, so there is nothing to try; give at least one")));
    }
    Ok(list.value.iter().map(|value| Some(Given { value: value.clone(), origin: list.origin })).collect())
}

impl Setting {
    pub fn apply(&self, model: &mut Model, chances: &[ChanceId]) {
        for &chance in chances {
            self.ambiguity.iter().for_each(|given| model.set_ambiguity(chance, given.value.clone()));
            self.radius.iter().for_each(|given| model.set_radius(chance, given.value));
            self.risk.iter().for_each(|given| model.set_risk(chance, given.value));
        }
    }

    pub fn apply_to_loss(&self, model: &mut Model, loss: &WorstCase) -> Result<()> {
        let listed = self.ambiguity.as_ref().map(|given| given.origin);
        let Some(origin) = listed.or(self.radius.as_ref().map(|given| given.origin)) else { return Ok(()) };
        let mut ambiguity = self.ambiguity.as_ref().map_or(model.ambiguity_of_loss(loss), |given| &given.value).clone();
        if let Some(Given { value: radius, origin }) = self.radius {
            check_radius(radius).and(ambiguity.set_radius(radius)).map_err(|fault| fault.at(origin))?;
        }
        model.restate(loss, ambiguity, origin);
        Ok(())
    }

    /// Checks a model that this was applied to. A mistake in the setting is placed where the user listed it.
    pub fn check(&self, model: &Model) -> Result<Checked> {
        model.check().map_err(|error| match error {
            Error::Invalid { mistake, message, location, .. } if location.file() == file!() => {
                let own = match mistake {
                    _ if message.starts_with("the risk") => self.risk.as_ref(),
                    Mistake::Radius => self.radius.as_ref(),
                    _ if message.starts_with("the radius") => self.radius.as_ref(),
                    _ => None,
                };
                let listed = own.map(|given| given.origin).or(self.ambiguity.as_ref().map(|given| given.origin));
                Fault::new(mistake, message).at(listed.unwrap_or(location))
            }
            error => error,
        })
    }
}
