//! Restrictions of a model, whose decisions are safe for it. They give a search a decision that it might be slow to
//! find.

use std::sync::Arc;

use super::attempts::Attempts;
use super::driver::solve_directly;
use super::hints::Hints;
use super::options::Method;
use super::prepared::Variant;
use crate::model::Checked;
use crate::plugin::Plugin;
use crate::search::{Context, starts_with_cvar};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Restriction {
    /// It is solved before the search, since a box makes a problem far harder.
    WithoutBox,
    /// With integers or products it can be as hard as the model. So it waits for half of the time limit to pass, and a
    /// search that has ended by then has lost nothing.
    Cvar,
}

impl Restriction {
    pub fn applies(self, context: &Context, method: Method) -> bool {
        let blocks = &context.problem.blocks;
        let has_use = match self {
            Self::WithoutBox => blocks.iter().flat_map(|block| &block.conditions).any(|own| own.keeps_to_a_box()),
            Self::Cvar => {
                let is_limited = context.clock.remaining().is_some();
                method == Method::Exact && is_limited && !blocks.is_empty() && !starts_with_cvar(context)
            }
        };
        has_use && context.uses(Plugin::Restrictions)
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::WithoutBox => "solve with the box of the support left out, which is safe",
            Self::Cvar => "at half of the time limit, look for a better decision in the CVaR approximation",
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
    /// The best decision that half of the time finds if mass may leave the box.
    pub(super) fn decision_without_box(&self, variant: Variant) -> Option<Vec<f64>> {
        let (model, options, clock) = (&self.model.without_boxes(), &self.options.apart(), &self.clock.share(2));
        let found = Attempts { model, options, clock, hints: Hints::COLD, ..*self }.search_variant(variant).ok()?;
        Some(found.best?.incumbent.candidate.decision)
    }

    /// A decision of the CVaR approximation, which may take all the time that is left, unless it cannot beat a cost.
    pub(super) fn decision_by_cvar(&self, cutoff: f64) -> Option<Vec<f64>> {
        let (model, hints) = (Arc::new(self.model.clone()), Hints { cutoff, ..Hints::COLD });
        Some(solve_directly(&model, Method::Cvar, &self.options.apart(), self.clock, hints).ok()?.decision)
    }
}
