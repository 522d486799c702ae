//! Some of a packing's items cannot all stand as they do at the probe. This removes every whole point that breaks the block.

use std::sync::Arc;

use super::{CutFamily, packings};
use crate::search::lp::{Cut, Probe, Subject};
use crate::search::node::Node;
use crate::search::packing::{Basket, Side};
use crate::search::state::Context;
use crate::tolerance::{CUT_VIOLATION, INTEGRALITY};

pub(super) struct MinimalCovers;

impl CutFamily for MinimalCovers {
    fn separate(&mut self, context: &Context, node: &Node, probe: Probe, cuts: &mut Vec<Arc<Cut>>) {
        for (view, packing) in packings(context, node, probe) {
            let Some(sides) = cover(Basket::all_free(packing, view.block), &packing.shares(probe.values)) else {
                continue;
            };
            let weight = |&side: &Side| f64::from(side == Side::Taken) - f64::from(side == Side::Left);
            let taken = sides.iter().filter(|&&side| side == Side::Taken).count();
            let row = packing.row(&sides.iter().map(weight).collect::<Vec<_>>(), taken as f64 - 1.0);
            if probe.of(&row) < -CUT_VIOLATION {
                cuts.push(Cut::new(row, "cover", Subject::Packing));
            }
        }
    }

    fn prefers_trailing_point(&self) -> bool {
        false
    }
}

/// Settles items, the most fully taken first, until the block cannot be met. Then frees those that it can.
fn cover(mut basket: Basket, shares: &[f64]) -> Option<Vec<Side>> {
    let mut order: Vec<usize> = (0..shares.len()).collect();
    order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
    let (mut sides, mut settled) = (vec![Side::Free; shares.len()], 0);
    while basket.is_possible() {
        let &item = order.get(settled)?;
        sides[item] = if shares[item] > INTEGRALITY { Side::Taken } else { Side::Left };
        basket.put(item, sides[item]);
        settled += 1;
    }
    for &item in order[..settled].iter().rev() {
        basket.put(item, Side::Free);
        if basket.is_possible() {
            basket.put(item, sides[item]);
        } else {
            sides[item] = Side::Free;
        }
    }
    Some(sides)
}
