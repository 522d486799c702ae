//! Leaves the items that no longer fit in a packing. Once all are settled, keeps the samples that are safe: the others
//! are hopeless, or nearly.

use super::{Empty, Propagator};
use crate::expr::Interval;
use crate::reformulate::Fate;
use crate::search::node::{Node, Quantity};
use crate::search::packing::{Basket, Side};
use crate::search::state::Context;

pub(super) struct Packed;

impl Propagator for Packed {
    fn before_lp(&mut self, context: &Context, node: &mut Node) -> Result<(), Empty> {
        for (position, (block, columns)) in context.problem.blocks.iter().zip(&context.skeleton.blocks).enumerate() {
            let Some(packing) = &columns.packing else { continue };
            let mut sides = node.sides(context, packing);
            // What does not fit alone is left at the root.
            if node.depth > 0 && !sides.contains(&Side::Taken) && sides.contains(&Side::Free) {
                continue;
            }
            let mut basket = Basket::new(packing, block, &sides);
            if !basket.is_possible() {
                return Err(Empty);
            }
            for (number, (item, side)) in packing.items.iter().zip(&mut sides).enumerate() {
                if *side == Side::Free && !basket.fits(number) {
                    *side = Side::Left;
                    node.narrow(context, Quantity::Column(item.column), Interval::point(item.left_at));
                }
            }
            if !sides.contains(&Side::Free) {
                keep_the_safe(context, node, position);
            }
        }
        Ok(())
    }
}

fn keep_the_safe(context: &Context, node: &mut Node, position: usize) {
    let point: Vec<f64> = node.ranges(context).iter().map(|range| range.lower.ceil()).collect();
    for (fate, slack) in node.blocks[position].fates.iter_mut().zip(context.problem.blocks[position].slacks(&point)) {
        if *fate == Fate::Open && slack >= 0.0 {
            *fate = Fate::Kept;
        }
    }
}
