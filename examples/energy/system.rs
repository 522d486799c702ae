//! A power system at one hour. Power is in MW, and areas are counted from 0.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StudentT};
use wdro::RandomVector;

use crate::Fallible;

pub struct System {
    /// For each area.
    pub load: Vec<f64>,
    pub units: Vec<Unit>,
    pub farms: Vec<Farm>,
    pub ties: Vec<Tie>,
    /// Each farm's output less its forecast, at this hour of each past day.
    pub errors: RandomVector,
}

pub struct Unit {
    pub area: usize,
    pub capacity: f64,
    /// How far it can move in the time that reserve is given.
    pub ramp: f64,
    /// In $/MWh.
    pub cost: f64,
}

pub struct Farm {
    pub area: usize,
    pub forecast: f64,
}

/// A line between two areas.
pub struct Tie {
    pub from: usize,
    pub to: usize,
    pub limit: f64,
}

impl System {
    /// Three areas in a ring, with 18 units and 4 farms. The farms' errors are heavy-tailed, and share their weather.
    pub fn seeded() -> Fallible<Self> {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let unit = |g: usize| {
            let capacity = rng.random_range(150.0..350.0);
            Unit { area: g % 3, capacity, ramp: 0.4 * capacity, cost: rng.random_range(15.0..60.0) }
        };
        let units = (0..18).map(unit).collect();
        let noise = StudentT::new(5.0)?;
        let day = |_| {
            let weather = 25.0 * noise.sample(&mut rng);
            [(); 4].map(|()| weather + 25.0 * noise.sample(&mut rng))
        };
        Ok(Self {
            load: vec![1000.0, 1200.0, 900.0],
            units,
            farms: [0, 1, 2, 2].into_iter().map(|area| Farm { area, forecast: 200.0 }).collect(),
            ties: (0..3).map(|from| Tie { from, to: (from + 1) % 3, limit: 100.0 }).collect(),
            errors: RandomVector::from_rows((0..400).map(day))?,
        })
    }
}
