//! How a model is to be solved.

use std::fmt;
use std::num::NonZeroUsize;
use std::panic::{Location, RefUnwindSafe};
use std::sync::Arc;
use std::time::Duration;

use crate::clock::{Cancel, Clock};
use crate::error::{Error, Fault, Mistake, Result};
use crate::plugin::{Plugin, Plugins};
use crate::progress::{Scoreboard, Screen};
use crate::scip::{Parameter, check_parameters};
use crate::search::{Formulation, SearchOptions, Tree};

/// More threads than this are never started.
const MOST_THREADS: usize = 256;

/// Slurm confines a task to its cores only if it has a plugin for that, but it always says how many they are.
fn available_cores() -> Option<NonZeroUsize> {
    let count = |name| std::env::var(name).ok()?.parse().ok();
    let granted = ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"].into_iter().filter_map(count);
    granted.chain(std::thread::available_parallelism().ok()).min()
}

/// What is done with the chance constraints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Finds the optimum and proves it, by the split formulation.
    #[default]
    Exact,
    /// Gives the paper's own program to SCIP, with a derived big-M. Exact but slow: a reference and a baseline. Where
    /// SCIP could not be trusted with the program's numbers, or fails on it, the exact search takes over.
    BigM,
    /// The convex worst-case CVaR approximation. Its decision is certified safe, but may cost more than the optimum.
    Cvar,
    /// Holds each condition of a joint constraint alone, at an equal share of the risk. Its decision is certified safe,
    /// but may cost more than the optimum.
    Bonferroni,
}

impl Method {
    pub(super) fn formulation(self) -> Formulation {
        match self {
            Self::Exact | Self::Bonferroni => Formulation::Split,
            Self::BigM => Formulation::BigM,
            Self::Cvar => Formulation::Cvar,
        }
    }
}

impl Method {
    pub(super) fn is_approximation(self) -> bool {
        matches!(self, Self::Cvar | Self::Bonferroni)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::BigM => "big-M",
            Self::Cvar => "CVaR",
            Self::Bonferroni => "Bonferroni",
        })
    }
}

/// Options for [`Model::solve_with`](crate::Model::solve_with).
///
/// ```
/// use std::time::Duration;
/// use wdro::{Method, Options};
///
/// let options = Options::new().method(Method::Cvar).time_limit(Duration::from_secs(60)).threads(1);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) gap: f64,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) cancel: Cancel,
    pub(crate) tree: Tree,
    disabled: Plugins,
    #[cfg(test)]
    pub(crate) all_cones_are_long: bool,
    #[cfg(test)]
    pub(crate) debug_solutions: Vec<Vec<f64>>,
    scoreboard: Scoreboard,
    screen: Screen,
    pub(super) log: bool,
    pub(crate) parameters: Vec<Parameter>,
    mistake: Option<Error>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Exact,
            time_limit: None,
            gap: 1e-4,
            threads: None,
            cancel: Cancel::new(),
            tree: Tree::Auto,
            disabled: Plugins::default(),
            #[cfg(test)]
            all_cones_are_long: false,
            #[cfg(test)]
            debug_solutions: Vec::new(),
            scoreboard: Scoreboard::default(),
            screen: Screen::Terminal,
            log: false,
            parameters: Vec::new(),
            mistake: None,
        }
    }
}

impl Options {
    /// The defaults: the exact method, a gap of 0.01%, no time limit, all cores, no log.
    pub fn new() -> Self {
        Self::default()
    }

    /// What is done with the chance constraints.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Whose branch-and-bound tree searches the model. [`Method::BigM`] always starts in SCIP's.
    pub fn tree(self, tree: Tree) -> Self {
        Self { tree, ..self }
    }

    /// Switches a plugin off, for the benchmark.
    #[doc(hidden)]
    pub fn __without(self, plugin: Plugin) -> Self {
        Self { disabled: self.disabled.with(plugin), ..self }
    }

    /// Stops after this long, preprocessing included, and returns the best certified decision.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// A decision counts as optimal once it is proven to be within this share of the optimum. A gap finer than about
    /// 10⁻⁷ of the objective's terms cannot be resolved, and is taken as that.
    #[track_caller]
    pub fn gap(self, gap: f64) -> Self {
        if !(0.0..1.0).contains(&gap) {
            return self.mistaken(format!("the gap is {gap}, but must be at least 0 and below 1; for 1% write 0.01"));
        }
        Self { gap, ..self }
    }

    /// How many threads search. With one, results repeat from run to run. By default there is one for each core, or in
    /// a Slurm job for each that the task was given.
    #[track_caller]
    pub fn threads(self, threads: usize) -> Self {
        match NonZeroUsize::new(threads) {
            None => self.mistaken("a solve needs at least 1 thread; leave `threads` out to use all cores".to_owned()),
            threads => Self { threads, ..self },
        }
    }

    /// Whether the [plan](crate::Model::plan) and then the progress are written out: wdro's own on standard error, and
    /// SCIP's on standard output.
    pub fn log(self, log: bool) -> Self {
        Self { log, ..self }
    }

    /// Whether work that has taken over a second shows one line of progress, which is erased at the end. It does by
    /// default, but only if standard error is a terminal and the [`log`](Self::log) is off.
    pub fn progress(self, progress: bool) -> Self {
        Self { screen: if progress { Screen::Terminal } else { Screen::Nowhere }, ..self }
    }

    /// Gives that line to a function in place of the terminal, five times a second and on a thread of its own.
    pub fn on_progress(self, callback: impl Fn(&str) + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { screen: Screen::Callback(Arc::new(callback)), ..self }
    }

    /// Stops when the handle is cancelled, and returns the best certified decision.
    pub fn cancel(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// Sets one of SCIP's own parameters, such as `("limits/nodes", 1000)`, wherever the [plan](crate::Model::plan)
    /// runs SCIP's branch-and-cut. It does not change the plan: [`tree`](Self::tree) does.
    #[track_caller]
    pub fn scip_parameter(mut self, name: impl Into<String>, value: impl fmt::Display) -> Self {
        self.parameters.push(Parameter { name: name.into(), value: value.to_string(), origin: Location::caller() });
        self
    }

    #[track_caller]
    fn mistaken(self, message: String) -> Self {
        let mistake = Fault::new(Mistake::Setting, message).at(Location::caller());
        Self { mistake: self.mistake.or(Some(mistake)), ..self }
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.or_else(available_cores).map_or(1, usize::from).min(MOST_THREADS)
    }

    pub(crate) fn screen(&self) -> Screen {
        if self.log && matches!(self.screen, Screen::Terminal) { Screen::Nowhere } else { self.screen.clone() }
    }

    pub(crate) fn reporting_to(self, scoreboard: Scoreboard) -> Self {
        Self { scoreboard, ..self }
    }

    pub(crate) fn start_clock(&self) -> Clock {
        Clock::start(self.time_limit, self.cancel.clone())
    }

    /// Reports a mistake in the options.
    pub(crate) fn for_search(&self) -> Result<SearchOptions> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        check_parameters(&self.parameters)?;
        let Self { gap, log, tree, disabled, .. } = *self;
        // The paper's program needs a big-M for each sample, which rank-one conditions do without.
        let disabled = if self.method == Method::BigM { disabled.with(Plugin::RankOne) } else { disabled };
        let (parameters, scoreboard) = (self.parameters.clone(), self.scoreboard.clone());
        let threads = self.thread_count();
        Ok(SearchOptions {
            gap,
            threads,
            log,
            scoreboard,
            parameters,
            tree,
            disabled,
            #[cfg(test)]
            all_cones_are_long: self.all_cones_are_long,
            #[cfg(test)]
            debug_solutions: self.debug_solutions.clone(),
            ..SearchOptions::default()
        })
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::Options;

    const EXPECTED: &str = "WDRO_TEST_THREADS";

    /// It runs itself again in each environment.
    #[test]
    fn a_slurm_task_keeps_to_the_cores_that_it_was_given() {
        if let Ok(expected) = std::env::var(EXPECTED) {
            assert_eq!(Options::new().thread_count().to_string(), expected);
            return assert_eq!(Options::new().threads(3).thread_count(), 3);
        }
        let all = std::thread::available_parallelism().unwrap().get().min(super::MOST_THREADS);
        for (per_task, on_node, expected) in [("1", "64", 1), ("", "1", 1), ("", "9999", all), ("", "", all)] {
            let mut again = Command::new(std::env::current_exe().unwrap());
            again.arg("a_slurm_task_keeps_to_the_cores").env(EXPECTED, expected.to_string());
            let output =
                again.env("SLURM_CPUS_PER_TASK", per_task).env("SLURM_CPUS_ON_NODE", on_node).output().unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
            assert!(printed.contains("1 passed"), "{printed}");
        }
    }
}
