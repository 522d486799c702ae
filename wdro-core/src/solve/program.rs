//! The program that a method stands for, in the user's units.

use super::options::{Method, Options};
use super::prepared::{Prepared, in_users_units};
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::language::Model;
use crate::model::Checked;
use crate::program::Program;
use crate::recourse::{Expansion, Purpose};
use crate::reformulate::{BlockBounds, Problem, Sizes, Target, big_m, split};
use crate::scip::check_version;
use crate::search::{BigMBounds, Context, big_m_bounds, split_bounds};

impl Model {
    /// The mixed-integer conic program that a method stands for, to print, inspect or write to a file.
    ///
    /// Where a constraint's normal depends on the decision, its big-Ms come from solving the convex approximation and
    /// a few LPs. The program then has the model's optimum, but may lack decisions that are worse.
    ///
    /// The program lets mass leave a declared support. A joint constraint whose normals have unequal lengths has none
    /// but those of [`Method::Cvar`] and [`Method::Bonferroni`]. Nor has a safety set whose second stage is too large
    /// for its conditions to be listed.
    pub fn reformulate(&self, method: Method) -> Result<Program> {
        Ok(Program { declared: self.variable_count(), ..self.program(method)? })
    }

    fn program(&self, method: Method) -> Result<Program> {
        check_version()?;
        let (model, options) = (self.check()?, Options::new().for_search()?.with_levels_only());
        let model = Expansion::of(&model, Purpose::Export, &Clock::unlimited())?
            .map_or(Ok(model), |expansion| expansion.whole_model())?;
        let problem = in_users_units(&model, method, Target::Program)?;
        if problem.blocks.is_empty() {
            return Ok(problem.program);
        }
        check_conic(&model, &problem)?;
        if method == Method::Cvar {
            let keep_all = |block| BlockBounds::of_data(block).giving_up(block, &[]);
            return Ok(split(&problem, &problem.blocks.iter().map(keep_all).collect::<Vec<_>>()));
        }
        let prepared = Prepared::as_stated(&model, problem.clone(), Sizes::Guessed, None);
        let context = Context::new(&prepared.problem, &options, &Clock::unlimited(), &prepared);
        let unscaled = |bounds: Vec<BlockBounds>| -> Vec<BlockBounds> {
            bounds.into_iter().zip(&prepared.scaling.blocks).map(|(bounds, &unit)| bounds.times(unit)).collect()
        };
        if method != Method::BigM {
            return Ok(split(&problem, &unscaled(split_bounds(&context)?)));
        }
        check_literal_size(&model)?;
        let BigMBounds { bounds, cardinalities } = big_m_bounds(&context)?;
        Ok(big_m(&problem, &unscaled(bounds), &cardinalities))
    }
}

/// Refuses a problem that no mixed-integer conic program can stand for.
pub(super) fn check_conic(model: &Checked, problem: &Problem) -> Result<()> {
    let Some(block) = problem.blocks.iter().find(|block| block.is_bilinear()) else { return Ok(()) };
    let label = &model.chances[block.chance].label;
    if block.order.is_higher() {
        let message = format!(
            "{} is over `wasserstein_p`, so no mixed-integer conic program stands for it. Solving by `Method::Exact` \
             needs none, and `Method::Cvar` has a program that is safe",
            label.name
        );
        return Err(Error::unsupported(message, &label.origin));
    }
    let message = format!(
        "{} is a joint constraint whose conditions multiply the random vector by decisions in different ways, so their \
         normals share no dual norm, and no mixed-integer conic program stands for it. Solving by `Method::Exact` needs \
         none, and `Method::Cvar` and `Method::Bonferroni` have programs that are safe",
        label.name
    );
    Err(Error::unsupported(message, &label.origin))
}

/// The paper's program has a row for every sample in every condition.
pub(super) fn check_literal_size(model: &Checked) -> Result<()> {
    let mut coefficients = 0_usize;
    for chance in &model.chances {
        let width = |form: &crate::expr::Form| 3 + form.base.entries.len() + form.normal.len();
        let each: usize = chance.conditions.iter().map(|condition| width(&condition.slack)).sum();
        coefficients = coefficients.saturating_add(each.saturating_mul(chance.ball.centre.sample_count()));
        crate::limits::check_size(coefficients, crate::limits::MAX_COEFFICIENTS, "coefficients in the big-M program")
            .map_err(|fault| fault.at(&chance.label.origin))?;
    }
    Ok(())
}
