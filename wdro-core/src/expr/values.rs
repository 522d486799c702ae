//! The values of an array of variables.

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::handover;
use super::keys::{Indices, Key, Keys};
use crate::text::plain;

/// The values of an array of variables, in the shape declared and under the same keys.
///
/// `values[key]` is the value of `x[key]`, even where a range starts at 1 or a filter leaves gaps.
/// [`as_slice`](Self::as_slice) and [`to_matrix`](Self::to_matrix) count positions from 0 instead. `Display` prints a
/// table for two ranges, and one line a variable otherwise.
#[derive(Clone)]
pub struct Values<K = usize> {
    keys: Arc<Keys<K>>,
    values: Vec<f64>,
}

impl<K> Values<K> {
    pub(super) fn new(keys: Arc<Keys<K>>, values: Vec<f64>) -> Self {
        Self { keys, values }
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The value of a key, if one was declared.
    pub fn get(&self, key: impl Key<K>) -> Option<f64> {
        self.values.get(self.keys.position(&key)?).copied()
    }

    /// The keys, in the order declared.
    pub fn keys(&self) -> &[K] {
        &self.keys.list
    }

    /// The values, in the order of their keys.
    pub fn iter(&self) -> std::slice::Iter<'_, f64> {
        self.values.iter()
    }

    /// The values, in the order of their keys.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// A copy of the values, in the order of their keys.
    pub fn to_vec(&self) -> Vec<f64> {
        self.values.clone()
    }

    /// A key as it is printed.
    fn label(&self, position: usize) -> String {
        plain(&self.keys.indices.label(position).unwrap_or_default())
    }
}

impl<A: PartialEq, B: PartialEq> Values<(A, B)> {
    /// A matrix with a row for each first index and a column for each second, in the order declared. `None` unless
    /// every row has the same columns.
    pub fn to_matrix(&self) -> Option<DMatrix<f64>> {
        if let Indices::Grid(axes) = &*self.keys.indices {
            return Some(DMatrix::from_row_slice(axes[0].len(), axes[1].len(), &self.values));
        }
        let rows: Vec<&[(A, B)]> = self.keys().chunk_by(|a, b| a.0 == b.0).collect();
        let first = rows.first().copied().unwrap_or_default();
        let full = rows.iter().all(|row| row.iter().map(|key| &key.1).eq(first.iter().map(|key| &key.1)));
        full.then(|| DMatrix::from_row_slice(rows.len(), first.len(), &self.values))
    }
}

impl<K, Q: Key<K>> Index<Q> for Values<K> {
    type Output = f64;

    #[track_caller]
    fn index(&self, key: Q) -> &f64 {
        match self.keys.position(&key) {
            Some(position) => &self.values[position],
            None => self.keys.missing(&key),
        }
    }
}

impl<'a, K> IntoIterator for &'a Values<K> {
    type Item = &'a f64;
    type IntoIter = std::slice::Iter<'a, f64>;

    fn into_iter(self) -> Self::IntoIter {
        handover::offer::<Self, K>(&self.keys);
        self.iter()
    }
}

impl<K: PartialEq> PartialEq for Values<K> {
    fn eq(&self, other: &Self) -> bool {
        self.keys() == other.keys() && self.values == other.values
    }
}

impl<K> fmt::Debug for Values<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut map = f.debug_map();
        for (position, value) in self.values.iter().enumerate() {
            map.entry(&format_args!("[{}]", self.label(position)), value);
        }
        map.finish()
    }
}

impl<K> fmt::Display for Values<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let precision = f.precision();
        let show = |value: &f64| precision.map_or_else(|| value.to_string(), |digits| format!("{value:.digits$}"));
        let name = plain(&self.keys.name);
        let lines: Vec<String> = match &*self.keys.indices {
            Indices::Grid(axes) if axes.len() == 2 && !self.is_empty() => {
                let head = std::iter::once(name).chain(axes[1].clone().map(|column| column.to_string()));
                let mut table: Vec<Vec<String>> = vec![head.collect()];
                for (row, values) in axes[0].clone().zip(self.values.chunks(axes[1].len())) {
                    table.push(std::iter::once(row.to_string()).chain(values.iter().map(show)).collect());
                }
                let width = table.iter().flatten().map(|cell| cell.chars().count()).max().unwrap_or(0);
                let line = |row: &Vec<String>| row.iter().map(|cell| format!("{cell:>width$}")).collect::<Vec<_>>();
                table.iter().map(|row| line(row).join("  ")).collect()
            }
            _ => self.iter().enumerate().map(|(at, v)| format!("{name}[{}] = {}", self.label(at), show(v))).collect(),
        };
        f.write_str(&lines.join("\n"))
    }
}
