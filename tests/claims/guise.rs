//! The five guises in which a model is posed, and how a decision is carried from one to another.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::case::{Affine, Case, Variable};
use crate::generate::plain_case;

/// What stands for a huge bound or factor in a tame model.
const TAME: f64 = 1e3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guise {
    Plain,
    Rescaled,
    Slack,
    Wide,
    Wild,
}

pub const GUISES: [Guise; 5] = [Guise::Plain, Guise::Rescaled, Guise::Slack, Guise::Wide, Guise::Wild];

/// A model in one guise.
pub struct Posed {
    pub guise: Guise,
    pub case: Case,
    /// A well-scaled likeness for HiGHS to search, or `None` if the plain model has the same decisions.
    pub tame: Option<Case>,
    /// For each variable of the plain model, what its value is multiplied by in this guise.
    factors: Vec<f64>,
}

/// One random model in every guise. Five seeds in a row share a family, and each stands for one of its members.
pub struct Family([Posed; GUISES.len()]);

impl Family {
    const SIZE: u64 = GUISES.len() as u64;

    pub fn of(seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed / Self::SIZE);
        let plain = plain_case(rng);
        Self(GUISES.map(|guise| Posed::new(&plain, guise, rng)))
    }

    /// The families of these seeds, each once.
    pub fn all_of(seeds: Range<u64>) -> impl Iterator<Item = Self> {
        (seeds.start - seeds.start % Self::SIZE..seeds.end).step_by(GUISES.len()).map(Self::of)
    }

    pub fn member(&self, seed: u64) -> &Posed {
        &self.0[(seed % Self::SIZE) as usize]
    }

    pub fn members(&self) -> impl Iterator<Item = &Posed> {
        self.0.iter()
    }
}

impl Posed {
    fn new(plain: &Case, guise: Guise, rng: &mut ChaCha8Rng) -> Self {
        let mut posed = Self { guise, case: plain.clone(), tame: None, factors: vec![1.0; plain.variables.len()] };
        match guise {
            Guise::Plain => posed.tame = Some(plain.clone()),
            Guise::Rescaled => posed.rescale(rng),
            Guise::Slack => posed.add_dear_slack(rng),
            Guise::Wide => posed.widen_bounds(rng),
            Guise::Wild => posed.inflate_a_sample(rng),
        }
        posed
    }

    /// What a decision of `source` stands for in this guise. It need not be feasible here.
    pub fn carry(&self, source: &Posed, x: &[f64]) -> Vec<f64> {
        if source.guise == self.guise {
            return x.to_vec();
        }
        // A slack stays at 0. The clamp undoes the rounding of a value that lay on its bound.
        let mut carried = vec![0.0; self.case.variables.len()];
        for (j, factor) in self.factors.iter().enumerate() {
            let Variable { lower, upper, .. } = self.case.variables[j];
            carried[j] = (x[j] / source.factors[j] * factor).clamp(lower, upper);
        }
        carried
    }

    /// Gives the objective, the samples, and each continuous variable, row and condition a unit of its own.
    fn rescale(&mut self, rng: &mut ChaCha8Rng) {
        let mut draw = || power_of_ten(rng, -5.0..5.0);
        let case = &mut self.case;
        for (variable, factor) in case.variables.iter_mut().zip(&mut self.factors) {
            if !variable.integer {
                *factor = draw();
                variable.lower *= *factor;
                variable.upper *= *factor;
            }
        }
        for function in case.functions_mut() {
            for (coefficient, factor) in function.coefficients.iter_mut().zip(&self.factors) {
                *coefficient /= factor;
            }
        }
        case.objective.multiply(draw());
        for row in &mut case.rows {
            row.multiply(draw());
        }

        let sample_factor = draw();
        for value in case.samples.iter_mut().flatten() {
            *value *= sample_factor;
        }
        for chance in &mut case.chances {
            chance.radius *= sample_factor;
            for condition in &mut chance.conditions {
                let factor = draw();
                condition.base.multiply(factor);
                for entry in &mut condition.normal {
                    entry.multiply(factor / sample_factor);
                }
            }
        }
    }

    /// Adds a variable that relaxes every row and condition, at a huge cost.
    fn add_dear_slack(&mut self, rng: &mut ChaCha8Rng) {
        let case = &mut self.case;
        let slack = case.variables.len();
        case.variables.push(Variable { lower: 0.0, upper: f64::INFINITY, integer: false });
        for function in case.functions_mut() {
            function.coefficients.push(0.0);
        }
        for row in &mut case.rows {
            row.coefficients[slack] = 1.0;
        }
        for condition in case.chances.iter_mut().flat_map(|chance| &mut chance.conditions) {
            condition.base.coefficients[slack] = 1.0;
        }
        case.objective.coefficients[slack] = case.as_cost(power_of_ten(rng, 8.0..15.0));

        // HiGHS only minimises the slack. Where that can be 0, the plain model's decision is the one to beat.
        let mut tame = case.clone();
        tame.variables[slack].upper = TAME;
        tame.objective.coefficients.fill(0.0);
        tame.objective.coefficients[slack] = case.as_cost(1.0);
        self.tame = Some(tame);
    }

    /// Makes the bounds huge. Rows hold the true ones, but in some models not for every variable.
    fn widen_bounds(&mut self, rng: &mut ChaCha8Rng) {
        let mut tame = self.case.clone();
        let count = self.case.variables.len();
        let loose_share = if rng.random_bool(0.3) { 0.4 } else { 0.0 };
        let mut any_loose = false;
        for (j, variable) in self.case.variables.iter_mut().enumerate() {
            if rng.random_bool(loose_share) {
                any_loose = true;
                tame.variables[j] = Variable { lower: -TAME, upper: TAME, ..*variable };
            } else {
                for (coefficient, constant) in [(1.0, -variable.lower), (-1.0, variable.upper)] {
                    let mut coefficients = vec![0.0; count];
                    coefficients[j] = coefficient;
                    self.case.rows.push(Affine { coefficients, constant });
                }
            }
            variable.upper = power_of_ten(rng, 6.0..12.0).round();
            variable.lower = -variable.upper;
        }
        self.tame = any_loose.then_some(tame);
    }

    /// Multiplies one sample by a huge factor.
    fn inflate_a_sample(&mut self, rng: &mut ChaCha8Rng) {
        let mut tame = self.case.clone();
        let wild = rng.random_range(0..tame.samples.len());
        let factor = power_of_ten(rng, 3.0..9.0);
        for k in 0..tame.samples[wild].len() {
            self.case.samples[wild][k] *= factor;
            tame.samples[wild][k] *= TAME;
        }
        self.tame = Some(tame);
    }
}

fn power_of_ten(rng: &mut ChaCha8Rng, exponents: Range<f64>) -> f64 {
    10_f64.powf(rng.random_range(exponents))
}
