//! Generates a meshed, congested grid.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::Point2;

use super::grid::{Grid, Line, Unit};

/// What the units can make, over the load.
const CAPACITY: f64 = 1.5;

impl Grid {
    /// Its lines have no limits until `size_lines` gives them some.
    pub fn generate(buses: usize, rng: &mut ChaCha8Rng) -> Self {
        let load: Vec<f64> =
            (0..buses).map(|_| if rng.random_bool(0.7) { rng.random_range(20.0..140.0) } else { 0.0 }).collect();
        let units = units(buses, CAPACITY * load.iter().sum::<f64>(), rng);
        Self::new(load, units, mesh(buses, rng)).expect("the mesh holds a spanning tree")
    }

    /// Sizes each line for all units running at the same share of their capacity, with room for all that the farms
    /// can add or withhold. So that dispatch is safe, and the cheapest one overloads some lines.
    pub fn size_lines(&mut self, farms: &[usize], forecast: f64, rng: &mut ChaCha8Rng) {
        let total = self.total_load();
        for l in 0..self.lines.len() {
            let from_units: f64 = self.units.iter().map(|unit| self.shift[(l, unit.bus)] * unit.most / CAPACITY).sum();
            let from_farms = farms.iter().map(|&bus| forecast * (self.shift[(l, bus)] - from_units / total));
            let flow = self.flow_of_loads(l) + from_units + from_farms.clone().sum::<f64>();
            let swing: f64 = from_farms.map(f64::abs).sum();
            self.lines[l].limit = rng.random_range(1.1..1.6) * flow.abs() + swing + rng.random_range(15.0..60.0);
        }
    }
}

fn units(buses: usize, capacity: f64, rng: &mut ChaCha8Rng) -> Vec<Unit> {
    let sizes: Vec<f64> = (0..(buses / 6).max(12)).map(|_| rng.random_range(1.0..5.0)).collect();
    let per_size = capacity / sizes.iter().sum::<f64>();
    let unit = |size: &f64| {
        let most = size * per_size;
        let least = rng.random_range(0.0..0.3) * most;
        Unit { bus: rng.random_range(0..buses), least, most, cost: rng.random_range(10.0..50.0) }
    };
    sizes.iter().map(unit).collect()
}

/// Scatters the buses over a square, and joins each to the nearest before it. Every other one is joined to the second
/// nearest too, which gives about as many loops as the IEEE grids have.
fn mesh(buses: usize, rng: &mut ChaCha8Rng) -> Vec<Line> {
    let places: Vec<Point2<f64>> = (0..buses).map(|_| Point2::new(rng.random(), rng.random())).collect();
    let mut lines = Vec::new();
    for from in 1..buses {
        let distance = |to: usize| (places[from] - places[to]).norm();
        let mut earlier: Vec<usize> = (0..from).collect();
        earlier.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let line = |to| Line { from, to, reactance: 0.02 + 0.3 * distance(to), limit: f64::INFINITY };
        lines.extend(earlier.into_iter().take(1 + from % 2).map(line));
    }
    lines
}
