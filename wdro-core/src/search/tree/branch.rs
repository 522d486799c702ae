//! How a node is split.

use std::sync::Arc;

use super::cuts::View;
use super::node::Node;
use super::relaxation::Relaxation;
use crate::error::Result;
use crate::expr::{Affine, Entry};
use crate::reformulate::{Fate, Interval};
use crate::search::context::Context;
use crate::search::linear::{Cut, Tag};

/// A sample is taken to be paid for in full when the LP is short by less than this.
const UNDERPAID: f64 = 1e-6;
/// The ratio of the first window's ends. Optima lie mostly at small thresholds, so later windows widen.
const FIRST_RATIO: f64 = 1.15;
/// An open window is halved while the ratio of its ends exceeds this.
const WIDEST: f64 = 1.2;
/// Below this ratio, the count is split instead.
const NARROWEST: f64 = 1.05;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Branch {
    /// One child for each gap between these thresholds.
    Windows { block: usize, edges: Vec<f64> },
    /// At most this many samples are given up, or more.
    Count { block: usize, most: usize },
    /// A condition's base reaches this height, or every sample that asks as much is given up.
    Level { block: usize, condition: usize, height: f64 },
    /// An integer column lies in one of these.
    Integer { column: usize, parts: Vec<Interval> },
    /// A sample is kept, or given up.
    Sample { block: usize, sample: usize },
}

/// Where the LP's point falls short of one block, in samples' worth of budget.
struct Shortage {
    slacks: Vec<f64>,
    /// What each open sample costs at the point, less what the LP pays for it.
    unpaid: Vec<f64>,
    total: f64,
    /// The same for the product `t·J`.
    product: f64,
}

impl Relaxation<'_> {
    fn shortage(&self, view: View) -> Shortage {
        let (View { block, columns, case, .. }, values) = (view, self.master.probe().values);
        let (slacks, threshold) = (block.slacks(values), values[columns.threshold]);
        let unpaid = |sample: usize| {
            let (slack, given_up) = (slacks[sample], values[columns.given_up(sample)]);
            match case.fates[sample] {
                Fate::Open if threshold > UNDERPAID => {
                    (1.0 - slack / threshold).clamp(0.0, 1.0) - given_up - values[columns.shortfall(sample)] / threshold
                }
                Fate::Open if slack < -UNDERPAID => 1.0 - given_up,
                _ => 0.0,
            }
        };
        let unpaid: Vec<f64> = (0..block.samples).map(|sample| unpaid(sample).max(0.0)).collect();
        let product = if threshold > 0.0 { values[columns.count] - values[columns.product] / threshold } else { 0.0 };
        Shortage { total: unpaid.iter().sum(), slacks, unpaid, product: product.max(0.0) }
    }

    /// Splits the root's window, which is so wide that its floors say little. With many integers each window is a MIP,
    /// so there are fewer.
    pub(super) fn first_windows(&self, node: &Node) -> Option<Branch> {
        let wide =
            |window: Interval| window.lower > 0.0 && window.upper.is_finite() && window.upper > 2.0 * window.lower;
        let [case] = &node.cases[..] else { return None };
        if !self.context.settings.devices.windows || node.depth > 0 || !wide(case.window) || case.counts.most == 0 {
            return None;
        }
        if self.context.problem.blocks[0].varies() {
            return None;
        }
        let (mut edges, mut ratio) =
            (vec![case.window.lower], if self.context.has_few_integers() { FIRST_RATIO } else { 2.0 });
        while let Some(edge) =
            edges.last().map(|edge| edge * ratio).filter(|edge| edge * ratio.sqrt() < case.window.upper)
        {
            edges.push(edge);
            ratio = ratio.powf(1.5);
        }
        edges.push(case.window.upper);
        Some(Branch::Windows { block: 0, edges })
    }

    /// Chooses a branching at the LP's optimum, or none if its integers are whole and it pays for every sample.
    pub(super) fn branch(&self, node: &Node) -> Result<Option<Branch>> {
        let chosen = self.chance_branch(node)?;
        let Some(position) = self.context.most_fractional(self.master.probe().values) else { return Ok(chosen) };
        if matches!(chosen, Some(Branch::Windows { .. })) {
            return Ok(chosen);
        }
        let column = self.context.integers[position];
        Ok(Some(Branch::Integer {
            column,
            parts: self.master.bounds(column).around(self.master.probe().values[column]),
        }))
    }

    fn chance_branch(&self, node: &Node) -> Result<Option<Branch>> {
        let views = (0..node.cases.len()).map(|position| Self::view(self.context, node, position));
        let shortages = views.map(|view| (view, self.shortage(view)));
        let size = |shortage: &Shortage| shortage.total + shortage.product;
        let Some((view, shortage)) = shortages.max_by(|a, b| size(&a.1).total_cmp(&size(&b.1))) else {
            return Ok(None);
        };
        if size(&shortage) <= UNDERPAID {
            return Ok(None);
        }
        let (View { position: block, columns, case, .. }, values) = (view, self.master.probe().values);
        let (window, counts) = (case.window, case.counts);

        // Under constant normals a narrower window lifts every floor. Elsewhere it helps only with the product.
        let (weight, widest) = if view.block.varies() { (1.0, f64::INFINITY) } else { (0.2, WIDEST) };
        let product = shortage.product > weight * shortage.total && counts.fewest < counts.most;
        let ratio = window.upper / window.lower;
        if self.context.settings.devices.windows
            && ratio.is_finite()
            && ratio > if product { NARROWEST } else { widest }
        {
            let edges = vec![window.lower, (window.lower * window.upper).sqrt(), window.upper];
            return Ok(Some(Branch::Windows { block, edges }));
        }
        if product {
            let most = (values[columns.count] as usize).clamp(counts.fewest, counts.most - 1);
            return Ok(Some(Branch::Count { block, most }));
        }
        if let Some(branch) = self.level_branch(view, &shortage)? {
            return Ok(Some(branch));
        }
        let unpaid = case.with_fate(Fate::Open).filter(|&sample| shortage.unpaid[sample] > UNDERPAID);
        let sample = unpaid.min_by(|&a, &b| shortage.slacks[a].total_cmp(&shortage.slacks[b]));
        Ok(sample.map(|sample| Branch::Sample { block, sample }))
    }

    /// Splits a condition with a constant normal just above its base, where both children exclude the LP's point. The
    /// condition is the one whose unpaid samples weigh most at the LP's prices.
    fn level_branch(&self, view: View, shortage: &Shortage) -> Result<Option<Branch>> {
        let mut prices = vec![0.0; view.block.conditions.len()];
        self.master.visit_duals(|tag, dual| match tag {
            Tag::Condition { block, condition } if block == view.position => prices[condition] += dual,
            _ => {}
        })?;
        let (probe, mut best) = (self.master.probe(), None::<(f64, Branch)>);
        for level in view.case.levels.iter().filter(|level| level.sample.is_none()) {
            let base = probe.of(&view.block.conditions[level.condition].base);
            let above = level.steps.iter().take_while(|step| step.height > base + UNDERPAID);
            let (mut unpaid, mut height, mut moment) = (0.0, None, 0.0);
            for step in above.filter(|step| view.case.fates[step.sample] == Fate::Open) {
                unpaid += shortage.unpaid[step.sample];
                moment += shortage.unpaid[step.sample] * (step.height - base);
                height = Some(step.height);
            }
            let score = moment * (prices[level.condition] + 1e-9);
            if let Some(height) =
                height.filter(|_| unpaid > UNDERPAID && best.as_ref().is_none_or(|best| score > best.0))
            {
                best = Some((score, Branch::Level { block: view.position, condition: level.condition, height }));
            }
        }
        Ok(best.map(|(_, branch)| branch))
    }

    /// A branching that makes progress whatever the LP says, for when it is unbounded or has failed. Along a ray, the
    /// sample is the one that the ray breaks fastest.
    pub(super) fn any_branch(&self, node: &Node) -> Option<Branch> {
        let (probe, mut rates, mut best) = (self.master.probe(), Vec::new(), None::<(f64, Branch)>);
        for (position, (case, block)) in node.cases.iter().zip(&self.context.problem.blocks).enumerate() {
            for condition in &block.conditions {
                condition.evaluate(probe.values, probe.unit, &mut rates);
                let sample = case.with_fate(Fate::Open).min_by(|&a, &b| rates[a].total_cmp(&rates[b]));
                if let Some(sample) = sample.filter(|&sample| best.as_ref().is_none_or(|best| rates[sample] < best.0)) {
                    best = Some((rates[sample], Branch::Sample { block: position, sample }));
                }
            }
        }
        best.map(|(_, branch)| branch)
    }
}

impl Branch {
    pub fn children(&self, context: &Context, mut node: Node) -> Vec<Node> {
        node.depth += 1;
        node.since_tightened = node.since_tightened.map(|since| since + 1);
        let rule = |row| Arc::new(Cut { row, tag: Tag::Plain });
        let (mut first, mut second) = (node.clone(), node);
        match *self {
            Self::Windows { block, ref edges } => {
                let child = |edges: &[f64]| {
                    let mut child = first.clone();
                    child.cases[block].window = Interval::new(edges[0], edges[1]);
                    child.since_tightened = None;
                    child
                };
                return edges.windows(2).map(child).collect();
            }
            Self::Integer { column, ref parts } => {
                let child = |&part| {
                    let mut child = first.clone();
                    child.narrow(column, part);
                    child
                };
                return parts.iter().map(child).collect();
            }
            Self::Count { block, most } => {
                first.cases[block].counts.most = most;
                second.cases[block].counts.fewest = most + 1;
            }
            Self::Sample { block, sample } => {
                first.cases[block].fates[sample] = Fate::Kept;
                second.cases[block].fates[sample] = Fate::GivenUp;
                if let [condition] = &context.problem.blocks[block].conditions[..] {
                    second.rules.push(rule(condition.of(sample, None::<Entry>).times(-1.0)));
                }
            }
            Self::Level { block, condition, height } => {
                let base = &context.problem.blocks[block].conditions[condition].base;
                let above = Affine { constant: -height, ..base.clone() };
                first.cases[block].least_bases[condition] = height;
                second.rules.push(rule(above.times(-1.0)));
                first.rules.push(rule(above));
                let case = &mut second.cases[block];
                let level = case.levels.iter().filter(|level| level.condition == condition);
                for step in level.flat_map(|level| &level.steps).take_while(|step| step.height >= height) {
                    if std::mem::replace(&mut case.fates[step.sample], Fate::GivenUp) == Fate::Kept {
                        return vec![first];
                    }
                }
            }
        }
        vec![first, second]
    }
}
