//! `wdro back-test`.

use clap::Args;

use crate::failure::{Exit, Failure};
use crate::input::Unstated;
use crate::sets::Set;
use crate::values;
use crate::walk::Walk;

const EXAMPLES: &str = "\
Examples:
  wdro back-test plan.lp --samples demand.csv --risk 0.05 --radii 0,0.1,0.3 --window 90 --report walk.html
  wdro back-test saved.json --window 24 --unit month --sliding --table months.csv
  wdro back-test plan.lp --samples days.csv --features weekday --by none,ridge --risk 0.05 --radii 0.1 --window 90";

/// See what a model would have cost, and how often it would have failed, period after period
///
/// Each decision is made on earlier samples only, and its state is carried into the next. Every combination of the
/// lists in --by, --over and --radii is one setting.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct BackTest {
    /// The radii to run side by side [default: that of a saved model]
    #[arg(long, alias = "radius", value_name = "DISTANCE,…", value_delimiter = ',', value_parser = values::radius, allow_negative_numbers = true)]
    radii: Vec<f64>,
    #[command(flatten)]
    walk: Walk,
}

impl BackTest {
    pub fn run(self) -> Result<Exit, Failure> {
        let (input, radii) = (&self.walk.input, &self.radii);
        if radii.is_empty() && input.over.iter().any(|set| set.has_radius()) {
            return Err(Failure::call("a ball needs `--radii`; `wdro compare` chooses them"));
        }
        // The settings replace this radius.
        let model = self.walk.open((!radii.is_empty() && input.states_a_set()).then_some(0.0), self.unstated())?;
        let mut test = self.walk.test(&model)?.options(&self.walk.solver.start()?);
        if !input.conditionings().is_empty() {
            test = test.conditionings(input.conditionings().to_vec());
        }
        if !input.over.is_empty() {
            let sizes = |set: &Set| if set.has_radius() { &radii[..] } else { &[0.0] };
            test =
                test.ambiguities(input.over.iter().flat_map(|set| sizes(set).iter().map(|&own| input.set(*set, own))));
        } else if !radii.is_empty() {
            test = test.radii(radii.iter().copied());
        }
        self.walk.run(&test, &model)
    }

    fn unstated(&self) -> Unstated {
        if self.radii.is_empty() { Unstated::Refused } else { Unstated::Zero }
    }
}
