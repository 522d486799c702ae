//! Restrictions of a model, whose decisions are safe for it. They give a search a decision that it might be slow to
//! find.

use std::sync::Arc;

use super::attempts::Attempts;
use super::driver::solve_directly;
use super::hints::Hints;
use super::options::Method;
use super::prepared::Prepared;
use crate::error::Result;
use crate::model::Checked;
use crate::plugin::Plugin;
use crate::search::{Context, Integers, starts_with_cvar};

/// With more coefficients than this in the samples' rows, the root of a tree takes seconds.
const MANY_LOADS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Restriction {
    /// It is solved before the search, since a box makes a problem far harder.
    WithoutBox,
    /// It is solved first too, where only that is likely to give a decision soon.
    CvarFirst,
    /// Elsewhere, with integers or products, it can take longer than the model. So it waits for half of the time limit
    /// to pass, and a search that has ended by then has lost nothing.
    CvarAtHalfTime,
}

impl Restriction {
    pub const FIRST: [Self; 2] = [Self::WithoutBox, Self::CvarFirst];

    pub fn applies(self, context: &Context, method: Method) -> bool {
        let conditions = || context.problem.blocks.iter().flat_map(|block| &block.conditions);
        let has_box = conditions().any(|own| own.keeps_to_a_box());
        // The solve without the box has tried the approximation in its turn.
        let lacks_cvar = method == Method::Exact && conditions().count() > 0 && !has_box && !starts_with_cvar(context);
        let is_dense = context.has_levels() && conditions().map(|own| own.loads.len()).sum::<usize>() > MANY_LOADS;
        let is_first = is_dense && context.integers.is_empty();
        let has_use = match self {
            Self::WithoutBox => has_box,
            Self::CvarFirst => lacks_cvar && is_first,
            Self::CvarAtHalfTime => lacks_cvar && !is_first,
        };
        has_use && context.uses(Plugin::Restrictions)
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::WithoutBox => "solve with the box of the support left out, which is safe",
            Self::CvarFirst => "solve the CVaR approximation",
            Self::CvarAtHalfTime => "look for a better decision in the CVaR approximation",
        }
    }
}

impl Checked {
    pub(super) fn without_boxes(&self) -> Self {
        let mut open = self.clone();
        open.chances.iter_mut().for_each(|chance| chance.ball.support_box = None);
        open
    }
}

impl Attempts<'_> {
    /// Offers the search a restriction's decision if that applies and has one, and returns it. A convex program has no
    /// decision until it is solved, so it may take all the time that is left. A tree gets half.
    pub(super) fn restrict(
        &self,
        restriction: Restriction,
        prepared: &Prepared,
        context: &Context,
    ) -> Result<Option<Vec<f64>>> {
        if !restriction.applies(context, self.method) {
            return Ok(None);
        }
        let cutoff = context.cutoff() * prepared.scaling.objective.abs();
        let (model, method) = match restriction {
            Restriction::WithoutBox => (self.model.without_boxes(), self.method),
            Restriction::CvarFirst | Restriction::CvarAtHalfTime => (self.model.clone(), Method::Cvar),
        };
        let is_convex = method == Method::Cvar && context.class.integers == Integers::None;
        let clock = if is_convex { self.clock.clone() } else { self.clock.share(2) };
        let hints = Hints { cutoff, ..Hints::COLD };
        let solution = solve_directly(&Arc::new(model), method, &self.options.apart(), &clock, hints);
        let decision = solution.ok().map(|solution| solution.decision);
        decision.iter().try_for_each(|decision| prepared.offer(context, decision))?;
        context.log(format_args!("done: {}", restriction.description()), f64::NEG_INFINITY);
        Ok(decision)
    }
}
