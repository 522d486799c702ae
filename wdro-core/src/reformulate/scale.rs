//! Changes of units that bring a problem's numbers near 1, so that a solver's absolute tolerances mean the same whatever
//! units the user chose. Every factor is a power of two, so nothing is rounded.
//!
//! The data say how large the variables in a condition are. Sizes spread from those through the rows that they share.

use super::problem::{Block, Problem, Rule, Slack};
use crate::ambiguity::Strictness;
use crate::expr::{Affine, Entry};
use crate::model::{Kind, Sense};

/// A strict inequality is held by this share of its unit.
const STRICT_MARGIN: f64 = 1e-6;
/// A condition's unit is the spread of its data, but no less than this share of their size.
const LEAST_SPREAD: f64 = 1.0 / 1024.0;

/// A quantity in the user's units is its scaled value times its unit.
#[derive(Clone, Debug)]
pub(crate) struct Scaling {
    pub columns: Vec<f64>,
    pub rows: Vec<f64>,
    /// Of each block's slacks.
    pub blocks: Vec<f64>,
    /// Negative if the user maximises: the scaled problem always minimises.
    pub objective: f64,
}

/// Terms that are added up or compared, and so are likely to be of one size.
struct Link {
    entries: Vec<Entry>,
    constant: f64,
}

impl Scaling {
    pub fn of(problem: &Problem) -> Self {
        let program = &problem.program;
        let conditions: Vec<Vec<Link>> =
            problem.blocks.iter().map(|block| block.conditions.iter().map(condition_link).collect()).collect();
        let columns = column_units(problem, &conditions);
        let sizes = |entries: &[Entry]| entries.iter().map(|e| e.value.abs() * columns[e.column]).collect::<Vec<_>>();
        let side = |row: &crate::program::Row| finite_size(row.lower, row.upper);
        let rows = program.rows.iter().map(|row| power_of_two(middle(&sizes(&row.entries)).unwrap_or(side(row))));
        let block_unit = |(block, links): (&Block, &Vec<Link>)| {
            let unit = |(condition, link): (&Slack, &Link)| match condition.has_constant_normal() && link.constant > 0.0
            {
                true => link.constant,
                false => median(sizes(&link.entries)).max(link.constant),
            };
            power_of_two(median(block.conditions.iter().zip(links).map(unit).collect()))
        };
        let sign = if program.sense == Sense::Maximize { -1.0 } else { 1.0 };
        Self {
            rows: rows.collect(),
            blocks: problem.blocks.iter().zip(&conditions).map(block_unit).collect(),
            objective: sign * power_of_two(middle(&sizes(&program.objective.entries)).unwrap_or(1.0)),
            columns,
        }
    }

    /// Writes the margins of strict inequalities into a problem in the user's units.
    ///
    /// Under a positive radius the boundary makes no difference, unless the normal vanishes too. A positive threshold
    /// excludes that one point, in place of the 2K + 1 problems of the paper's Remark 2.
    pub fn hold_strict(&self, problem: &mut Problem) {
        for guard in problem.guards.iter().filter(|guard| guard.strictness == Strictness::Strict) {
            let row = &mut problem.program.rows[guard.row];
            row.lower += STRICT_MARGIN * if row.entries.is_empty() { 1.0 } else { self.rows[guard.row] };
        }
        for (block, unit) in problem.blocks.iter_mut().zip(&self.blocks) {
            for condition in block.conditions.iter_mut().filter(|c| c.strictness == Strictness::Strict) {
                if !matches!(block.rule, Rule::Budget { budget, .. } if budget > 0.0) {
                    condition.offsets.iter_mut().for_each(|offset| *offset -= STRICT_MARGIN * unit);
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
        }
        program.sense = Sense::Minimize;
        self.rescale(&mut program.objective, self.objective);
        for (row, unit) in program.rows.iter_mut().zip(&self.rows) {
            row.entries.iter_mut().for_each(|entry| entry.value *= self.columns[entry.column] / unit);
            (row.lower, row.upper) = (row.lower / unit, row.upper / unit);
        }
        for cone in &mut program.cones {
            let unit = self.unit_of(&cone.entries);
            cone.entries.iter_mut().chain([&mut cone.bound]).for_each(|entry| self.rescale(entry, unit));
        }
        for (block, &unit) in problem.blocks.iter_mut().zip(&self.blocks) {
            let length = self.unit_of(block.normals.iter().flatten());
            block.normals.iter_mut().flatten().for_each(|entry| self.rescale(entry, length));
            if let Rule::Budget { budget, .. } = &mut block.rule {
                *budget *= length / unit;
            }
            block.least_threshold /= unit;
            for condition in &mut block.conditions {
                self.rescale(&mut condition.base, unit);
                condition.offsets.iter_mut().for_each(|offset| *offset /= unit);
                let width = condition.features.len();
                for (k, feature) in condition.features.iter_mut().enumerate() {
                    let own = self.unit_of([&*feature]);
                    self.rescale(feature, own);
                    condition.loads[k..].iter_mut().step_by(width).for_each(|load| *load *= own / unit);
                }
            }
        }
        problem
    }

    fn rescale(&self, expression: &mut Affine, unit: f64) {
        expression.entries.iter_mut().for_each(|entry| entry.value *= self.columns[entry.column] / unit);
        expression.constant /= unit;
    }

    fn unit_of<'a>(&self, expressions: impl IntoIterator<Item = &'a Affine>) -> f64 {
        let term = |entry: &Entry| entry.value.abs() * self.columns[entry.column];
        let size = |expression: &Affine| expression.entries.iter().map(term).fold(expression.constant.abs(), f64::max);
        power_of_two(median(expressions.into_iter().map(size).collect()))
    }
}

fn condition_link(condition: &Slack) -> Link {
    let count = condition.offsets.len() as f64;
    let mut entries: Vec<Entry> = condition.base.entries.iter().map(|e| Entry::new(e.column, e.value.abs())).collect();
    for (k, feature) in condition.features.iter().enumerate() {
        let load = condition.loads[k..].iter().step_by(condition.features.len()).map(|l| l.abs()).sum::<f64>() / count;
        entries.extend(feature.entries.iter().map(|entry| Entry::new(entry.column, load * entry.value.abs())));
    }
    let mean = condition.offsets.iter().sum::<f64>() / count;
    let spread = condition.offsets.iter().map(|offset| (offset - mean).abs()).sum::<f64>() / count;
    let least = if condition.has_constant_normal() { LEAST_SPREAD } else { 1.0 };
    Link { entries: Affine::new(entries, 0.0).entries, constant: spread.max(least * mean.abs()) }
}

fn column_units(problem: &Problem, conditions: &[Vec<Link>]) -> Vec<f64> {
    let program = &problem.program;
    let rows =
        program.rows.iter().map(|r| Link { entries: r.entries.clone(), constant: finite_size(r.lower, r.upper) });
    let cones = program.cones.iter().map(|cone| Link {
        entries: cone.entries.iter().chain([&cone.bound]).flat_map(|entry| entry.entries.clone()).collect(),
        constant: 0.0,
    });
    // A condition says little of an auxiliary column in it, whose coefficient is a radius.
    let data = conditions.iter().flatten().map(|link| Link {
        entries: link.entries.iter().copied().filter(|entry| entry.column < problem.declared).collect(),
        constant: link.constant,
    });
    let links: Vec<Link> = data.chain(rows).chain(cones).collect();
    let mut links_of = vec![Vec::new(); program.columns.len()];
    for (position, link) in links.iter().enumerate() {
        link.entries.iter().for_each(|entry| links_of[entry.column].push(position));
    }

    let reach: Vec<f64> = program.columns.iter().map(|c| c.domain.lower.abs().max(c.domain.upper.abs())).collect();
    let mut units: Vec<Option<f64>> =
        program.columns.iter().map(|c| (c.domain.kind == Kind::Integer).then_some(1.0)).collect();
    let mut spent = vec![false; links.len()];
    let with_constant = |end: usize| (0..end).filter(|&l| links[l].constant > 0.0).collect::<Vec<_>>();
    let from_data = with_constant(conditions.iter().map(Vec::len).sum());
    for mut layer in [from_data, with_constant(links.len())] {
        while !layer.is_empty() {
            let mut guesses: Vec<Entry> = Vec::new();
            for position in layer.drain(..).filter(|&position| !std::mem::replace(&mut spent[position], true)) {
                let link = &links[position];
                let continuous = link.entries.iter().filter(|e| program.columns[e.column].domain.kind != Kind::Integer);
                let known = continuous.filter_map(|e| Some(e.value.abs() * units[e.column]?)).reduce(f64::max);
                let size = match known {
                    Some(known) if link.constant > 0.0 => (known * link.constant).sqrt(),
                    known => known.unwrap_or(link.constant),
                };
                let unknown = link.entries.iter().filter(|entry| units[entry.column].is_none());
                guesses.extend(unknown.map(|entry| Entry::new(entry.column, size / entry.value.abs())));
            }
            guesses.sort_by_key(|guess| guess.column);
            for group in guesses.chunk_by(|a, b| a.column == b.column) {
                let (column, unit) = (group[0].column, median(group.iter().map(|guess| guess.value).collect()));
                units[column] = Some(if reach[column] > 0.0 { unit.min(reach[column]) } else { unit });
                layer.extend(&links_of[column]);
            }
        }
    }
    let by_bounds = |column: &crate::program::Column| finite_size(column.domain.lower, column.domain.upper);
    units.iter().zip(&program.columns).map(|(unit, column)| power_of_two(unit.unwrap_or(by_bounds(column)))).collect()
}

fn finite_size(lower: f64, upper: f64) -> f64 {
    [lower, upper].into_iter().filter(|side| side.is_finite()).fold(0.0, |size, side| size.max(side.abs()))
}

fn median(mut values: Vec<f64>) -> f64 {
    let half = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(half, f64::total_cmp).1 }
}

/// The geometric mean of the least and the greatest, but within reach of the greatest: a stray 1e-17 is only rounding.
fn middle(sizes: &[f64]) -> Option<f64> {
    let (least, greatest) = (sizes.iter().copied().reduce(f64::min)?, sizes.iter().copied().reduce(f64::max)?);
    Some((least.max(1e-10 * greatest) * greatest).sqrt())
}

fn power_of_two(size: f64) -> f64 {
    if size.is_normal() { size.log2().round().exp2() } else { 1.0 }
}
