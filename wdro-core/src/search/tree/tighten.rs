//! Bounds from LPs over a node's relaxation, among the decisions that would beat the incumbent.

use std::sync::Arc;

use super::node::Node;
use super::pairwise::{Knapsack, Region, Slab, Task};
use super::relaxation::Relaxation;
use crate::error::Result;
use crate::expr::{Affine, Entry};
use crate::reformulate::{Block, Fate, Interval, Rule, Slack};
use crate::scip::{LpOutcome, tune};
use crate::search::linear::{Cut, Tag};
use crate::search::restriction::worst;

/// A bound from an LP is loosened by this much, relative to its size, to allow for the LP's tolerance.
const SAFETY: f64 = 1e-8;
/// Knapsack entries that one pass may cost. Past this, samples are bounded one by one.
const MOST_WORK: usize = 4_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Bound each sample over a box, as a modeller would by hand.
    Box,
    /// Bound only the threshold and the length.
    Window,
    /// Also compare samples in pairs, over the box that is known.
    Pairs,
    /// First shrink the box, by two LPs a feature.
    Full,
}

/// The relaxation holds no point as good as was asked.
pub(super) struct Exhausted;

type Tightened<T> = Result<Result<T, Exhausted>>;

macro_rules! or_exhausted {
    ($result:expr) => {
        match $result? {
            Ok(value) => value,
            Err(Exhausted) => return Ok(Err(Exhausted)),
        }
    };
}

impl Relaxation<'_> {
    /// Bounds a problem's root for a formulation that must keep every decision costing `most` or less.
    pub(crate) fn bound_root(&mut self, most: f64, effort: Effort) -> Result<Node> {
        let mut node = Node::root(self.context);
        for _ in 0..if effort == Effort::Box { 1 } else { 3 } {
            let mut next = node.clone();
            self.impose(&next)?;
            self.cut_loop(&mut next, super::relaxation::Patience::Rounds(0))?;
            if self.tighten(&mut next, most, effort)?.is_err() {
                break;
            }
            node = next;
        }
        Ok(node)
    }

    /// Tightens the node, which the LP must be at. Leaves the LP unsolved.
    pub(super) fn tighten(&mut self, node: &mut Node, most: f64, effort: Effort) -> Tightened<()> {
        let objective = &self.context.problem.program.objective;
        let point = self.master.probe().values[..self.context.skeleton.program.columns.len()].to_vec();
        let prices = self.master.reduced_costs().unwrap_or_default();
        if self.master.probe().unit > 0.0 && tune("PURGE", 1.0) > 0.0 {
            self.master.purge(0)?;
        }
        if most.is_finite() {
            let row = Affine::combine([(-1.0, objective), (1.0, &Affine::constant(most))]);
            let rule = Arc::new(Cut { row, tag: Tag::Plain });
            self.master.add(vec![rule])?;
        }
        let mut outcome = Ok(());
        for position in 0..node.cases.len() {
            if outcome.is_ok() && self.context.problem.blocks[position].varies() {
                outcome = self.tighten_block(node, position, &point, &prices, effort)?;
            }
        }
        self.master.minimize(objective)?;
        node.since_tightened = Some(0);
        Ok(outcome)
    }

    /// A lower bound on an expression, after a few rounds of cuts.
    fn least(&mut self, node: &Node, expression: &Affine, rounds: usize) -> Tightened<f64> {
        self.master.minimize(expression)?;
        let mut round = 0;
        loop {
            let outcome = self.master.solve(f64::INFINITY, &self.context.clock)?;
            let least = match outcome {
                LpOutcome::Optimal(value) => value - SAFETY * (1.0 + value.abs()),
                LpOutcome::Infeasible => return Ok(Err(Exhausted)),
                LpOutcome::Ray => f64::NEG_INFINITY,
                _ => return Ok(Ok(f64::NEG_INFINITY)),
            };
            let last = round >= if outcome == LpOutcome::Ray { 30 } else { rounds };
            let cuts = if last { Vec::new() } else { self.separate(node) };
            if cuts.is_empty() {
                return Ok(Ok(least));
            }
            self.master.add(cuts)?;
            round += 1;
        }
    }

    fn range(&mut self, node: &Node, expression: &Affine) -> Tightened<Interval> {
        if expression.is_constant() {
            return Ok(Ok(Interval::point(expression.constant)));
        }
        let rounds = tune("OBROUNDS", 0.0) as usize;
        let lower = or_exhausted!(self.least(node, expression, rounds));
        Ok(Ok(Interval::new(lower, -or_exhausted!(self.least(node, &expression.times(-1.0), rounds)))))
    }

    /// The range that the columns' bounds alone give.
    fn hull(&self, expression: &Affine) -> Interval {
        let terms = expression.entries.iter().map(|entry| self.master.bounds(entry.column).times(entry.value));
        terms.fold(Interval::point(expression.constant), Interval::plus)
    }

    /// An end of a feature's range needs no LP of its own once some LP's point has touched it.
    fn feature_ranges(
        &mut self,
        node: &mut Node,
        features: &[Affine],
        point: &[f64],
        effort: Effort,
    ) -> Tightened<Vec<Interval>> {
        let mut ranges: Vec<Interval> = features.iter().map(|feature| self.hull(feature)).collect();
        let mut seen: Vec<Interval> = features.iter().map(|feature| Interval::point(feature.at(point))).collect();
        for (k, feature) in features.iter().enumerate() {
            for sign in [-1.0, 1.0] {
                let (known, reached) = (ranges[k].times(sign), seen[k].times(sign));
                if known.lower.is_finite()
                    && (effort == Effort::Pairs
                        || reached.lower - known.lower <= tune("NEAR", 0.01) * known.width().min(1.0) + 1e-7)
                {
                    continue;
                }
                let least = or_exhausted!(self.least(node, &feature.times(sign), tune("OBROUNDS", 0.0) as usize));
                ranges[k] = Interval::new(least.clamp(known.lower, known.upper), known.upper).times(sign);
                if least.is_finite() {
                    let values = features.iter().map(|feature| self.master.probe().of(feature));
                    seen.iter_mut().zip(values).for_each(|(s, v)| *s = Interval::new(s.lower.min(v), s.upper.max(v)));
                }
                if let [Entry { column, value }] = feature.entries[..] {
                    node.narrow(column, ranges[k].times(value.recip()));
                    self.master.set_bounds(column, ranges[k].times(value.recip()))?;
                }
            }
        }
        Ok(Ok(ranges))
    }

    fn region(
        &mut self,
        node: &mut Node,
        condition: &Slack,
        point: &[f64],
        directions: Vec<Vec<f64>>,
        effort: Effort,
    ) -> Tightened<Region> {
        let features = or_exhausted!(self.feature_ranges(node, &condition.features, point, effort));
        let (base, mut slabs) = (or_exhausted!(self.range(node, &condition.base)), Vec::new());
        for weights in directions.into_iter().filter(|weights| weights.iter().filter(|&&w| w != 0.0).count() > 1) {
            let along = Affine::combine(weights.iter().copied().zip(&condition.features));
            slabs.push(Slab { weights, range: or_exhausted!(self.range(node, &along)) });
        }
        Ok(Ok(Region { features, base, slabs }))
    }

    fn tighten_block(
        &mut self,
        node: &mut Node,
        position: usize,
        point: &[f64],
        prices: &[f64],
        effort: Effort,
    ) -> Tightened<()> {
        let context = self.context;
        let (block, columns) = (&context.problem.blocks[position], &context.skeleton.blocks[position]);
        let mut regions = Vec::new();
        let mut slacks = Vec::new();
        for condition in block.conditions.iter().filter(|condition| !condition.has_constant_normal()) {
            let cost = |column| {
                let entries = &context.problem.program.objective.entries;
                entries.binary_search_by_key(&column, |entry| entry.column).map_or(0.0, |at| entries[at].value)
            };
            let project = |price: &dyn Fn(usize) -> f64| -> Vec<f64> {
                let weight = |feature: &Affine| match feature.entries[..] {
                    [entry] => price(entry.column) / entry.value,
                    _ => 0.0,
                };
                condition.features.iter().map(weight).collect()
            };
            let mask = tune("DIRS", 7.0) as usize;
            let mut directions = Vec::new();
            if effort == Effort::Window {
                break;
            }
            if effort != Effort::Box {
                if mask & 1 != 0 {
                    directions.push(project(&cost));
                }
                if mask & 2 != 0 {
                    directions.push(project(&|column| prices.get(column).copied().unwrap_or(0.0)));
                }
                if mask & 4 != 0 {
                    directions.push(typical_loads(condition, point, block.rule.below() + 1));
                }
            }
            regions.push(or_exhausted!(self.region(node, condition, point, directions, effort)));
        }

        let varying = || block.conditions.iter().enumerate().filter(|(_, condition)| !condition.has_constant_normal());
        if let Rule::Budget { tail, budget } = block.rule {
            let mut window = Interval::new(
                or_exhausted!(self.least(node, &Affine::column(columns.threshold), tune("TROUNDS", 5.0) as usize)),
                f64::INFINITY,
            );
            let length =
                or_exhausted!(self.least(node, &Affine::column(columns.length), tune("NROUNDS", 2.0) as usize));
            window.upper = -or_exhausted!(self.least(node, &Affine::column(columns.threshold).times(-1.0), 0));
            window.upper = window.upper.min(budget * self.longest(block) / tail.last_weight());
            for ((_, condition), region) in varying().zip(&regions) {
                let mut knapsack = Knapsack::default();
                let mut most: Vec<f64> =
                    (0..block.samples).map(|i| -knapsack.least_slack(condition, region, i, -1.0)).collect();
                window.upper = window.upper.min(*most.select_nth_unstable_by(tail.below(), f64::total_cmp).1 + SAFETY);
            }
            let case = &mut node.cases[position];
            case.least_length = case.least_length.max(length);
            window.upper = window.upper.max(block.least_threshold);
            case.window = case.window.meet(window);
            if case.window.width() < 0.0 {
                return Ok(Err(Exhausted));
            }
        }

        if effort == Effort::Window {
            return Ok(Ok(()));
        }
        let case = &mut node.cases[position];
        let below = block.rule.below() - case.with_fate(Fate::GivenUp).count();
        let threads = if node.depth == 0 { context.settings.threads } else { 1 };
        let levels = Arc::make_mut(&mut case.levels);
        for ((m, condition), region) in varying().zip(&regions) {
            let own = levels.partition_point(|level| level.condition < m)
                ..levels.partition_point(|level| level.condition <= m);
            condition.evaluate(point, 1.0, &mut slacks);
            case.fates
                .iter()
                .zip(&mut slacks)
                .filter(|(f, _)| **f == Fate::GivenUp)
                .for_each(|(_, s)| *s = f64::INFINITY);
            let wanted = (tune("WITNESS", 3.0) * below as f64) as usize + 20;
            let mut witnesses = worst(&slacks, wanted);
            witnesses.retain(|&sample| case.fates[sample] != Fate::GivenUp);
            witnesses.sort_by(|&a, &b| slacks[a].total_cmp(&slacks[b]));
            if effort == Effort::Box || own.len() * witnesses.len() * condition.features.len() > MOST_WORK {
                witnesses.clear();
            }
            let task = Task {
                condition,
                region,
                witnesses: &witnesses,
                fates: &case.fates,
                below,
                top: case.window.upper,
                weights: tune("WEIGHTS", 1.0) as usize,
            };
            task.run(&mut levels[own.clone()], &mut case.floors[own], threads, &context.clock);
        }
        let mut floors = case.floors.iter();
        let stays = |level: &super::case::Level, floor: f64| level.sample.is_none() || floor < 0.0;
        let kept: Vec<f64> = levels.iter().zip(&case.floors).filter(|(l, f)| stays(l, **f)).map(|(_, f)| *f).collect();
        levels.retain(|level| floors.next().is_some_and(|&floor| stays(level, floor)));
        case.floors = kept;

        if effort == Effort::Full && node.depth <= tune("LPFLOOR", -1.0) as i64 as usize && tune("LPFLOOR", -1.0) >= 0.0
        {
            let levels = Arc::clone(&node.cases[position].levels);
            for (at, level) in levels.iter().enumerate() {
                if let Some(sample) = level.sample {
                    let room = block.conditions[level.condition].of(sample, [Entry::new(columns.threshold, -1.0)]);
                    let least = or_exhausted!(self.least(node, &room, 0));
                    let floor = &mut node.cases[position].floors[at];
                    *floor = floor.max(least);
                }
            }
        }
        Ok(Ok(()))
    }

    /// The greatest ν within the columns' bounds.
    fn longest(&self, block: &Block) -> f64 {
        let size = |entry: &Affine| Some(self.hull(entry)).map_or(0.0, |range| range.upper.max(-range.lower));
        let norm = |normal: &Vec<Affine>| {
            let sizes: Vec<f64> = normal.iter().map(size).collect();
            if sizes.iter().all(|size| size.is_finite()) { block.dual.norm(&sizes) } else { f64::INFINITY }
        };
        block.normals.iter().map(norm).fold(0.0, f64::max)
    }
}

/// The mean loads of the samples whose slacks are lowest at a point.
fn typical_loads(condition: &Slack, point: &[f64], count: usize) -> Vec<f64> {
    let (mut slacks, mut mean) = (Vec::new(), vec![0.0; condition.features.len()]);
    condition.evaluate(point, 1.0, &mut slacks);
    let samples = worst(&slacks, 2 * count);
    for &sample in &samples {
        mean.iter_mut().zip(condition.loads(sample)).for_each(|(mean, load)| *mean += load / samples.len() as f64);
    }
    mean
}
