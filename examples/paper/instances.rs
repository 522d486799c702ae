//! Seeded instances of the paper's two problems. The benchmark uses them too.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

const FACTORIES: usize = 5;

/// Ship one good from five factories so that every centre's demand is met (the paper's section 3.2).
pub struct Transport {
    /// A row a factory, a column a centre.
    pub cost: DMatrix<f64>,
    pub capacity: Vec<f64>,
    pub demand: RandomVector,
}

/// A model, and its one chance constraint.
pub struct Stated {
    pub model: Model,
    pub chance: ChanceId,
}

impl Transport {
    /// Demands are uniform within 20% of their means.
    pub fn uniform(centres: usize, samples: usize, seed: u64) -> wdro::Result<Self> {
        Self::new(centres, seed, |means, rng| {
            DMatrix::from_fn(samples, means.len(), |_, d| means[d] * rng.random_range(0.8..1.2))
        })
    }

    /// `draw` turns the centres' mean demands into samples. The factories can make 150% of the largest total demand.
    pub fn new(
        centres: usize,
        seed: u64,
        draw: impl FnOnce(&[f64], &mut ChaCha8Rng) -> DMatrix<f64>,
    ) -> wdro::Result<Self> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut uniform = |count: usize| (0..count).map(|_| rng.random_range(0.0..10.0)).collect::<Vec<f64>>();
        let (east, north) = (uniform(FACTORIES + centres), uniform(FACTORIES + centres));
        let (means, shares) = (uniform(centres), uniform(FACTORIES));
        let distance = |f: usize, d: usize| (east[f] - east[FACTORIES + d]).hypot(north[f] - north[FACTORIES + d]);
        let demand = draw(&means, &mut rng);
        let per_share = 1.5 * demand.column_sum().max() / shares.iter().sum::<f64>();
        let capacity = shares.iter().map(|share| share * per_share).collect();
        Ok(Self {
            cost: DMatrix::from_fn(FACTORIES, centres, distance),
            capacity,
            demand: RandomVector::from_matrix(demand)?,
        })
    }

    /// Declares all but the chance constraint, and returns what each centre receives.
    pub fn network(&self, model: &mut Model) -> Vec<Linear> {
        let centres = self.demand.dim();
        variables!(model; ship[0..FACTORIES, 0..centres] >= 0);
        model.minimize(sum!(self.cost[f, d] * ship[f, d] for f in 0..FACTORIES, d in 0..centres));
        model.add(constraint!(sum!(ship[f, d] for d in 0..centres) <= self.capacity[f] for f in 0..FACTORIES));
        (0..centres).map(|d| sum!(ship[f, d] for f in 0..FACTORIES)).collect()
    }

    pub fn state(&self, risk: f64, radius: f64) -> Stated {
        let (mut model, ξ) = (Model::new(), &self.demand);
        let received = self.network(&mut model);
        let chance = model.add(chance_constraint!(
            P[&received[d] >= ξ[d] for d in 0..ξ.dim()] >= 1 - risk over wasserstein(radius, Norm::L2)
        ));
        Stated { model, chance }
    }
}

/// Reach a return of 1 at the least cost (the paper's section 3.1).
pub struct Portfolio {
    pub cost: Vec<f64>,
    pub returns: RandomVector,
}

impl Portfolio {
    /// Costs are whole numbers from 1 to 100, and returns are uniform from 0.8 to 1.5.
    pub fn uniform(assets: usize, samples: usize, seed: u64) -> wdro::Result<Self> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let cost = (0..assets).map(|_| f64::from(rng.random_range(1..=100))).collect();
        let returns = DMatrix::from_fn(samples, assets, |_, _| rng.random_range(0.8..1.5));
        Ok(Self { cost, returns: RandomVector::from_matrix(returns)? })
    }

    pub fn state(&self, risk: f64, radius: f64) -> Stated {
        let (mut model, ξ) = (Model::new(), &self.returns);
        variables!(model; x[0..ξ.dim()] >= 0);
        model.minimize(sum!(self.cost[k] * x[k] for k in 0..ξ.dim()));
        let chance = model.add(chance_constraint!(P[ξ.dot(x) > 1] >= 1 - risk over wasserstein(radius, Norm::L2)));
        Stated { model, chance }
    }
}

/// The paper's ten radii: evenly spaced from 0.001 to just past the largest at which the model is feasible.
pub fn ten_radii(stated: &Stated, options: &Options) -> wdro::Result<Vec<f64>> {
    let last = 1.001 * stated.model.largest_radius(stated.chance, options)?;
    Ok((0..10).map(|step| 0.001 + (last - 0.001) * f64::from(step) / 9.0).collect())
}
