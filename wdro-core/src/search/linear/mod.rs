//! A warm-started LP whose sample columns and rows come only when they are needed.

mod cones;
mod master;
mod skeleton;

pub(super) use cones::OuterCone;
pub(super) use master::{Cut, Master, Snapshot, Tag};
pub(super) use skeleton::{BlockColumns, Skeleton};

use crate::expr::Affine;

/// What cuts are tested against: a point (`unit` is 1), or an improving ray (`unit` is 0).
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    pub values: &'a [f64],
    pub unit: f64,
}

impl<'a> Probe<'a> {
    pub fn point(values: &'a [f64]) -> Self {
        Self { values, unit: 1.0 }
    }

    pub fn of(self, expression: &Affine) -> f64 {
        let terms = expression.entries.iter().map(|entry| entry.value * self.values[entry.column]);
        self.unit * expression.constant + terms.sum::<f64>()
    }

    /// A side or a bound as this probe meets it: along a ray, only whether it is finite matters.
    pub fn side(self, side: f64) -> f64 {
        if side.is_finite() { self.unit * side } else { side }
    }
}
