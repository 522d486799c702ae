//! `wdro compare`.

use clap::Args;
use wdro::CrossValidation;

use crate::failure::{Exit, Failure};
use crate::input::Unstated;
use crate::sets::{Scale, Set};
use crate::values;
use crate::walk::Walk;

const EXAMPLES: &str = "\
Examples:
  wdro compare plan.lp --samples demand.csv --risk 0.1 --window 500 --step 20
  wdro compare plan.lp --samples days.csv --features weekday,rain --by ridge --risk 0.1 --window 500 --over wasserstein,gaussian";

const USUAL_SETS: [Set; 5] =
    [Set::Empirical, Set::Wasserstein(1.0), Set::Wasserstein(2.0), Set::Moments, Set::Gaussian];
/// The radii, by how many standard deviations they move a boundary.
const DEVIATIONS: [f64; 6] = [0.0, 0.03, 0.1, 0.2, 0.4, 0.8];
/// The risks that a set with no radius is asked for, as multiples of the model's.
const RISKS: [f64; 8] = [0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0, 8.0];

/// Put ambiguity sets side by side, each tuned, by their cost and violation out of sample
///
/// Each set is tuned on the first window alone: a ball by its radius, and any other set by the risk that it is asked
/// for. The chosen settings are then back-tested on the rest. Without --over, the sets are empirical, wasserstein,
/// wasserstein:2, moments and gaussian.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// The radii to try [default: 0, and five that move a boundary by up to 0.8 standard deviations]
    #[arg(long, value_name = "DISTANCE,…", value_delimiter = ',', value_parser = values::radius, allow_negative_numbers = true)]
    radii: Vec<f64>,
    /// The number of folds in tuning, each a run of consecutive samples
    #[arg(long, value_name = "N", default_value_t = 5)]
    folds: usize,
    /// Be this sure in tuning that the target is kept, such as 0.9
    #[arg(long, value_name = "SHARE", value_parser = values::share)]
    confidence: Option<f64>,
    #[command(flatten)]
    walk: Walk,
}

impl Compare {
    pub fn run(self) -> Result<Exit, Failure> {
        let input = &self.walk.input;
        let model = self.walk.open(input.states_a_set().then_some(0.0), Unstated::Zero)?;
        let (scale, names, options) = (Scale::of(&model, input.units())?, model.by_name(), self.walk.solver.start()?);
        let (first, others) = (names.chances()[0], names.chances()[1..].iter().copied());
        let mut common =
            CrossValidation::new(first).together_with(others).folds(self.folds).contiguous().options(&options);
        common = self.confidence.into_iter().fold(common, CrossValidation::confidence);
        common = self.walk.target.into_iter().fold(common, CrossValidation::target);
        if !input.conditionings().is_empty() {
            common = common.conditionings(input.conditionings().to_vec());
        }
        let study = |&set: &Set| {
            let study = common.clone().ambiguities([input.set(set, 0.0)]);
            match &self.radii[..] {
                _ if !set.has_radius() => study.risks(risks(set, scale.risk)),
                [] => study.radii(scale.radii(set, &DEVIATIONS)),
                radii => study.radii(radii.iter().copied()),
            }
        };
        let sets = if input.over.is_empty() { &USUAL_SETS[..] } else { &input.over };
        self.walk.run(&self.walk.test(&model)?.tuned(sets.iter().map(study)).options(&options), &model)
    }
}

/// The samples alone promise too much, so they are never asked for less than the model is.
fn risks(set: Set, stated: f64) -> impl Iterator<Item = f64> {
    let is_usable = move |risk: &f64| match set {
        Set::Empirical => *risk <= stated,
        Set::Gaussian => *risk <= 0.5,
        _ => *risk < 1.0,
    };
    RISKS.into_iter().map(move |multiple| multiple * stated).filter(is_usable)
}
