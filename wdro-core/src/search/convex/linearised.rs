//! The rows of the kept samples in bilinear conditions, and of the members of bundles, which no fixing makes convex.
//!
//! A sample's need is convex in the decision once its distance `d` is fixed. So each row takes the need at the distance
//! `d̄` of an earlier point, and adds `d − d̄` times the rate there. When no such row is broken they are written again
//! around the new point, until that no longer moves: sequential linear programming. It ends at a decision, but only at
//! a local optimum.

use std::collections::HashSet;
use std::sync::Arc;

use crate::error::Result;
use crate::expr::{Affine, Entry};
use crate::reformulate::{Facing, Member, Rule};
use crate::search::lp::{Cut, Estimate, Master, Probe, Subject, excess_row};
use crate::search::select::lowest_below;
use crate::search::state::Context;
use crate::tolerance::FINE;

/// The name of these rows in the statistics.
const FAMILY: &str = "linearised";
/// For so many moves, a binding row is replaced if its coefficients have changed by more than [`DRIFT`].
const EAGER_MOVES: usize = 4;
const DRIFT: f64 = 1e-3;
/// For so many, one is replaced if it asks more than the truth. After that rows are only added, so the point settles.
const FREE_MOVES: usize = 12;
/// After so many, the point is left to the checker as it is.
const MOST_MOVES: usize = 60;

pub(super) struct Linearisation<'a> {
    context: &'a Context<'a>,
    /// One for each bilinear block, once there has been a point.
    blocks: Vec<Around<'a>>,
    moves: usize,
}

/// One block at the point that rows are written around.
struct Around<'a> {
    position: usize,
    threshold: f64,
    distances: Vec<f64>,
    facings: Vec<Facing<'a>>,
    /// The problem's columns, if the block has bundles.
    point: Vec<f64>,
}

impl<'a> Linearisation<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self { context, blocks: Vec::new(), moves: 0 }
    }

    pub fn begin_a_solve(&mut self) {
        self.moves = 0;
    }

    /// Drops every row, and writes later ones around these values of the base LP's columns.
    pub fn restart(&mut self, master: &mut Master, values: &[f64]) -> Result<()> {
        self.move_to(values);
        master.release(|cut| {
            matches!(cut.subject, Subject::Linearised { .. } | Subject::Member { .. } | Subject::Excess { .. })
        })
    }

    fn move_to(&mut self, values: &[f64]) {
        let context = self.context;
        let around = |position: usize| {
            let (block, columns) = (&context.problem.blocks[position], &context.base_lp.blocks[position]);
            let threshold = if let Rule::Budget { .. } = block.rule { values[columns.threshold] } else { 0.0 };
            let distances = (0..block.samples).map(|i| (threshold - values[columns.shortfall(i)]).max(0.0)).collect();
            let facings = (0..block.conditions.len()).map(|m| Probe::point(values).facing(block, m)).collect();
            let point =
                values[..if block.bundles.is_empty() { 0 } else { context.problem.program.columns.len() }].to_vec();
            Around { position, threshold, distances, facings, point }
        };
        let bilinear =
            (0..context.problem.blocks.len()).filter(|&position| context.base_lp.blocks[position].spare.is_some());
        self.blocks = bilinear.map(around).collect();
    }

    /// Adds the rows that the probe breaks. `given_up` marks each block's samples.
    pub fn separate(&mut self, probe: Probe, given_up: &[Vec<bool>], cuts: &mut Vec<Arc<Cut>>) {
        if self.blocks.is_empty() {
            self.move_to(probe.values);
        }
        for around in &self.blocks {
            let (block, columns) =
                (&self.context.problem.blocks[around.position], &self.context.base_lp.blocks[around.position]);
            let rises: Vec<f64> = (0..block.samples).map(|sample| around.rise(self.context, sample, probe)).collect();
            let greatest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
            let (farthest, steepest) = (greatest(&around.distances), greatest(&rises));
            let (spare, batch) = (columns.spare.map_or(0.0, |spare| probe.values[spare]), super::batch(block));
            for (m, old) in around.facings.iter().enumerate().filter(|(_, old)| old.condition.is_bilinear()) {
                let facing = probe.facing(block, m);
                let ample = |distance: f64, rise: f64| facing.ample(distance) + old.length * rise.max(0.0) + spare;
                if columns.conditions[m]
                    .rank_one()
                    .is_some_and(|own| own.least_slack(&facing) >= ample(farthest, steepest))
                {
                    continue;
                }
                let mut rooms = facing.slacks();
                for (sample, room) in rooms.iter_mut().enumerate() {
                    let (distance, rise) = (around.distances[sample], rises[sample]);
                    *room = match given_up[around.position][sample] || *room >= ample(distance, rise) {
                        true => f64::INFINITY,
                        false => {
                            *room - spare - facing.needed(sample, distance) - old.marginal(sample, distance) * rise
                        }
                    };
                }
                let broken = lowest_below(&rooms, -FINE, batch).into_iter();
                cuts.extend(broken.map(|sample| around.cut(self.context, &facing, m, sample)));
            }
            cuts.extend(around.excess_cut(self.context, probe).filter(|cut| probe.of(&cut.row) < -FINE));
            for (position, bundle) in block.bundles.iter().enumerate() {
                let rise = probe.values[bundle.cover] - probe.unit * around.point[bundle.cover];
                let is_broken = |&member: &usize| {
                    let Member { base, scale } = &bundle.members[member];
                    probe.of(base) - spare
                        < around.point[bundle.cover] * probe.of(scale) + scale.at(&around.point) * rise - FINE
                };
                let broken = (0..bundle.members.len()).filter(is_broken);
                cuts.extend(broken.map(|member| around.member_cut(self.context, position, member)));
            }
        }
    }

    /// At an optimum that breaks no row: moves there, and returns the rows that then change. With none, it has settled.
    pub fn advance(&mut self, master: &mut Master, given_up: &[Vec<bool>], tolerance: f64) -> Result<Vec<Arc<Cut>>> {
        self.moves += 1;
        if self.moves > MOST_MOVES {
            return Ok(Vec::new());
        }
        let (probe, mut cuts, mut stale) = (master.probe(), Vec::new(), HashSet::new());
        self.move_to(probe.values);
        self.separate(probe, given_up, &mut cuts);
        cuts.retain(|cut| probe.of(&cut.row) < -tolerance);
        for (cut, _) in master.binding_cuts().filter(|_| self.moves <= FREE_MOVES) {
            let Some(fresh) = self.rewritten(cut, probe) else { continue };
            if probe.of(&fresh.row) > tolerance || self.moves <= EAGER_MOVES && has_drifted(&cut.row, &fresh.row) {
                stale.insert(std::ptr::from_ref(cut));
                if cuts.iter().all(|new| new.subject != fresh.subject) {
                    cuts.push(fresh);
                }
            }
        }
        master.release(|cut| stale.contains(&std::ptr::from_ref(cut)))?;
        Ok(cuts)
    }

    fn rewritten(&self, cut: &Cut, probe: Probe) -> Option<Arc<Cut>> {
        let around = |block| &self.blocks[self.blocks.partition_point(|around| around.position < block)];
        match cut.subject {
            Subject::Linearised { block, condition, sample } => {
                Some(around(block).cut(self.context, &around(block).facings[condition], condition, sample))
            }
            Subject::Member { block, bundle, member } => Some(around(block).member_cut(self.context, bundle, member)),
            Subject::Excess { block } => around(block).excess_cut(self.context, probe),
            _ => None,
        }
    }
}

fn has_drifted(old: &Affine, new: &Affine) -> bool {
    let largest = |row: &Affine| row.entries.iter().fold(0.0, |most: f64, entry| most.max(entry.value.abs()));
    largest(&Affine::combine([(1.0, old), (-1.0, new)])) > DRIFT * largest(new)
}

impl Around<'_> {
    /// `d − d̄`.
    fn rise(&self, context: &Context, sample: usize, probe: Probe) -> f64 {
        let columns = &context.base_lp.blocks[self.position];
        let distance = probe.values[columns.threshold] - probe.values[columns.shortfall(sample)];
        columns.budget_row.map_or(0.0, |_| distance - probe.unit * self.distances[sample])
    }

    /// In a ball of higher order, each sample's cost is taken by its tangent.
    fn excess_cut(&self, context: &Context, probe: Probe) -> Option<Arc<Cut>> {
        let (block, columns) = (&context.problem.blocks[self.position], &context.base_lp.blocks[self.position]);
        let share =
            |sample: usize| if self.threshold > 0.0 { 1.0 - self.distances[sample] / self.threshold } else { 0.0 };
        let row = excess_row(block, columns, probe, |sample| Estimate::tangent(block.order, share(sample)))?;
        Some(Cut::new(row, FAMILY, Subject::Excess { block: self.position }))
    }

    /// The tangent plane of `base ≥ cover·scale`.
    fn member_cut(&self, context: &Context, bundle: usize, member: usize) -> Arc<Cut> {
        let own = &context.problem.blocks[self.position].bundles[bundle];
        let (Member { base, scale }, cover) = (&own.members[member], self.point[own.cover]);
        let rise = Affine { constant: -cover, ..Affine::column(own.cover) };
        let spare = context.base_lp.blocks[self.position].spare.map(Affine::column).unwrap_or_default();
        let row = Affine::combine([(1.0, base), (-1.0, &spare), (-cover, scale), (-scale.at(&self.point), &rise)]);
        Cut::new(row, FAMILY, Subject::Member { block: self.position, bundle, member })
    }

    fn cut(&self, context: &Context, facing: &Facing, condition: usize, sample: usize) -> Arc<Cut> {
        let (columns, distance) = (&context.base_lp.blocks[self.position], self.distances[sample]);
        let taken = match columns.conditions[condition].length {
            Some(length) => Affine::column(length).times(distance),
            None => facing.condition.expanded(&facing.need(sample, distance).taken),
        };
        let mut row = facing.condition.of(sample, columns.spare.map(|spare| Entry::new(spare, -1.0)));
        if columns.budget_row.is_some() {
            let rate = self.facings[condition].marginal(sample, distance);
            row.entries.extend([Entry::new(columns.threshold, -rate), Entry::new(columns.shortfall(sample), rate)]);
            row.constant += rate * distance;
        }
        let subject = Subject::Linearised { block: self.position, condition, sample };
        Cut::new(Affine::combine([(1.0, &row), (-1.0, &taken)]), FAMILY, subject)
    }
}
