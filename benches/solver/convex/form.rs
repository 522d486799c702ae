//! A convex program as one would write it by hand for Clarabel or HiGHS.

use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::{self, NonnegativeConeT, PowerConeT, SecondOrderConeT, ZeroConeT};
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus};
use wdro::prelude::*;

use crate::row::Sense;
use crate::run::Run;
use crate::{Result, highs};

/// A constant, plus a multiple of each of some columns.
pub struct Line {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

pub fn line(constant: f64, terms: impl IntoIterator<Item = (usize, f64)>) -> Line {
    Line { constant, terms: terms.into_iter().collect() }
}

impl Line {
    pub fn plus(mut self, column: usize, factor: f64) -> Self {
        self.terms.push((column, factor));
        self
    }
}

#[derive(Default)]
pub struct Form {
    pub constant: f64,
    costs: Vec<f64>,
    /// The columns whose squares are in the objective.
    squared: Vec<usize>,
    constraints: Vec<(SupportedConeT<f64>, Vec<Line>)>,
}

impl Form {
    pub fn column(&mut self, cost: f64) -> usize {
        self.costs.push(cost);
        self.costs.len() - 1
    }

    pub fn squared_column(&mut self) -> usize {
        self.squared.push(self.costs.len());
        self.column(0.0)
    }

    pub fn zero(&mut self, lines: impl IntoIterator<Item = Line>) {
        self.constrain(ZeroConeT, lines);
    }

    pub fn nonnegative(&mut self, lines: impl IntoIterator<Item = Line>) {
        self.constrain(NonnegativeConeT, lines);
    }

    /// The first line is at least the 2-norm of the others.
    pub fn second_order(&mut self, lines: impl IntoIterator<Item = Line>) {
        self.constrain(SecondOrderConeT, lines);
    }

    /// `a^share · b^(1 − share) ≥ |c|`.
    pub fn power(&mut self, share: f64, lines: [Line; 3]) {
        self.constrain(|_| PowerConeT(share), lines);
    }

    fn constrain(&mut self, cone: impl Fn(usize) -> SupportedConeT<f64>, lines: impl IntoIterator<Item = Line>) {
        let lines: Vec<Line> = lines.into_iter().collect();
        self.constraints.push((cone(lines.len()), lines));
    }

    /// The time is that of the solver alone, with its default settings.
    pub fn on_clarabel(&self, limit: f64) -> Result<Run> {
        let (mut rows, mut columns, mut values, mut sides) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for Line { constant, terms } in self.constraints.iter().flat_map(|(_, lines)| lines) {
            for &(column, value) in terms {
                rows.push(sides.len());
                columns.push(column);
                values.push(-value);
            }
            sides.push(*constant);
        }
        let (count, squared) = (self.costs.len(), &self.squared);
        let matrix = CscMatrix::new_from_triplets(sides.len(), count, rows, columns, values);
        let squares =
            CscMatrix::new_from_triplets(count, count, squared.clone(), squared.clone(), vec![2.0; squared.len()]);
        let cones: Vec<_> = self.constraints.iter().map(|(cone, _)| cone.clone()).collect();
        let settings =
            DefaultSettings { verbose: false, time_limit: limit, max_threads: 1, ..DefaultSettings::default() };

        let start = Instant::now();
        let mut solver = DefaultSolver::new(&squares, &self.costs, &matrix, &sides, &cones, settings)?;
        solver.solve();
        let proven = matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved);
        let objective = proven.then_some(self.constant + solver.solution.obj_val);
        Ok(Run { proven, ..Run::stopped(start.elapsed().as_secs_f64(), Sense::Minimize, objective, objective) })
    }

    /// There is no run unless the program is linear, and HiGHS is installed.
    pub fn on_highs(&self, limit: f64) -> Result<Option<Run>> {
        let mut model = Model::new();
        variables!(model; x[0..self.costs.len()]);
        model.minimize(self.constant + x.dot(&self.costs));
        for (cone, lines) in &self.constraints {
            let value = |line: &Line| line.constant + sum!(*value * x[*column] for (column, value) in &line.terms);
            match cone {
                ZeroConeT(_) => model.add(constraint!(value(line) == 0 for line in lines)),
                NonnegativeConeT(_) => model.add(constraint!(value(line) >= 0 for line in lines)),
                _ => return Ok(None),
            };
        }
        if !self.squared.is_empty() || !highs::is_installed() {
            return Ok(None);
        }
        let file = tempfile::Builder::new().suffix(".mps").tempfile()?;
        model.reformulate(Method::Exact)?.write(file.path())?;
        highs::solve(file.path(), Sense::Minimize, limit).map(Some)
    }
}
