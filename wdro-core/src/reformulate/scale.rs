//! Changes of units that bring a problem's numbers near 1, so that a solver's absolute tolerances mean the same
//! whatever units the user chose. Every factor is a power of two, so nothing is rounded.

use super::condition::{Gauge, SampledCondition};
use super::problem::{Block, Problem, Rule};
use super::units::{LEAST_SPREAD, Link, column_units, condition_link, finite_size, median, power_of_two, unit_of};
use crate::ambiguity::Strictness;
use crate::expr::{Affine, Entry, Interval};
use crate::limits::FEW_INTEGERS;
use crate::model::{Kind, Sense};
use crate::program::{ConeShape, Row};
use crate::tolerance::{FAR, STRICT_MARGIN, VAST_INTEGER};

/// Units in which an absolute tolerance is no looser than a relative one, and still within reach.
const ORDINARY: std::ops::RangeInclusive<f64> = 1.0..=4096.0;
/// One unit of a column may cost at most this many times the objective's size at an anchor.
const DEAREST: f64 = 100.0;
/// A term this small beside a row's greatest has no more say in its unit: a stray 1e-17 is only rounding.
const STRAY: f64 = 1e-10;

/// A quantity in the user's units is its scaled value times its unit.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scaling {
    pub columns: Vec<f64>,
    pub rows: Vec<f64>,
    /// Of each block's threshold.
    pub blocks: Vec<f64>,
    /// Negative if the user maximises: the scaled problem always minimises.
    pub objective: f64,
    /// Each column's unit before its cost had a say: how large its values are likely to be.
    pub sizes: Vec<f64>,
}

/// A good decision, which knows the sizes of things better than any guess. All is in the user's units.
#[derive(Clone, Debug)]
pub(crate) struct Anchor {
    /// One value for each of the problem's columns.
    pub point: Vec<f64>,
    pub objective: f64,
    /// The size of the objective's terms.
    pub size: f64,
}

/// What is assumed of the sizes of the columns' values, until an anchor shows better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sizes {
    /// From the data, the rows' sides and the bounds.
    Guessed,
    /// 1, as a solver without scaling assumes.
    One,
}

impl Scaling {
    pub fn of(problem: &Problem, ranges: &[Interval], assumed: Sizes, anchor: Option<&Anchor>) -> Self {
        let program = &problem.program;
        let is_continuous = |column: usize| program.columns[column].domain.kind == Kind::Continuous;
        let conditions: Vec<Vec<Link>> =
            problem.blocks.iter().map(|block| block.conditions.iter().map(condition_link).collect()).collect();
        let guesses = match assumed {
            Sizes::Guessed => column_units(problem, ranges, &conditions),
            Sizes::One => vec![1.0; ranges.len()],
        };
        let mut sizes = guesses.clone();
        for (column, value) in anchor.iter().flat_map(|anchor| anchor.point.iter().enumerate()) {
            let ratio = value.abs() / sizes[column];
            let is_off = if is_continuous(column) {
                ratio > FAR || ratio > 0.0 && ratio < 1.0 / FAR
            } else {
                ratio > VAST_INTEGER
            };
            if is_off {
                sizes[column] = power_of_two(value.abs());
            }
        }

        let terms = |entries: &[Entry]| entries.iter().map(|e| e.value.abs() * sizes[e.column]).collect::<Vec<_>>();
        // Beside a term that has turned out huge, the others are lost in any case.
        let least_unit = |entries: &[Entry]| {
            let huge = entries.iter().filter(|entry| sizes[entry.column] > guesses[entry.column]);
            huge.map(|entry| LEAST_SPREAD * entry.value.abs() * sizes[entry.column]).fold(0.0, f64::max)
        };
        let row_unit = |row: &Row| {
            power_of_two(middle(&terms(&row.entries)).unwrap_or(finite_size(row.sides())).max(least_unit(&row.entries)))
        };
        let block_unit = |(block, links): (&Block, &Vec<Link>)| {
            let mut units = Vec::new();
            for (condition, link) in block.conditions.iter().zip(links) {
                let by_data = condition.has_constant_normal() && link.constant > 0.0;
                let slack = if by_data { link.constant } else { median(terms(&link.entries)).max(link.constant) };
                units.push(slack / gauge_unit(condition, &sizes));
            }
            power_of_two(links.iter().map(|link| least_unit(&link.entries)).fold(median(units), f64::max))
        };
        let mut rows: Vec<f64> = program.rows.iter().map(row_unit).collect();
        let blocks = problem.blocks.iter().zip(&conditions).map(block_unit).collect();

        let (mut columns, mut objective) = (sizes.clone(), middle(&terms(&program.objective.entries)).unwrap_or(1.0));
        if let Some(anchor) = anchor {
            objective = anchor.size;
            // A penalised slack is measured in amounts that a good decision could afford.
            for entry in program.objective.entries.iter().filter(|entry| is_continuous(entry.column)) {
                let affordable = power_of_two(DEAREST * anchor.size / entry.value.abs());
                columns[entry.column] = columns[entry.column].min(affordable);
            }
        }
        // SCIP's cuts do best on the numbers that the user wrote, so a plain MILP keeps those that need no scaling.
        let integers = (0..ranges.len()).filter(|&column| !is_continuous(column)).count();
        if problem.blocks.is_empty() && program.cones.is_empty() && integers > FEW_INTEGERS {
            columns.iter_mut().chain(&mut rows).filter(|unit| ORDINARY.contains(*unit)).for_each(|unit| *unit = 1.0);
        }
        Self { columns, rows, blocks, objective: program.sense.sign() * power_of_two(objective), sizes }
    }

    /// Writes the margins of strict inequalities into a problem in the user's units.
    ///
    /// Under a positive radius the boundary makes no difference, unless the normal vanishes too. A positive threshold
    /// excludes that one point, in place of the 2K + 1 problems of the paper's Remark 2. A gauge of its own has no
    /// such threshold, and a box face can stand on the boundary, so there the slack itself gets the margin.
    pub fn hold_strict(&self, problem: &mut Problem) {
        for guard in problem.guards.iter().filter(|guard| guard.strictness == Strictness::Strict) {
            let row = &mut problem.program.rows[guard.row];
            row.lower += STRICT_MARGIN * if row.entries.is_empty() { 1.0 } else { self.rows[guard.row] };
        }
        for (block, unit) in problem.blocks.iter_mut().zip(&self.blocks) {
            for condition in block.conditions.iter_mut().filter(|c| c.strictness == Strictness::Strict) {
                if condition.is_bilinear() || !matches!(block.rule, Rule::Budget { budget, .. } if budget > 0.0) {
                    let margin = STRICT_MARGIN * unit * gauge_unit(condition, &self.sizes);
                    condition.offsets.iter_mut().for_each(|offset| *offset -= margin);
                } else if !block.normals.is_empty() {
                    block.least_threshold = STRICT_MARGIN * unit;
                }
            }
        }
    }

    pub fn apply(&self, mut problem: Problem) -> Problem {
        let program = &mut problem.program;
        for (column, unit) in program.columns.iter_mut().zip(&self.columns) {
            column.domain.lower /= unit;
            column.domain.upper /= unit;
            if *unit != 1.0 {
                // A vast integer is searched for as a real number, which the checker rounds.
                column.domain.kind = Kind::Continuous;
            }
        }
        program.sense = Sense::Minimize;
        self.rescale(&mut program.objective, self.objective);
        for (row, unit) in program.rows.iter_mut().zip(&self.rows) {
            row.entries.iter_mut().for_each(|entry| entry.value *= self.columns[entry.column] / unit);
            (row.lower, row.upper) = (row.lower / unit, row.upper / unit);
        }
        for cone in &mut program.cones {
            let (unit, power) = match cone.shape {
                ConeShape::Squares => (power_of_two(self.unit_of([&cone.bound]).sqrt()), 2),
                ConeShape::Norm(_) | ConeShape::Maxima(_) => (self.unit_of(&cone.entries), 1),
            };
            cone.entries.iter_mut().for_each(|entry| self.rescale(entry, unit));
            self.rescale(&mut cone.bound, unit.powi(power));
        }
        for (block, &unit) in problem.blocks.iter_mut().zip(&self.blocks) {
            let length = self.unit_of(block.normals.iter().flatten());
            block.normals.iter_mut().flatten().for_each(|entry| self.rescale(entry, length));
            if let Rule::Budget { budget, .. } = &mut block.rule {
                *budget *= length / unit;
            }
            block.least_threshold /= unit;
            block.conditions.iter_mut().for_each(|condition| self.rescale_condition(condition, unit, length));
            for bundle in &mut block.bundles {
                let unit = self.unit_of(bundle.members.iter().map(|member| &member.base));
                for member in &mut bundle.members {
                    self.rescale(&mut member.base, unit);
                    self.rescale(&mut member.scale, unit / self.columns[bundle.cover]);
                }
            }
        }
        problem
    }

    /// `distance` is the unit of the block's threshold, and `length` that of its ν.
    fn rescale_condition(&self, condition: &mut SampledCondition, distance: f64, length: f64) {
        let gauge = gauge_unit(condition, &self.sizes);
        let (unit, width) = (distance * gauge, condition.features.len());
        self.rescale(&mut condition.base, unit);
        condition.offsets.iter_mut().for_each(|offset| *offset /= unit);
        condition.indicator.iter_mut().for_each(|indicator| indicator.enough /= unit);
        let units: Vec<f64> = condition.features.iter().map(|feature| self.unit_of([feature])).collect();
        for (k, (feature, &own)) in condition.features.iter_mut().zip(&units).enumerate() {
            self.rescale(feature, own);
            condition.loads[k..].iter_mut().step_by(width).for_each(|load| *load *= own / unit);
        }
        condition.normal.iter_mut().for_each(|entry| rescale(entry, &units, length * gauge));
        if let Gauge::Boxed(rooms) = &mut condition.gauge {
            rooms.moves.iter_mut().for_each(|moves| *moves = moves.over(distance));
            rooms.reach /= distance;
        }
    }

    fn rescale(&self, expression: &mut Affine, unit: f64) {
        rescale(expression, &self.columns, unit);
    }

    fn unit_of<'a>(&self, expressions: impl IntoIterator<Item = &'a Affine>) -> f64 {
        unit_of(expressions, &self.columns)
    }
}

fn rescale(expression: &mut Affine, columns: &[f64], unit: f64) {
    expression.entries.iter_mut().for_each(|entry| entry.value *= columns[entry.column] / unit);
    expression.constant /= unit;
}

/// The slack that a unit of its block's threshold is likely to take from a condition.
fn gauge_unit(condition: &SampledCondition, columns: &[f64]) -> f64 {
    if !condition.is_bilinear() || condition.has_constant_normal() {
        return 1.0;
    }
    let features: Vec<f64> = condition.features.iter().map(|feature| unit_of([feature], columns)).collect();
    unit_of(&condition.normal, &features)
}

/// The geometric mean of the least and the greatest.
fn middle(sizes: &[f64]) -> Option<f64> {
    let (least, greatest) = (sizes.iter().copied().reduce(f64::min)?, sizes.iter().copied().reduce(f64::max)?);
    Some((least.max(STRAY * greatest) * greatest).sqrt())
}
