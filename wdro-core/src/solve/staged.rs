//! The solution of a model's expansion, as one of the model itself.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::driver::solve_directly;
use super::hints::Hints;
use super::limits::Limits;
use super::options::Method;
use super::solution::{CertifiedLoss, Outcome, Solution, Status};
use crate::ambiguity::{Certificate, LossCertificate, Unlisted};
use crate::clock::Clock;
use crate::data::{RandomVector, ranked};
use crate::error::{Error, Result};
use crate::model::{Chance, Checked, Domain, Function, Loss, Sense};
use crate::recourse::{CutPool, Effort, Expansion, Maximum};
use crate::search::SearchOptions;

/// What a solution keeps of the expansion.
#[derive(Clone)]
pub(crate) struct Staged {
    pub searched: Solution,
    /// The last exact solution of the whole expansion. Its bound is for just the conditions that it had.
    pub(super) last_round: Option<Solution>,
    /// As in the expansion.
    pub(super) looseness: Function,
    /// The decision, and helpers that are no looser than they need be, once those have been asked for.
    pub(super) helped: OnceLock<Vec<f64>>,
    pub caveats: Vec<String>,
    pub(super) cut_pools: BTreeMap<usize, Arc<PoolAtDecision>>,
}

impl Staged {
    pub(super) fn cut_pools(&self) -> impl Iterator<Item = &CutPool> {
        self.cut_pools.values().map(|at_decision| &at_decision.cut_pool)
    }
}

/// A chance constraint's second stage at the decision.
pub(super) struct PoolAtDecision {
    cut_pool: CutPool,
    decision: Vec<f64>,
    in_full: OnceLock<InFull>,
}

struct InFull {
    chance: Chance,
    certificate: Certificate,
}

impl PoolAtDecision {
    /// If an LP fails, the conditions that were found until then are used.
    fn examined(&self, clock: &Clock) -> InFull {
        let mut cut_pool = self.cut_pool.clone();
        if !cut_pool.is_listed() {
            drop(cut_pool.examine(&self.decision, Effort::DISTANCES, clock));
        }
        InFull { certificate: cut_pool.chance.certify(&self.decision), chance: cut_pool.chance }
    }

    fn full(&self) -> &InFull {
        self.in_full.get_or_init(|| self.examined(&Clock::unlimited()))
    }
}

impl Unlisted for PoolAtDecision {
    fn in_full(&self) -> &Certificate {
        &self.full().certificate
    }

    fn unsafe_among(&self, samples: &RandomVector) -> Result<Vec<usize>> {
        let mut cut_pool = self.cut_pool.clone().on(samples);
        cut_pool.examine(&self.decision, Effort::CERTIFICATE, &Clock::unlimited())?;
        Ok(cut_pool.chance.certify(&self.decision).unsafe_samples(samples))
    }
}

/// The certificate of a decision that a cut pool has examined.
pub(super) fn certificate_of(cut_pool: CutPool, decision: &[f64]) -> Certificate {
    Arc::new(PoolAtDecision { cut_pool, decision: decision.to_vec(), in_full: OnceLock::new() }).certificate()
}

impl PoolAtDecision {
    fn certificate(self: Arc<Self>) -> Certificate {
        let certificate = self.cut_pool.chance.certify(&self.decision);
        if self.cut_pool.is_listed() { certificate } else { certificate.with_unlisted(self) }
    }
}

impl Solution {
    /// The solution of the model that was searched, whose rows and chance constraints have the places of the user's.
    pub(crate) fn searched(&self) -> &Self {
        self.staged.as_ref().map_or(self, |staged| &staged.searched)
    }

    /// The decision with its expansion's helpers, at which robust rows show their true slacks. If the solution's limits
    /// come first, the helpers are as the search left them.
    pub(crate) fn helped(&self) -> &[f64] {
        let Some(staged) = &self.staged else { return &self.decision };
        if staged.helped.get().is_none()
            && let Some(tight) = tightened(&self.model, &staged.searched, &staged.looseness, &self.limits.clock())
        {
            staged.helped.get_or_init(|| tight.decision);
        }
        staged.helped.get().unwrap_or(&staged.searched.decision)
    }

    /// Does the LPs that a certificate needs to be known in full, unless the solution's limits come first.
    pub(crate) fn examine_in_full(&self, position: usize) -> Result<()> {
        let at_decision = self.staged.as_ref().and_then(|staged| staged.cut_pools.get(&position));
        if let Some(at_decision) = at_decision.filter(|own| own.in_full.get().is_none() && !own.cut_pool.is_listed()) {
            let examined = at_decision.examined(&self.limits.clock());
            self.limits.clock().check()?;
            at_decision.in_full.get_or_init(|| examined);
        }
        Ok(())
    }

    /// A chance constraint with the conditions that its certificate has in full.
    pub(crate) fn chance_in_full(&self, position: usize) -> &Chance {
        let at_decision = self.staged.as_ref().and_then(|staged| staged.cut_pools.get(&position));
        at_decision.map_or(&self.model.chances[position], |at_decision| &at_decision.full().chance)
    }

    /// Why a chance constraint guards against mass that the declared support rules out, if it does.
    pub(crate) fn why_support_is_ignored(&self, position: usize) -> Option<String> {
        self.searched().model.chances[position].why_support_is_ignored(self.method())
    }

    pub(crate) fn caveats(&self) -> &[String] {
        self.staged.as_ref().map_or(&[], |staged| &staged.caveats)
    }

    pub(crate) fn worst_case(&self, loss: &Loss) -> Option<&LossCertificate> {
        let position = self.losses.binary_search_by_key(&loss.id.0, |known| known.loss.id.0).ok()?;
        Some(&self.losses[position].certificate)
    }
}

pub(super) fn staged_solution(
    stated: &Arc<Checked>,
    expansion: Expansion,
    searched: Solution,
    last_round: Option<Solution>,
    method: Method,
    options: &SearchOptions,
    clock: &Clock,
) -> Result<Solution> {
    let decision = searched.decision[..stated.variables.len()].to_vec();
    let is_limited = |loss: &Loss| stated.functions().skip(1).any(|row| row.weight_of(loss).is_some());
    let has_loose_loss = stated.losses().into_iter().any(|loss| !loss.is_plain() && is_limited(loss));
    let tight = has_loose_loss.then(|| tightened(stated, &searched, &expansion.looseness, clock)).flatten();
    let mut losses = Vec::new();
    for loss in stated.losses() {
        let certificate = match expansion.losses.get(&loss.id.0) {
            None => searched.worst_case(loss).cloned(),
            Some(_) if !counts(stated, loss) => None,
            Some(written) => {
                let value = |own: &Solution| {
                    let worst_case =
                        |loss: &Loss| own.worst_case(loss).map_or(f64::INFINITY, LossCertificate::worst_case);
                    written.value.evaluate(&own.decision, worst_case).value
                };
                let worst_case = tight.iter().map(value).fold(value(&searched), f64::min);
                let empirical = loss.measure(ranked(outcomes(loss, written.maxima.as_deref(), &decision)?));
                Some(LossCertificate { worst_case: worst_case.max(empirical), empirical })
            }
        };
        losses.extend(certificate.map(|certificate| CertifiedLoss { loss: Arc::clone(loss), certificate }));
    }

    let at_decision = |(position, cut_pool)| {
        (position, Arc::new(PoolAtDecision { cut_pool, decision: decision.clone(), in_full: OnceLock::new() }))
    };
    let cut_pools: BTreeMap<_, _> = expansion.cut_pools.into_iter().map(at_decision).collect();
    let mut certificates = searched.certificates.clone();
    for (&position, at_decision) in &cut_pools {
        certificates[position] = Arc::clone(at_decision).certificate();
        if !certificates[position].holds() {
            return Err(Error::solver(format!("the decision fails {} by a hair", stated.chances[position].label.name)));
        }
    }
    let mut outcome = Outcome { method, ..searched.outcome.clone() };
    if !expansion.caveats.is_empty() {
        outcome.bound = None;
        outcome.status = if outcome.status == Status::Optimal { Status::Conservative } else { outcome.status };
    }
    let (time, fixing, model) = (clock.elapsed(), searched.fixing.clone(), Arc::clone(stated));
    let helped = tight.map_or_else(OnceLock::new, |tight| tight.decision.into());
    let Expansion { looseness, caveats, .. } = expansion;
    let staged = Some(Arc::new(Staged { searched, last_round, looseness, helped, caveats, cut_pools }));
    let statistics = options.tally.finish(time);
    Ok(Solution {
        model,
        decision,
        certificates,
        losses,
        fixed: Arc::default(),
        relaxed: None,
        limits: Limits::default(),
        staged,
        fixing,
        outcome,
        outlook: None,
        statistics,
        time,
    })
}

/// Whether a loss has any weight.
fn counts(model: &Checked, loss: &Loss) -> bool {
    model.functions().any(|function| function.weight_of(loss).is_some_and(|weight| weight != 0.0))
}

/// The best helpers for the decision, if any can be loose and there is time.
fn tightened(stated: &Checked, searched: &Solution, looseness: &Function, clock: &Clock) -> Option<Solution> {
    if looseness.atoms.is_empty() && looseness.affine.is_constant() {
        return None;
    }
    let constraints = searched.model.constraints[stated.constraints.len()..].to_vec();
    let (mut variables, names) = (searched.model.variables.clone(), searched.model.names.clone());
    let own = variables.iter_mut().zip(&searched.decision).take(stated.variables.len());
    own.for_each(|(domain, &value)| *domain = Domain::between(value, value));
    let model = Checked {
        title: None,
        variables,
        names,
        sense: Sense::Minimize,
        objective: looseness.clone(),
        constraints,
        chances: Vec::new(),
    };
    // The optimum is often 0, which is slow to prove, and only its point is wanted.
    let hints = Hints { is_enough: &|_, _| true, ..Hints::COLD };
    solve_directly(&Arc::new(model), Method::Exact, &SearchOptions::default(), clock, hints).ok()
}

/// A loss at each sample. It is the sum of the maxima, if they are known.
fn outcomes(loss: &Loss, maxima: Option<&[Maximum]>, x: &[f64]) -> Result<Vec<f64>> {
    if let Some(maxima) = maxima {
        let outcome = |sample| maxima.iter().map(|maximum| maximum.at(x, &loss.vector, sample)).sum();
        return Ok((0..loss.vector.sample_count()).map(outcome).collect());
    }
    let outcomes = loss.outcomes_at(x, &loss.vector)?;
    let Some(sample) = outcomes.iter().position(|outcome| outcome.is_infinite()) else { return Ok(outcomes) };
    let (name, sample) = (&loss.label.name, loss.vector.sample_name(sample));
    Err(Error::solver(format!("the second stage of {name} has no correction at {sample}")))
}
