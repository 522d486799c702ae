//! The network that `zones` and `suppliers` share: sources of limited capacity ship one good to customers.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::{DMatrix, Point2};
use wdro::prelude::*;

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
