//! Splits the range of a quantity that cuts multiply by another: a rank-one condition's feature, a length, the base of
//! a condition between box faces, or a kept sample's distance.
//!
//! The quantities are those of the conditions that the LP's point breaks most dearly.

use super::{Branching, BranchingRule, On, Scene, Shortage};
use crate::expr::Interval;
use crate::reformulate::{Facing, Fate};
use crate::search::node::{BlockView, Node, Quantity};
use crate::tolerance::{CUT_VIOLATION, FAR, FINE, NARROWEST_RANGE};

/// No child gets less than this share of a range.
const LEAST_SHARE: f64 = 0.2;
/// So many conditions are offered to strong branching, and as many bundles.
const OFFERS: usize = 3;
/// A condition whose cuts are too weak to bind has no price, and is given this share of the highest.
const LEAST_PRICE: f64 = 1e-2;

pub(super) struct Ranges;

/// A condition that the LP's point breaks.
struct Fault<'a> {
    view: BlockView<'a>,
    condition: usize,
    facing: Facing<'a>,
    /// The slack that it lacks, at its price.
    cost: f64,
    /// The kept sample that lacks most, for its mass.
    kept: Option<usize>,
}

impl BranchingRule for Ranges {
    fn at_optimum(&self, _: Scene, _: &[Shortage]) -> Option<Branching> {
        None
    }

    fn candidates(&self, scene: Scene, shortages: &[Shortage]) -> Vec<Branching> {
        let mut faults: Vec<Fault> = shortages.iter().flat_map(|shortage| faults(scene, shortage.view)).collect();
        faults.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        let distance =
            |fault: &Fault| split(scene, Quantity::Distance { block: fault.view.position, sample: fault.kept? });
        let of_conditions = faults.iter().filter_map(|fault| fault.split(scene)).take(OFFERS);
        let bundles = scene.node.views(scene.context).flat_map(|view| &view.block.bundles);
        let uncovered = bundles.filter(|bundle| bundle.lack(scene.master.probe().values) > CUT_VIOLATION);
        let of_bundles = uncovered.filter_map(|bundle| split(scene, Quantity::Column(bundle.cover))).take(OFFERS);
        let of_order =
            shortages.iter().find_map(|shortage| split(scene, furthest_above_its_chord(scene, shortage.view)?));
        of_conditions.chain(of_bundles).chain(faults.iter().find_map(distance)).chain(of_order).collect()
    }

    /// Along a ray, the widest range of a distance that the ray could not keep.
    fn blindly(&self, scene: Scene) -> Option<Branching> {
        let (probe, mut widest) = (Some(scene.master.probe()).filter(|probe| probe.is_ray())?, None);
        for view in scene.node.views(scene.context).filter(|view| view.columns.spare.is_some()) {
            for facing in (0..view.block.conditions.len()).map(|m| probe.facing(view.block, m)) {
                for sample in view.state.with_fate(Fate::Kept).filter(|_| facing.condition.is_bilinear()) {
                    let quantity = Quantity::Distance { block: view.position, sample };
                    let range = scene.node.range(scene.context, quantity);
                    let is_broken = facing.slack(sample) < facing.needed(sample, range.upper) - CUT_VIOLATION;
                    if is_broken && widest.is_none_or(|(_, known): (_, Interval)| range.width() > known.width()) {
                        widest = Some((quantity, range));
                    }
                }
            }
        }
        let bundles = scene.node.views(scene.context).flat_map(|view| &view.block.bundles);
        for (bundle, quantity) in bundles.map(|bundle| (bundle, Quantity::Column(bundle.cover))) {
            let range = scene.node.range(scene.context, quantity);
            let is_broken = bundle
                .members
                .iter()
                .any(|own| probe.of(&own.base) < range.upper * probe.of(&own.scale) - CUT_VIOLATION);
            if is_broken && widest.is_none_or(|(_, known)| range.width() > known.width()) {
                widest = Some((quantity, range));
            }
        }
        let (quantity, range) = widest?;
        split_at(scene, quantity, inside(range, range.lower.midpoint(range.upper))?)
    }
}

/// In a ball of higher order, the distance of the sample whose cost the LP understates most.
fn furthest_above_its_chord(scene: Scene, view: BlockView) -> Option<Quantity> {
    let (BlockView { block, columns, .. }, values) = (view, scene.master.probe().values);
    let chords = columns.excess.map(|_| scene.node.chords(scene.context, view))?;
    let gap = |sample: usize| {
        let share = values[columns.shortfall(sample)] / values[columns.threshold];
        block.masses.of(sample) * (block.order.saving(share) - chords[sample].at(share).max(share))
    };
    let sample = (0..block.samples).max_by(|&a, &b| gap(a).total_cmp(&gap(b))).filter(|&own| gap(own) > FINE)?;
    Some(Quantity::Distance { block: view.position, sample })
}

fn faults<'a>(scene: Scene, view: BlockView<'a>) -> Vec<Fault<'a>> {
    let (BlockView { block, columns, state, .. }, probe) = (view, scene.master.probe());
    let (threshold, prices, mut faults) = (probe.values[columns.threshold], scene.prices(view), Vec::new());
    let least_price = LEAST_PRICE * prices.iter().copied().fold(0.0, f64::max);
    for (condition, own) in columns.conditions.iter().enumerate().filter(|(_, own)| own.mixing_set().is_none()) {
        let facing = probe.facing(block, condition);
        if own.is_idle(&facing, threshold) {
            continue;
        }
        let (mut total, mut kept, mut worst) = (0.0, None, 0.0);
        for (sample, slack) in
            facing.slacks().into_iter().enumerate().filter(|(_, slack)| *slack < facing.ample(threshold))
        {
            let keeps = 1.0 - probe.values[columns.given_up(sample)];
            let distance = (threshold * keeps - probe.values[columns.shortfall(sample)]).max(0.0);
            let lack = facing.needed(sample, distance) - slack * if slack < 0.0 { keeps } else { 1.0 };
            let weighed = block.masses.of(sample) * lack.max(0.0);
            total += weighed;
            let is_kept = state.fates[sample] == Fate::Kept;
            if is_kept && facing.condition.is_bilinear() && lack > CUT_VIOLATION && weighed > worst {
                (kept, worst) = (Some(sample), weighed);
            }
        }
        if total > CUT_VIOLATION {
            faults.push(Fault { view, condition, facing, cost: total * prices[condition].max(least_price), kept });
        }
    }
    faults
}

impl Fault<'_> {
    fn split(&self, scene: Scene) -> Option<Branching> {
        let own = &self.view.columns.conditions[self.condition];
        match (own.length, &own.features[..]) {
            (Some(length), _) => self.split_length(scene, length),
            (None, []) => self.split_base(scene),
            (None, features) => {
                let width = |&position: &usize| scene.node.range(scene.context, Quantity::Feature(position)).width();
                let widest = features.iter().copied().max_by(|a, b| width(a).total_cmp(&width(b)))?;
                split(scene, Quantity::Feature(widest))
                    .filter(|_| own.rank_one().is_some() || self.facing.condition.is_bilinear())
            }
        }
    }

    fn split_length(&self, scene: Scene, column: usize) -> Option<Branching> {
        let range = self.view.state.lengths[self.condition];
        let at = inside(range, scene.master.probe().values[column])?;
        Some(halves(
            scene.node,
            On::Length { block: self.view.position, condition: self.condition },
            range,
            at,
            |child, side| {
                let lengths = &mut child.blocks[self.view.position].lengths[self.condition];
                *lengths = lengths.meet(side);
            },
        ))
    }

    /// Where the condition holds at every outcome within the box, distances jump to infinity. Just below that is the
    /// first place to split.
    fn split_base(&self, scene: Scene) -> Option<Branching> {
        let quantity = Quantity::Base { block: self.view.position, condition: self.condition };
        let (range, corner) = (scene.node.range(scene.context, quantity), self.facing.enough_base());
        let at = corner - FINE * (1.0 + corner.abs());
        let clearance = 0.5 * (corner - at);
        if range.lower < at - clearance && range.upper > at + clearance {
            split_at(scene, quantity, at)
        } else {
            split(scene, quantity)
        }
    }
}

/// Splits a quantity's range at the LP's value, or near it.
fn split(scene: Scene, quantity: Quantity) -> Option<Branching> {
    let value = scene.master.probe().of(&quantity.expression(scene.context));
    split_at(scene, quantity, inside(scene.node.range(scene.context, quantity), value)?)
}

fn split_at(scene: Scene, quantity: Quantity, at: f64) -> Option<Branching> {
    let range = scene.node.range(scene.context, quantity);
    Some(halves(scene.node, On::Range(quantity), range, at, |child, side| child.narrow(scene.context, quantity, side)))
}

fn halves(node: &Node, on: On, range: Interval, at: f64, narrow: impl Fn(&mut Node, Interval)) -> Branching {
    let child = |side| {
        let mut child = node.child();
        narrow(&mut child, side);
        child
    };
    let breadth = Some((range.width() / (1.0 + at.abs())).min(1.0));
    Branching { children: [Interval::at_most(at), Interval::at_least(at)].map(child).into(), on, breadth }
}

/// A point near a value that is well inside a range, unless that is too narrow, or lies too far out.
fn inside(range: Interval, value: f64) -> Option<f64> {
    let clearance = (LEAST_SHARE * range.width()).min(1.0 + value.abs());
    let at = value.max(range.lower + clearance).min(range.upper - clearance);
    (range.width() > NARROWEST_RANGE * (1.0 + value.abs()) && at.abs() <= FAR).then_some(at)
}
