//! The samples that a risk lets go.

/// Rounding in `risk · N` must not cost or gain a sample.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct Tail {
    /// `εN`.
    pub mass: f64,
}

impl Tail {
    pub fn new(risk: f64, samples: usize) -> Self {
        Self { mass: risk * samples as f64 }
    }

    /// `⌊εN⌋`, the most samples that may be given up at radius 0.
    pub fn whole(self) -> usize {
        (self.mass + ROUNDING) as usize
    }

    /// `⌈εN⌉ − 1`, the most at a positive radius.
    pub fn below(self) -> usize {
        (self.mass - ROUNDING).ceil() as usize - 1
    }

    /// The threshold that any safe decision can do with, where the budget `θN·ν` is at most this.
    pub fn greatest_threshold(self, budget: f64) -> f64 {
        budget / (self.mass - self.below() as f64)
    }
}
