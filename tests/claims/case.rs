//! A model as plain numbers, which wdro, HiGHS and the closed form each read for themselves.

use serde::Serialize;

#[derive(Clone, Serialize)]
pub struct Case {
    pub variables: Vec<Variable>,
    pub maximize: bool,
    pub objective: Affine,
    /// Each must be at least 0.
    pub rows: Vec<Affine>,
    pub samples: Vec<Vec<f64>>,
    pub chances: Vec<Chance>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
}

/// All conditions must hold together, with a probability of `1 - risk` or more.
#[derive(Clone, Serialize)]
pub struct Chance {
    pub risk: f64,
    pub radius: f64,
    pub norm: Norm,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Copy, Serialize)]
pub enum Norm {
    L1,
    L2,
    LInf,
}

/// `base(x) + normal(x) · ξ >= 0`.
#[derive(Clone, Serialize)]
pub struct Condition {
    pub base: Affine,
    pub normal: Vec<Affine>,
}

/// A function of the decision, with a coefficient for every variable.
#[derive(Clone, Serialize)]
pub struct Affine {
    pub coefficients: Vec<f64>,
    pub constant: f64,
}

impl Case {
    /// An objective value as a cost, so that less is better in either sense.
    pub fn as_cost(&self, objective: f64) -> f64 {
        if self.maximize { -objective } else { objective }
    }

    pub fn cost(&self, x: &[f64]) -> f64 {
        self.as_cost(self.objective.at(x))
    }

    /// The objective, the rows, and every condition's base and normal.
    pub fn functions_mut(&mut self) -> Vec<&mut Affine> {
        let mut functions = vec![&mut self.objective];
        functions.extend(&mut self.rows);
        for condition in self.chances.iter_mut().flat_map(|chance| &mut chance.conditions) {
            functions.push(&mut condition.base);
            functions.extend(&mut condition.normal);
        }
        functions
    }
}

impl Condition {
    /// The left side, at a decision and a sample.
    pub fn at(&self, x: &[f64], sample: &[f64]) -> f64 {
        self.base.at(x) + self.normal.iter().zip(sample).map(|(entry, ξ)| entry.at(x) * ξ).sum::<f64>()
    }

    /// The size of the left side's terms.
    pub fn size(&self, x: &[f64], sample: &[f64]) -> f64 {
        self.base.size(x) + self.normal.iter().zip(sample).map(|(entry, ξ)| entry.size(x) * ξ.abs()).sum::<f64>()
    }
}

impl Affine {
    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + self.coefficients.iter().zip(x).map(|(a, x)| a * x).sum::<f64>()
    }

    /// The size of the terms, of which every tolerance is a share.
    pub fn size(&self, x: &[f64]) -> f64 {
        self.constant.abs() + self.coefficients.iter().zip(x).map(|(a, x)| (a * x).abs()).sum::<f64>()
    }

    /// Whether it is a constant plus or minus one variable.
    pub fn is_bound(&self) -> bool {
        let mut sizes = self.coefficients.iter().filter(|&&a| a != 0.0).map(|a| a.abs());
        sizes.next() == Some(1.0) && sizes.next().is_none()
    }

    pub fn multiply(&mut self, factor: f64) {
        self.constant *= factor;
        for coefficient in &mut self.coefficients {
            *coefficient *= factor;
        }
    }
}
