//! Which samples are held out together.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy, Debug)]
pub(super) enum Order {
    Shuffled { seed: u64 },
    Contiguous,
}

/// The fold of each sample. Sizes differ by at most one.
#[derive(Clone, Debug)]
pub(super) struct Folds(Vec<usize>);

impl Folds {
    pub fn new(samples: usize, folds: usize, order: Order) -> Self {
        let mut fold_of: Vec<usize> = (0..samples).map(|sample| sample * folds / samples).collect();
        if let Order::Shuffled { seed } = order {
            fold_of.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
        }
        Self(fold_of)
    }

    pub fn of_each_sample(&self) -> &[usize] {
        &self.0
    }

    pub fn held_out(&self, fold: usize) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&sample| self.0[sample] == fold)
    }

    pub fn training(&self, fold: usize) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&sample| self.0[sample] != fold)
    }
}
