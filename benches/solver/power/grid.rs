//! A grid under the DC approximation, in MW.

use wdro::nalgebra::DMatrix;

pub struct Unit {
    pub bus: usize,
    pub least: f64,
    pub most: f64,
    /// For each MW.
    pub cost: f64,
}

pub struct Line {
    pub from: usize,
    pub to: usize,
    pub reactance: f64,
    pub limit: f64,
}

pub struct Grid {
    /// At each bus.
    pub load: Vec<f64>,
    pub units: Vec<Unit>,
    pub lines: Vec<Line>,
    /// Each line's flow for a MW that enters at each bus and leaves at the first.
    pub shift: DMatrix<f64>,
}

impl Grid {
    /// Gives `None` if the lines do not join all buses.
    pub fn new(load: Vec<f64>, units: Vec<Unit>, lines: Vec<Line>) -> Option<Self> {
        let mut incidence = DMatrix::zeros(lines.len(), load.len());
        let mut flow_by_angle = incidence.clone();
        for (l, line) in lines.iter().enumerate() {
            for (bus, sign) in [(line.from, 1.0), (line.to, -1.0)] {
                incidence[(l, bus)] = sign;
                flow_by_angle[(l, bus)] = sign / line.reactance;
            }
        }
        // The first bus has the angle 0.
        let (incidence, flow_by_angle) = (incidence.remove_column(0), flow_by_angle.remove_column(0));
        let angle_by_injection = (incidence.transpose() * &flow_by_angle).try_inverse()?;
        let shift = (flow_by_angle * angle_by_injection).insert_column(0, 0.0);
        // Rounding restores the zeros that the inverse blurs.
        Some(Self { load, units, lines, shift: shift.map(|factor: f64| (factor * 1e5).round() / 1e5) })
    }

    pub fn total_load(&self) -> f64 {
        self.load.iter().sum()
    }

    /// What the loads alone make a line carry.
    pub fn flow_of_loads(&self, line: usize) -> f64 {
        -self.load.iter().enumerate().map(|(bus, load)| self.shift[(line, bus)] * load).sum::<f64>()
    }
}
