//! How a node is split.

use std::sync::Arc;

use super::cuts::View;
use super::node::Node;
use super::relaxation::Relaxation;
use crate::error::Result;
use crate::expr::{Affine, Entry};
use crate::reformulate::{Fate, Interval, Rule};
use crate::scip::tune;
use crate::search::linear::{Cut, Tag};

/// A sample is taken to be paid for in full when the LP is short by less than this.
const UNDERPAID: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Branch {
    /// One child for each gap between these thresholds.
    Windows {
        block: usize,
        edges: Vec<f64>,
    },
    /// At most this many samples are given up, or more.
    Count {
        block: usize,
        most: usize,
    },
    /// A condition's base reaches this height, or every sample that asks as much is given up.
    Level {
        block: usize,
        condition: usize,
        height: f64,
    },
    Sample {
        block: usize,
        sample: usize,
    },
    Column {
        column: usize,
        at: f64,
    },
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

    /// Splits a window so wide that its floors say little.
    pub(super) fn first_windows(&self, node: &Node) -> Option<Branch> {
        let ratio = tune("RATIO", 1.15);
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
            (vec![case.window.lower], if self.context.integers.is_empty() { ratio } else { 2.0 });
        while let Some(edge) =
            edges.last().map(|edge| edge * ratio).filter(|edge| edge * ratio.sqrt() < case.window.upper)
        {
            edges.push(edge);
            ratio = ratio.powf(tune("GROWTH", 1.5));
        }
        edges.push(case.window.upper);
        Some(Branch::Windows { block: 0, edges })
    }

    /// Chooses a branching at the LP's optimum, or none if the LP pays for every sample in full.
    pub(super) fn branch(&self, node: &Node) -> Result<Option<Branch>> {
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
        let (window, counts, threshold) = (case.window, case.counts, values[columns.threshold]);

        let varies = view.block.varies();
        let weight = if varies { tune("PRODUCTV", 0.1) } else { tune("PRODUCT", 0.2) };
        let ratio = if varies { tune("WIDEV", 2.0) } else { tune("WIDE", 1.3) };
        let splittable = self.context.settings.devices.windows
            && matches!(view.block.rule, Rule::Budget { .. })
            && window.lower > 0.0;
        let product = shortage.product > weight * shortage.total && counts.fewest < counts.most;
        if splittable
            && window.upper.is_finite()
            && window.upper > window.lower * if product { tune("NARROW", 1.05) } else { ratio }
        {
            let middle = (window.lower * window.upper).sqrt();
            let _ = threshold;
            return Ok(Some(Branch::Windows { block, edges: vec![window.lower, middle, window.upper] }));
        }
        if product {
            let most = (values[columns.count] as usize).clamp(counts.fewest, counts.most - 1);
            return Ok(Some(Branch::Count { block, most }));
        }

        let mut pressures = vec![0.0; view.block.conditions.len()];
        let mut pushes = vec![0.0; view.block.samples];
        self.master.visit_duals(|tag, dual| match tag {
            Tag::Condition { block: own, condition } if own == block => pressures[condition] += dual,
            Tag::Sample { block: own, sample } if own == block => pushes[sample] += dual,
            _ => {}
        })?;
        if tune("LEVELS", 1.0) > 0.0
            && let Some(branch) = self.level_branch(view, &shortage, &pressures)
        {
            return Ok(Some(branch));
        }
        if varies && tune("SPATIAL", 0.0) > 0.0 && node.depth % (tune("SPATIAL", 0.0) as usize) == 0 {
            let mut best = (0.0, None);
            for condition in &view.block.conditions {
                for (k, feature) in condition.features.iter().enumerate() {
                    if let [entry] = feature.entries[..] {
                        let range = self.master.bounds(entry.column);
                        let tail: Vec<f64> = (0..view.block.samples)
                            .filter(|&i| shortage.unpaid[i] > 0.0)
                            .map(|i| condition.loads(i)[k])
                            .collect();
                        let mean = tail.iter().sum::<f64>() / tail.len() as f64;
                        let spread = tail.iter().map(|l| (l - mean).abs()).sum::<f64>();
                        let v = values[entry.column];
                        let room = (v - range.lower).min(range.upper - v).max(0.0);
                        let score = spread * entry.value.abs() * (room + tune("SPW", 0.2) * range.width());
                        if score.is_finite() && score > best.0 {
                            let at = v.clamp(range.lower + 0.25 * range.width(), range.upper - 0.25 * range.width());
                            best = (score, Some(Branch::Column { column: entry.column, at }));
                        }
                    }
                }
            }
            if best.1.is_some() {
                return Ok(best.1);
            }
        }
        let mode = tune("ZRULE", 0.0) as usize;
        let score = |&sample: &usize| {
            let (unpaid, depth) = (shortage.unpaid[sample], (threshold - shortage.slacks[sample]).max(0.0));
            match mode {
                0 => unpaid * depth,
                1 => unpaid,
                2 => unpaid * depth * (pushes[sample] + 1e-6),
                _ => {
                    if unpaid > UNDERPAID {
                        depth
                    } else {
                        0.0
                    }
                }
            }
        };
        let sample = case.with_fate(Fate::Open).max_by(|a, b| score(a).total_cmp(&score(b)));
        Ok(sample.map(|sample| Branch::Sample { block, sample }))
    }

    /// Splits a condition with a constant normal just above its base, where both children exclude the LP's point.
    fn level_branch(&self, view: View, shortage: &Shortage, pressures: &[f64]) -> Option<Branch> {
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
            let score = match tune("LRULE", 0.0) as usize {
                0 => moment * (pressures[level.condition] + 1e-9),
                1 => unpaid,
                _ => unpaid * (pressures[level.condition] + 1e-9),
            };
            if let Some(height) =
                height.filter(|_| unpaid > UNDERPAID && best.as_ref().is_none_or(|best| score > best.0))
            {
                best = Some((score, Branch::Level { block: view.position, condition: level.condition, height }));
            }
        }
        best.map(|(_, branch)| branch)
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
    pub fn children(&self, context: &crate::search::context::Context, mut node: Node) -> Vec<Node> {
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
            Self::Count { block, most } => {
                first.cases[block].counts.most = most;
                second.cases[block].counts.fewest = most + 1;
            }
            Self::Column { column, at } => {
                first.narrow(column, Interval::new(f64::NEG_INFINITY, at));
                second.narrow(column, Interval::new(at, f64::INFINITY));
                (first.since_tightened, second.since_tightened) = (None, None);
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
