//! Rounds a node's point so that it meets the packings: items go in as far as they fit, those that the LP takes most first.

use super::Heuristic;
use super::local::descend;
use crate::error::Result;
use crate::search::convex::Restriction;
use crate::search::node::Node;
use crate::search::packing::{Basket, Side};
use crate::tolerance::INTEGRALITY;

pub(super) struct Filling;

impl Heuristic for Filling {
    fn at_node(&mut self, restriction: &mut Restriction, node: &Node, values: &[f64]) -> Result<()> {
        let (context, mut point) = (restriction.context, values.to_vec());
        for view in node.views(context) {
            let Some(packing) = &view.columns.packing else { continue };
            let (mut basket, shares) = (Basket::all_free(packing, view.block), packing.shares(&point));
            let mut order: Vec<usize> = (0..shares.len()).collect();
            order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
            for number in order {
                let (item, is_taken) = (&packing.items[number], shares[number] > INTEGRALITY && basket.fits(number));
                basket.put(number, if is_taken { Side::Taken } else { Side::Left });
                point[item.column] = if is_taken { 1.0 - item.left_at } else { item.left_at };
                packing.switch.iter().filter(|_| is_taken).for_each(|&switch| point[switch] = 1.0);
            }
        }
        if context.problem.program.objective.at(&point) >= context.cost() {
            return Ok(());
        }
        restriction.start_near(&point)?;
        descend(restriction, context.choice_at(&point))
    }
}
