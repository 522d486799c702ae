//! The convex envelope of what a pencil asks on its own.
//!
//! Whatever the other conditions do, the base must reach some φ(β) at which this one alone meets the rule. That is a
//! closed form, and grows with each sample's height. So on a short piece of the feature's range, φ lies above a line
//! that the samples' least heights there give. The lower hull of those lines holds with no binary at all.

use std::collections::HashMap;
use std::sync::Arc;

use super::CutFamily;
use crate::ambiguity::level_withstanding;
use crate::expr::{Affine, Interval};
use crate::reformulate::{Fate, Gauge, Rule};
use crate::search::lp::{Cut, Line, Probe, Subject, lower_hull};
use crate::search::node::{BlockView, Left, Node};
use crate::search::state::Context;
use crate::tolerance::{CUT_VIOLATION, FAR, FEW_ROUNDINGS};

/// How many pieces a range is cut into.
const PIECES: usize = 16;

/// The envelopes that were last worked out, by block and condition.
#[derive(Default)]
pub(super) struct Envelopes(HashMap<[usize; 2], Envelope>);

struct Envelope {
    premise: Premise,
    /// From left to right.
    corners: Vec<[f64; 2]>,
}

/// All that an envelope depends on.
#[derive(PartialEq)]
struct Premise {
    range: Interval,
    fates: Vec<Fate>,
    to_give_up: usize,
    least_threshold: f64,
}

impl CutFamily for Envelopes {
    fn separate(&mut self, context: &Context, node: &Node, probe: Probe, cuts: &mut Vec<Arc<Cut>>) {
        for view @ BlockView { block, columns, state, position } in node.views(context) {
            let tilting = columns
                .conditions
                .iter()
                .enumerate()
                .filter(|(_, own)| own.pencil().is_some() && own.features.len() == 1);
            for (m, own) in tilting {
                let facing = probe.facing(block, m);
                if own.is_idle(&facing, state.window.upper) {
                    continue;
                }
                let (range, Some(left)) = (node.features(context, view, m)[0], state.left(block)) else { continue };
                if range.magnitude() > FAR || range.width() <= 0.0 {
                    continue;
                }
                let (fates, least_threshold) = (state.fates.clone(), state.window.lower);
                let premise = Premise { range, fates, to_give_up: left.to_give_up, least_threshold };
                if self.0.get(&[position, m]).is_none_or(|known| known.premise != premise) {
                    let corners = Alone::new(view, m, left).corners(range);
                    self.0.insert([position, m], Envelope { premise, corners });
                }
                let (line, condition) = (self.0[&[position, m]].support(facing.features[0]), facing.condition);
                if facing.base - line.slope * facing.features[0] < probe.unit * line.offset - CUT_VIOLATION {
                    let terms = Affine::combine([(1.0, &condition.base), (-line.slope, &condition.features[0])]);
                    let subject = Subject::Condition { block: position, condition: m };
                    cuts.push(Cut::new(Affine { constant: -line.offset, ..terms }, "envelope", subject));
                }
            }
        }
    }
}

impl Envelope {
    /// The highest line at this value of the feature that lies below every corner.
    fn support(&self, feature: f64) -> Line {
        let right = self.corners.partition_point(|corner| corner[0] < feature).max(1).min(self.corners.len() - 1);
        let ([x0, y0], [x1, y1]) = (self.corners[right.saturating_sub(1)], self.corners[right]);
        let slope = if x1 > x0 { (y1 - y0) / (x1 - x0) } else { 0.0 };
        let below = |&[x, y]: &[f64; 2]| y - slope * x - FEW_ROUNDINGS * (y.abs() + (slope * x).abs());
        Line { slope, offset: self.corners.iter().map(below).fold(f64::INFINITY, f64::min) }
    }
}

/// One condition, with the samples that have not been given up.
struct Alone<'a> {
    view: BlockView<'a>,
    condition: usize,
    left: Left,
    kept: Vec<Line>,
    open: Vec<Line>,
}

impl<'a> Alone<'a> {
    fn new(view: BlockView<'a>, condition: usize, left: Left) -> Self {
        let lines = |fate| view.state.with_fate(fate).map(|i| Line::of(&view.block.conditions[condition], i)).collect();
        Self { view, condition, left, kept: lines(Fate::Kept), open: lines(Fate::Open) }
    }

    fn corners(&self, range: Interval) -> Vec<[f64; 2]> {
        let edge =
            |k: usize| if k == PIECES { range.upper } else { range.lower + range.width() * k as f64 / PIECES as f64 };
        let exact: Vec<f64> = (0..=PIECES).map(|k| self.least_base(Interval::point(edge(k)), 0.0)).collect();
        let mut points = Vec::new();
        for k in 0..PIECES {
            let piece = Interval::new(edge(k), edge(k + 1));
            let slope =
                Some((exact[k + 1] - exact[k]) / piece.width()).filter(|slope| slope.is_finite()).unwrap_or(0.0);
            let offset = self.least_base(piece, slope);
            let end = |x: f64| [x, offset + slope * x - FEW_ROUNDINGS * (offset.abs() + (slope * x).abs())];
            points.extend([end(piece.lower), end(piece.upper)]);
        }
        lower_hull(&points).into_iter().map(|position| points[position]).collect()
    }

    /// A lower bound on `base − slope·β` while β is within a piece.
    fn least_base(&self, piece: Interval, slope: f64) -> f64 {
        let BlockView { block, state, .. } = self.view;
        let height = |line: &Line| {
            let rate = -line.slope - slope;
            let term = rate * if rate > 0.0 { piece.lower } else { piece.upper };
            term - line.offset - FEW_ROUNDINGS * (term.abs() + line.offset.abs())
        };
        let mut heights: Vec<f64> = self.open.iter().chain(&self.kept).map(height).collect();
        let nth_highest = |heights: &mut [f64], n: usize| match n < heights.len() {
            true => *heights.select_nth_unstable_by(n, |a, b| b.total_cmp(a)).1,
            false => f64::NEG_INFINITY,
        };
        let (open, kept) = heights.split_at_mut(self.open.len());
        let safe = nth_highest(open, self.left.to_give_up).max(nth_highest(kept, 0));

        let condition = &block.conditions[self.condition];
        let Rule::Budget { tail, budget } = block.rule else { return safe };
        let length = || condition.lengths(block.dual, |_| piece).lower;
        let (budget, threshold) = match condition.gauge {
            Gauge::Common if block.normals.is_empty() => (budget, state.window.lower),
            Gauge::Common => (budget * length(), state.window.lower),
            Gauge::Own => (budget * length(), state.window.lower * length()),
            Gauge::Walled(_) => return safe,
        };
        let counted = nth_highest(&mut heights, self.left.below) + threshold;
        let withstood = level_withstanding(&mut heights, tail.less(self.left.given_up), budget);
        safe.max(counted).max(withstood - FEW_ROUNDINGS * tail.mass() * (withstood.abs() + budget))
    }
}
