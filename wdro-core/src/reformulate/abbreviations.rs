//! Gives long terms columns of their own, so that the samples' rows need not repeat them.
//!
//! Decision rules make many such terms, and most of them are running sums: the stock of one period is that of the
//! period before, and a little more. Each is defined by the one before it, so that the rows link only neighbouring
//! periods.

use std::collections::HashMap;

use crate::expr::{Affine, Entry};
use crate::model::Domain;
use crate::program::{Program, Row};

/// A term with no more entries than this, or in no more samples, is written out in each sample's row.
pub(super) const SHORT: usize = 4;

/// Each term is divided by its first coefficient, and has no constant.
#[derive(Default)]
pub(super) struct Abbreviations {
    /// By the terms' columns and the bits of their coefficients.
    columns: HashMap<Vec<[u64; 2]>, usize>,
    /// For each column, the last term that began with it.
    latest: HashMap<usize, Named>,
}

struct Named {
    term: Affine,
    column: usize,
}

impl Abbreviations {
    pub fn shorten(&mut self, program: &mut Program, term: &mut Affine, name: impl FnOnce() -> String) {
        let Some(&first) = term.entries.first().filter(|_| term.entries.len() > SHORT) else { return };
        let entries = term.entries.iter().map(|entry| Entry::new(entry.column, entry.value / first.value));
        let plain = Affine::new(entries.collect(), 0.0);
        let key = plain.entries.iter().map(|entry| [entry.column as u64, entry.value.to_bits()]).collect();
        let column = *self.columns.entry(key).or_insert_with(|| {
            let (name, column) = (name(), program.columns.len());
            let by_latest = |latest: &Named| {
                Affine::combine([(1.0, &plain), (-1.0, &latest.term), (1.0, &Affine::column(latest.column))])
            };
            let shorter = self
                .latest
                .get(&first.column)
                .map(by_latest)
                .filter(|own| 2 * own.entries.len() <= plain.entries.len());
            let definition =
                Affine::combine([(1.0, &Affine::column(column)), (-1.0, shorter.as_ref().unwrap_or(&plain))]);
            program.add_column(name.clone(), Domain::FREE);
            program.rows.push(Row::zero(name, definition));
            self.latest.insert(first.column, Named { term: plain, column });
            column
        });
        *term = Affine::new(vec![Entry::new(column, first.value)], term.constant);
    }
}
