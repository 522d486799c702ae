//! The network that `zones`, `sites` and `suppliers` share: sources of limited capacity ship one good to customers.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::{DMatrix, Point2};
use wdro::prelude::*;

use super::normal;

pub struct Customers {
    pub mean: Vec<f64>,
    /// A row a sample, a column a customer.
    pub demand: DMatrix<f64>,
}

impl Customers {
    /// Demands are lognormal with a common factor.
    pub fn generate(count: usize, samples: usize, rng: &mut ChaCha8Rng) -> Self {
        let mean: Vec<f64> = (0..count).map(|_| rng.random_range(5.0..35.0)).collect();
        let common: Vec<f64> = (0..samples).map(|_| normal(rng)).collect();
        let demand = DMatrix::from_fn(samples, count, |i, d| mean[d] * (0.1 * common[i] + 0.15 * normal(rng)).exp());
        Self { mean, demand }
    }
}

pub struct Shipping {
    /// A row a source, a column a customer.
    pub cost: DMatrix<f64>,
    pub capacity: Vec<f64>,
}

impl Shipping {
    /// Scatters the sources and the customers over a square with this side. A cost is a distance.
    pub fn scatter(capacity: Vec<f64>, customers: usize, side: f64, rng: &mut ChaCha8Rng) -> Self {
        let mut places = |count| -> Vec<Point2<f64>> {
            (0..count).map(|_| side * Point2::new(rng.random::<f64>(), rng.random())).collect()
        };
        let (from, to) = (places(capacity.len()), places(customers));
        Self { cost: DMatrix::from_fn(from.len(), to.len(), |s, d| (from[s] - to[d]).norm()), capacity }
    }

    /// Declares all but the chance constraints, and returns what each customer receives.
    pub fn declare(&self, model: &mut Model) -> Vec<Linear> {
        let (sources, customers) = self.cost.shape();
        variables!(model; ship[0..sources, 0..customers] >= 0);
        model.minimize(sum!(self.cost[s, d] * ship[s, d] for s in 0..sources, d in 0..customers));
        model.add(constraint!(sum!(ship[s, d] for d in 0..customers) <= self.capacity[s] for s in 0..sources));
        (0..customers).map(|d| sum!(ship[s, d] for s in 0..sources)).collect()
    }
}
