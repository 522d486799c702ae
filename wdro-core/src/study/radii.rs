//! The solves of a sweep, and what a shard's record holds of each.

use std::panic::Location;
use std::sync::Arc;

use super::cluster::{Fingerprint, Ledger, Shards, Solved};
use super::grid::{Grid, Setting, axis};
use super::work::{Tally, sorted_out};
use crate::error::{Error, Origin, Result};
use crate::expr::Number;
use crate::language::Model;
use crate::model::{ChanceId, Checked};
use crate::solve::{Options, Solution, Start, Status, foreign, solve_checked};

/// A sweep that has been checked against its model.
#[derive(Debug)]
pub(super) struct Radii {
    model: Model,
    chance: ChanceId,
    options: Options,
    /// Smallest first.
    pub radii: Vec<f64>,
    settings: Vec<Setting>,
    origin: Origin,
}

/// What is kept of a solution.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub status: Status,
    pub objective: f64,
    pub bound: Option<f64>,
    pub decision: Vec<f64>,
}

/// The error of a radius, if every larger one has it too.
pub(super) fn dead_end<T>(result: &Result<T>) -> Option<Error> {
    result
        .as_ref()
        .err()
        .filter(|error| matches!(error, Error::Infeasible { .. } | Error::TooConservative { .. }))
        .cloned()
}

impl Radii {
    #[track_caller]
    pub fn new(
        model: &Model,
        chance: ChanceId,
        radii: impl IntoIterator<Item: Number>,
        options: &Options,
    ) -> Result<Self> {
        let origin = Location::caller();
        model.risk(chance).ok_or_else(|| foreign("chance constraint").at(origin))?;
        options.for_search()?;
        let mut grid = Grid { radii: axis(radii.into_iter().map(Number::into_f64)), ..Grid::default() };
        grid.radii.iter_mut().for_each(|radii| radii.value.sort_by(f64::total_cmp));
        let (settings, radii) = (grid.settings(1, origin)?, grid.radii.map_or(Vec::new(), |radii| radii.value));
        let plan = Self { model: model.clone(), chance, options: options.clone(), radii, settings, origin };
        // A radius that cannot be used has been sorted to one end.
        plan.checked(0).and(plan.checked(plan.radii.len() - 1))?;
        Ok(plan)
    }

    fn model_at(&self, position: usize) -> Model {
        let mut model = self.model.clone();
        self.settings[position].apply(&mut model, &[self.chance]);
        model
    }

    pub fn checked(&self, position: usize) -> Result<Checked> {
        self.settings[position].check(&self.model_at(position))
    }

    pub fn ledger<'a>(&self, shards: &'a Shards) -> Result<Ledger<'a>> {
        let (mut print, first) = (Fingerprint::new("sweep", &self.options), self.checked(0)?);
        print.model(self.model_at(0).describe()?, &first);
        print.positions(first.chance(self.chance).as_slice());
        print.numbers(&self.radii);
        Ledger::new(shards, print, self.radii.len(), self.origin)
    }

    pub fn solve(&self, position: usize, start: Option<&[f64]>) -> Result<Solution> {
        let start = Start { decision: start.map(<[f64]>::to_vec), ..Start::default() };
        solve_checked(&Arc::new(self.checked(position)?), &self.options, &self.options.start_clock(), start)
    }

    /// The positions must rise.
    pub fn solve_in_turn(
        &self,
        positions: &[usize],
        mut keep: impl FnMut(usize, Result<Solution>) -> Result<()>,
    ) -> Result<()> {
        let tally = Tally::new("sweep", positions.len(), &self.options);
        let (mut start, mut end) = (None::<Vec<f64>>, None::<Error>);
        for &position in positions {
            let solution = match end {
                Some(error) => Err(error),
                None if self.options.cancel.is_cancelled() => Err(Error::Cancelled {}),
                None => sorted_out(self.solve(position, start.as_deref()))?,
            };
            (start, end) = (solution.as_ref().ok().map(|own| own.decision.clone()), dead_end(&solution));
            keep(position, solution)?;
            tally.count(1);
        }
        Ok(())
    }
}

impl Row {
    pub fn of(solution: &Result<Solution>) -> Result<Self> {
        let own = solution.as_ref().map_err(Error::clone)?;
        Ok(Self {
            status: own.status(),
            objective: own.objective(),
            bound: own.bound(),
            decision: own.decision.clone(),
        })
    }

    pub fn into_record(self) -> Solved {
        Solved {
            status: self.status,
            objective: self.objective,
            lists: vec![Vec::from_iter(self.bound), self.decision],
        }
    }

    pub fn from_record(Solved { status, objective, lists }: Solved) -> Option<Self> {
        let [bound, decision]: [Vec<f64>; 2] = lists.try_into().ok()?;
        Some(Self { status, objective, bound: bound.first().copied(), decision })
    }
}
