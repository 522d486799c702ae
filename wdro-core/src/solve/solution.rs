//! A certified decision, and all that is known of it.

use std::fmt;
use std::panic::Location;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::again::Outlook;
use super::certify::foreign;
use super::correction::{Kind, Owner};
use super::fixed::Fixed;
use super::limits::Limits;
use super::options::Method;
use super::prepared::Variant;
use super::relaxations::LazyBound;
use super::staged::Staged;
use crate::ambiguity::{Certificate, LossCertificate};
use crate::clock::Clock;
use crate::data::RandomVector;
use crate::error::Result;
use crate::evidence::Evidence;
use crate::expr::{SealedTerm, Term, Values, Vars};
use crate::language::WorstCase;
use crate::language::plumbing::Certain;
use crate::model::{ChanceId, Checked, Loss, Sense};
use crate::reformulate::Anchor;
use crate::search::{Bound, Candidate, Fixing, Incumbent};
use crate::statistics::{Statistics, Tally};
use crate::text::{number, plain};
use crate::tolerance::SAME_COST;

/// Variables that `Display` lists before it abridges.
const SHOWN: usize = 20;

/// How far a solution is known to be from the optimum. Whatever the status, its decision is certified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Proven to be within the gap of the optimum.
    Optimal,
    /// Optimal for a problem that asks more than the model does: an approximation was chosen, a chance constraint
    /// guards against outcomes beyond the declared support, or a large second stage is only bounded. Safe, but a
    /// cheaper decision may exist.
    Conservative,
    /// The time limit, or a limit among SCIP's parameters, came before the proof.
    LimitReached,
    /// The solve was cancelled before the proof.
    Cancelled,
    /// The search ended, but numerical trouble left the gap open, or the decision was read from a file.
    /// [`Solution::doubt`] says which, and what to do.
    Unproven,
}

impl Status {
    /// Of a solve that is cut short.
    pub(super) fn of_stop(clock: &Clock) -> Self {
        if clock.is_cancelled() { Self::Cancelled } else { Self::LimitReached }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Optimal => "optimal",
            Self::Conservative => "safe, but may be conservative",
            Self::LimitReached => "safe, stopped at a limit",
            Self::Cancelled => "safe, cancelled",
            Self::Unproven => "safe, not proven optimal",
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Outcome {
    pub status: Status,
    pub method: Method,
    pub objective: f64,
    /// Whether the objective is too small beside its terms to be told from 0.
    pub is_zero: bool,
    pub bound: Option<f64>,
    /// What the bound rests on, if there is one.
    pub evidence: Evidence,
    pub doubt: Option<String>,
    /// What the last search was scaled around.
    pub anchor: Option<Anchor>,
    pub variant: Variant,
}

/// A bound on the cost as one on the objective, unless it says nothing. It never passes the objective.
pub(super) fn shown_bound(bound: Bound, sense: Sense, objective: f64) -> Option<f64> {
    let is_met = bound.value >= sense.sign() * objective - SAME_COST * objective.abs();
    Some(if is_met { objective } else { sense.sign() * bound.value + 0.0 }).filter(|bound| bound.is_finite())
}

/// A decision that has passed every chance constraint's closed form and the model's own rows.
#[derive(Clone)]
pub struct Solution {
    pub(crate) model: Arc<Checked>,
    pub(crate) decision: Vec<f64>,
    /// One for each of the model's chance constraints.
    pub(crate) certificates: Vec<Certificate>,
    pub(crate) losses: Vec<CertifiedLoss>,
    /// The convex program around the solution, once it has been solved. Clones share it.
    pub(super) fixed: Arc<OnceLock<Result<Option<Fixed>>>>,
    /// If a restriction of the model was solved, the bound on the model itself. Clones share it.
    pub(super) relaxed: Option<Arc<LazyBound>>,
    /// For the work that comes after the solve.
    pub(crate) limits: Limits,
    /// If the model had to be expanded. Its choice and its anchor are then those of the expansion.
    pub(crate) staged: Option<Arc<Staged>>,
    /// There is none for a decision that no search has found.
    pub(super) fixing: Option<Fixing>,
    pub(super) outcome: Outcome,
    /// For a window that rolls.
    pub(super) outlook: Option<Outlook>,
    pub(super) statistics: Statistics,
    pub(super) time: Duration,
}

#[derive(Clone)]
pub(crate) struct CertifiedLoss {
    pub loss: Arc<Loss>,
    pub certificate: LossCertificate,
}

impl Solution {
    pub(super) fn new(model: Arc<Checked>, best: Incumbent, outcome: Outcome, tally: &Tally, clock: &Clock) -> Self {
        let Incumbent { candidate: Candidate { decision, losses, .. }, fixing } = best;
        let certificates = model.chances.iter().map(|chance| chance.certify(&decision)).collect();
        let losses = model.losses().into_iter().zip(losses);
        let losses = losses.map(|(loss, certificate)| CertifiedLoss { loss: Arc::clone(loss), certificate }).collect();
        let time = clock.elapsed();
        let statistics = tally.finish(time);
        Self {
            model,
            decision,
            certificates,
            losses,
            fixed: Arc::default(),
            relaxed: None,
            limits: Limits::default(),
            staged: None,
            fixing: Some(fixing),
            outcome,
            outlook: None,
            statistics,
            time,
        }
    }

    /// The objective times its sense's sign.
    pub(super) fn cost(&self) -> f64 {
        self.model.sense.sign() * self.objective()
    }

    /// The bound on that which the solve itself has proven.
    pub(super) fn cost_bound(&self) -> Bound {
        let (sign, evidence) = (self.model.sense.sign(), self.outcome.evidence);
        self.outcome.bound.map_or(Bound::NONE, |bound| Bound { value: sign * bound, evidence })
    }

    /// The same decision, after more work has come to this ending.
    pub(super) fn concluded(self, status: Status, bound: Bound, tally: &Tally, clock: &Clock) -> Self {
        let (time, evidence) = (clock.elapsed(), bound.evidence);
        let bound = shown_bound(bound, self.model.sense, self.objective());
        let doubt = self.outcome.doubt.filter(|_| status != Status::Optimal);
        Self {
            outcome: Outcome { status, bound, evidence, doubt, ..self.outcome },
            statistics: tally.finish(time),
            time,
            ..self
        }
    }

    /// How the solve ended.
    pub fn status(&self) -> Status {
        self.outcome.status
    }

    /// Whether the decision is proven to be within the gap of the optimum of the model as stated.
    pub fn is_optimal(&self) -> bool {
        self.status() == Status::Optimal
    }

    /// The method that found the decision.
    pub fn method(&self) -> Method {
        self.outcome.method
    }

    /// The objective at the decision.
    pub fn objective(&self) -> f64 {
        self.outcome.objective
    }

    /// A value that no decision of the model as stated can beat.
    ///
    /// An approximation proves none by itself. So where the decision is only conservative, the first call gives the
    /// exact method half a second to find one, or as long as the solve took. The gap then says what may have been lost.
    pub fn bound(&self) -> Option<f64> {
        self.relaxed().map_or(self.outcome.bound, |bound| shown_bound(bound, self.model.sense, self.objective()))
    }

    /// What the [`bound`](Self::bound) rests on, if there is one.
    ///
    /// ```
    /// use wdro::Evidence;
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows([[7.0, 2.0], [9.0, 1.0], [8.0, 5.0], [10.0, 3.0]])?;
    /// let mut model = Model::new();
    /// variables!(model; stock[0..2] >= 0);
    /// model.minimize(stock.sum());
    /// model.add(chance_constraint!(P[stock[k] >= ξ[k] for k in 0..2] >= 0.5 over wasserstein(0.1, Norm::L2)));
    /// let solution = model.solve()?;
    /// assert_eq!((solution.evidence(), solution.doubt()), (Some(Evidence::Checked), None));
    /// # Ok::<(), wdro::Error>(())
    /// ```
    pub fn evidence(&self) -> Option<Evidence> {
        self.bound().map(|_| self.relaxed().map_or(self.outcome.evidence, |bound| bound.evidence))
    }

    /// If numerical trouble stood in the way of the proof: the row or the cost that is likeliest to blame, and what to
    /// change. [`Status::Unproven`] always has one.
    pub fn doubt(&self) -> Option<&str> {
        self.outcome.doubt.as_deref()
    }

    /// The distance from the objective to the bound, as a share of the objective. If that is 0, or no more than
    /// rounding has left of its terms, the gap is 0 for an optimal solution and 1 for any other.
    pub fn gap(&self) -> Option<f64> {
        let distance = (self.objective() - self.bound()?).abs();
        let is_zero = self.outcome.is_zero || self.objective() == 0.0;
        Some(if is_zero { f64::from(!self.is_optimal()) } else { distance / self.objective().abs() })
    }

    /// The wall-clock time of the whole solve.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The nodes, LP iterations and cuts that the solve took, and its time by phase.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// The value of a variable, or of a linear or convex expression.
    ///
    /// # Panics
    ///
    /// If a variable or a worst case is another model's, as an index out of range does. [`try_value`](Self::try_value)
    /// does not.
    #[track_caller]
    pub fn value(&self, term: impl Term<Degree: Certain>) -> f64 {
        expect(self.try_value(term))
    }

    /// Like [`value`](Self::value), with an error for what is another model's.
    #[track_caller]
    pub fn try_value(&self, term: impl Term<Degree: Certain>) -> Result<f64> {
        let origin = Location::caller();
        let worst_case = |id| Some(self.losses.iter().find(|known| known.loss.id == id)?.certificate.worst_case());
        let convex = term.lift(SealedTerm).into_convex();
        let value = self.model.value_of(&convex, &self.decision, worst_case, origin)?;
        value.ok_or_else(|| {
            foreign(if convex.has_worst_cases() { "variable or worst case" } else { "variable" }).at(origin)
        })
    }

    /// The value of every variable, as a [description](crate::description) numbers them.
    pub fn decision(&self) -> &[f64] {
        &self.decision
    }

    /// The values of an array of variables, in the shape declared.
    ///
    /// # Panics
    ///
    /// If the variables are another model's. [`try_values`](Self::try_values) does not.
    #[track_caller]
    pub fn values<K>(&self, vars: &Vars<K>) -> Values<K> {
        expect(self.try_values(vars))
    }

    /// The values of an array of variables, or an error if they are another model's.
    #[track_caller]
    pub fn try_values<K>(&self, vars: &Vars<K>) -> Result<Values<K>> {
        let mut own = true;
        let values = vars.values(|var| {
            let column = self.model.names.column(var);
            own &= column.is_some();
            column.map_or(f64::NAN, |column| self.decision[column])
        });
        if own { Ok(values) } else { Err(foreign("array of variables").at(Location::caller())) }
    }

    /// The [`Certificate`] of a chance constraint's handle, or the [`LossCertificate`] of a `&WorstCase`.
    ///
    /// # Panics
    ///
    /// If it is another model's. [`try_certificate`](Self::try_certificate) does not.
    #[track_caller]
    pub fn certificate<C: Certified>(&self, of: C) -> &C::Certificate {
        expect(self.try_certificate(of))
    }

    /// Like [`certificate`](Self::certificate), with an error for what is another model's.
    #[track_caller]
    pub fn try_certificate<C: Certified>(&self, of: C) -> Result<&C::Certificate> {
        let origin = Location::caller();
        of.find(self, Sealed).ok_or_else(|| foreign("constraint or worst case").at(origin))
    }

    /// The share of other samples, such as held-out ones, at which the decision breaks a chance constraint.
    #[track_caller]
    pub fn violation_on(&self, chance: ChanceId, samples: &RandomVector) -> Result<f64> {
        self.try_certificate(chance)?.violation_on(samples)
    }
}

#[track_caller]
fn expect<T>(result: Result<T>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// What a solution holds a certificate for: a [`ChanceId`] or a `&`[`WorstCase`].
pub trait Certified {
    /// The kind of certificate.
    type Certificate;

    #[doc(hidden)]
    fn find(self, solution: &Solution, _: Sealed) -> Option<&Self::Certificate>;

    #[doc(hidden)]
    fn owner(self, solution: &Solution, _: Sealed) -> Option<Owner<'_>>;
}

/// Cannot be named outside the crate, so [`Certified`] cannot be implemented there.
pub struct Sealed;

impl Certified for ChanceId {
    type Certificate = Certificate;

    fn find(self, solution: &Solution, _: Sealed) -> Option<&Certificate> {
        solution.model.chance(self).map(|position| &solution.certificates[position])
    }

    fn owner(self, solution: &Solution, _: Sealed) -> Option<Owner<'_>> {
        solution.model.chance(self).map(|position| Owner(Kind::Chance(&solution.model.chances[position])))
    }
}

impl Certified for &WorstCase {
    type Certificate = LossCertificate;

    fn find(self, solution: &Solution, _: Sealed) -> Option<&LossCertificate> {
        solution.losses.iter().find(|known| known.loss.id == self.id()).map(|known| &known.certificate)
    }

    fn owner(self, solution: &Solution, _: Sealed) -> Option<Owner<'_>> {
        solution.losses.iter().find(|known| known.loss.id == self.id()).map(|known| Owner(Kind::Loss(&known.loss)))
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({} method, {:.3} s)", self.status(), self.method(), self.time.as_secs_f64())?;
        write!(f, "\nobjective {}", number(self.objective()))?;
        if let (Some(bound), Some(gap), Some(evidence)) = (self.bound(), self.gap(), self.evidence()) {
            write!(f, ", bound {}, gap {:.4}% ({evidence})", number(bound), 100.0 * gap)?;
        }
        if let Some(doubt) = self.doubt() {
            write!(f, "\n{}", plain(doubt))?;
        }
        for (position, (chance, certificate)) in self.model.chances.iter().zip(&self.certificates).enumerate() {
            write!(f, "\n{}: {certificate}", plain(&chance.label.name))?;
            if let Some(cause) = self.why_support_is_ignored(position) {
                write!(
                    f,
                    "; the declared support is not used in full, so this is safe but may be conservative ({cause})"
                )?;
            }
        }
        for CertifiedLoss { loss, certificate } in &self.losses {
            write!(f, "\n{}: {certificate}", plain(&loss.label.name))?;
        }
        self.caveats().iter().try_for_each(|caveat| write!(f, "\n{}", plain(caveat)))?;
        let abridged = self.decision.len() > SHOWN;
        let listed = || self.decision.iter().enumerate().filter(|(_, value)| !abridged || **value != 0.0);
        for (column, &value) in listed().take(SHOWN) {
            write!(f, "\n  {} = {}", plain(&self.model.names.variable(column)), number(value))?;
        }
        match listed().count().saturating_sub(SHOWN) {
            0 if abridged => f.write_str("\n  all other variables are 0"),
            0 => Ok(()),
            more => write!(f, "\n  and {more} more that are not 0"),
        }
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
