//! `wdro tune`.

use std::path::PathBuf;

use clap::Args;
use wdro::{CrossValidation, Model, WalkForward};

use crate::cluster::Cluster;
use crate::failure::{Exit, Failure};
use crate::input::{Input, Unstated};
use crate::output::{SolutionFile, check_writable, deliver, print};
use crate::sets::Scale;
use crate::solver::Solver;
use crate::values;

const EXAMPLES: &str = "\
Examples:
  wdro tune plan.lp --samples demand.csv --risk 0.05 --confidence 0.9 --out plan.sol
  wdro tune plan.lp --samples demand.csv --risk 0.05 --radii 0,0.1,0.3 --walk-forward 90 --step 7

On Slurm, with the same flags in both calls:
  sbatch --wait --array=0-7 --wrap 'wdro tune … --records runs --shard $SLURM_ARRAY_TASK_ID/8'
  wdro tune … --records runs --merge 8";

/// The default radii, by how many standard deviations they move a boundary.
const GRID: [f64; 7] = [0.0, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0];

/// Choose the radius from the samples, and solve with it
///
/// For each radius, the model is solved on some of the samples and tried on the others. The cheapest radius that keeps
/// to the risk is chosen.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Tune {
    #[arg(long, short, value_name = "FILE", value_parser = SolutionFile::parse, help = SolutionFile::HELP, conflicts_with = "shard")]
    out: Vec<SolutionFile>,
    /// Write the table of radii as CSV
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    table: Option<PathBuf>,
    #[command(flatten)]
    study: Study,
    #[command(flatten)]
    cluster: Cluster,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    solver: Solver,
}

#[derive(Args)]
#[command(next_help_heading = "The study")]
struct Study {
    /// The radii to try [default: 0, and from 0.01 to 3 times the risk times the samples' standard deviation]
    #[arg(long, value_name = "DISTANCE,…", value_delimiter = ',', value_parser = values::radius, allow_negative_numbers = true)]
    radii: Vec<f64>,
    /// The share of held-out samples that may fail [default: the risk]
    #[arg(long, value_name = "SHARE", value_parser = values::share_or_zero)]
    target: Option<f64>,
    /// Be this sure that the target is kept, such as 0.9; otherwise a radius can pass by luck
    #[arg(long, value_name = "SHARE", value_parser = values::share)]
    confidence: Option<f64>,
    /// The number of folds [default: 5]
    #[arg(long, value_name = "N")]
    folds: Option<usize>,
    /// The seed by which samples are dealt into folds [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Make each fold a run of consecutive samples, as for a time series
    #[arg(long, conflicts_with = "seed")]
    contiguous: bool,
    /// Walk through time: decide on the first N samples, try on the next, add those, and go on
    #[arg(long, value_name = "N", conflicts_with_all = ["folds", "seed", "contiguous"])]
    walk_forward: Option<usize>,
    /// How many samples each step of the walk tries [default: 1]
    #[arg(long, value_name = "N", requires = "walk_forward")]
    step: Option<usize>,
    /// Decide on only the latest N samples at each step
    #[arg(long, requires = "walk_forward")]
    sliding: bool,
}

impl Tune {
    pub fn run(self) -> Result<Exit, Failure> {
        let mut files = self.out.iter().map(|file| &file.path).chain(&self.table);
        files.try_for_each(|path| check_writable(path, self.input.paths()))?;
        // A norm can only be given with a radius, which the study then replaces.
        let model = self.input.open_for_a_day(self.input.states_a_set().then_some(0.0), Unstated::Zero)?;
        let study = self.study.of(&model, &self.input)?.options(&self.solver.start()?);
        let tuning = self.cluster.run(
            || study.run(&model),
            |shards, shard| study.run_shard(&model, shards, shard),
            |shards| study.merge(&model, shards),
        );
        let Some(tuning) = tuning? else { return Ok(Exit::Success) };
        print(&tuning)?;
        let table = self.table.map_or(Ok(()), |path| tuning.write_csv(path));
        print("")?;
        deliver(tuning.solution()?, &self.out)?;
        Ok(table.map(|()| Exit::Success)?)
    }
}

impl Study {
    fn of(&self, model: &Model, input: &Input) -> Result<CrossValidation, Failure> {
        let names = model.by_name();
        let [first, others @ ..] = names.chances() else {
            return Err(Failure::call("the model has no chance constraint to tune; give `--samples` and `--risk`"));
        };
        let radii = match (&self.radii[..], input.first_set()) {
            (_, set) if !set.has_radius() => {
                return Err(Failure::call("this set has no radius to tune; `wdro compare` tunes its risk"));
            }
            ([], set) => Scale::of(model, input.units())?.radii(set, &GRID),
            (radii, _) => radii.to_vec(),
        };
        let mut study = CrossValidation::new(*first).together_with(others.iter().copied()).radii(radii);
        if !input.conditionings().is_empty() {
            study = study.conditionings(input.conditionings().to_vec());
        }
        if let Some(target) = self.target {
            study = study.target(target);
        }
        if let Some(confidence) = self.confidence {
            study = study.confidence(confidence);
        }
        if let Some(folds) = self.folds {
            study = study.folds(folds);
        }
        let walk = if self.sliding { WalkForward::sliding } else { WalkForward::expanding };
        Ok(match self.walk_forward {
            Some(training) => study.walk_forward(walk(training, self.step.unwrap_or(1))),
            None if self.contiguous => study.contiguous(),
            None => study.shuffled(self.seed.unwrap_or(0)),
        })
    }
}
