//! A power system at one hour. Power is in MW, and areas and buses are counted from 0.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StudentT};
use wdro::RandomVector;
use wdro::nalgebra::DMatrix;

use crate::Fallible;

pub struct System {
    /// For each area.
    pub load: Vec<f64>,
    pub buses: Vec<Bus>,
    pub lines: Vec<Line>,
    pub units: Vec<Unit>,
    pub farms: Vec<Farm>,
    /// Each farm's output less its forecast, at this hour of each past day.
    pub errors: RandomVector,
}

pub struct Bus {
    pub area: usize,
    pub load: f64,
}

/// A line between two buses.
pub struct Line {
    pub from: usize,
    pub to: usize,
    pub reactance: f64,
    pub limit: f64,
}

pub struct Unit {
    pub area: usize,
    pub bus: usize,
    pub capacity: f64,
    /// How far it can move in the time that reserve is given.
    pub ramp: f64,
    /// In $/MWh.
    pub cost: f64,
}

pub struct Farm {
    pub area: usize,
    pub bus: usize,
    pub forecast: f64,
    pub rating: f64,
}

/// A line between two areas.
pub struct Tie {
    pub from: usize,
    pub to: usize,
    pub limit: f64,
}

impl System {
    /// Three areas in a ring, each a triangle of buses, with 18 units and 4 farms. The farms' errors are heavy-tailed,
    /// and share their weather.
    pub fn seeded() -> Fallible<Self> {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let unit = |g: usize| {
            let capacity = rng.random_range(150.0..350.0);
            Unit {
                area: g % 3,
                bus: 3 * (g % 3) + g / 6,
                capacity,
                ramp: 0.4 * capacity,
                cost: rng.random_range(15.0..60.0),
            }
        };
        let units = (0..18).map(unit).collect();
        let noise = StudentT::new(5.0)?;
        let day = |_| {
            let weather = 25.0 * noise.sample(&mut rng);
            [(); 4].map(|()| f64::clamp(weather + 25.0 * noise.sample(&mut rng), -200.0, 200.0))
        };
        let load = vec![1000.0, 1200.0, 900.0];
        let within = |from: usize| Line { from, to: from / 3 * 3 + (from + 1) % 3, reactance: 0.1, limit: 250.0 };
        let between = |area: usize| Line { from: 3 * area + 2, to: (3 * area + 3) % 9, reactance: 0.3, limit: 100.0 };
        Ok(Self {
            buses: (0..9).map(|bus| Bus { area: bus / 3, load: load[bus / 3] / 3.0 }).collect(),
            load,
            lines: (0..9).map(within).chain((0..3).map(between)).collect(),
            units,
            farms: [1, 4, 6, 7].map(|bus| Farm { area: bus / 3, bus, forecast: 200.0, rating: 400.0 }).into(),
            errors: RandomVector::from_rows((0..400).map(day))?,
        })
    }

    pub fn ties(&self) -> Vec<Tie> {
        let tie =
            |line: &Line| Tie { from: self.buses[line.from].area, to: self.buses[line.to].area, limit: line.limit };
        self.lines.iter().map(tie).filter(|tie| tie.from != tie.to).collect()
    }

    pub fn load_less_forecast(&self) -> f64 {
        self.load.iter().sum::<f64>() - self.farms.iter().map(|farm| farm.forecast).sum::<f64>()
    }

    /// For each line and bus, the DC flow on the line when a megawatt goes from that bus to the first.
    pub fn flow_factors(&self) -> Fallible<DMatrix<f64>> {
        let (lines, buses) = (&self.lines, self.buses.len());
        let end = |l: usize, bus: usize| f64::from(lines[l].from == bus) - f64::from(lines[l].to == bus);
        let incidence = DMatrix::from_fn(lines.len(), buses - 1, |l, other| end(l, other + 1));
        let flows = DMatrix::from_fn(lines.len(), buses - 1, |l, other| incidence[(l, other)] / lines[l].reactance);
        let angles = (incidence.transpose() * &flows).cholesky().ok_or("some buses are cut off from the rest")?;
        Ok((flows * angles.inverse()).insert_column(0, 0.0))
    }
}
