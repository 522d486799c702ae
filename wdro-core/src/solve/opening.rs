//! What comes before the rounds of Benders' method: a first decision, and the cuts that are cheap to find.

use super::options::Method;
use super::rounds::{Goal, Rounds};
use super::solution::Solution;
use super::valuation::means;
use crate::clock::Clock;
use crate::error::Result;
use crate::plugin::Plugin;
use crate::recourse::{CutPool, Expansion, warm_start};
use crate::search::{Bound, SearchOptions};

/// Where a first decision comes from. No round's decision is safe until the last, so a solve that is cut short needs
/// another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    WarmStart,
    Cvar,
    WithoutSupport,
    /// This follows a solve without the boxes.
    WholeBoxes,
}

impl Opening {
    pub fn of(expansion: &Expansion, method: Method, options: &SearchOptions) -> Option<Self> {
        let is_exact = matches!(method, Method::Exact | Method::BigM);
        if expansion.generates_conditions_in_a_box() {
            Some(Self::WholeBoxes)
        } else if is_exact && expansion.suits_a_warm_start() && options.uses(Plugin::BendersWarmStart) {
            Some(Self::WarmStart)
        } else if is_exact && expansion.generates_conditions() {
            Some(Self::Cvar)
        } else {
            expansion.cost_pools.iter().any(|pool| pool.prohibitive_price().is_some()).then_some(Self::WithoutSupport)
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::WarmStart => "collect cuts in one tree of SCIP's, on a relaxation",
            Self::Cvar => "solve the CVaR approximation, with the feasibility cuts that it needs",
            Self::WithoutSupport => "solve with the losses' supports left out, which is safe",
            Self::WholeBoxes => "solve with the box of the support left out, and for its worst corner, which are safe",
        }
    }
}

impl Rounds<'_> {
    /// Returns a solution if that has made the rounds needless.
    pub(super) fn open(&mut self, method: Method) -> Result<Option<Solution>> {
        let Some(opening) = Opening::of(&self.expansion, method, self.options) else { return Ok(None) };
        // Inherited conditions are often all that is needed.
        if self.expansion.cut_pools.values().any(CutPool::has_found_conditions) && opening != Opening::WholeBoxes {
            match self.round(method, Goal::Optimum, &self.clock.share(3)) {
                Ok(Some(solution)) if solution.is_optimal() => return Ok(Some(solution)),
                outcome => self.best = outcome.ok().flatten(),
            }
        }
        self.find_a_first_decision(method, opening)?;
        let Some(best) = &self.best else { return Ok(None) };
        if self.bound.is_contradicted(best.cost(), best.cost() - self.options.gap * best.cost().abs()) {
            self.bound = Bound::NONE;
        }
        Ok(self.best.clone().filter(|best| self.is_within_gap(best)))
    }

    fn find_a_first_decision(&mut self, method: Method, opening: Opening) -> Result<()> {
        let clock = self.clock.share(2);
        let point = match opening {
            Opening::WarmStart => {
                let options = SearchOptions { gap: self.gap_of_a_tree(), ..self.options.clone() };
                let warmed = warm_start(&mut self.expansion, &options, means(self.options, self.clock))?;
                self.bound = self.bound.best(warmed.bound);
                warmed.point
            }
            Opening::Cvar | Opening::WithoutSupport | Opening::WholeBoxes => None,
        };
        let found = match (point, opening) {
            (Some(point), _) => self.run(Method::Exact, Goal::Near(&point), self.clock),
            (None, Opening::WithoutSupport) => self.run(method, Goal::WithoutSupport, self.clock),
            (None, Opening::WholeBoxes) => return self.decide_on_whole_boxes(method, &clock),
            (None, _) => self.run(Method::Cvar, Goal::Optimum, &clock),
        };
        found.into_iter().for_each(|solution| self.keep(solution));
        Ok(())
    }

    fn decide_on_whole_boxes(&mut self, method: Method, clock: &Clock) -> Result<()> {
        let stricter = |(&position, own): (&usize, &CutPool)| {
            Some((position, if own.can_reach_a_face() { own.on_whole_box()? } else { own.clone() }))
        };
        let Some(stricter) = self.expansion.cut_pools.iter().map(stricter).collect() else { return Ok(()) };
        let (stated, start) = (std::mem::replace(&mut self.expansion.cut_pools, stricter), self.start.clone());
        let found = self.run(method, Goal::WithoutSupport, clock);
        (self.expansion.cut_pools, self.start) = (stated, start);
        if let Ok(solution) = found
            && self.is_safe(&solution.decision, self.clock).unwrap_or(false)
        {
            self.keep(solution);
        }
        Ok(())
    }
}
