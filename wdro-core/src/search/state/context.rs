//! The problem, the options, and the best certified decision so far.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::checker::{Candidate, Checker, Verdict};
use super::class::{Class, ConvexSolver};
use super::doubt::Doubt;
use super::fixing::Fixing;
use super::options::{Retry, SearchOptions};
use crate::clock::{Cancel, Clock};
use crate::error::Result;
use crate::model::Kind;
use crate::plugin::Plugin;
use crate::program::Column;
use crate::reformulate::Problem;
use crate::scip::LpOutcome;
use crate::search::knapsack::Enumeration;
use crate::search::lp::{Audit, BaseLp, BlockColumns, Demand, ImpliedBounds, Master, Shapes};
use crate::statistics::Phase;
use crate::tolerance::{FAINT_OBJECTIVE, FAR, FINEST_GAP, INTEGRALITY, SOLVE_ROUNDING, VAST_INTEGER};

/// The best candidate, and the fixing whose optimum it is.
#[derive(Clone, Debug)]
pub(crate) struct Incumbent {
    pub candidate: Candidate,
    pub fixing: Fixing,
}

pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub class: Class,
    /// Whether the problem is. No fixed subproblem then proves a bound, and it has no program.
    pub is_bilinear: bool,
    pub has_rank_ones: bool,
    pub options: &'a SearchOptions,
    /// Also runs out when there is no more point in this search.
    pub clock: Clock,
    pub base_lp: BaseLp,
    /// The integer columns.
    pub integers: Vec<usize>,
    pub checker: &'a dyn Checker,
    /// Safe decisions, each with its canonical point in the base LP's columns.
    #[cfg(test)]
    pub debug_solutions: Vec<Candidate>,
    incumbent: Mutex<Option<Incumbent>>,
    cost: AtomicU64,
    cutoff: AtomicU64,
    implied_for_all: OnceLock<ImpliedBounds>,
    implied_for_good: OnceLock<ImpliedBounds>,
    tried: Mutex<HashSet<u64>>,
    halt: Cancel,
    unbounded: AtomicBool,
    stopped: AtomicBool,
    doubt: OnceLock<Doubt>,
    half_time: Option<HalfTime<'a>>,
}

/// Work that is done once, if the search is still going when a clock runs out.
struct HalfTime<'a> {
    clock: Clock,
    is_done: AtomicBool,
    work: &'a (dyn Fn(&Context) -> Result<()> + Sync),
}

impl<'a> Context<'a> {
    pub fn new(problem: &'a Problem, options: &'a SearchOptions, clock: &Clock, checker: &'a dyn Checker) -> Self {
        let (columns, halt) = (problem.program.columns.iter().enumerate(), Cancel::new());
        let integers: Vec<usize> =
            columns.filter(|(_, column)| column.domain.kind == Kind::Integer).map(|(j, _)| j).collect();
        let shapes = if problem.varies() && !options.uses(Plugin::RankOne) { Shapes::Levels } else { Shapes::Special };
        let base_lp = BaseLp::new(problem, shapes);
        Self {
            problem,
            class: Class::of(problem, &base_lp, &integers, options),
            is_bilinear: problem.is_bilinear(),
            has_rank_ones: base_lp.blocks.iter().any(BlockColumns::has_rank_ones),
            options,
            clock: clock.or_on(halt.clone()),
            base_lp,
            integers,
            checker,
            #[cfg(test)]
            debug_solutions: Vec::new(),
            incumbent: Mutex::new(None),
            cost: AtomicU64::new(f64::INFINITY.to_bits()),
            cutoff: AtomicU64::new(f64::INFINITY.to_bits()),
            implied_for_all: OnceLock::new(),
            implied_for_good: OnceLock::new(),
            tried: Mutex::default(),
            halt,
            unbounded: AtomicBool::new(false),
            stopped: AtomicBool::new(false),
            doubt: OnceLock::new(),
            half_time: None,
        }
    }

    /// Only decisions that cost less than this are looked for.
    pub fn with_cutoff(self, cutoff: f64) -> Self {
        Self { cutoff: AtomicU64::new(cutoff.to_bits()), ..self }
    }

    /// Some work is done if the search takes more than half of the time that is left.
    pub fn with_half_time(self, work: &'a (dyn Fn(&Context) -> Result<()> + Sync)) -> Self {
        let half_time = HalfTime { clock: self.clock.share(2), is_done: AtomicBool::new(false), work };
        Self { half_time: Some(half_time), ..self }
    }

    /// Does that work if it is due. Each long loop of a search calls this.
    pub fn check_half_time(&self) -> Result<()> {
        let is_due =
            |own: &&HalfTime| own.clock.is_up() && !self.clock.is_up() && !own.is_done.swap(true, Ordering::Relaxed);
        self.half_time.as_ref().filter(is_due).map_or(Ok(()), |half_time| (half_time.work)(self))
    }

    pub fn master(&self) -> Result<Master<'_>> {
        Master::new(&self.base_lp, &self.options.tally)
    }

    pub fn has_levels(&self) -> bool {
        self.base_lp.blocks.iter().any(BlockColumns::has_levels)
    }

    pub fn has_knapsacks(&self) -> bool {
        self.base_lp.blocks.iter().any(|columns| columns.knapsack.is_some())
    }

    /// The sets of a block that is a knapsack, unless there are too many to list.
    pub fn enumeration(&self, block: usize) -> Option<&Enumeration> {
        let knapsack = self.base_lp.blocks[block].knapsack.as_ref().filter(|_| self.uses(Plugin::KnapsackHull))?;
        knapsack.enumeration(&self.problem.blocks[block], &self.clock)
    }

    /// Whether the tree splits continuous quantities other than thresholds.
    pub fn is_spatial(&self) -> bool {
        self.is_bilinear || self.has_rank_ones
    }

    pub fn uses(&self, plugin: Plugin) -> bool {
        self.options.uses(plugin)
    }

    pub fn prefers_interior_point(&self) -> bool {
        self.class.convex_solver == ConvexSolver::InteriorPointFirst
    }

    /// The position in `integers` of the one that is furthest from whole, if any is.
    pub fn most_fractional(&self, point: &[f64]) -> Option<usize> {
        let fraction =
            |position: &usize| (point[self.integers[*position]] - point[self.integers[*position]].round()).abs();
        let rounding = |position: &usize| (SOLVE_ROUNDING * point[self.integers[*position]].abs()).max(INTEGRALITY);
        let fractional = (0..self.integers.len()).filter(|position| fraction(position) > rounding(position));
        fractional.max_by(|a, b| fraction(a).total_cmp(&fraction(b)))
    }

    /// Gives up the samples that a point breaks, and rounds its integers.
    pub fn fixing_at(&self, point: &[f64]) -> Fixing {
        Fixing::broken_by(self.problem, point).rounding(&self.integers, point)
    }

    /// Whether a fixing leaves no integer open.
    pub fn is_complete(&self, fixing: &Fixing) -> bool {
        fixing.integers.len() == self.integers.len()
    }

    pub fn incumbent(&self) -> Option<Incumbent> {
        lock(&self.incumbent).clone()
    }

    /// The incumbent's cost, or ∞.
    pub fn cost(&self) -> f64 {
        f64::from_bits(self.cost.load(Ordering::Relaxed))
    }

    /// A bound this high puts the incumbent within the gap. It never rises.
    pub fn cutoff(&self) -> f64 {
        f64::from_bits(self.cutoff.load(Ordering::Relaxed))
    }

    /// The least bound that puts one candidate within the gap.
    pub fn cutoff_for(&self, candidate: &Candidate) -> f64 {
        // A thousandth of the gap is kept back, so that rounding cannot take the reported gap past it.
        candidate.cost - 0.999 * (self.options.gap * candidate.cost.abs()).max(FINEST_GAP * candidate.size)
    }

    /// A cost that keeps the incumbent, with room to spare.
    pub fn above_incumbent(&self) -> f64 {
        let cost = self.cost();
        if cost.is_finite() { cost + 2.0 * (cost - self.cutoff()) } else { cost }
    }

    /// Makes a candidate the incumbent if it is better.
    pub fn offer(&self, candidate: Candidate, fixing: &Fixing) {
        let mut incumbent = lock(&self.incumbent);
        if candidate.cost >= self.cost() {
            return;
        }
        self.cutoff.store(self.cutoff_for(&candidate).min(self.cutoff()).to_bits(), Ordering::Relaxed);
        self.cost.store(candidate.cost.to_bits(), Ordering::Relaxed);
        self.options.scoreboard.note_best(self.checker.objective(candidate.cost));
        let is_far = |(value, column): (&f64, &Column)| {
            value.abs() > if column.domain.kind == Kind::Integer { VAST_INTEGER } else { FAR }
        };
        if candidate.size < FAINT_OBJECTIVE || candidate.point.iter().zip(&self.problem.program.columns).any(is_far) {
            self.ask_for_rescaling();
        }
        if self.checker.is_content(&candidate, self.cutoff()) {
            self.note_stop();
            self.halt.cancel();
        }
        *incumbent = Some(Incumbent { candidate, fixing: fixing.clone() });
    }

    /// Offers a point as it is, if the checker admits it.
    pub fn try_point(&self, point: &[f64], fixing: &Fixing) -> Result<()> {
        if let Verdict::Admitted(candidate) = self.checker.check(&point[..self.problem.program.columns.len()])? {
            self.offer(candidate, fixing);
        }
        Ok(())
    }

    /// How far the columns can go. Once there is an incumbent, this speaks only of decisions that cost up to a good
    /// deal more than it, which no bound on the others could matter to.
    pub fn implied_bounds(&self) -> &ImpliedBounds {
        let cost = self.cost();
        let known = if cost.is_finite() { &self.implied_for_good } else { &self.implied_for_all };
        known.get_or_init(|| ImpliedBounds::new(self.problem, &self.base_lp, self.above_incumbent() + 2.0 * cost.abs()))
    }

    /// Proves the outcome of an LP that minimises the cost, as well as pruning needs.
    pub fn check(&self, master: &mut Master, outcome: LpOutcome, clock: &Clock) -> Result<Audit> {
        let value = if let LpOutcome::Optimal(value) = outcome { value.abs() } else { 0.0 };
        let gap = (self.options.gap * value).max(FINEST_GAP * value.max(0.1));
        master.check(outcome, Demand { enough: self.cutoff(), loss: 0.1 * gap }, self.implied_bounds(), clock)
    }

    /// Ends the search if another can follow it, scaled around the incumbent.
    pub fn ask_for_rescaling(&self) {
        if self.options.retry == Retry::Rescaled {
            self.halt.cancel();
        }
    }

    /// Ends the search: the checker has accepted a decision and a direction.
    pub fn note_unbounded(&self) {
        self.unbounded.store(true, Ordering::Relaxed);
        self.halt.cancel();
    }

    pub fn is_unbounded(&self) -> bool {
        self.unbounded.load(Ordering::Relaxed)
    }

    pub fn note_stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// Whether the checker is content, or SCIP has stopped at a limit among the user's raw parameters.
    pub fn was_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    /// Keeps the first reason, to be given if the proof is not finished in another way.
    pub fn note_doubt(&self, doubt: Doubt) {
        self.doubt.get_or_init(|| doubt);
    }

    pub fn doubt(&self) -> Option<&Doubt> {
        self.doubt.get()
    }

    /// Whether this has yet to be tried, which from now on it has.
    pub fn is_new(&self, attempt: &impl Hash) -> bool {
        let mut hasher = DefaultHasher::new();
        attempt.hash(&mut hasher);
        lock(&self.tried).insert(hasher.finish())
    }

    pub fn begin(&self, phase: Phase) {
        self.options.tally.begin(phase, self.clock.elapsed());
    }

    /// Tells the status line of a bound.
    pub fn show(&self, bound: f64) {
        self.options.scoreboard.note_bound(self.checker.objective(bound.min(self.cost())));
    }

    /// Writes a line of the log, with the gap that a bound leaves.
    pub fn log(&self, event: std::fmt::Arguments, bound: f64) {
        if self.options.log {
            let (cost, seconds) = (self.cost(), self.clock.elapsed().as_secs_f64());
            let shown = |value: f64| format!("{:.7}", self.checker.objective(value));
            let gap = if cost.is_finite() { 100.0 * (cost - bound).max(0.0) / cost.abs() } else { f64::INFINITY };
            eprintln!("wdro {seconds:8.3} s  best {}  bound {}  gap {gap:.4}%  {event}", shown(cost), shown(bound));
        }
    }
}

/// A panic elsewhere is reported by its own thread; the data here stay sound.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
