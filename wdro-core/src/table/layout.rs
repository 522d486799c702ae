//! Which of a table's rows are samples, and which of its columns are components.

use std::collections::{HashMap, HashSet};

use super::find::Table;
use super::flaw::{Flaw, Reading};
use super::labels::Body;
use super::options::{Columns, Labels, SampleReader};
use super::{header, numbering, pivot};
use crate::data::Timeline;
use crate::text::{counted, listed, quoted};

pub(super) struct Layout {
    /// One for each component, if there is a header.
    pub names: Option<Vec<String>>,
    pub label_columns: Vec<usize>,
    /// In a long table, the column that says what each row measures.
    pub item_column: Option<usize>,
    pub samples: Vec<usize>,
    pub components: Vec<usize>,
    /// One for each of the options' features.
    pub feature_columns: Vec<usize>,
}

impl Layout {
    pub fn of(table: &Table, options: &SampleReader, notes: &mut Vec<String>) -> Reading<Self> {
        let start = header::height(table, options)?;
        if start >= table.height() {
            let message = format!("there are no samples: {} is a header, and nothing follows it", table.row_name(0));
            return Err(Flaw::new(message));
        }
        let (body, headings) = (Body::new(table, start), Headings::of(table, start));
        if start > 1 {
            notes.push(format!("the header reaches down to {}", table.row_name(start - 1)));
        }
        let chosen = options.columns.as_ref().map(|columns| headings.chosen(columns)).transpose()?;
        let item_column = options.pivot.as_ref().map(|name| headings.find(name)).transpose()?;
        let feature_columns: Vec<usize> =
            options.feature_names().into_iter().map(|name| headings.find(name)).collect::<Reading<_>>()?;
        if let Some(&both) = chosen.iter().flatten().find(|column| feature_columns.contains(column)) {
            return Err(Flaw::new(format!("{} cannot be both a component and a feature", headings.describe(both))));
        }
        let taken: HashSet<usize> = chosen.iter().flatten().chain(&feature_columns).copied().collect();
        let worded = || (0..table.width()).filter(|&column| body.is_worded(column));
        let (mut label_columns, remarks): (Vec<usize>, Vec<usize>) = match &options.labels {
            Labels::Absent => (Vec::new(), Vec::new()),
            Labels::First => (vec![0], worded().collect()),
            Labels::Named(name) => (vec![headings.find(name)?], worded().collect()),
            Labels::Recognized => {
                let named = body.label_columns().into_iter().filter(|own| !taken.contains(own)).collect();
                let is_open = |column: usize| !taken.contains(&column) && item_column != Some(column);
                let found = numbering::find(body, named, is_open);
                if let (Some(column), None) = (found.doubtful, &chosen) {
                    return Err(headings.counting(column));
                }
                (found.labels, Vec::new())
            }
        };
        label_columns.retain(|&own| item_column != Some(own));

        let describe = |columns: &[usize]| listed(columns.iter().map(|&column| headings.describe(column)));
        if !label_columns.is_empty() {
            notes.push(format!("the labels are taken from {}", describe(&label_columns)));
        }
        let is_spent = |column: &usize| {
            label_columns.binary_search(column).is_ok()
                || item_column == Some(*column)
                || feature_columns.contains(column)
        };
        let is_component = |column: &usize| {
            if chosen.is_some() { taken.contains(column) } else { remarks.binary_search(column).is_err() }
        };
        let (others, left): (Vec<usize>, Vec<usize>) =
            (0..table.width()).filter(|own| !is_spent(own)).partition(is_component);
        if !left.is_empty() {
            notes.push(format!(
                "{}: {}",
                if chosen.is_some() { "not among `columns`" } else { "skipped as text" },
                describe(&left)
            ));
        }
        let components = chosen.clone().unwrap_or(others);
        let names = (start > 0).then(|| headings.names(&components)).transpose()?;
        let layout = Self {
            names,
            label_columns,
            item_column,
            samples: (start..table.height()).collect(),
            components,
            feature_columns,
        };
        if item_column.is_none()
            && !layout.components.is_empty()
            && let Err(long) = pivot::refuse_long(body, &layout)
        {
            if chosen.is_none() {
                return Err(long);
            }
            notes.push("every row is a sample, though labels recur; see `pivot`".into());
        }
        Ok(layout)
    }

    /// From as few of the label columns as tell the samples apart, or else from the first.
    pub fn labels(&self, table: &Table) -> Option<Vec<String>> {
        let of = |count: usize| texts(table, &self.samples, &self.label_columns[..count]);
        let are_distinct = |labels: &Vec<String>| labels.iter().collect::<HashSet<_>>().len() == labels.len();
        match self.label_columns.len() {
            0 => None,
            1 => Some(of(1)),
            count => (1..=count.min(MOST_JOINED)).map(of).find(are_distinct).or_else(|| Some(of(1))),
        }
    }

    /// Of several label columns, those from the first that begins a date. A row number may stand before that.
    pub fn dates(&self, table: &Table) -> Option<Vec<String>> {
        let (columns, opening) = (&self.label_columns, &self.samples[..self.samples.len().min(DATES_TRIED)]);
        let mut tails = (0..columns.len()).map(|first| &columns[first..columns.len().min(first + MOST_JOINED)]);
        let are_dates = |tail: &&[usize]| !Timeline::of_dates(&texts(table, opening, tail)).is_empty();
        tails.find(|tail| columns.len() > 1 && are_dates(tail)).map(|tail| texts(table, &self.samples, tail))
    }
}

/// The most columns that make one label.
const MOST_JOINED: usize = 8;
/// So many rows show whether some columns hold dates.
const DATES_TRIED: usize = 100;

/// What some columns say in each of some rows.
fn texts(table: &Table, rows: &[usize], columns: &[usize]) -> Vec<String> {
    rows.iter().map(|&row| joined(columns.iter().map(|&column| table.cell(row, column).text))).collect()
}

fn joined<'a>(texts: impl Iterator<Item = &'a str>) -> String {
    texts.filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The name of each column, from as few of the header's rows as tell the columns apart.
struct Headings<'a> {
    table: &'a Table<'a>,
    names: Vec<String>,
    columns: HashMap<String, Vec<usize>>,
}

impl<'a> Headings<'a> {
    fn of(table: &'a Table, rows: usize) -> Self {
        let mut headings = Self { table, names: Vec::new(), columns: HashMap::new() };
        for rows in 1..=rows {
            // NumPy writes its header as a comment.
            let text = |row: usize, column: usize| {
                let text = table.cell(row, column).text;
                text.strip_prefix("# ").filter(|_| column == 0).unwrap_or(text)
            };
            headings.names = (0..table.width()).map(|column| joined((0..rows).map(|row| text(row, column)))).collect();
            headings.columns.clear();
            for (column, name) in headings.names.iter().enumerate() {
                headings.columns.entry(name.clone()).or_default().push(column);
            }
            if headings.columns.len() == table.width() && !headings.names[1..].iter().any(String::is_empty) {
                break;
            }
        }
        headings
    }

    fn describe(&self, column: usize) -> String {
        let name = self.names.get(column).filter(|name| !name.is_empty());
        name.map_or_else(|| self.table.column_name(column), |name| quoted(name))
    }

    /// The question whether a column of whole numbers is labels.
    fn counting(&self, column: usize) -> Flaw {
        let advice = match column {
            0 => "say which with `SampleReader`'s `labels(true)` or `labels(false)`",
            _ if self.names.is_empty() => "pick the components with `SampleReader`'s `column_numbers`",
            _ => "pick the components with `SampleReader`'s `columns`",
        };
        let message =
            format!("{} counts or cycles, so it can be labels or a component; {advice}", self.describe(column));
        Flaw::at(self.table.place(0, column), message)
    }

    fn chosen(&self, columns: &Columns) -> Reading<Vec<usize>> {
        match columns {
            Columns::Named(names) => names.iter().map(|name| self.find(name)).collect(),
            Columns::Numbered(numbers) => {
                let absent = |number| {
                    Flaw::new(format!(
                        "column {number} holds nothing; the table has {}",
                        counted(self.table.width(), "column")
                    ))
                };
                numbers.iter().map(|&number| self.table.column_numbered(number).ok_or_else(|| absent(number))).collect()
            }
        }
    }

    fn find(&self, wanted: &str) -> Reading<usize> {
        let Some(columns) = self.columns.get(wanted.trim()) else {
            let (known, row) = (listed(self.names.iter().map(|name| quoted(name))), self.table.row_name(0));
            return Err(Flaw::new(format!("{} is not among the names in {row}: {known}", quoted(wanted))));
        };
        self.names(columns).map(|_| columns[0])
    }

    /// Each must have one of its own.
    fn names(&self, columns: &[usize]) -> Reading<Vec<String>> {
        let (table, mut seen) = (self.table, HashMap::new());
        let advice = "change the header, say how many rows it has with `SampleReader`'s `header_rows`, or pick `columns` or `column_numbers`";
        for &column in columns {
            let (name, place) = (&self.names[column], table.place(0, column));
            if name.is_empty() {
                return Err(Flaw::at(place, format!("these values have no name; {advice}")));
            } else if let Some(first) = seen.insert(name, column) {
                return Err(Flaw::at(
                    place,
                    format!("{} is also the name of {}; {advice}", quoted(name), table.column_name(first)),
                ));
            }
        }
        Ok(columns.iter().map(|&column| self.names[column].clone()).collect())
    }
}
