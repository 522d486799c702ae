//! How a search is to be run.

use std::sync::Arc;

use crate::plugin::{Plugin, Plugins};
use crate::progress::Scoreboard;
use crate::scip::{Care, Parameter};
use crate::statistics::Tally;

#[derive(Clone, Debug)]
pub(crate) struct SearchOptions {
    pub gap: f64,
    pub threads: usize,
    pub log: bool,
    pub scoreboard: Scoreboard,
    pub parameters: Vec<Parameter>,
    pub tree: Tree,
    /// The least with which SCIP's branch-and-cut is run.
    pub care: Care,
    pub disabled: Plugins,
    pub retry: Retry,
    pub tally: Arc<Tally>,
    /// Safe decisions in the user's units, which no step of an exact search may lose.
    #[cfg(test)]
    pub debug_solutions: Vec<Vec<f64>>,
    /// Every cone counts as long, so that tiny models reach the interior-point method.
    #[cfg(test)]
    pub all_cones_are_long: bool,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self {
            gap: 0.0,
            threads: 1,
            log: false,
            scoreboard: Scoreboard::default(),
            parameters: Vec::new(),
            tree: Tree::Auto,
            care: Care::Usual,
            disabled: Plugins::default(),
            retry: Retry::Never,
            tally: Arc::default(),
            #[cfg(test)]
            debug_solutions: Vec::new(),
            #[cfg(test)]
            all_cones_are_long: false,
        }
    }
}

impl SearchOptions {
    /// For a search that writes a program, in which every sample needs a big-M.
    pub fn with_levels_only(self) -> Self {
        Self { disabled: self.disabled.with(Plugin::RankOne), ..self }
    }

    /// Whether a plugin is on. Ask this last, once it is known to have work, since the statistics record the question.
    pub fn uses(&self, plugin: Plugin) -> bool {
        self.tally.add_plugin(plugin);
        !self.disabled.contains(plugin)
    }

    /// For a search within this one, of which the user sees only the statistics.
    pub fn inner(&self) -> Self {
        Self { log: false, scoreboard: Scoreboard::default(), retry: Retry::Never, ..self.clone() }
    }

    /// For the search of another model, of which the user sees nothing.
    pub fn apart(&self) -> Self {
        Self {
            tally: Arc::default(),
            #[cfg(test)]
            debug_solutions: Vec::new(),
            ..self.inner()
        }
    }
}

/// What follows a search that ends without its proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retry {
    /// Another, scaled around the incumbent. So this one stops as soon as an incumbent shows that it is badly scaled.
    Rescaled,
    Never,
}

/// Whose branch-and-bound tree searches a model. [`Options::tree`](crate::Options::tree) takes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tree {
    /// wdro's own for a model with a dozen integer variables or fewer. With more, SCIP's takes over where it is likely
    /// to be faster.
    #[default]
    Auto,
    /// wdro's own, whose bounds are [checked](crate::Evidence::Checked). It has no general cuts for integers, and can
    /// be far slower where those are many.
    Own,
    /// SCIP's, with wdro's cuts in it. Its bounds are [trusted](crate::Evidence::Trusted). wdro's own tree takes over
    /// what SCIP cannot be trusted with.
    Scip,
}
