//! Which of a table's rows are samples, and which of its columns are components.

use std::collections::{HashMap, HashSet};

use super::flaw::{Flaw, Reading};
use super::header;
use super::options::{Labels, SampleReader};
use super::table::Table;
use crate::data::names::{listed, quoted};

pub(super) struct Layout {
    pub has_header: bool,
    pub label_column: Option<usize>,
    pub samples: Vec<usize>,
    pub components: Vec<usize>,
}

impl Layout {
    pub fn of(table: &Table, options: &SampleReader, notes: &mut Vec<String>) -> Reading<Self> {
        let has_header = match options.header {
            Some(present) => present,
            None => options.needs_names() || header::has_header(table)?,
        };
        let start = usize::from(has_header);
        if start == table.height() {
            let message = format!("there are no samples: {} is a header, and nothing follows it", table.row_name(0));
            return Err(Flaw::new(message));
        }
        let headings = Headings::of(table, has_header);
        let chosen = options.columns.as_ref().map(|names| names.iter().map(|name| headings.find(name)).collect());
        let chosen: Option<Vec<usize>> = chosen.transpose()?;
        let label_column = match &options.labels {
            Labels::Absent => None,
            Labels::First => Some(0),
            Labels::Named(name) => Some(headings.find(name)?),
            Labels::Recognized if chosen.as_ref().is_some_and(|chosen| chosen.contains(&0)) => None,
            Labels::Recognized => header::has_labels(table, start).then_some(0),
        };
        let describe = |column: usize| match name(table, column) {
            heading if has_header && !heading.is_empty() => quoted(heading),
            _ => table.column_name(column),
        };
        notes.extend(label_column.map(|column| format!("the labels are taken from {}", describe(column))));
        let others = (0..table.width()).filter(|&column| Some(column) != label_column);
        let components = match chosen {
            Some(chosen) => {
                let taken: HashSet<usize> = chosen.iter().copied().collect();
                let left: Vec<usize> = others.filter(|column| !taken.contains(column)).collect();
                if !left.is_empty() {
                    notes.push(format!("not among `columns`: {}", listed(left.into_iter().map(describe))));
                }
                chosen
            }
            None => others.collect(),
        };
        if has_header {
            components.iter().try_for_each(|&column| headings.check(column))?;
        }
        Ok(Self { has_header, label_column, samples: (start..table.height()).collect(), components })
    }

    pub fn names(&self, table: &Table) -> Option<Vec<String>> {
        self.has_header.then(|| self.components.iter().map(|&column| name(table, column).to_owned()).collect())
    }

    pub fn labels(&self, table: &Table) -> Option<Vec<String>> {
        let column = self.label_column?;
        Some(self.samples.iter().map(|&row| table.cell(row, column).text.to_owned()).collect())
    }
}

/// NumPy writes its header as a comment.
fn name<'a>(table: &Table<'a>, column: usize) -> &'a str {
    let text = table.cell(0, column).text;
    text.strip_prefix("# ").filter(|_| column == 0).unwrap_or(text)
}

/// The columns that bear each name.
struct Headings<'a> {
    table: &'a Table<'a>,
    columns: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Headings<'a> {
    fn of(table: &'a Table, has_header: bool) -> Self {
        let mut columns = HashMap::<_, Vec<_>>::new();
        if has_header {
            (0..table.width()).for_each(|column| columns.entry(name(table, column)).or_default().push(column));
        }
        Self { table, columns }
    }

    fn find(&self, wanted: &str) -> Reading<usize> {
        let Some(columns) = self.columns.get(wanted.trim()) else {
            let known = listed((0..self.table.width()).map(|column| quoted(name(self.table, column))));
            return Err(Flaw::new(format!(
                "{} is not among the names in {}: {known}",
                quoted(wanted),
                self.table.row_name(0)
            )));
        };
        self.check(columns[0]).map(|()| columns[0])
    }

    fn check(&self, column: usize) -> Reading<()> {
        let (table, name) = (self.table, name(self.table, column));
        let advice = "change the header, or pick the others with `SampleReader`'s `columns`";
        match self.columns[name][..] {
            _ if name.is_empty() => {
                Err(Flaw::at(table.place(0, column), format!("these values have no name; {advice}")))
            }
            [first, second, ..] => {
                let message = format!("{} is also the name of {}; {advice}", quoted(name), table.column_name(first));
                Err(Flaw::at(table.place(0, second), message))
            }
            _ => Ok(()),
        }
    }
}
