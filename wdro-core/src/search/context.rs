//! What every part of one search shares: the problem, the settings, and the best certified decision so far.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::linear::Skeleton;
use super::restriction::Choice;
use crate::clock::Clock;
use crate::error::Result;
use crate::model::Kind;
use crate::progress::Standing;
use crate::reformulate::Problem;
use crate::scip::Parameter;

/// No gap is asked to be smaller than this share of the objective's terms, which is what the LP solver can resolve.
const FINEST_GAP: f64 = 1e-7;
const FEW_INTEGERS: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub gap: f64,
    pub threads: usize,
    pub log: bool,
    pub standing: Standing,
    pub parameters: Vec<Parameter>,
    pub devices: Devices,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            gap: 0.0,
            threads: 1,
            log: false,
            standing: Standing::default(),
            parameters: Vec::new(),
            devices: Devices::default(),
        }
    }
}

/// Which aids the search uses. Tests take some away, so that the others must carry a tiny model alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Devices {
    /// Look for good decisions before and during the search. Without this, they come only from its leaves.
    pub heuristics: bool,
    /// Tighten bounds and screen samples.
    pub tightening: bool,
    /// Split the threshold's range.
    pub windows: bool,
    /// Give every open window to SCIP, as is done for a model with many integers.
    pub hand_off: bool,
}

impl Default for Devices {
    fn default() -> Self {
        Self { heuristics: true, tightening: true, windows: true, hand_off: false }
    }
}

/// A decision that has passed every check.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    /// The user's variables, in the user's units.
    pub decision: Vec<f64>,
    /// The scaled problem's columns.
    pub point: Vec<f64>,
    /// The scaled objective.
    pub cost: f64,
}

/// The best candidate, and the choice whose optimum it is.
#[derive(Clone, Debug)]
pub(crate) struct Incumbent {
    pub candidate: Candidate,
    pub choice: Choice,
}

/// Decides whether a point of the scaled problem may be returned to the user.
pub(crate) trait Judge: Sync {
    fn admit(&self, point: &[f64]) -> Result<Option<Candidate>>;

    /// The user's objective at a scaled cost.
    fn objective(&self, cost: f64) -> f64;
}

/// Takes the LP's word, for a problem that is only a step towards an answer.
pub(super) struct Unjudged<'a>(pub &'a Problem);

impl Judge for Unjudged<'_> {
    fn admit(&self, point: &[f64]) -> Result<Option<Candidate>> {
        Ok(Some(Candidate { decision: Vec::new(), point: point.to_vec(), cost: self.0.program.objective.at(point) }))
    }

    fn objective(&self, cost: f64) -> f64 {
        cost
    }
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Finding {
    /// No decision costs less than this. It is infinite if there is none at all.
    Bound(f64),
    Unbounded,
}

pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub clock: Clock,
    pub(super) skeleton: Skeleton,
    pub(super) integers: Vec<usize>,
    pub(super) judge: &'a dyn Judge,
    incumbent: Mutex<Option<Incumbent>>,
    cost: AtomicU64,
    cutoff: AtomicU64,
    tried: Mutex<HashSet<u64>>,
    stopped: AtomicBool,
}

impl<'a> Context<'a> {
    pub fn new(problem: &'a Problem, settings: &'a Settings, clock: Clock, judge: &'a dyn Judge) -> Self {
        let columns = problem.program.columns.iter().enumerate();
        Self {
            problem,
            settings,
            clock,
            skeleton: Skeleton::new(problem),
            integers: columns.filter(|(_, column)| column.domain.kind == Kind::Integer).map(|(j, _)| j).collect(),
            judge,
            incumbent: Mutex::new(None),
            cost: AtomicU64::new(f64::INFINITY.to_bits()),
            cutoff: AtomicU64::new(f64::INFINITY.to_bits()),
            tried: Mutex::default(),
            stopped: AtomicBool::new(false),
        }
    }

    /// With few integers, branching on them here is quicker than giving SCIP every sample's rows.
    pub(super) fn has_few_integers(&self) -> bool {
        self.integers.len() <= FEW_INTEGERS
    }

    /// The position in `integers` of the one that is furthest from whole, if any is.
    pub(super) fn most_fractional(&self, point: &[f64]) -> Option<usize> {
        let distance =
            |&position: &usize| (point[self.integers[position]] - point[self.integers[position]].round()).abs();
        (0..self.integers.len())
            .filter(|position| distance(position) > 1e-6)
            .max_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    pub fn incumbent(&self) -> Option<Incumbent> {
        lock(&self.incumbent).clone()
    }

    /// The incumbent's cost, or ∞.
    pub fn cost(&self) -> f64 {
        f64::from_bits(self.cost.load(Ordering::Relaxed))
    }

    /// A bound this high puts the incumbent within the gap.
    pub fn cutoff(&self) -> f64 {
        f64::from_bits(self.cutoff.load(Ordering::Relaxed))
    }

    pub fn offer(&self, candidate: Candidate, choice: &Choice) {
        let mut incumbent = lock(&self.incumbent);
        if candidate.cost < self.cost() {
            let objective = &self.problem.program.objective;
            let finest = FINEST_GAP * (objective.magnitude_at(&candidate.point) - objective.constant.abs()).max(1e-2);
            let cutoff = candidate.cost - (0.999 * self.settings.gap * candidate.cost.abs()).max(finest);
            self.cost.store(candidate.cost.to_bits(), Ordering::Relaxed);
            self.cutoff.store(cutoff.min(self.cutoff()).to_bits(), Ordering::Relaxed);
            self.settings.standing.note_best(self.judge.objective(candidate.cost));
            *incumbent = Some(Incumbent { candidate, choice: choice.clone() });
        }
    }

    /// Whether SCIP has stopped at a limit of its own.
    pub fn was_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    pub(super) fn note_stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// Whether a heuristic has yet to try this, which from now on it has.
    pub(super) fn is_new(&self, attempt: &impl Hash) -> bool {
        let mut hasher = DefaultHasher::new();
        attempt.hash(&mut hasher);
        lock(&self.tried).insert(hasher.finish())
    }

    /// Tells the status line of a bound.
    pub(super) fn show(&self, bound: f64) {
        self.settings.standing.note_bound(self.judge.objective(bound.min(self.cost())));
    }

    /// Writes a line of the log, with the gap that a bound leaves.
    pub(super) fn log(&self, event: std::fmt::Arguments, bound: f64) {
        if self.settings.log {
            let (cost, seconds) = (self.cost(), self.clock.elapsed().as_secs_f64());
            let shown = |value: f64| format!("{:.7}", self.judge.objective(value));
            let gap = if cost.is_finite() { 100.0 * (cost - bound).max(0.0) / cost.abs() } else { f64::INFINITY };
            eprintln!("wdro {seconds:8.3} s  best {}  bound {}  gap {gap:.4}%  {event}", shown(cost), shown(bound));
        }
    }
}

/// A panic elsewhere is reported by its own thread; the data here stay sound.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
