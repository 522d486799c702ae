//! What `back-test` and `compare` share: the windows, the state, and the files that a result goes to.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use wdro::{BackTest, Calendar, Model, WalkForward};

use crate::cluster::Cluster;
use crate::failure::{Exit, Failure};
use crate::input::{Input, Unstated};
use crate::output::{check_writable, print};
use crate::solver::Solver;
use crate::values;

const HEADING: &str = "The walk through history";

#[derive(Args)]
pub struct Walk {
    /// Write each period of each setting as CSV, with its decision
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    table: Option<PathBuf>,
    /// Write a report with figures, as HTML
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    report: Option<PathBuf>,
    /// The first decision is made on the first N samples, and later ones on all that are known by then
    #[arg(long, value_name = "N", help_heading = HEADING)]
    window: usize,
    /// Decide on only the latest N samples each time
    #[arg(long, help_heading = HEADING)]
    sliding: bool,
    /// How many samples each decision is kept for. With features, each day is decided, and this is how often `--by` is
    /// fitted anew
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = HEADING)]
    step: usize,
    /// Count the window and the step by the samples' dates
    #[arg(long, value_enum, help_heading = HEADING)]
    unit: Option<Unit>,
    /// Fix a variable in each period at another's value in the period before, as in charge_first=charge_last. It starts
    /// at the value that its bounds fix it at; may be repeated
    #[arg(long, value_name = "STATE=VARIABLE", value_parser = Carry::parse, help_heading = HEADING)]
    carry: Vec<Carry>,
    /// The share of samples that may fail [default: the risk]
    #[arg(long, value_name = "SHARE", value_parser = values::share_or_zero, help_heading = HEADING)]
    pub target: Option<f64>,
    #[command(flatten)]
    cluster: Cluster,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub solver: Solver,
}

#[derive(Clone, Copy, ValueEnum)]
enum Unit {
    Day,
    Week,
    Month,
    Year,
}

#[derive(Clone)]
struct Carry {
    state: String,
    from: String,
}

impl Carry {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let (state, from) = text.split_once('=').ok_or("expected two variables, as in charge_first=charge_last")?;
        Ok(Self { state: state.trim().to_owned(), from: from.trim().to_owned() })
    }

    fn add_to(&self, model: &mut Model) -> Result<(), Failure> {
        let names = model.by_name();
        let (state, from) = (names.variable(&self.state)?, names.variable(&self.from)?);
        let Some(bounds) = model.bounds(state).filter(|own| own.lower() == own.upper()) else {
            let message = format!("`--carry` starts {:?} where its bounds fix it, but they leave it free", self.state);
            return Err(Failure::call(message));
        };
        model.set_bounds(state, f64::NEG_INFINITY, f64::INFINITY);
        model.carry(state, bounds.lower(), from);
        Ok(())
    }
}

impl Walk {
    pub fn open(&self, radius: Option<f64>, unstated: Unstated) -> Result<Model, Failure> {
        self.table.iter().chain(&self.report).try_for_each(|path| check_writable(path, self.input.paths()))?;
        let mut model = self.input.open_for_a_walk(radius, unstated)?;
        self.carry.iter().try_for_each(|carry| carry.add_to(&mut model))?;
        Ok(model)
    }

    /// Of every chance constraint, or failing those of the first worst case.
    pub fn test(&self, model: &Model) -> Result<BackTest, Failure> {
        let walk = if self.sliding { WalkForward::sliding } else { WalkForward::expanding }(self.window, self.step);
        let (walk, names) = (self.unit.map_or(walk, |unit| walk.by(unit.into())), model.by_name());
        let loss = || model.describe().map(|own| own.worst_cases.into_iter().find_map(|loss| loss.name));
        let test = match names.chances() {
            [first, others @ ..] => BackTest::new(*first, walk).together_with(others.iter().copied()),
            [] => match loss()? {
                Some(name) => BackTest::of_loss(&names.worst_case(&name)?, walk),
                None => return Err(Failure::call("nothing in this model is random; give `--samples` and `--risk`")),
            },
        };
        Ok(self.target.into_iter().fold(test, BackTest::target))
    }

    /// One file that fails does not keep the other from being written.
    pub fn run(&self, test: &BackTest, model: &Model) -> Result<Exit, Failure> {
        let result = self.cluster.run(
            || test.run(model),
            |shards, shard| test.run_shard(model, shards, shard),
            |shards| test.merge(model, shards),
        );
        let Some(result) = result? else { return Ok(Exit::Success) };
        let (printed, table) = (print(&result), self.table.iter().try_for_each(|path| result.write_csv(path)));
        self.report.iter().try_for_each(|path| result.write_html(path)).and(table)?;
        printed.map(|()| Exit::Success)
    }
}

impl From<Unit> for Calendar {
    fn from(unit: Unit) -> Self {
        match unit {
            Unit::Day => Self::Day,
            Unit::Week => Self::Week,
            Unit::Month => Self::Month,
            Unit::Year => Self::Year,
        }
    }
}
