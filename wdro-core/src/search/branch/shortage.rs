//! Where the LP's point falls short of a block, in samples' worth of budget.

use super::Scene;
use crate::reformulate::Fate;
use crate::search::node::BlockView;
use crate::tolerance::UNDERPAID;

/// Under constant normals, the product is to blame once it falls short by this share of what the samples do.
const PRODUCT_SHARE: f64 = 0.2;

pub(super) struct Shortage<'a> {
    pub view: BlockView<'a>,
    pub slacks: Vec<f64>,
    /// What each open sample costs at the point, less what the LP pays for it.
    pub unpaid: Vec<f64>,
    total: f64,
    /// The same for the product `t·J`.
    product: f64,
}

impl<'a> Shortage<'a> {
    /// That of the block which falls shortest, unless all are paid for.
    pub fn greatest(scene: Scene<'a>) -> Option<Self> {
        let size = |shortage: &Self| shortage.total + shortage.product;
        let all = scene.node.views(scene.context).map(|view| Self::new(view, scene.master.probe().values));
        all.max_by(|a, b| size(a).total_cmp(&size(b))).filter(|shortage| size(shortage) > UNDERPAID)
    }

    fn new(view: BlockView<'a>, values: &[f64]) -> Self {
        let BlockView { block, columns, state, .. } = view;
        let (slacks, threshold) = (block.slacks(values), values[columns.threshold]);
        let unpaid = |sample: usize| {
            let (slack, given_up) = (slacks[sample], values[columns.given_up(sample)]);
            match state.fates[sample] {
                Fate::Open if threshold > UNDERPAID => {
                    (1.0 - slack / threshold).clamp(0.0, 1.0) - given_up - values[columns.shortfall(sample)] / threshold
                }
                Fate::Open if slack < -UNDERPAID => 1.0 - given_up,
                _ => 0.0,
            }
        };
        let unpaid: Vec<f64> = (0..block.samples).map(|sample| unpaid(sample).max(0.0)).collect();
        let has_product = columns.budget_row.is_some() && threshold > 0.0;
        let product = if has_product { values[columns.count] - values[columns.product] / threshold } else { 0.0 };
        Self { view, total: unpaid.iter().sum(), slacks, unpaid, product: product.max(0.0) }
    }

    /// Whether it is the product, more than the samples, that the LP underpays.
    pub fn blames_product(&self) -> bool {
        let (share, counts) = (if self.view.block.varies() { 1.0 } else { PRODUCT_SHARE }, self.view.state.counts);
        self.product > share * self.total && counts.fewest < counts.most
    }
}
