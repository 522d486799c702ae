//! The cut families. A new one is a file here, and a line in [`families`].

mod branching_rows;
mod bundles;
mod chain;
mod covers;
mod distances;
mod envelope;
mod excess;
mod hull;
mod mixing;
mod product;
mod rank_one;
mod reading;
mod safe_samples;
mod shortfall;
mod tangents;
mod worth;

use std::sync::Arc;

use crate::expr::Affine;
#[cfg(test)]
use crate::search::debug::Known;
use crate::search::knapsack::Knapsack;
use crate::search::lp::{Cut, Probe, Subject};
use crate::search::node::{BlockView, Node};
use crate::search::state::Context;
use crate::tolerance::CUT_VIOLATION;

/// How many rows of one kind are added in a round, where there could be one for every sample.
const BATCH: usize = 8;

pub(super) trait CutFamily {
    /// Adds cuts that the probe breaks. Each must hold at every canonical point of the node.
    fn separate(&mut self, context: &Context, node: &Node, probe: Probe, cuts: &mut Vec<Arc<Cut>>);

    /// Whether the family cuts better at a point that trails the LP's than at the LP's own.
    fn prefers_trailing_point(&self) -> bool {
        true
    }
}

pub(super) fn families() -> Vec<Box<dyn CutFamily>> {
    vec![
        Box::new(branching_rows::BranchingRows),
        Box::new(tangents::Tangents),
        Box::new(product::ProductPlanes),
        Box::new(excess::ExcessChords),
        Box::new(shortfall::ShortfallCaps),
        Box::<safe_samples::SafeSamples>::default(),
        Box::<mixing::MixingCuts>::default(),
        Box::<rank_one::RankOneMixing>::default(),
        Box::new(distances::Chords),
        Box::new(bundles::MemberPlanes),
        Box::new(covers::MinimalCovers),
        Box::<hull::Facets>::default(),
        Box::new(worth::GreatestWorths),
    ]
}

/// What some families cut off a probe with.
pub(super) fn separate<'f>(
    families: impl IntoIterator<Item = &'f mut Box<dyn CutFamily>>,
    context: &Context,
    node: &Node,
    probe: Probe,
) -> Vec<Arc<Cut>> {
    let mut cuts = Vec::new();
    families.into_iter().for_each(|family| family.separate(context, node, probe, &mut cuts));
    #[cfg(test)]
    Known::within(context, node).assert_meet(&cuts);
    cuts
}

/// The row as a cut, if the probe breaks it by enough.
fn if_broken(row: Affine, family: &'static str, probe: Probe) -> Option<Arc<Cut>> {
    (probe.of(&row) < -CUT_VIOLATION).then(|| Cut::new(row, family, Subject::Other))
}

/// The blocks that are knapsacks. Their columns are bounded, so along a ray there is none to look at.
fn knapsacks<'a>(
    context: &'a Context,
    node: &'a Node,
    probe: Probe,
) -> impl Iterator<Item = (BlockView<'a>, &'a Knapsack)> {
    let is_point = !probe.is_ray();
    node.views(context).filter(move |_| is_point).filter_map(|view| Some((view, view.columns.knapsack.as_ref()?)))
}
