//! The model and its samples, which every command reads in the same way.

use std::path::{Path, PathBuf};

use clap::Args;
use wdro::{Ambiguity, ByName, Conditioning, Metric, Model, Norm, RandomVector, Randomness};

use crate::failure::Failure;
use crate::output::extension;
use crate::reader::Reader;
use crate::sets::{Set, Units};
use crate::side::Side;
use crate::values;

const HEADING: &str = "What is random";

#[derive(Args)]
pub struct Input {
    /// The model: a .lp or .mps file, or wdro's own .json
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    /// A table with a sample in each row. A column is named after a row (its right-hand side), a variable (whose place
    /// it takes), or row:variable (that coefficient)
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    samples: Option<PathBuf>,
    /// The probability with which the random rows may fail, such as 0.05
    #[arg(long, value_name = "SHARE", value_parser = values::share, allow_negative_numbers = true, help_heading = HEADING)]
    risk: Option<f64>,
    /// The distributions to withstand: wasserstein, wasserstein:ORDER (such as 2 or inf), empirical, moments, gaussian,
    /// kl, chi-squared or variation. `back-test` and `compare` take a list [default: wasserstein]
    #[arg(long, value_name = "SET,…", value_delimiter = ',', value_parser = Set::parse, help_heading = HEADING)]
    pub over: Vec<Set>,
    /// The norm in which a sample's moves are measured: 1, 2, inf or any other exponent [default: 2]
    #[arg(long, value_name = "P", value_parser = values::norm, help_heading = HEADING)]
    norm: Option<Norm>,
    /// Measure each column in its own standard deviations, as is best where units differ
    #[arg(long, help_heading = HEADING)]
    standardize: bool,
    /// Give each random row the risk for itself; otherwise they must all hold together
    #[arg(long, requires = "samples", help_heading = HEADING)]
    each: bool,
    /// Let these variables wait until the outcome is known, as in 'van_*'; may be repeated
    #[arg(long, value_name = "PATTERN", requires = "samples", help_heading = HEADING)]
    wait: Vec<String>,
    #[command(flatten)]
    side: Side,
    #[command(flatten)]
    reader: Reader,
}

/// The flag of the commands that take one radius.
#[derive(Args)]
pub struct RadiusFlag {
    /// How far the future may lie from the samples, on average and in their units; 0 trusts them as they are
    #[arg(long, value_name = "DISTANCE", value_parser = values::radius, allow_negative_numbers = true, help_heading = HEADING)]
    pub radius: Option<f64>,
}

/// What a new chance constraint gets if no radius is given.
#[derive(Clone, Copy)]
pub enum Unstated {
    Refused,
    Zero,
}

impl Input {
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        [&self.model].into_iter().chain(&self.samples).map(PathBuf::as_path).chain(self.side.path())
    }

    pub fn units(&self) -> Units {
        if self.standardize { Units::Standardized } else { Units::Plain }
    }

    pub fn conditionings(&self) -> &[Conditioning] {
        &self.side.by
    }

    pub fn states_a_set(&self) -> bool {
        self.norm.is_some() || self.standardize || !self.over.is_empty()
    }

    pub fn first_set(&self) -> Set {
        self.over.first().copied().unwrap_or(Set::USUAL)
    }

    /// For one decision.
    pub fn open(&self, radius: Option<f64>, unstated: Unstated) -> Result<Model, Failure> {
        if self.side.by.len() > 1 {
            return Err(Failure::call("only a study takes a list in `--by`; `wdro tune` chooses among them"));
        }
        self.open_for_a_day(radius, unstated)
    }

    /// For a study that ends in a decision.
    pub fn open_for_a_day(&self, radius: Option<f64>, unstated: Unstated) -> Result<Model, Failure> {
        if self.over.len() > 1 {
            return Err(Failure::call("`--over` takes one set here; `wdro compare` puts several side by side"));
        }
        if !self.side.by.is_empty() && !self.side.has_a_day() {
            return Err(Failure::call("`--by` needs the features of the day to decide, as in `--given weekday=Sat`"));
        }
        self.open_for_a_walk(radius, unstated)
    }

    /// A deterministic model is made random. In one that is random already, the flags replace what it states.
    pub fn open_for_a_walk(&self, radius: Option<f64>, unstated: Unstated) -> Result<Model, Failure> {
        let radius = match (self.first_set().has_radius(), radius) {
            (true, _) => radius,
            (false, None | Some(0.0)) => Some(0.0),
            (false, Some(_)) => return Err(Failure::call("this set has no radius; leave `--radius` out")),
        };
        let model = Model::open(&self.model)?;
        // Only wdro's own file can be random, and an index of a large model's names takes time.
        let is_plain = matches!(extension(&self.model).as_str(), "lp" | "mps");
        match (!is_plain).then(|| model.by_name()).filter(|names| !names.vectors().is_empty()) {
            Some(names) => self.restate(model, &names, radius),
            None => self.make_random(model, radius, unstated),
        }
    }

    fn make_random(&self, model: Model, radius: Option<f64>, unstated: Unstated) -> Result<Model, Failure> {
        let Some(path) = &self.samples else {
            return match self.states_a_guarantee(radius) || !self.side.by.is_empty() {
                true => Err(Failure::call("nothing in this model is random; give `--samples`")),
                false => Ok(model),
            };
        };
        let risk = self.risk.ok_or_else(|| Failure::call("samples need a `--risk`, such as 0.05"))?;
        let radius = match (radius, unstated) {
            (Some(radius), _) => radius,
            (None, Unstated::Zero) => 0.0,
            (None, Unstated::Refused) => {
                return Err(Failure::call(
                    "samples need a `--radius`; 0 trusts them as they are, and `wdro tune` chooses one",
                ));
            }
        };
        let samples = self.side.conditioned(&self.reader.read(path, &self.side)?)?;
        let randomness = Randomness::new(&samples, risk, self.set(self.first_set(), radius)).waiting(&self.wait);
        Ok(model.with_randomness(&if self.each { randomness.each() } else { randomness })?)
    }

    fn restate(&self, mut model: Model, names: &ByName, radius: Option<f64>) -> Result<Model, Failure> {
        if self.each || !self.wait.is_empty() {
            return Err(Failure::call(
                "`--each` and `--wait` are for a deterministic model, and this one is random already",
            ));
        }
        if names.chances().is_empty() && self.states_a_guarantee(radius) {
            return Err(Failure::call("the model has no chance constraint, whose risk, radius or norm could be set"));
        }
        if self.samples.is_some() || self.side.has_a_day() {
            let (vector, path) = (only_vector(names)?, self.samples.as_ref());
            let samples = path.map_or_else(|| Ok(vector.clone()), |path| self.reader.read(path, &self.side))?;
            model.set_samples(vector, &self.side.conditioned(&samples)?);
        }
        let has_set = self.states_a_set();
        for &chance in names.chances() {
            self.risk.iter().for_each(|&risk| model.set_risk(chance, risk));
            match radius {
                Some(radius) if has_set => model.set_ambiguity(chance, self.set(self.first_set(), radius)),
                Some(radius) => model.set_radius(chance, radius),
                None if has_set => {
                    return Err(Failure::call("a new norm or set for a saved model needs a `--radius` too"));
                }
                None => {}
            }
        }
        Ok(model)
    }

    fn states_a_guarantee(&self, radius: Option<f64>) -> bool {
        self.risk.is_some() || radius.is_some() || self.states_a_set()
    }

    pub fn set(&self, set: Set, radius: f64) -> Ambiguity {
        let norm = self.norm.unwrap_or(Norm::L2);
        set.of(radius, if self.standardize { norm.standardized() } else { Metric::from(norm) })
    }
}

fn only_vector(names: &ByName) -> Result<&RandomVector, Failure> {
    match names.vectors() {
        [only] => Ok(only),
        all => Err(Failure::call(format!(
            "the model has {} random vectors, and `--samples` and `--given` can replace only one",
            all.len()
        ))),
    }
}
