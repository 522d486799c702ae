//! The periods that `rules` and `lots` share: one good is made over time, for a random demand.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;

use super::normal;

pub struct Production {
    /// Of making a unit in each period, and of holding it to the end.
    pub cost: Vec<f64>,
    /// A row a sample, a column a period.
    pub demand: DMatrix<f64>,
}

impl Production {
    /// Demands are seasonal, lognormal, and correlated from one period to the next.
    pub fn generate(periods: usize, samples: usize, rng: &mut ChaCha8Rng) -> Self {
        let cost = (0..periods).map(|t| rng.random_range(1.0..3.0) + 0.2 * (periods - t) as f64).collect();
        let mut demand = DMatrix::zeros(samples, periods);
        for mut path in demand.row_iter_mut() {
            let mut shock = normal(rng);
            for t in 0..periods {
                shock = 0.5 * shock + 0.87 * normal(rng);
                path[t] = 50.0 * (1.0 + 0.4 * (t as f64 / 2.0).sin()) * (0.25 * shock).exp();
            }
        }
        Self { cost, demand }
    }
}
