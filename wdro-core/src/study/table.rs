//! A study's rows, for a terminal and for a spreadsheet.

use std::fmt;
use std::path::Path;

use crate::atomic::write_atomically;
use crate::error::{Error, Origin, Result};
use crate::solve::Status;
use crate::text::{csv_cell, number, plain};

pub(crate) enum Cell {
    Empty,
    Number(f64),
    /// Printed to four decimals.
    Share(f64),
    Text(String),
}

impl Cell {
    pub fn number(value: Option<f64>) -> Self {
        value.map_or(Self::Empty, Self::Number)
    }

    pub fn outcome(result: Result<Status, &Error>) -> Self {
        Self::Text(match result {
            Ok(status) => status.to_string(),
            Err(Error::Infeasible { .. }) => "infeasible".to_owned(),
            Err(Error::TooConservative { .. }) => "approximation infeasible".to_owned(),
            Err(Error::Unbounded {}) => "unbounded".to_owned(),
            Err(Error::LimitReached {}) => "no decision within the limit".to_owned(),
            Err(Error::Cancelled {}) => "cancelled".to_owned(),
            Err(Error::Invalid { message, .. }) => message.clone(),
            Err(error) => error.to_string(),
        })
    }

    pub fn printed(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Number(value) => number(*value),
            Self::Share(share) => format!("{share:.4}"),
            Self::Text(text) => plain(text),
        }
    }

    fn saved(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Number(value) | Self::Share(value) => value.to_string(),
            Self::Text(text) => csv_cell(text),
        }
    }
}

struct Column {
    heading: String,
    /// As a CSV file has it.
    saved: String,
    cells: Vec<Cell>,
}

#[derive(Default)]
pub(crate) struct Table(Vec<Column>);

impl Table {
    pub fn column(&mut self, heading: &'static str, cells: impl Iterator<Item = Cell>) {
        self.0.push(Column {
            heading: heading.to_owned(),
            saved: heading.replace([' ', '-'], "_"),
            cells: cells.collect(),
        });
    }

    /// Under a name of the user's.
    pub fn named_column(&mut self, name: &str, cells: impl Iterator<Item = Cell>) {
        self.0.push(Column { heading: plain(name), saved: csv_cell(name), cells: cells.collect() });
    }

    pub fn headings(&self) -> Vec<&str> {
        self.0.iter().map(|column| column.heading.as_str()).collect()
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &Cell> {
        self.0.iter().map(move |column| &column.cells[row])
    }

    pub fn rows(&self) -> usize {
        self.0.first().map_or(0, |column| column.cells.len())
    }

    pub fn to_csv(&self) -> String {
        let line = |cell: &dyn Fn(&Column) -> String| self.0.iter().map(cell).collect::<Vec<_>>().join(",") + "\n";
        let body = (0..self.rows()).map(|row| line(&|column| column.cells[row].saved()));
        std::iter::once(line(&|column| column.saved.clone())).chain(body).collect()
    }

    pub fn write_csv(&self, path: &Path, origin: Origin) -> Result<()> {
        write_atomically(path, |out| out.write_all(self.to_csv().as_bytes()), origin)
    }
}

/// Numbers to the right and text to the left, with no line break at the end.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![String::new(); self.rows() + 1];
        for Column { heading, cells, .. } in &self.0 {
            let texts: Vec<String> = [heading.clone()].into_iter().chain(cells.iter().map(Cell::printed)).collect();
            let width = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0);
            let is_text = cells.iter().any(|cell| matches!(cell, Cell::Text(_)));
            for (line, text) in lines.iter_mut().zip(texts) {
                line.push_str(&if is_text { format!("{text:<width$}  ") } else { format!("{text:>width$}  ") });
            }
        }
        f.write_str(&lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n"))
    }
}
