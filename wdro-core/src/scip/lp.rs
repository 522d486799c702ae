//! SCIP's bare LP solver, which keeps its basis from one solve to the next. It always minimises.
//!
//! Every unsafe block here passes a live handle, and buffers whose lengths match the counts passed with them.

use std::ffi::c_int;
use std::ptr::null_mut;

use russcip::ffi;

use super::call;
use crate::clock::Clock;
use crate::error::Result;
use crate::expr::Entry;
use crate::reformulate::Interval;

/// Primal and dual feasibility tolerance.
const TOLERANCE: f64 = 1e-9;
/// Simplex iterations between looks at the clock.
const SLICE: c_int = 1000;

pub(crate) struct Lp {
    raw: *mut ffi::SCIP_LPI,
    infinity: f64,
    columns: usize,
    rows: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Simplex {
    /// For a changed objective.
    Primal,
    /// For added rows and changed bounds.
    Dual,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LpOutcome {
    Optimal(f64),
    /// Infeasible, or no better than the limit.
    AboveLimit,
    Infeasible,
    /// There is an improving ray. There may be no feasible point.
    Ray,
    Stopped,
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct BasisStatus(c_int);

impl BasisStatus {
    pub const LOWER: Self = Self(ffi::SCIP_BaseStat_SCIP_BASESTAT_LOWER as c_int);
    pub const BASIC: Self = Self(ffi::SCIP_BaseStat_SCIP_BASESTAT_BASIC as c_int);
    pub const UPPER: Self = Self(ffi::SCIP_BaseStat_SCIP_BASESTAT_UPPER as c_int);
    const ZERO: Self = Self(ffi::SCIP_BaseStat_SCIP_BASESTAT_ZERO as c_int);

    /// The nearest status that these bounds allow.
    pub fn within(self, bounds: Interval) -> Self {
        match (bounds.lower.is_finite(), bounds.upper.is_finite()) {
            _ if self == Self::BASIC => self,
            (false, false) => Self::ZERO,
            (true, true) if self == Self::UPPER => self,
            (true, _) => Self::LOWER,
            (false, true) => Self::UPPER,
        }
    }
}

pub(crate) struct Basis {
    pub columns: Vec<BasisStatus>,
    pub rows: Vec<BasisStatus>,
}

/// Rows or columns in the compressed form that SCIP takes.
#[derive(Default)]
struct Batch {
    lower: Vec<f64>,
    upper: Vec<f64>,
    starts: Vec<c_int>,
    indices: Vec<c_int>,
    values: Vec<f64>,
}

impl Lp {
    pub fn new() -> Result<Self> {
        let mut raw = null_mut();
        call(unsafe { ffi::SCIPlpiCreate(&mut raw, null_mut(), c"".as_ptr(), ffi::SCIP_ObjSen_SCIP_OBJSEN_MINIMIZE) })?;
        let mut lp = Self { raw, infinity: unsafe { ffi::SCIPlpiInfinity(raw) }, columns: 0, rows: 0 };
        // The problem is scaled already, and presolving or a change of representation would cost the warm start.
        lp.set_int(ffi::SCIP_LPParam_SCIP_LPPAR_PRESOLVING, 0)?;
        lp.set_int(ffi::SCIP_LPParam_SCIP_LPPAR_SCALING, 0)?;
        lp.set_int(ffi::SCIP_LPParam_SCIP_LPPAR_TIMING, ffi::SCIP_ClockType_SCIP_CLOCKTYPE_WALL as c_int)?;
        lp.set_real(ffi::SCIP_LPParam_SCIP_LPPAR_ROWREPSWITCH, -1.0)?;
        lp.set_real(ffi::SCIP_LPParam_SCIP_LPPAR_FEASTOL, TOLERANCE)?;
        lp.set_real(ffi::SCIP_LPParam_SCIP_LPPAR_DUALFEASTOL, TOLERANCE)?;
        Ok(lp)
    }

    fn set_int(&mut self, parameter: ffi::SCIP_LPPARAM, value: c_int) -> Result<()> {
        call(unsafe { ffi::SCIPlpiSetIntpar(self.raw, parameter, value) })
    }

    fn set_real(&mut self, parameter: ffi::SCIP_LPPARAM, value: f64) -> Result<()> {
        call(unsafe { ffi::SCIPlpiSetRealpar(self.raw, parameter, value) })
    }

    fn finite(&self, value: f64) -> f64 {
        value.clamp(-self.infinity, self.infinity)
    }

    fn batch<E: IntoIterator<Item = Entry>>(
        &self,
        items: impl IntoIterator<Item = (Interval, E)>,
        end: usize,
    ) -> Batch {
        let mut batch = Batch::default();
        for (bounds, entries) in items {
            batch.lower.push(self.finite(bounds.lower));
            batch.upper.push(self.finite(bounds.upper));
            batch.starts.push(batch.indices.len() as c_int);
            for entry in entries {
                assert!(entry.column < end);
                batch.indices.push(entry.column as c_int);
                batch.values.push(entry.value);
            }
        }
        batch
    }

    /// Adds columns of no cost. An entry's `column` is its row here.
    pub fn add_columns<E: IntoIterator<Item = Entry>>(
        &mut self,
        new: impl IntoIterator<Item = (Interval, E)>,
    ) -> Result<()> {
        let b = self.batch(new, self.rows);
        let (count, costs) = (b.starts.len(), vec![0.0; b.starts.len()]);
        self.columns += count;
        let (lower, upper, size) = (b.lower.as_ptr(), b.upper.as_ptr(), b.values.len() as c_int);
        let (starts, indices, values) = (b.starts.as_ptr(), b.indices.as_ptr(), b.values.as_ptr());
        call(unsafe {
            ffi::SCIPlpiAddCols(
                self.raw,
                count as c_int,
                costs.as_ptr(),
                lower,
                upper,
                null_mut(),
                size,
                starts,
                indices,
                values,
            )
        })
    }

    pub fn add_rows<E: IntoIterator<Item = Entry>>(
        &mut self,
        new: impl IntoIterator<Item = (Interval, E)>,
    ) -> Result<()> {
        let b = self.batch(new, self.columns);
        self.rows += b.starts.len();
        let (count, lower, upper, size) =
            (b.starts.len() as c_int, b.lower.as_ptr(), b.upper.as_ptr(), b.values.len() as c_int);
        let (starts, indices, values) = (b.starts.as_ptr(), b.indices.as_ptr(), b.values.as_ptr());
        call(unsafe { ffi::SCIPlpiAddRows(self.raw, count, lower, upper, null_mut(), size, starts, indices, values) })
    }

    /// Deletes rows, and returns each old row's new position.
    pub fn delete_rows(&mut self, doomed: impl Fn(usize) -> bool) -> Result<Vec<Option<usize>>> {
        let mut marks: Vec<c_int> = (0..self.rows).map(|row| c_int::from(doomed(row))).collect();
        call(unsafe { ffi::SCIPlpiDelRowset(self.raw, marks.as_mut_ptr()) })?;
        let positions: Vec<Option<usize>> = marks.into_iter().map(|mark| usize::try_from(mark).ok()).collect();
        self.rows = positions.iter().flatten().count();
        Ok(positions)
    }

    pub fn set_bounds(&mut self, column: usize, bounds: Interval) -> Result<()> {
        assert!(column < self.columns);
        let (lower, upper) = (self.finite(bounds.lower), self.finite(bounds.upper));
        call(unsafe { ffi::SCIPlpiChgBounds(self.raw, 1, &(column as c_int), &lower, &upper) })
    }

    pub fn set_sides(&mut self, row: usize, sides: Interval) -> Result<()> {
        assert!(row < self.rows);
        let (lower, upper) = (self.finite(sides.lower), self.finite(sides.upper));
        call(unsafe { ffi::SCIPlpiChgSides(self.raw, 1, &(row as c_int), &lower, &upper) })
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) -> Result<()> {
        assert!(column < self.columns);
        call(unsafe { ffi::SCIPlpiChgObj(self.raw, 1, &(column as c_int), &cost) })
    }

    /// Solves from the current basis. Should that fail, starts afresh, with scaling and then with the other simplex.
    pub fn solve(&mut self, simplex: Simplex, limit: f64, clock: &Clock) -> Result<LpOutcome> {
        self.set_real(ffi::SCIP_LPParam_SCIP_LPPAR_OBJLIM, self.finite(limit))?;
        let mut outcome = self.run(simplex, clock)?;
        for simplex in [Simplex::Dual, Simplex::Primal] {
            if outcome == LpOutcome::Failed {
                call(unsafe { ffi::SCIPlpiClearState(self.raw) })?;
                self.set_int(ffi::SCIP_LPParam_SCIP_LPPAR_SCALING, 1)?;
                outcome = self.run(simplex, clock)?;
            }
        }
        Ok(outcome)
    }

    fn run(&mut self, simplex: Simplex, clock: &Clock) -> Result<LpOutcome> {
        let (raw, mut slice) = (self.raw, SLICE);
        loop {
            if clock.is_up() {
                return Ok(LpOutcome::Stopped);
            }
            let seconds = clock.remaining().map_or(self.infinity, |remaining| remaining.as_secs_f64() + 1e-3);
            self.set_real(ffi::SCIP_LPParam_SCIP_LPPAR_LPTILIM, seconds)?;
            self.set_int(ffi::SCIP_LPParam_SCIP_LPPAR_LPITLIM, slice)?;
            let code = match simplex {
                Simplex::Primal => unsafe { ffi::SCIPlpiSolvePrimal(raw) },
                Simplex::Dual => unsafe { ffi::SCIPlpiSolveDual(raw) },
            };
            if code == ffi::SCIP_Retcode_SCIP_LPERROR {
                return Ok(LpOutcome::Failed);
            }
            call(code)?;
            let is = |question: unsafe extern "C" fn(*mut ffi::SCIP_LPI) -> u32| unsafe { question(raw) } != 0;
            return Ok(if is(ffi::SCIPlpiIsOptimal) {
                let mut value = 0.0;
                call(unsafe { ffi::SCIPlpiGetObjval(raw, &mut value) })?;
                LpOutcome::Optimal(value)
            } else if is(ffi::SCIPlpiIsObjlimExc) {
                LpOutcome::AboveLimit
            } else if is(ffi::SCIPlpiIsPrimalInfeasible) {
                LpOutcome::Infeasible
            } else if is(ffi::SCIPlpiExistsPrimalRay) && is(ffi::SCIPlpiHasPrimalRay) {
                LpOutcome::Ray
            } else if is(ffi::SCIPlpiIsIterlimExc) || is(ffi::SCIPlpiIsTimelimExc) {
                // Slices lengthen, so that a stall which each restart would repeat is outrun in the end.
                slice = slice.saturating_add(slice / 8);
                continue;
            } else {
                LpOutcome::Failed
            });
        }
    }

    /// After [`LpOutcome::Optimal`].
    pub fn values(&self, values: &mut Vec<f64>) -> Result<()> {
        values.resize(self.columns, 0.0);
        call(unsafe {
            ffi::SCIPlpiGetSol(self.raw, null_mut(), values.as_mut_ptr(), null_mut(), null_mut(), null_mut())
        })
    }

    /// After [`LpOutcome::Optimal`]: the rate at which the optimum grows with each row's binding side.
    pub fn duals(&self) -> Result<Vec<f64>> {
        let mut duals = vec![0.0; self.rows];
        call(unsafe {
            ffi::SCIPlpiGetSol(self.raw, null_mut(), null_mut(), duals.as_mut_ptr(), null_mut(), null_mut())
        })?;
        Ok(duals)
    }

    /// After [`LpOutcome::Optimal`].
    pub fn reduced_costs(&self) -> Result<Vec<f64>> {
        let mut costs = vec![0.0; self.columns];
        call(unsafe {
            ffi::SCIPlpiGetSol(self.raw, null_mut(), null_mut(), null_mut(), null_mut(), costs.as_mut_ptr())
        })?;
        Ok(costs)
    }

    /// After [`LpOutcome::Ray`].
    pub fn ray(&self, values: &mut Vec<f64>) -> Result<()> {
        values.resize(self.columns, 0.0);
        call(unsafe { ffi::SCIPlpiGetPrimalRay(self.raw, values.as_mut_ptr()) })
    }

    pub fn basis(&self) -> Result<Basis> {
        let (mut columns, mut rows) = (vec![BasisStatus::LOWER; self.columns], vec![BasisStatus::BASIC; self.rows]);
        call(unsafe { ffi::SCIPlpiGetBase(self.raw, columns.as_mut_ptr().cast(), rows.as_mut_ptr().cast()) })?;
        Ok(Basis { columns, rows })
    }

    /// Ignores a basis of the wrong size.
    pub fn set_basis(&mut self, basis: &Basis) -> Result<()> {
        assert!(basis.columns.len() == self.columns && basis.rows.len() == self.rows);
        if basis.columns.iter().chain(&basis.rows).filter(|&&status| status == BasisStatus::BASIC).count() != self.rows
        {
            return Ok(());
        }
        call(unsafe { ffi::SCIPlpiSetBase(self.raw, basis.columns.as_ptr().cast(), basis.rows.as_ptr().cast()) })
    }
}

impl Drop for Lp {
    fn drop(&mut self) {
        unsafe { ffi::SCIPlpiFree(&mut self.raw) };
    }
}
