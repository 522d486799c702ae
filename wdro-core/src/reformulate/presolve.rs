//! From a [`Problem`] to one with the same best decisions and a narrower range of numbers.
//!
//! Users write 1e11 for "no bound" and 1e10 for "switched off". What the rows imply is far smaller, and takes its
//! place. Columns and rows keep their positions, but a row's price may change.

use super::implied::{cost_row, implied_ranges, rows_of_cones};
use super::lower::Treatment;
use super::problem::{Block, Problem, Rule};
use crate::expr::{Affine, Entry, Interval};
use crate::model::Kind;
use crate::program::{Column, Program, Row};
use crate::tolerance::FAR;

/// A big-M or a bound is replaced only by one that is this many times smaller.
const WORTH_REPLACING: f64 = 100.0;
/// An implied bound is moved out by this share of itself, so that its rows bind before it does.
const CLEARANCE: f64 = 1.0 / 64.0;

/// Each column's range among all decisions, or among those whose objective is `worst` or better.
pub(crate) fn ranges_of(program: &Program, worst: Option<f64>) -> Vec<Interval> {
    let sign = program.sense.sign();
    let mut more = rows_of_cones(&program.cones);
    more.extend(worst.map(|worst| cost_row(&program.objective.times(sign), sign * worst)));
    let mut ranges: Vec<Interval> = program.columns.iter().map(|column| column.domain.range()).collect();
    implied_ranges(&program.columns, &program.rows.iter().chain(&more).collect::<Vec<_>>(), &mut ranges);
    ranges
}

/// Keeps every decision that lies within the ranges, and lets in no new one.
pub(crate) fn presolve(problem: &mut Problem, ranges: &[Interval], treatment: Treatment) {
    let Program { columns, rows, objective, .. } = &mut problem.program;
    for (column, range) in columns.iter_mut().zip(ranges) {
        if column.domain.kind == Kind::Integer {
            narrow(column, *range);
        } else {
            narrow_if_worth_it(column, *range);
        }
    }
    drop_fixed_costs(objective, columns);
    rows.iter_mut().for_each(|row| shrink_row(row, columns, ranges));
    // The CVaR approximation has no greatest threshold, so no slack is ever large enough to be out of its way.
    if treatment != Treatment::Cvar {
        problem.blocks.iter_mut().for_each(|block| shrink_block(block, columns, ranges));
    }
}

fn narrow(column: &mut Column, range: Interval) {
    if range.lower.abs() <= FAR {
        column.domain.lower = range.lower;
    }
    if range.upper.abs() <= FAR {
        column.domain.upper = range.upper;
    }
}

/// An infinite bound does an LP no harm, and stays.
fn narrow_if_worth_it(column: &mut Column, range: Interval) {
    let is_huge = |own: f64, implied: f64| own.is_finite() && own.abs() > WORTH_REPLACING * implied.abs();
    let domain = &mut column.domain;
    if is_huge(domain.lower, range.lower) {
        domain.lower = range.lower - CLEARANCE * range.lower.abs();
    }
    if is_huge(domain.upper, range.upper) {
        domain.upper = range.upper + CLEARANCE * range.upper.abs();
    }
}

/// A penalty that no good decision pays would otherwise still dwarf the other costs.
fn drop_fixed_costs(objective: &mut Affine, columns: &[Column]) {
    let is_zero = |entry: &Entry| columns[entry.column].domain.range() == Interval::point(0.0);
    objective.entries.retain(|entry| !is_zero(entry));
}

/// What [`shrink`] took out of a sum and put back in its place, with each switch in the position that leaves the sum
/// least. They are kept apart since a huge constant cancels exactly with the first, and would round the second away.
struct Exchange {
    taken: f64,
    given: f64,
}

/// Shrinks the big-Ms of `Σ entries ≥ side`: the coefficients of integers of which one step is far more than enough.
fn shrink(entries: &mut [Entry], side: f64, columns: &[Column], ranges: &[Interval]) -> Option<Exchange> {
    let is_integer = |entry: &Entry| columns[entry.column].domain.kind == Kind::Integer;
    if !entries.iter().any(is_integer) {
        return None;
    }
    let range = |column: usize| match columns[column].domain {
        domain if domain.kind == Kind::Integer => domain.range(),
        _ => ranges[column],
    };
    let missing = -Affine { entries: entries.to_vec(), constant: -side }.range(range).lower;
    let smallest = entries.iter().map(|entry| entry.value.abs()).fold(f64::INFINITY, f64::min);
    let enough = (2.0 * missing.max(smallest)).log2().ceil().exp2();

    let mut exchange = None;
    for entry in entries.iter_mut().filter(|entry| is_integer(entry) && entry.value.abs() > WORTH_REPLACING * enough) {
        let domain = columns[entry.column].domain;
        let position = if entry.value > 0.0 { domain.lower } else { domain.upper };
        // Elsewhere the product would be rounded.
        if position.fract() == 0.0 && position.abs() <= 1.0 {
            let Exchange { taken, given } = exchange.get_or_insert(Exchange { taken: 0.0, given: 0.0 });
            *taken += entry.value * position;
            entry.value = enough.copysign(entry.value);
            *given += entry.value * position;
        }
    }
    exchange
}

fn shrink_row(row: &mut Row, columns: &[Column], ranges: &[Interval]) {
    let negate = |row: &mut Row| {
        row.entries.iter_mut().for_each(|entry| entry.value = -entry.value);
        (row.lower, row.upper) = (-row.upper, -row.lower);
    };
    let is_ceiling = row.upper.is_finite();
    if is_ceiling && row.lower.is_finite() {
        return;
    }
    if is_ceiling {
        negate(row);
    }
    if let Some(Exchange { taken, given }) = shrink(&mut row.entries, row.lower, columns, ranges) {
        row.lower = (row.lower - taken) + given;
    }
    if is_ceiling {
        negate(row);
    }
}

/// A condition with a constant normal is out of the way once every sample's slack in it reaches the greatest threshold.
fn shrink_block(block: &mut Block, columns: &[Column], ranges: &[Interval]) {
    let threshold = match block.rule {
        Rule::Count { .. } => 0.0,
        Rule::Budget { tail, budget } if block.normals.is_empty() => tail.farthest(budget),
        Rule::Budget { .. } => return,
    };
    for condition in block.conditions.iter_mut().filter(|condition| condition.has_constant_normal()) {
        let side = condition.offsets.iter().fold(f64::NEG_INFINITY, |side, offset| side.max(threshold - offset));
        if let Some(Exchange { taken, given }) = shrink(&mut condition.base.entries, side, columns, ranges) {
            condition.offsets.iter_mut().for_each(|offset| *offset = (*offset + taken) - given);
            condition.indicator.iter_mut().for_each(|own| own.enough = (own.enough - taken) + given);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::{Treatment, presolve, ranges_of};
    use crate::expr::{Affine, Entry};
    use crate::model::Domain;
    use crate::program::{Program, Row};
    use crate::reformulate::Problem;

    #[test]
    fn shrunken_rows_accept_the_same_points() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..200 {
            let mut program = Program::default();
            for domain in [Domain::between(0.0, 8.0), Domain::BINARY, Domain::BINARY] {
                program.add_column(String::new(), domain);
            }
            // The row asks for `±x ≥ level` in one position of the switches, and nothing in the others.
            let (mut entries, mut constant) = (vec![Entry::new(0, if rng.random() { 1.0 } else { -1.0 })], 0.0);
            constant -= f64::from(rng.random_range(0..8)) * entries[0].value;
            for column in [1, 2] {
                let big = if rng.random() { 1e10 } else { -1e12 };
                entries.push(Entry::new(column, big));
                constant -= big.min(0.0);
            }
            let stated = Affine::new(entries, constant);
            program.rows.push(Row::nonnegative(String::new(), stated.clone()));
            let (ranges, mut problem) = (ranges_of(&program, None), Problem::convex(program));
            presolve(&mut problem, &ranges, Treatment::Exact);

            let row = &problem.program.rows[0];
            assert!(row.entries.iter().all(|entry| entry.value.abs() <= 16.0), "{row:?}");
            let shrunken = Affine::new(row.entries.clone(), -row.lower);
            for code in 0..36 {
                let x = [code / 4, code & 1, code >> 1 & 1].map(f64::from);
                assert_eq!(stated.at(&x) >= 0.0, shrunken.at(&x) >= 0.0, "{stated:?} at {x:?}");
            }
        }
    }
}
