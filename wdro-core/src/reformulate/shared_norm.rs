//! Recognises normals whose dual norms agree at every decision.
//!
//! A p-norm ignores the order and the signs of its entries. So two normals share one norm if their entries are the same
//! expressions up to order and sign, once each normal is divided by its largest coefficient.

use std::cmp::Ordering;

use crate::expr::Affine;
use crate::tolerance::SAME_COEFFICIENT;

/// A normal in a form that can be compared.
pub(super) struct Signature {
    /// What the normal was divided by.
    pub size: f64,
    pub entries: Vec<Affine>,
}

impl Signature {
    pub fn new(entries: &[Affine]) -> Self {
        let size = entries.iter().flat_map(coefficients).fold(0.0, |size: f64, value| size.max(value.abs()));
        let signed = |entry: &Affine| entry.times(coefficients(entry).next().map_or(1.0, f64::signum) / size);
        let mut entries: Vec<Affine> = entries.iter().map(signed).collect();
        entries.sort_by(|a, b| {
            let by_value = || coefficients(a).partial_cmp(coefficients(b)).unwrap_or(Ordering::Equal);
            columns(a).cmp(columns(b)).then_with(by_value)
        });
        Self { size, entries }
    }

    /// The same normal, divided by another size.
    pub fn over(self, size: f64) -> Self {
        Self { size, entries: self.entries.iter().map(|entry| entry.times(self.size / size)).collect() }
    }

    pub fn matches(&self, other: &Self) -> bool {
        let close = |(a, b): (f64, f64)| (a - b).abs() <= SAME_COEFFICIENT * a.abs();
        let same = |(a, b)| columns(a).eq(columns(b)) && coefficients(a).zip(coefficients(b)).all(close);
        self.entries.len() == other.entries.len() && self.entries.iter().zip(&other.entries).all(same)
    }
}

fn coefficients(entry: &Affine) -> impl Iterator<Item = f64> {
    entry.entries.iter().map(|entry| entry.value).chain([entry.constant])
}

fn columns(entry: &Affine) -> impl Iterator<Item = usize> {
    entry.entries.iter().map(|entry| entry.column)
}
