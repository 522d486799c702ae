//! Tells a header from a first sample, and a column of labels from a first component.

use std::ops::RangeInclusive;

use super::cell::{Cell, Class};
use super::flaw::{Flaw, Reading};
use super::table::Table;
use crate::data::names::quoted;

/// Headings of columns that count or date the samples.
const KEYS: [&str; 19] = [
    "date",
    "dates",
    "datum",
    "datetime",
    "timestamp",
    "year",
    "month",
    "week",
    "day",
    "hour",
    "period",
    "id",
    "index",
    "sample",
    "scenario",
    "row",
    "no.",
    "#",
    "label",
];
const YEARS: RangeInclusive<u64> = 1900..=2100;
const SETTLE: &str = "say which with `SampleReader`'s `header(true)` or `header(false)`";

fn is_key(cell: Cell) -> bool {
    KEYS.iter().any(|key| key.eq_ignore_ascii_case(cell.text))
}

/// Text and no numbers below the first row.
fn is_textual(table: &Table, column: usize) -> bool {
    let mut classes = table.below(column).map(Cell::class);
    classes.clone().all(|class| class != Class::Number) && classes.any(|class| class == Class::Text)
}

fn has_digit(cell: Cell) -> bool {
    cell.text.contains(|c: char| c.is_ascii_digit())
}

pub(super) fn has_header(table: &Table) -> Reading<bool> {
    let corner = table.cell(0, 0);
    let is_labelled =
        table.width() > 1 && (is_textual(table, 0) || (table.height() == 1 && corner.class() == Class::Text));
    let columns: Vec<usize> = (usize::from(is_labelled)..table.width()).filter(|&k| !is_textual(table, k)).collect();
    let of_class = |class| columns.iter().copied().filter(|&k| table.cell(0, k).class() == class).collect::<Vec<_>>();
    let (texts, numbers) = (of_class(Class::Text), of_class(Class::Number));
    if columns.is_empty() {
        return Ok(corner.class() == Class::Text);
    }
    let heads_labels = is_key(corner)
        || (is_labelled
            && corner.class() == Class::Text
            && !has_digit(corner)
            && table.height() > 2
            && table.below(0).all(is_date));
    if heads_labels || (is_labelled && corner.is_blank() && table.below(0).all(|cell| !cell.is_blank())) {
        return Ok(true);
    }
    let Some(&first_text) = texts.first() else { return is_numeric_header(table, &columns, is_labelled) };
    let suspect = table.cell(0, first_text);
    let is_clear = if numbers.is_empty() {
        texts.len() > 1 || !is_spoilt_number(suspect)
    } else {
        texts.len() > numbers.len() && numbers.iter().all(|&k| table.cell(0, k).natural().is_some())
    };
    if is_clear {
        return Ok(true);
    }
    let message =
        format!("{} is not a number, so this is a header or a sample with a bad cell; {SETTLE}", quoted(suspect.text));
    Err(Flaw::at(table.place(0, first_text), message))
}

/// `12 kg`, `about 12.5` and `１２`, but not `Plant 1`.
fn is_spoilt_number(cell: Cell) -> bool {
    let is_fraction = |word| Cell::typed(word).any_number().is_some_and(|value| value.fract() != 0.0);
    cell.is_near_number()
        || cell.text.split(' ').any(is_fraction)
        || (cell.text.contains(char::is_numeric) && !cell.text.contains(char::is_alphabetic) && !is_date(cell))
}

/// Digits in at least two runs, as every spelling of a date or a time has.
fn is_date(cell: Cell) -> bool {
    cell.text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).count() > 1
}

/// A first row without text is a sample, unless it counts 0, 1, 2, … or lists years above values that do not.
fn is_numeric_header(table: &Table, columns: &[usize], is_labelled: bool) -> Reading<bool> {
    let has_open_corner = !is_labelled && table.width() > 1 && table.cell(0, 0).is_blank();
    let columns = &columns[usize::from(has_open_corner && columns[0] == 0)..];
    let Some(heads) = columns.iter().map(|&k| table.cell(0, k).natural()).collect::<Option<Vec<u64>>>() else {
        return Ok(false);
    };
    let (Some(&first), 2..) = (heads.first(), table.height()) else { return Ok(false) };
    let share = |test: &dyn Fn(f64) -> bool| {
        let values = columns.iter().flat_map(|&k| table.below(k).take(1000)).filter_map(Cell::any_number);
        values.clone().filter(|&value| test(value)).count() as f64 / values.count().max(1) as f64
    };
    let counts = first <= 1 && heads.iter().zip(first..).all(|(&head, count)| head == count);
    let is_monotone = heads.is_sorted_by(|a, b| a < b) || heads.is_sorted_by(|a, b| a > b);
    let lists_years = heads.len() > 1
        && is_monotone
        && heads.iter().all(|head| YEARS.contains(head))
        && (share(&|value| (1500.0..=2500.0).contains(&value)) < 0.5
            || (heads.len() > 2 && heads.windows(2).all(|pair| pair[0].abs_diff(pair[1]) == 1)));
    // What pandas writes for a frame with neither names nor labels.
    if has_open_corner && (lists_years || (counts && first == 0)) && ascends(table.below(0)) {
        return Ok(true);
    }
    let is_unlike_the_rest = table.height() > 3
        && heads.len() > usize::from(first == 1) * 2
        && share(&|value| value.fract() != 0.0 || value.abs() > 5.0 * heads.len() as f64) > 0.75;
    // A single column may well begin with a zero, unless many values follow and none of them is whole.
    let is_likely_zero = heads.len() == 1 && (table.height() <= 10 || share(&|value| value.fract() == 0.0) > 0.0);
    if lists_years || (counts && !is_likely_zero && (heads.len() > 5 || is_unlike_the_rest)) {
        let what = if lists_years { "years" } else { "column numbers" };
        let message = format!("{} can be a header of {what} or a sample; {SETTLE}", table.row_name(0));
        return Err(Flaw::at(table.place(0, columns[0]), message));
    }
    Ok(false)
}

fn ascends<'a>(cells: impl Iterator<Item = Cell<'a>>) -> bool {
    cells.map(Cell::natural).is_sorted_by(|a, b| a.is_some() && a < b)
}

/// Whether the first column labels the samples, which begin at row `start`. One that holds both numbers and text
/// does not, so that a bad cell in it is reported.
pub(super) fn has_labels(table: &Table, start: usize) -> bool {
    if table.width() == 1 {
        return false;
    }
    let cells = (start..table.height()).map(|row| table.cell(row, 0));
    let corner = table.cell(0, 0);
    if start == 1 && (corner.is_blank() || corner.text == "Unnamed: 0") {
        return true;
    }
    if cells.clone().all(|cell| cell.class() != Class::Number) {
        // One word below a header is no likelier a label than a bad cell.
        let is_lone_word = start == 1 && cells.len() == 1 && !is_key(corner) && !cells.clone().all(is_date);
        return !is_lone_word && cells.clone().any(|cell| cell.class() == Class::Text && !cell.is_near_number());
    }
    let is_day = |cell: Cell| {
        let fits = |n: u64| {
            YEARS.contains(&(n / 10_000)) && (1..=12).contains(&(n / 100 % 100)) && (1..=31).contains(&(n % 100))
        };
        cell.natural().is_some_and(fits)
    };
    let is_named_date = start == 1 && KEYS[..5].iter().any(|key| key.eq_ignore_ascii_case(corner.text));
    let is_ordered = ascends(cells.clone()) || ascends(cells.clone().rev());
    is_named_date || (start == 1 && is_key(corner) && is_ordered) || (cells.len() > 2 && cells.clone().all(is_day))
}
