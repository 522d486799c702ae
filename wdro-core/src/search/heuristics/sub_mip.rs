//! A sub-MIP heuristic for wdro's own tree: the samples that the best decision gives up are fixed, and SCIP takes a
//! short look at the integers.

use crate::error::Result;
use crate::plugin::Plugin;
use crate::search::convex::Subproblem;
use crate::search::delegate::glance;
use crate::search::interior::program_of;
use crate::search::state::{Fixing, Integers};

/// Goes on for as long as the best decision gives up samples that have not been tried. With few integers, the dive
/// after a rounding does as well.
pub(super) fn search_integers(subproblem: &mut Subproblem) -> Result<()> {
    let context = subproblem.context;
    let is_suited = context.class.integers == Integers::Many && !context.is_bilinear;
    while let Some(best) = context.incumbent().filter(|_| is_suited && context.uses(Plugin::SubMip)) {
        let fixing = Fixing::broken_by(context.problem, &best.candidate.point);
        if !context.is_new(&(&fixing, "sub-MIP")) {
            break;
        }
        glance(subproblem, program_of(context, &fixing))?;
    }
    Ok(())
}
