//! The rows of the samples that a fixing keeps, each written once a point breaks it.

use std::sync::Arc;

use super::groups::Groups;
use crate::expr::{Affine, Entry};
use crate::plugin::Plugin;
use crate::reformulate::{Problem, SampledCondition, Step};
use crate::search::lp::{BlockColumns, Cut, MixingSet, Probe, Subject};
use crate::search::select::lowest_below;
use crate::search::state::{Context, Fixing};
use crate::tolerance::FINE;

/// The name of these rows in the statistics.
const FAMILY: &str = "kept sample";

pub(super) struct SampleRows {
    /// For each block, whether each sample is given up.
    pub marks: Vec<Vec<bool>>,
    /// The same samples as lists.
    lists: Vec<Vec<usize>>,
    /// The mass of each list.
    masses: Vec<f64>,
    /// For each block whose rows come in bulk.
    groups: Vec<Option<Groups>>,
    room: Vec<f64>,
}

/// One block's kept samples at a probe.
#[derive(Clone, Copy)]
struct Kept<'a> {
    block: usize,
    columns: &'a BlockColumns,
    given_up: &'a [bool],
    probe: Probe<'a>,
    /// The most rows that one condition adds in a round.
    batch: usize,
}

impl SampleRows {
    pub fn new(Context { problem, base_lp, options, .. }: &Context) -> Self {
        let groups = problem
            .blocks
            .iter()
            .zip(&base_lp.blocks)
            .map(|(block, own)| Groups::of(block, own).filter(|_| options.uses(Plugin::SampleAggregation)))
            .collect();
        let marks = problem.blocks.iter().map(|block| vec![false; block.samples]).collect();
        let blocks = problem.blocks.len();
        Self { marks, lists: vec![Vec::new(); blocks], masses: vec![0.0; blocks], groups, room: Vec::new() }
    }

    /// How much of a block's mass is given up.
    pub fn given_up(&self, block: usize) -> f64 {
        self.masses[block]
    }

    /// Whether a row of the current fixing does not hold for the next.
    pub fn is_outdated(&self, problem: &Problem, cut: &Cut, next: &Fixing) -> bool {
        match cut.subject {
            Subject::Sample { block, sample } | Subject::Linearised { block, sample, .. } => {
                next.given_up[block].binary_search(&sample).is_ok()
            }
            Subject::Product { block } => problem.blocks[block].mass_of(&next.given_up[block]) != self.masses[block],
            Subject::Group { block } | Subject::Excess { block } => next.given_up[block] != self.lists[block],
            _ => false,
        }
    }

    pub fn choose(&mut self, problem: &Problem, fixing: &Fixing) {
        for (marks, samples) in self.marks.iter_mut().zip(&fixing.given_up) {
            marks.fill(false);
            samples.iter().for_each(|&sample| marks[sample] = true);
        }
        self.lists.clone_from(&fixing.given_up);
        self.masses = problem.blocks.iter().zip(&self.lists).map(|(block, samples)| block.mass_of(samples)).collect();
    }

    /// `tolerance` is for groups. A single row is always held to the finest.
    pub fn separate(&mut self, context: &Context, probe: Probe, tolerance: f64, cuts: &mut Vec<Arc<Cut>>) {
        for (position, block) in context.problem.blocks.iter().enumerate() {
            let (columns, given_up) = (&context.base_lp.blocks[position], &self.marks[position]);
            if columns.budget_row.is_some() {
                // Each sample that is given up costs the whole threshold.
                let count = self.masses[position];
                let spent =
                    Affine::new(vec![Entry::new(columns.product, 1.0), Entry::new(columns.threshold, -count)], 0.0);
                if probe.of(&spent) < -FINE {
                    cuts.push(Cut::new(spent, "product", Subject::Product { block: position }));
                }
            }
            if let Some(groups) = &self.groups[position] {
                let rows = groups.rows(block, columns, given_up, probe, tolerance);
                cuts.extend(rows.into_iter().map(|row| Cut::new(row, "group", Subject::Group { block: position })));
                continue;
            }
            let kept = Kept { block: position, columns, given_up, probe, batch: super::batch(block) };
            let threshold = probe.values[columns.threshold];
            for (m, (condition, own)) in block.conditions.iter().zip(&columns.conditions).enumerate() {
                match own.mixing_set() {
                    Some(mixing_set) => kept.separate_mixing(mixing_set, cuts),
                    None if condition.is_bilinear() || own.is_idle(&probe.facing(block, m), threshold) => {}
                    None => kept.scan(condition, &mut self.room, cuts),
                }
            }
        }
    }
}

impl Kept<'_> {
    fn shortfall(self, sample: usize) -> f64 {
        self.probe.values[self.columns.shortfall(sample)]
    }

    fn cut(self, row: Affine, sample: usize) -> Arc<Cut> {
        Cut::new(row, FAMILY, Subject::Sample { block: self.block, sample })
    }

    /// Under a constant normal, only the steps above the level can be broken.
    fn separate_mixing(self, mixing_set: &MixingSet, cuts: &mut Vec<Arc<Cut>>) {
        let excess = |step: &Step| self.probe.unit * step.height - self.probe.values[mixing_set.level];
        let above = mixing_set.steps.iter().take_while(|step| excess(step) > FINE);
        let broken =
            above.filter(|step| !self.given_up[step.sample] && excess(step) > self.shortfall(step.sample) + FINE);
        for step in broken.take(self.batch) {
            let terms = [Entry::new(mixing_set.level, 1.0)].into_iter().chain(self.columns.shortfall_term(step.sample));
            cuts.push(self.cut(Affine::new(terms.collect(), -step.height), step.sample));
        }
    }

    fn scan(self, condition: &SampledCondition, room: &mut Vec<f64>, cuts: &mut Vec<Arc<Cut>>) {
        let threshold = self.probe.values[self.columns.threshold];
        condition.evaluate(self.probe.values, self.probe.unit, room);
        for (sample, room) in room.iter_mut().enumerate() {
            *room = if self.given_up[sample] { f64::INFINITY } else { *room - threshold + self.shortfall(sample) };
        }
        for sample in lowest_below(room, -FINE, self.batch) {
            let more =
                [Entry::new(self.columns.threshold, -1.0)].into_iter().chain(self.columns.shortfall_term(sample));
            cuts.push(self.cut(condition.of(sample, more), sample));
        }
    }
}
