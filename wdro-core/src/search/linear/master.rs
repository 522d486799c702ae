//! An LP over a skeleton, with cuts that come and go.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Probe;
use super::skeleton::Skeleton;
use crate::clock::Clock;
use crate::error::Result;
use crate::expr::{Affine, Entry};
use crate::reformulate::Interval;
use crate::scip::{Basis, BasisStatus, Lp, LpOutcome, Simplex};

/// How far a released cut is moved. SoPlex cannot report a basis in which a row with no side is nonbasic.
const LOOSE: f64 = 100.0;

/// `row ≥ 0`.
#[derive(Debug)]
pub(crate) struct Cut {
    pub row: Affine,
    pub tag: Tag,
}

/// What a cut is about, for those who must find it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    Plain,
    Tangent,
    Sample {
        block: usize,
        sample: usize,
    },
    Product {
        block: usize,
    },
    /// A sum over many of a block's kept samples.
    Group {
        block: usize,
    },
    Condition {
        block: usize,
        condition: usize,
    },
}

struct Active {
    cut: Arc<Cut>,
    /// Solves in a row at which it has been slack.
    idle: u32,
    /// It has been switched off, and goes once the basis can spare it.
    released: bool,
}

/// The binding cuts and the basis of one solve, from which any LP of the same skeleton can go on.
#[derive(Default)]
pub(crate) struct Snapshot {
    pub cuts: Vec<Arc<Cut>>,
    /// Those that are not at their lower bounds.
    columns: Vec<(u32, BasisStatus)>,
    rows: Vec<BasisStatus>,
}

pub(crate) struct Master<'a> {
    skeleton: &'a Skeleton,
    lp: Lp,
    /// Where each column stands in the LP. One that is absent is 0.
    positions: Vec<Option<u32>>,
    present: Vec<usize>,
    bounds: Vec<Interval>,
    cuts: Vec<Active>,
    objective: Affine,
    simplex: Simplex,
    values: Vec<f64>,
    unit: f64,
    scratch: Vec<f64>,
}

impl<'a> Master<'a> {
    pub fn new(skeleton: &'a Skeleton) -> Result<Self> {
        let (program, mut lp) = (&skeleton.program, Lp::new()?);
        let bounds: Vec<Interval> = (0..skeleton.width).map(|column| skeleton.bounds(column)).collect();
        let fixed = program.columns.len();
        lp.add_columns(bounds[..fixed].iter().map(|&bounds| (bounds, None)))?;
        lp.add_rows(program.rows.iter().map(|row| (Interval::new(row.lower, row.upper), row.entries.iter().copied())))?;
        let mut master = Self {
            skeleton,
            lp,
            positions: (0..skeleton.width).map(|column| (column < fixed).then_some(column as u32)).collect(),
            present: (0..fixed).collect(),
            bounds,
            cuts: Vec::new(),
            objective: Affine::default(),
            simplex: Simplex::Dual,
            values: vec![0.0; skeleton.width],
            unit: 1.0,
            scratch: Vec::new(),
        };
        master.minimize(&program.objective)?;
        master.simplex = Simplex::Dual;
        Ok(master)
    }

    /// The objective may name only the skeleton's own columns.
    pub fn minimize(&mut self, objective: &Affine) -> Result<()> {
        self.objective.entries.iter().try_for_each(|entry| self.lp.set_cost(entry.column, 0.0))?;
        objective.entries.iter().try_for_each(|entry| self.lp.set_cost(entry.column, entry.value))?;
        (self.objective, self.simplex) = (objective.clone(), Simplex::Primal);
        Ok(())
    }

    pub fn bounds(&self, column: usize) -> Interval {
        self.bounds[column]
    }

    pub fn set_bounds(&mut self, column: usize, bounds: Interval) -> Result<()> {
        if std::mem::replace(&mut self.bounds[column], bounds) == bounds {
            return Ok(());
        }
        match self.positions[column] {
            Some(position) => self.lp.set_bounds(position as usize, bounds),
            None if bounds.lower > 0.0 => self.bring_in([column]),
            None => Ok(()),
        }
    }

    /// Moves the lower side of one of the skeleton's rows up from where it began.
    pub fn raise(&mut self, row: usize, by: f64) -> Result<()> {
        let own = &self.skeleton.program.rows[row];
        self.lp.set_sides(row, Interval::new(own.lower + by, own.upper))
    }

    fn bring_in(&mut self, columns: impl IntoIterator<Item = usize>) -> Result<()> {
        let before = self.present.len();
        for column in columns {
            if self.positions[column].is_none() {
                self.positions[column] = Some(self.present.len() as u32);
                self.present.push(column);
            }
        }
        let new =
            |&column: &usize| (self.bounds[column], self.skeleton.row_of(column).map(|row| Entry::new(row, -1.0)));
        if before == self.present.len() { Ok(()) } else { self.lp.add_columns(self.present[before..].iter().map(new)) }
    }

    pub fn add(&mut self, cuts: Vec<Arc<Cut>>) -> Result<()> {
        if cuts.is_empty() {
            return Ok(());
        }
        self.bring_in(cuts.iter().flat_map(|cut| &cut.row.entries).map(|entry| entry.column))?;
        let placed = |entry: &Entry| Some(Entry::new(self.positions[entry.column]? as usize, entry.value));
        let sides = |cut: &Cut| Interval::new(-cut.row.constant, f64::INFINITY);
        self.lp.add_rows(cuts.iter().map(|cut| (sides(cut), cut.row.entries.iter().filter_map(placed))))?;
        self.cuts.extend(cuts.into_iter().map(|cut| Active { cut, idle: 0, released: false }));
        Ok(())
    }

    fn first_cut(&self) -> usize {
        self.skeleton.program.rows.len()
    }

    /// Switches cuts off without losing the basis.
    pub fn release(&mut self, doomed: impl Fn(&Cut) -> bool) -> Result<()> {
        let first = self.first_cut();
        for (k, active) in self.cuts.iter_mut().enumerate().filter(|(_, a)| !a.released && doomed(&a.cut)) {
            active.released = true;
            self.lp.set_sides(first + k, Interval::new(-active.cut.row.constant - LOOSE, f64::INFINITY))?;
        }
        Ok(())
    }

    fn delete(&mut self, doomed: &[bool]) -> Result<()> {
        if !doomed.contains(&true) {
            return Ok(());
        }
        let first = self.first_cut();
        let positions = self.lp.delete_rows(|row| row >= first && doomed[row - first])?;
        let mut kept: Vec<_> = self.cuts.drain(..).zip(&positions[first..]).filter(|(_, at)| at.is_some()).collect();
        kept.sort_by_key(|(_, at)| **at);
        self.cuts.extend(kept.into_iter().map(|(active, _)| active));
        Ok(())
    }

    /// After an optimal solve: drops the cuts that have been slack more than `patience` times running.
    pub fn purge(&mut self, patience: u32) -> Result<()> {
        let (basis, first) = (self.lp.basis()?, self.first_cut());
        let mut doomed = Vec::with_capacity(self.cuts.len());
        for (active, &status) in self.cuts.iter_mut().zip(&basis.rows[first..]) {
            let spare = status == BasisStatus::BASIC;
            active.idle = if spare { active.idle + 1 } else { 0 };
            // A slack tangent still keeps its entry from swinging back, and is cheap to hold.
            let patience = if active.cut.tag == Tag::Tangent { 8 * patience } else { patience };
            doomed.push(spare && (active.released || active.idle > patience));
        }
        self.delete(&doomed)
    }

    pub fn solve(&mut self, limit: f64, clock: &Clock) -> Result<LpOutcome> {
        let outcome = self.solve_as_it_stands(limit, clock)?;
        let harmless = |active: &Active| match outcome {
            LpOutcome::Optimal(_) => active.cut.row.at(&self.values) > -0.99 * LOOSE,
            LpOutcome::Ray | LpOutcome::Stopped => true,
            _ => false,
        };
        if self.cuts.iter().all(|active| !active.released || harmless(active)) {
            return Ok(outcome);
        }
        self.delete(&self.cuts.iter().map(|active| active.released).collect::<Vec<_>>())?;
        self.solve_as_it_stands(limit, clock)
    }

    fn solve_as_it_stands(&mut self, limit: f64, clock: &Clock) -> Result<LpOutcome> {
        let simplex = std::mem::replace(&mut self.simplex, Simplex::Dual);
        let outcome = self.lp.solve(simplex, limit - self.objective.constant, clock)?;
        let (outcome, size) = match outcome {
            LpOutcome::Optimal(value) => {
                self.lp.values(&mut self.scratch)?;
                self.unit = 1.0;
                (LpOutcome::Optimal(value + self.objective.constant), 1.0)
            }
            LpOutcome::Ray => {
                self.lp.ray(&mut self.scratch)?;
                self.unit = 0.0;
                (outcome, self.scratch.iter().fold(f64::MIN_POSITIVE, |size, value| size.max(value.abs())))
            }
            _ => return Ok(outcome),
        };
        self.present.iter().zip(&self.scratch).for_each(|(&column, value)| self.values[column] = value / size);
        Ok(outcome)
    }

    /// The last optimal point or improving ray.
    pub fn probe(&self) -> Probe<'_> {
        Probe { values: &self.values, unit: self.unit }
    }

    pub fn separate_cones(&self, tolerance: f64, cuts: &mut Vec<Arc<Cut>>) {
        let mut rows = Vec::new();
        self.skeleton.cones.iter().for_each(|cone| cone.separate(self.probe(), tolerance, &mut rows));
        cuts.extend(rows.into_iter().map(|row| Arc::new(Cut { row, tag: Tag::Tangent })));
    }

    /// After an optimal solve: the duals of the skeleton's rows.
    pub fn duals(&self) -> Result<Vec<f64>> {
        let mut duals = self.lp.duals()?;
        duals.truncate(self.first_cut());
        Ok(duals)
    }

    /// After an optimal solve: calls back with each binding cut's tag and dual.
    pub fn visit_duals(&self, mut visit: impl FnMut(Tag, f64)) -> Result<()> {
        let duals = self.lp.duals()?;
        let cuts = self.cuts.iter().zip(&duals[self.first_cut()..]);
        cuts.filter(|(_, dual)| **dual != 0.0).for_each(|(active, &dual)| visit(active.cut.tag, dual));
        Ok(())
    }

    /// After an optimal solve: each column's reduced cost, which is given as 0 for one that is absent.
    pub fn reduced_costs(&self) -> Result<Vec<f64>> {
        let mut costs = vec![0.0; self.skeleton.width];
        self.present.iter().zip(self.lp.reduced_costs()?).for_each(|(&column, cost)| costs[column] = cost);
        Ok(costs)
    }

    pub fn snapshot(&self) -> Result<Snapshot> {
        let (Basis { columns, mut rows }, first) = (self.lp.basis()?, self.first_cut());
        let binding = self.cuts.iter().zip(&rows[first..]).filter(|(a, s)| **s != BasisStatus::BASIC && !a.released);
        let cuts = binding.map(|(active, _)| Arc::clone(&active.cut)).collect();
        let columns = self.present.iter().map(|&column| column as u32).zip(columns);
        rows.truncate(first);
        rows.shrink_to_fit();
        Ok(Snapshot { cuts, columns: columns.filter(|(_, status)| *status != BasisStatus::LOWER).collect(), rows })
    }

    /// Leaves exactly the snapshot's cuts in the LP. Bounds must be set first.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        let mut wanted: HashMap<*const Cut, &Arc<Cut>> =
            snapshot.cuts.iter().map(|cut| (Arc::as_ptr(cut), cut)).collect();
        let stays = |active: &Active| !active.released && wanted.remove(&Arc::as_ptr(&active.cut)).is_some();
        let doomed: Vec<bool> = self.cuts.iter().map(stays).map(|stays| !stays).collect();
        self.delete(&doomed)?;
        let missing: HashSet<*const Cut> = wanted.into_keys().collect();
        self.add(snapshot.cuts.iter().filter(|cut| missing.contains(&Arc::as_ptr(cut))).cloned().collect())?;
        self.cuts.iter_mut().for_each(|active| active.idle = 0);
        if snapshot.rows.is_empty() {
            return Ok(());
        }
        self.bring_in(snapshot.columns.iter().map(|&(column, _)| column as usize))?;
        let mut columns = vec![BasisStatus::LOWER; self.present.len()];
        for &(column, status) in &snapshot.columns {
            if let Some(position) = self.positions[column as usize] {
                columns[position as usize] = status;
            }
        }
        columns
            .iter_mut()
            .zip(&self.present)
            .for_each(|(status, &column)| *status = status.within(self.bounds[column]));
        let rows = snapshot.rows.iter().copied().chain(self.cuts.iter().map(|_| BasisStatus::LOWER)).collect();
        self.lp.set_basis(&Basis { columns, rows })
    }
}
