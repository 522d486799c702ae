//! McCormick planes under `base ≥ cover·scale`, for the members of a bundle.
//!
//! Members' scales often add up to little more than one of them could be alone, as shares do. So the plane that needs a
//! greatest scale is also written for the sum over many members.

use std::sync::Arc;

use super::CutFamily;
use crate::expr::Affine;
use crate::reformulate::Member;
use crate::search::lp::{Cut, Probe, Subject};
use crate::search::node::{Node, Quantity};
use crate::search::state::Context;
use crate::tolerance::{CUT_VIOLATION, FAR, FEW_ROUNDINGS};

pub(super) struct MemberPlanes;

impl CutFamily for MemberPlanes {
    fn separate(&mut self, context: &Context, node: &Node, probe: Probe, cuts: &mut Vec<Arc<Cut>>) {
        let of_column = |column| node.range(context, Quantity::Column(column));
        for view in node.views(context) {
            for (position, bundle) in view.block.bundles.iter().enumerate() {
                let covers = of_column(bundle.cover);
                // Exact where the cover is `cover` or the scale is `scale`.
                let mut offer = |member: usize, own: &Member, cover: f64, scale: f64| {
                    let rise = probe.values[bundle.cover] - probe.unit * cover;
                    let room = probe.of(&own.base) - cover * probe.of(&own.scale) - scale * rise;
                    if room < -CUT_VIOLATION && cover.abs().max(scale) <= FAR {
                        let rounding = FEW_ROUNDINGS
                            * (own.base.constant.abs() + cover.abs() * (own.scale.constant.abs() + scale));
                        let rise = Affine { constant: -cover, ..Affine::column(bundle.cover) };
                        let parts = [
                            (1.0, &own.base),
                            (-cover, &own.scale),
                            (-scale, &rise),
                            (1.0, &Affine::constant(rounding)),
                        ];
                        let subject = Subject::Member { block: view.position, bundle: position, member };
                        cuts.push(Cut::new(Affine::combine(parts), "bundle", subject));
                    }
                };
                let is_short = |own: &&Member| probe.of(&own.base) < covers.upper * probe.of(&own.scale);
                for (member, own) in bundle.members.iter().enumerate().filter(|(_, own)| is_short(own)) {
                    let scales = own.scale.range(of_column);
                    offer(member, own, covers.lower, scales.lower.max(0.0));
                    offer(member, own, covers.upper, scales.upper);
                }
                let short: Vec<&Member> = bundle.members.iter().filter(is_short).collect();
                if short.len() > 1 {
                    let sum = |part: fn(&Member) -> &Affine| Affine::combine(short.iter().map(|&own| (1.0, part(own))));
                    let total = node.range(context, Quantity::Feature(view.columns.totals[position])).upper;
                    let shift: f64 = bundle.members.iter().map(|own| own.scale.constant).sum();
                    let together = Member { base: sum(|own| &own.base), scale: sum(|own| &own.scale) };
                    offer(0, &together, covers.upper, total + shift + FEW_ROUNDINGS * shift.abs());
                }
            }
        }
    }
}
