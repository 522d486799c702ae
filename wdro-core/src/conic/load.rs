//! A program in Clarabel's form, in which each constraint says that some expressions lie in a cone.
//!
//! | Ours | Clarabel's |
//! |---|---|
//! | a bound, or a side of a row | an expression that is zero or nonnegative |
//! | `‖e‖₂ ≤ t` | a second-order cone |
//! | `‖e‖ₚ ≤ t` | the power cones `\|e_k\| ≤ r_k^(1/p)·t^(1−1/p)`, and `Σ r_k ≤ t` |
//! | `Σ e² ≤ t` | `‖(t − 1, 2e)‖₂ ≤ t + 1`, or a quadratic objective if `t` is only a cost |

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::{self, NonnegativeConeT, PowerConeT, SecondOrderConeT, ZeroConeT};

use super::{ConeMultipliers, Ending, Multipliers};
use crate::expr::{Affine, Entry, Interval};
use crate::program::{Cone, ConeShape, Program, SquaredCost};
use crate::tolerance::FAR;

pub(super) struct Loaded {
    pub data: Data,
    pub places: Places,
}

/// Minimise `½·xᵀ·squares·x + costs·x`, with `sides − matrix·x` in the cones.
pub(super) struct Data {
    pub squares: CscMatrix<f64>,
    pub costs: Vec<f64>,
    pub matrix: CscMatrix<f64>,
    pub sides: Vec<f64>,
    pub cones: Vec<SupportedConeT<f64>>,
}

/// Where the program's parts stand among Clarabel's rows.
pub(super) struct Places {
    rows: Vec<Sides>,
    /// The first row of each.
    cones: Vec<usize>,
    squared_costs: Vec<Option<SquaredCost>>,
}

/// An equation has only a lower side.
#[derive(Clone, Copy)]
struct Sides {
    lower: Option<usize>,
    upper: Option<usize>,
}

/// The matrix is written row by row, and turned at the end.
#[derive(Default)]
struct Builder {
    costs: Vec<f64>,
    /// The diagonal of the quadratic objective.
    squares: Vec<Entry>,
    entries: Vec<Entry>,
    ends: Vec<usize>,
    sides: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
    /// The values of the columns that are fixed. They go into the sides, so that they link no rows.
    fixed: Vec<Option<f64>>,
}

impl Loaded {
    pub fn of(program: &Program) -> Self {
        let mut builder = Builder { costs: vec![0.0; program.columns.len()], ..Builder::default() };
        program.objective.entries.iter().for_each(|entry| builder.costs[entry.column] += entry.value);
        let mut ranges: Vec<Interval> = program.columns.iter().map(|column| column.domain.range()).collect();
        let squared_costs = program.squared_costs();
        for SquaredCost { bound, .. } in squared_costs.iter().flatten() {
            (builder.costs[bound.column], ranges[bound.column]) = (0.0, Interval::point(0.0));
        }
        for (column, &range) in ranges.iter().enumerate() {
            builder.add_sides(&[Entry::new(column, 1.0)], range);
        }
        builder.fixed = ranges.iter().map(|range| (range.lower == range.upper).then_some(range.lower)).collect();
        let rows = program.rows.iter().map(|row| builder.add_sides(&row.entries, row.sides())).collect();
        let cones =
            program.cones.iter().zip(&squared_costs).map(|(cone, &cost)| builder.add_cone(cone, cost)).collect();
        Self { data: builder.finish(), places: Places { rows, cones, squared_costs } }
    }
}

impl Builder {
    fn add_column(&mut self) -> Affine {
        self.costs.push(0.0);
        Affine::column(self.costs.len() - 1)
    }

    /// Adds `factor·(entries + constant)` to the cone that is opened next.
    fn add_row(&mut self, factor: f64, entries: &[Entry], mut constant: f64) -> usize {
        for &Entry { column, value } in entries {
            match self.fixed.get(column) {
                Some(Some(fixed)) => constant += value * fixed,
                _ => self.entries.push(Entry::new(column, -factor * value)),
            }
        }
        self.ends.push(self.entries.len());
        self.sides.push(factor * constant);
        self.sides.len() - 1
    }

    fn add(&mut self, expression: &Affine) {
        self.add_row(1.0, &expression.entries, expression.constant);
    }

    fn close(&mut self, cone: SupportedConeT<f64>) {
        match (self.cones.last_mut(), cone) {
            (Some(ZeroConeT(size)), ZeroConeT(more)) | (Some(NonnegativeConeT(size)), NonnegativeConeT(more)) => {
                *size += more;
            }
            (_, cone) => self.cones.push(cone),
        }
    }

    /// A far side is left out, since the method's accuracy is a share of the greatest.
    fn add_sides(&mut self, entries: &[Entry], sides: Interval) -> Sides {
        let mut add = |sign: f64, side: f64, cone| {
            self.close(cone);
            self.add_row(sign, entries, -side)
        };
        if sides.lower == sides.upper {
            return Sides { lower: Some(add(1.0, sides.lower, ZeroConeT(1))), upper: None };
        }
        Sides {
            lower: (sides.lower > -FAR).then(|| add(1.0, sides.lower, NonnegativeConeT(1))),
            upper: (sides.upper < FAR).then(|| add(-1.0, sides.upper, NonnegativeConeT(1))),
        }
    }

    fn add_cone(&mut self, Cone { shape, entries, bound, .. }: &Cone, cost: Option<SquaredCost>) -> usize {
        let first = self.sides.len();
        match (shape, cost) {
            (_, Some(SquaredCost { weight, .. })) => {
                for entry in entries {
                    let own = self.add_column();
                    self.squares.push(Entry::new(self.costs.len() - 1, 2.0 * weight));
                    self.add(&Affine::combine([(1.0, entry), (-1.0, &own)]));
                }
                self.close(ZeroConeT(entries.len()));
            }
            (ConeShape::Squares, None) => {
                for shift in [1.0, -1.0] {
                    self.add_row(1.0, &bound.entries, bound.constant + shift);
                }
                for entry in entries {
                    self.add_row(2.0, &entry.entries, entry.constant);
                }
                self.close(SecondOrderConeT(2 + entries.len()));
            }
            (ConeShape::Norm(2.0), None) => {
                [bound].into_iter().chain(entries).for_each(|expression| self.add(expression));
                self.close(SecondOrderConeT(1 + entries.len()));
            }
            (ConeShape::Norm(exponent), None) => {
                let shares: Vec<Affine> = entries.iter().map(|_| self.add_column()).collect();
                self.add(&Affine::combine(shares.iter().map(|share| (-1.0, share)).chain([(1.0, bound)])));
                self.close(NonnegativeConeT(1));
                for (share, entry) in shares.iter().zip(entries) {
                    [share, bound, entry].into_iter().for_each(|expression| self.add(expression));
                    self.close(PowerConeT(exponent.recip()));
                }
            }
            (ConeShape::Maxima(_), None) => unreachable!("a sum of maxima is written as rows first"),
        }
        first
    }

    fn finish(self) -> Data {
        let (count, Self { costs, squares, entries, ends, sides, cones, .. }) = (self.costs.len(), self);
        let mut starts = column_starts(count, &entries);
        let (mut next, mut rows, mut values) = (starts.clone(), vec![0; entries.len()], vec![0.0; entries.len()]);
        let mut start = 0;
        for (row, end) in ends.into_iter().enumerate() {
            for &Entry { column, value } in &entries[std::mem::replace(&mut start, end)..end] {
                (rows[next[column]], values[next[column]]) = (row, value);
                next[column] += 1;
            }
        }
        let matrix = CscMatrix::new(sides.len(), count, starts, rows, values);
        starts = column_starts(count, &squares);
        let (rows, values) = squares.iter().map(|entry| (entry.column, entry.value)).unzip();
        Data { squares: CscMatrix::new(count, count, starts, rows, values), costs, matrix, sides, cones }
    }
}

/// Where each column's entries start, once they are sorted by column, and where the last ones end.
fn column_starts(columns: usize, entries: &[Entry]) -> Vec<usize> {
    let mut starts = vec![0; columns + 1];
    entries.iter().for_each(|entry| starts[entry.column + 1] += 1);
    (0..columns).for_each(|column| starts[column + 1] += starts[column]);
    starts
}

impl Places {
    pub fn multipliers(&self, program: &Program, duals: &[f64], ending: Ending) -> Multipliers {
        let of_side = |side: Option<usize>| side.map_or(0.0, |row| duals[row]);
        let of_cone = |((cone, &first), cost): ((&Cone, &usize), &Option<SquaredCost>)| {
            let (own, count) = (&duals[first..], cone.entries.len());
            let (bound, entries) = match (&cone.shape, cost) {
                (_, Some(_)) if ending != Ending::Optimal => (0.0, vec![0.0; count]),
                (_, Some(cost)) => (cost.weight, own[..count].to_vec()),
                (ConeShape::Squares, None) => (own[0] + own[1], own[2..][..count].iter().map(|z| 2.0 * z).collect()),
                (ConeShape::Norm(2.0), None) => (own[0], own[1..][..count].to_vec()),
                _ => {
                    let triples = || own[1..].chunks(3).take(count);
                    (own[0] + triples().map(|z| z[1]).sum::<f64>(), triples().map(|z| z[2]).collect())
                }
            };
            ConeMultipliers { bound, entries }
        };
        Multipliers {
            rows: self.rows.iter().map(|sides| of_side(sides.lower) - of_side(sides.upper)).collect(),
            cones: program.cones.iter().zip(&self.cones).zip(&self.squared_costs).map(of_cone).collect(),
        }
    }
}
