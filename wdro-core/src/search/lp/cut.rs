//! A cut, and the point or ray that it is tested against.

use std::sync::Arc;

use crate::expr::Affine;
use crate::reformulate::{Block, Facing};

/// `row ≥ 0`, in the base LP's columns.
#[derive(Debug)]
pub(crate) struct Cut {
    pub row: Affine,
    /// The name under which the statistics count it.
    pub family: &'static str,
    pub subject: Subject,
}

impl Cut {
    pub fn new(row: Affine, family: &'static str, subject: Subject) -> Arc<Self> {
        Arc::new(Self { row, family, subject })
    }
}

/// What a cut is about, for those who must find it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// Nothing that anyone looks for.
    Other,
    Cone,
    Cost,
    /// A knapsack, whatever the node.
    Knapsack,
    Sample {
        block: usize,
        sample: usize,
    },
    Condition {
        block: usize,
        condition: usize,
    },
    /// A kept sample's row in a bilinear condition, which holds only near the point where it was written.
    Linearised {
        block: usize,
        condition: usize,
        sample: usize,
    },
    /// In a fixed subproblem, this too holds only near where it was written.
    Member {
        block: usize,
        bundle: usize,
        member: usize,
    },
    /// In a fixed subproblem, the tangents of a ball of higher order.
    Excess {
        block: usize,
    },
    Product {
        block: usize,
    },
    /// A sum over many of a block's kept samples.
    Group {
        block: usize,
    },
}

/// What cuts are tested against: a point (`unit` is 1), or an improving ray (`unit` is 0).
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub values: &'a [f64],
    /// What constants are multiplied by.
    pub unit: f64,
}

impl<'a> Probe<'a> {
    pub fn point(values: &'a [f64]) -> Self {
        Self { values, unit: 1.0 }
    }

    pub fn is_ray(self) -> bool {
        self.unit == 0.0
    }

    pub fn of(self, expression: &Affine) -> f64 {
        let terms = expression.entries.iter().map(|entry| entry.value * self.values[entry.column]);
        self.unit * expression.constant + terms.sum::<f64>()
    }

    pub fn facing<'b>(self, block: &'b Block, condition: usize) -> Facing<'b> {
        Facing::new(&block.conditions[condition], block.dual, self.values, self.unit)
    }

    /// A side or a bound as this probe meets it: along a ray, only whether it is finite matters.
    pub fn side(self, side: f64) -> f64 {
        if side.is_finite() { self.unit * side } else { side }
    }
}
