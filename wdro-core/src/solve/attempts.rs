//! The searches that one solve may take: the usual one, and others where that ends without a proof or a decision.

use std::sync::OnceLock;

use super::doubt::explain_doubt;
use super::hints::Hints;
use super::options::Method;
use super::prepared::{Prepared, Variant};
use super::program::check_conic;
use super::relaxations::{PERFECT_INFORMATION, bound_of, with_perfect_information};
use super::restrictions::Restriction;
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::evidence::Evidence;
use crate::model::Checked;
use crate::reformulate::{Anchor, Detail, Sizes};
use crate::scip::Care;
use crate::search::{Bound, Context, Incumbent, Retry, SearchOptions, Start, run};
use crate::statistics::Phase;

/// The shares of the checker's tolerance by which rows are eased in turn. Within the first lies any decision that wdro
/// could have returned. The others leave the LP room for its own errors.
const EASES: [f64; 3] = [1.0, 0.25, 1.0 / 32.0];

/// The most searches of one variant. Each after the first is scaled around the best decision so far.
const ATTEMPTS: usize = 4;

/// What the searches so far have found.
pub(super) struct Findings {
    pub best: Option<Best>,
    /// On the objective times its sense's sign, in the user's units.
    pub bound: Bound,
    pub ending: Ending,
    pub doubt: Option<String>,
    /// What the last search was scaled around.
    pub anchor: Option<Anchor>,
    pub variant: Variant,
    /// Whether a coarse support has kept the proof from being finished.
    needs_detail: bool,
}

pub(super) struct Best {
    pub incumbent: Incumbent,
    pub anchor: Anchor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// The best decision is within the gap, or there is none.
    Proven,
    /// By the clock, by the hints, or by a limit among SCIP's parameters.
    Stopped,
    Unproven,
}

/// The searches of one model by one method.
pub(super) struct Attempts<'a> {
    pub model: &'a Checked,
    pub method: Method,
    pub options: &'a SearchOptions,
    pub clock: &'a Clock,
    pub hints: Hints<'a>,
}

impl Attempts<'_> {
    /// A decision may break a row by a tolerance, and a proof knows none. So a model that is capped at its own optimum
    /// can be proven infeasible, though the checker admits that optimum. No model is called infeasible until it is so
    /// with its rows eased, too. That search is also a second opinion, where the first has taken SCIP's word.
    pub fn search(&self) -> Result<Findings> {
        let mut found = self.search_variant(Variant::USUAL)?;
        if found.ending == Ending::Unproven {
            // The guess at the variables' sizes may be what is wrong.
            found = found.or(self.search_variant(Variant { sizes: Sizes::One, ..Variant::USUAL })?, self.model);
        }
        let is_settled = self.model.constraints.is_empty() && found.bound.evidence == Evidence::Checked;
        if found.best.is_some() || found.ending == Ending::Stopped || is_settled || self.hints.cutoff.is_finite() {
            return Ok(found);
        }
        let options = &SearchOptions { care: Care::SecondOpinion, ..self.options.clone() };
        for ease in EASES {
            let eased = Attempts { options, ..*self }.search_variant(Variant { ease, ..found.variant })?;
            match (&eased.best, eased.ending) {
                (Some(_), Ending::Proven) => return Ok(eased),
                (Some(_), _) if eased.cost(self.model) < found.cost(self.model) => found = eased,
                (None, Ending::Proven) if ease == EASES[0] => return Ok(eased),
                (None, Ending::Proven | Ending::Stopped) => break,
                (None, Ending::Unproven) if found.best.is_none() => found = eased,
                _ => {}
            }
        }
        Ok(found)
    }

    /// Searches with coarse supports, and again with full ones if they turn out to bind.
    fn search_variant(&self, variant: Variant) -> Result<Findings> {
        let (model, coarse) = (self.model, self.search_and_rescale(Variant { detail: Detail::Coarse, ..variant })?);
        if !coarse.needs_detail {
            return Ok(coarse);
        }
        let full = self.search_and_rescale(Variant { detail: Detail::Full, ..variant })?;
        let (bound, ending) = (full.bound.best(coarse.bound), full.ending);
        let is_coarse_better = ending != Ending::Proven && coarse.cost(model) < full.cost(model);
        Ok(Findings { bound, ending, ..if is_coarse_better { Findings { doubt: full.doubt, ..coarse } } else { full } })
    }

    /// Searches, and does so again under a better scaling for as long as that might finish the proof.
    fn search_and_rescale(&self, variant: Variant) -> Result<Findings> {
        let Self { model, method, options, clock, hints } = *self;
        let (bound, ending) = (hints.known, Ending::Unproven);
        let mut found = Findings { best: None, bound, ending, doubt: None, anchor: None, variant, needs_detail: false };
        let mut last_scaling = None;
        for attempt in 1..=ATTEMPTS {
            found.anchor = found.best.as_ref().map(|best| best.anchor.clone());
            let Some(prepared) = Prepared::presolved(model, method, variant, found.anchor.as_ref(), clock)? else {
                found.ending = Ending::Stopped;
                break;
            };
            let prepared = Prepared { hints, ..prepared };
            if method == Method::BigM {
                check_conic(model, &prepared.problem)?;
            }
            let is_last = attempt == ATTEMPTS || last_scaling.as_ref() == Some(&prepared.scaling);
            let options =
                SearchOptions { retry: if is_last { Retry::Never } else { Retry::Rescaled }, ..options.clone() };
            let (relaxed, unit) = (OnceLock::new(), prepared.scaling.objective.abs());
            let at_half_time = |context: &Context| self.at_half_time(&prepared, context, &relaxed);
            let context =
                Context::new(&prepared.problem, &options, &clock.or_on(prepared.too_coarse.clone()), &prepared);
            let context = context.with_cutoff(hints.cutoff / unit).with_half_time(&at_half_time);
            #[cfg(test)]
            let context = context.with_debug_solutions(prepared.debug_solutions(&options, found.anchor.as_ref()));
            let mut start = hints.start.map(<[f64]>::to_vec);
            if let Some(Best { incumbent, anchor }) = found.best.take() {
                let fixing = incumbent.fixing.rounding(&context.integers, &anchor.point);
                context.offer(prepared.rescaled(incumbent.candidate, &anchor), &fixing);
                context.log(format_args!("rescaled around the best decision"), f64::NEG_INFINITY);
            } else if start.is_none() {
                for restriction in Restriction::FIRST {
                    start = self.restrict(restriction, &prepared, &context)?.or(start);
                }
            }
            // A start that is the only point there is need not survive an LP's rounding to reach the checker.
            hints.start.into_iter().filter(|x| model.fixes(x)).try_for_each(|x| prepared.offer(&context, x))?;
            let point = start.map(|x| prepared.point_of_decision(&x));
            let bound = run(&context, method.formulation(), point.as_deref().map_or(Start::Cold, Start::Earlier))?;
            if clock.is_up() {
                hints.start.into_iter().try_for_each(|x| prepared.offer(&context, x))?;
            }
            found.bound = found.bound.best(relaxed.get().copied().unwrap_or(Bound::NONE));
            if context.is_unbounded() {
                return Err(Error::Unbounded {});
            }
            found.update(&prepared, &context, bound, clock);
            if found.ending != Ending::Unproven || found.best.is_none() || is_last || prepared.too_coarse.is_cancelled()
            {
                let is_relaxed = prepared.problem.losses.iter().any(|columns| columns.is_relaxed());
                found.needs_detail = is_relaxed && found.ending == Ending::Unproven;
                break;
            }
            context.begin(Phase::Presolve);
            last_scaling = Some(prepared.scaling.clone());
        }
        Ok(found)
    }

    /// A search that may not finish turns to other models, for a decision and for a bound in the user's units.
    fn at_half_time(&self, prepared: &Prepared, context: &Context, relaxed: &OnceLock<Bound>) -> Result<()> {
        let unit = prepared.scaling.objective.abs();
        self.restrict(Restriction::CvarAtHalfTime, prepared, context)?;
        if let Some(model) = with_perfect_information(self.model, context, self.method) {
            let start = context.incumbent().map(|best| best.candidate.decision);
            let bound = relaxed.get_or_init(|| bound_of(model, start, &self.options.apart(), &self.clock.share(4)));
            context.log(format_args!("done: {PERFECT_INFORMATION}"), bound.value / unit);
        }
        Ok(())
    }
}

impl Findings {
    /// What a search without guessed sizes has found, where that is more. SCIP's word on such a problem is not taken.
    fn or(self, plain: Self, model: &Checked) -> Self {
        let is_refuted = self.cost(model) < plain.bound.value;
        if plain.ending == Ending::Proven && plain.bound.evidence == Evidence::Checked && !is_refuted {
            plain
        } else if plain.cost(model) < self.cost(model) {
            let bound = if plain.cost(model) < self.bound.value { Bound::NONE } else { self.bound };
            Self { best: plain.best, anchor: plain.anchor, variant: plain.variant, bound, ..self }
        } else {
            self
        }
    }

    /// The best decision's objective times its sense's sign, or ∞.
    pub fn cost(&self, model: &Checked) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| model.sense.sign() * best.anchor.objective)
    }

    /// Takes in a search that has ended with this bound, and which began with the best decision so far.
    fn update(&mut self, prepared: &Prepared, context: &Context, bound: Bound, clock: &Clock) {
        // The search's own cutoff may stem from an earlier decision, which was allowed a wider gap.
        let cutoff = context.incumbent().map_or(context.cutoff(), |best| context.cutoff_for(&best.candidate));
        let (unit, cost) = (prepared.scaling.objective.abs(), context.cost());
        // A bound that the decision in hand contradicts is not passed on, whatever it rests on.
        let unless_contradicted = |bound: Bound| {
            if bound.is_contradicted(cost * unit, cutoff * unit) { Bound::NONE } else { bound }
        };
        self.bound =
            unless_contradicted(self.bound).best(unless_contradicted(Bound { value: bound.value * unit, ..bound }));
        self.best =
            context.incumbent().map(|incumbent| Best { anchor: prepared.anchor(&incumbent.candidate), incumbent });
        self.ending = if self.bound.value >= cutoff * unit {
            Ending::Proven
        } else if clock.is_up() || context.was_stopped() {
            Ending::Stopped
        } else {
            Ending::Unproven
        };
        let is_in_doubt = self.ending == Ending::Unproven || self.ending != Ending::Proven && context.doubt().is_some();
        self.doubt = is_in_doubt.then(|| explain_doubt(context));
    }
}
