//! The largest radius at which a model is feasible.

use std::panic::Location;

use super::feasibility::{Feasibility, Tester};
use crate::error::{Conflict, Diagnosis, Error, Fault, Mistake, Result};
use crate::expr::Number;
use crate::language::Model;
use crate::limits::check_number;
use crate::model::{ChanceId, Checked};
use crate::progress::StatusLine;
use crate::solve::{Method, Options, foreign};
use crate::text::number;

/// The radius is found to this relative precision.
const PRECISION: f64 = 1e-4;
/// A radius this many times the samples' size counts as infinite, and one this many times smaller than a radius that
/// is too large counts as zero.
const BEYOND: f64 = 1e6;

impl Model {
    /// The largest radius of one chance constraint at which the model has a solution by the chosen method, to 0.01%.
    ///
    /// A certified decision exists at the radius returned. It is infinite if the model withstands a million times the
    /// size of the samples. If even radius 0 is infeasible, the error says why.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?;
    /// let mut model = Model::new();
    /// variables!(model; 0 <= stock <= 12);
    /// let service = model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.75 over wasserstein(0.1, Norm::L2)));
    /// assert!((model.largest_radius(service, &Options::new())? - 0.5).abs() < 1e-4);
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn largest_radius(&self, chance: ChanceId, options: &Options) -> Result<f64> {
        self.search_radius(chance, None, options)
    }

    #[track_caller]
    fn search_radius(&self, chance: ChanceId, budget: Option<f64>, options: &Options) -> Result<f64> {
        let (origin, clock, model) = (Location::caller(), options.start_clock(), self.check()?);
        let position = model.chance(chance).ok_or_else(|| foreign("chance constraint").at(origin))?;
        let geometry = model.chances[position].ball.geometry;
        if !geometry.adversary().has_radius() {
            return Err(Fault::new(Mistake::Radius, format!("`{}()` has no radius", geometry.name())).at(origin));
        }
        let _line = StatusLine::show(options.screen(), || "looking for the largest radius".to_owned());
        let tester = Tester::new(options.clone(), clock).within(budget);
        match tester.open_bracket(&model, position, f64::INFINITY)? {
            Some(mut bracket) => tester.close_bracket(&model, position, &mut bracket).map(|()| bracket.feasible),
            None => {
                let mut classical = self.clone();
                classical.set_radius(chance, 0);
                let least = classical.solve_with(options)?.objective();
                let Some(budget) = budget else {
                    return Err(Error::solver("the model is feasible only within tolerances"));
                };
                let name = format!("the budget of {}, where radius 0 takes {}", number(budget), number(least));
                let conflicts = vec![Conflict { name, place: origin.into() }];
                Err(Error::Infeasible { diagnosis: Diagnosis { conflicts, ..Diagnosis::default() } })
            }
        }
    }

    /// The largest radius of one chance constraint that a budget buys: at which the objective can be at most `budget`
    /// if it is minimised, and at least that if it is maximised. Otherwise it is as
    /// [`largest_radius`](Self::largest_radius), except that a budget within the gap of the optimum may count as too
    /// small. If it buys not even radius 0, the error says what that takes.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]])?;
    /// let mut model = Model::new();
    /// variables!(model; stock >= 0);
    /// model.minimize(5 * stock);
    /// let service = model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.75 over wasserstein(0.1, Norm::L2)));
    /// assert!((model.largest_radius_within(service, 60, &Options::new())? - 0.5).abs() < 1e-4);
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn largest_radius_within(&self, chance: ChanceId, budget: impl Number, options: &Options) -> Result<f64> {
        let (budget, origin) = (budget.into_f64(), Location::caller());
        check_number(budget, "the budget").map_err(|fault| fault.at(origin))?;
        self.search_radius(chance, Some(budget), options)
    }
}

/// Radii that are known to be feasible, and not to be.
#[derive(Clone, Copy)]
pub(super) struct Bracket {
    pub feasible: f64,
    infeasible: f64,
}

impl Tester {
    /// `None` if the model is infeasible even at radius 0. It must be infeasible at `too_large`.
    pub(super) fn open_bracket(&self, model: &Checked, position: usize, too_large: f64) -> Result<Option<Bracket>> {
        let feasible = self.withstood(model, position, 0.0)?;
        Ok(feasible.map(|feasible| Bracket { feasible: feasible.min(too_large), infeasible: too_large }))
    }

    /// After an error, the bracket holds what was found before it.
    pub(super) fn close_bracket(&self, model: &Checked, position: usize, bracket: &mut Bracket) -> Result<()> {
        if self.options.method == Method::Exact {
            // The convex approximation is quick, and at large radii it is often exact, which one more test shows.
            let mut rough = *bracket;
            let outcome = self.with_method(Method::Cvar).narrow(model, position, &mut rough);
            bracket.feasible = rough.feasible;
            outcome?;
            if rough.infeasible < bracket.infeasible {
                self.probe(model, position, rough.infeasible, bracket)?;
            }
        }
        self.narrow(model, position, bracket)
    }

    /// If there is a decision at a radius, the largest radius that it withstands.
    fn withstood(&self, model: &Checked, position: usize, radius: f64) -> Result<Option<f64>> {
        let mut model = model.clone();
        model.chances[position].ball.radius = radius;
        let Feasibility::Feasible(solution) = self.test(&model)? else { return Ok(None) };
        // A decision's own limit is a supremum, and an approximation may not reach it.
        let own = solution.certificates[position].largest_radius().filter(|_| solution.is_optimal());
        Ok(Some(radius.max(own.unwrap_or(0.0) * (1.0 - PRECISION / 2.0))))
    }

    fn probe(&self, model: &Checked, position: usize, radius: f64, bracket: &mut Bracket) -> Result<()> {
        match self.withstood(model, position, radius)? {
            Some(withstood) => bracket.feasible = withstood,
            None => bracket.infeasible = radius,
        }
        Ok(())
    }

    fn narrow(&self, model: &Checked, position: usize, bracket: &mut Bracket) -> Result<()> {
        let ball = &model.chances[position].ball;
        let size = if ball.has_distances() { ball.ground.size_of(&ball.centre) } else { 1.0 };
        let least = bracket.infeasible.min(size) / (BEYOND * BEYOND);
        while bracket.feasible < bracket.infeasible * (1.0 - PRECISION) && bracket.infeasible > least {
            let radius = match *bracket {
                Bracket { feasible, .. } if feasible >= BEYOND * size && bracket.infeasible.is_infinite() => {
                    bracket.feasible = f64::INFINITY;
                    break;
                }
                Bracket { feasible, infeasible: f64::INFINITY } => (16.0 * feasible).max(0.01 * size),
                Bracket { feasible: 0.0, infeasible } => infeasible / 16.0,
                Bracket { feasible, infeasible } => (feasible * infeasible).sqrt(),
            };
            self.probe(model, position, radius, bracket)?;
        }
        Ok(())
    }
}

/// To four significant digits, so that the radius in a message is feasible as it is printed.
pub(super) fn rounded_down(radius: f64) -> f64 {
    let text = format!("{radius:.12e}");
    let (digits, exponent) = text.split_once('e').unwrap_or(("0.000", "0"));
    format!("{}e{exponent}", &digits[..5]).parse().unwrap_or(radius)
}
