//! What robustness costs: one model solved at many radii.

use std::fmt;
use std::panic::Location;
use std::path::Path;
use std::sync::Arc;

use super::grid::{Grid, axis};
use super::table::{Cell, Table};
use super::work::{Tally, sorted_out};
use crate::error::{Error, Result};
use crate::expr::Number;
use crate::model::{ChanceId, Model};
use crate::solve::{Options, Solution, foreign, solve_checked};

/// A model's solutions at several radii, from [`Model::sweep_radius`]. It prints as a table.
#[derive(Clone)]
pub struct Sweep {
    points: Vec<SweepPoint>,
}

/// One radius of a [`Sweep`].
#[derive(Clone, Debug)]
pub struct SweepPoint {
    radius: f64,
    solution: Result<Solution>,
}

impl Model {
    /// Solves the model at each radius of one chance constraint, smallest first.
    ///
    /// Each solve starts from the decision before it, and once a radius is infeasible the larger ones are not solved.
    /// A time limit applies to each solve. If the sweep is cancelled, the radii that are finished are returned.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?;
    /// let mut model = Model::new();
    /// variables!(model; 0 <= stock <= 12);
    /// model.minimize(stock);
    /// let service = model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.75 over wasserstein(0.1, Norm::L2)));
    ///
    /// let sweep = model.sweep_radius(service, [0.0, 0.25, 1.0], &Options::new())?;
    /// let costs: Vec<_> = sweep.points().iter().map(|point| point.objective().map(f64::round)).collect();
    /// assert_eq!(costs, [Some(9.0), Some(11.0), None]);
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn sweep_radius(
        &self,
        chance: ChanceId,
        radii: impl IntoIterator<Item: Number>,
        options: &Options,
    ) -> Result<Sweep> {
        let origin = Location::caller();
        self.risk(chance).ok_or_else(|| foreign("chance constraint").at(origin))?;
        options.for_search()?;
        let mut grid = Grid { radii: axis(radii.into_iter().map(Number::into_f64)), ..Grid::default() };
        grid.radii.iter_mut().for_each(|radii| radii.value.sort_by(f64::total_cmp));
        let settings = grid.settings(1, origin)?;
        let mut model = self.clone();
        let mut checked = |position: usize| {
            settings[position].apply(&mut model, &[chance]);
            settings[position].check(&model)
        };
        // A radius that cannot be used has been sorted to one end.
        checked(0).and(checked(settings.len() - 1))?;

        let tally = Tally::new("sweep", settings.len(), options);
        let mut points: Vec<SweepPoint> = Vec::new();
        for (position, &radius) in grid.radii.iter().flat_map(|radii| &radii.value).enumerate() {
            let solution = match points.last().map(|point| &point.solution) {
                Some(Err(error @ (Error::Infeasible { .. } | Error::TooConservative { .. }))) => Err(error.clone()),
                _ if options.cancel.is_cancelled() => Err(Error::Cancelled {}),
                last => {
                    let start = last.and_then(|last| last.as_ref().ok()).map(|last| last.decision.as_slice());
                    let clock = options.start_clock();
                    sorted_out(solve_checked(&Arc::new(checked(position)?), options, &clock, start))?
                }
            };
            points.push(SweepPoint { radius, solution });
            tally.count();
        }
        Ok(Sweep { points })
    }
}

impl SweepPoint {
    /// The radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The objective, if there is a solution.
    pub fn objective(&self) -> Option<f64> {
        self.solution.as_ref().ok().map(Solution::objective)
    }

    /// The solution, or why there is none.
    pub fn solution(&self) -> Result<&Solution> {
        self.solution.as_ref().map_err(Error::clone)
    }
}

impl Sweep {
    /// One point for each radius, smallest first.
    pub fn points(&self) -> &[SweepPoint] {
        &self.points
    }

    /// The table as CSV, with a header.
    pub fn to_csv(&self) -> String {
        self.table().to_csv()
    }

    /// Writes the table as CSV. If that fails, an existing file is left as it was.
    #[track_caller]
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        self.table().write_csv(path.as_ref(), Location::caller())
    }

    fn table(&self) -> Table {
        let (mut table, points) = (Table::default(), || self.points.iter());
        let solutions = || points().map(|point| point.solution.as_ref());
        let bound = |solution: Result<&Solution, _>| solution.ok()?.bound().map(Cell::Number);
        table.column("radius", points().map(|point| Cell::Number(point.radius)));
        table.column("objective", points().map(|point| point.objective().map_or(Cell::Empty, Cell::Number)));
        table.column("bound", solutions().map(|solution| bound(solution).unwrap_or(Cell::Empty)));
        table.column("status", solutions().map(|solution| Cell::outcome(solution.map(Solution::status))));
        table
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.table().fmt(f)
    }
}

impl fmt::Debug for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
