//! Where the LP's point falls short of a block, in samples' worth of budget.

use super::Scene;
use crate::reformulate::Fate;
use crate::search::lp::{Probe, unpaid_excess};
use crate::search::node::BlockView;
use crate::tolerance::UNDERPAID;

/// Under constant normals, the product is branched on once it falls short by this share of what the samples do.
const PRODUCT_SHARE: f64 = 0.2;

pub(super) struct Shortage<'a> {
    pub view: BlockView<'a>,
    pub slacks: Vec<f64>,
    /// What each sample costs at the point, less what the LP pays for it.
    pub unpaid: Vec<f64>,
    total: f64,
    /// The same for the product `t·J`.
    product: f64,
}

impl<'a> Shortage<'a> {
    /// Those of the blocks that the LP's point breaks, the greatest first.
    pub fn all(scene: Scene<'a>) -> Vec<Self> {
        let size = |shortage: &Self| shortage.total + shortage.product;
        let by_samples = scene.node.views(scene.context).filter(|view| view.columns.knapsack.is_none());
        let all = by_samples.filter_map(|view| Self::new(view, scene.master.probe().values));
        let mut all: Vec<Self> = all.filter(|shortage| size(shortage) > UNDERPAID).collect();
        all.reverse();
        all.sort_by(|a, b| size(b).total_cmp(&size(a)));
        all
    }

    fn new(view: BlockView<'a>, values: &[f64]) -> Option<Self> {
        let BlockView { block, columns, state, .. } = view;
        let (slacks, threshold) = (block.slacks(values), values[columns.threshold]);
        // An envelope can hold a block with nothing paid, and a shortfall that is too large has too large an excess.
        if (columns.has_rank_ones() || columns.excess.is_some()) && block.is_met_by(&slacks, values) {
            return None;
        }
        let unpaid = |sample: usize| {
            let (slack, given_up) = (slacks[sample], values[columns.given_up(sample)]);
            match state.fates[sample] {
                Fate::Kept if columns.spare.is_none() => 0.0,
                Fate::Open | Fate::Kept if threshold > UNDERPAID => {
                    let paid = values[columns.shortfall(sample)] / threshold;
                    block.order.saving(1.0 - slack / threshold) - given_up - paid.max(block.order.saving(paid))
                }
                Fate::Open if slack < -UNDERPAID => 1.0 - given_up,
                _ => 0.0,
            }
        };
        let unpaid: Vec<f64> = (0..block.samples).map(|i| block.masses.of(i) * unpaid(i).max(0.0)).collect();
        let has_product = columns.budget_row.is_some() && threshold > 0.0;
        let product = if has_product { values[columns.count] - values[columns.product] / threshold } else { 0.0 };
        let total = unpaid.iter().sum::<f64>() + unpaid_excess(block, columns, Probe::point(values));
        Some(Self { view, total, slacks, unpaid, product: product.max(0.0) })
    }

    /// Whether the LP underpays the product at all.
    pub fn lacks_product(&self) -> bool {
        self.product > UNDERPAID && self.has_counts_to_split()
    }

    /// Whether it is the product, more than the samples, that the LP underpays.
    pub fn gap_is_in_product(&self) -> bool {
        let share = if self.view.block.varies() { 1.0 } else { PRODUCT_SHARE };
        self.product > share * self.total && self.has_counts_to_split()
    }

    fn has_counts_to_split(&self) -> bool {
        let counts = self.view.state.counts;
        counts.most - counts.fewest > UNDERPAID * counts.most.max(1.0)
    }
}
