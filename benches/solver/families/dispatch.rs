//! Dispatch on a grid with 8 wind farms. Each unit has a planned output and takes up a share of the forecast's error,
//! and units and lines must stay within their limits.

use std::path::{Path, PathBuf};

use rand::seq::SliceRandom;
use wdro::prelude::*;

use super::seeded;
use crate::by_hand::{ByHand, Condition, Conditions, Direction, Ranged};
use crate::power::Grid;
use crate::power::wind::{self, FARMS};
use crate::row::{Guarantee, Instance, Row};
use crate::{Result, data};

/// A farm's rating, as a share of the load. It is forecast to make half of that.
const RATING: f64 = 0.02;

#[derive(Clone, Copy)]
enum Limits {
    Jointly,
    /// Each side of each limit is a chance constraint of its own.
    Separately,
}

#[derive(Clone)]
enum Source {
    Generated { buses: usize },
    Pglib { folder: PathBuf, buses: usize },
}

pub fn generated() -> Vec<Row> {
    let source = |buses| Source::Generated { buses };
    let mut rows = rows(source);
    rows.push(row(Limits::Jointly, source(24), 40, 0.0).check());
    rows.push(row(Limits::Jointly, source(24), 40, 0.2).check());
    rows.push(row(Limits::Separately, source(12), 30, 0.2).check());
    rows
}

pub fn real(folder: &Path) -> Vec<Row> {
    rows(|buses| Source::Pglib { folder: folder.to_owned(), buses })
}

fn rows(source: impl Fn(usize) -> Source) -> Vec<Row> {
    vec![
        row(Limits::Jointly, source(24), 200, 0.2),
        row(Limits::Jointly, source(118), 200, 0.2),
        row(Limits::Jointly, source(118), 1000, 0.0),
        row(Limits::Jointly, source(300), 200, 0.0),
        row(Limits::Separately, source(118), 200, 0.2),
    ]
}

fn row(limits: Limits, source: Source, samples: usize, radius: f64) -> Row {
    let family = match limits {
        Limits::Jointly => "dispatch",
        Limits::Separately => "lines",
    };
    let grid = match source {
        Source::Generated { buses } => format!("{buses} buses"),
        Source::Pglib { buses, .. } => format!("PGLib {buses}"),
    };
    let guarantee = Guarantee { risk: 0.05, radius, norm: Norm::L1 };
    let build = move |seed| Ok(System::new(&source, samples, seed)?.instance(limits, guarantee));
    Row::new(format!("{family}, {grid}, N = {samples}, θ = {radius}"), build)
}

struct System {
    grid: Grid,
    /// The bus of each farm.
    farms: Vec<usize>,
    /// What each farm is expected to make, in MW.
    forecast: f64,
    /// What each makes beyond that.
    errors: RandomVector,
}

impl System {
    /// The farms stand at 8 of the 16 buses with the most load.
    fn new(source: &Source, samples: usize, seed: u64) -> Result<Self> {
        let rng = &mut seeded(seed);
        let (mut grid, errors) = match source {
            Source::Generated { buses } => (Grid::generate(*buses, rng), wind::generate(samples, rng)),
            Source::Pglib { folder, buses } => {
                let suffix = if *buses == 24 { "ieee_rts" } else { "ieee" };
                let path = folder.join(format!("pglib/pglib_opf_case{buses}_{suffix}.m"));
                let grid = Grid::read(&path)?;
                if grid.load.len() != *buses {
                    return Err(data::flaw(&path, format!("it needs {buses} buses")));
                }
                (grid, wind::draw(folder, samples, rng)?)
            }
        };
        let mut farms: Vec<usize> = (0..grid.load.len()).collect();
        farms.sort_by(|&a, &b| grid.load[b].total_cmp(&grid.load[a]));
        farms.truncate(2 * FARMS);
        farms.shuffle(rng);
        farms.truncate(FARMS);
        let rating = RATING * grid.total_load();
        let errors = RandomVector::from_matrix(errors.map(|share| rating * share.clamp(-0.5, 0.5)))?;
        let forecast = rating / 2.0;
        if let Source::Generated { .. } = source {
            grid.size_lines(&farms, forecast, rng);
        }
        Ok(Self { grid, farms, forecast, errors })
    }

    fn instance(&self, limits: Limits, guarantee: Guarantee) -> Instance {
        let (Grid { units, lines, shift, .. }, ξ) = (&self.grid, &self.errors);
        let (count, Guarantee { risk, radius, norm }) = (units.len(), guarantee);
        let mut model = Model::new();
        variables!(model; units[g].least <= output[g in 0..count] <= units[g].most, 0 <= share[0..count] <= 1);
        model.minimize(sum!(units[g].cost * output[g] for g in 0..count));
        model.add(constraint!(output.sum() + FARMS * self.forecast == self.grid.total_load(); share.sum() == 1));
        let mut plain = model.clone();

        let made = |g: usize| output[g] - ξ.dot([1.0; FARMS]) * share[g];
        let flow = |l: usize| {
            self.fixed_flow(l) + ξ.dot(self.farm_shifts(l)) + sum!(shift[l, units[g].bus] * made(g) for g in 0..count)
        };
        let mut sides = Vec::new();
        for (g, unit) in units.iter().enumerate() {
            sides.extend([safety_set!(made(g) >= unit.least), safety_set!(made(g) <= unit.most)]);
        }
        for (l, line) in lines.iter().enumerate() {
            sides.extend([safety_set!(flow(l) >= -line.limit), safety_set!(flow(l) <= line.limit)]);
        }
        let sets: Vec<SafetySet> = match limits {
            Limits::Jointly => vec![sides.into_iter().collect()],
            Limits::Separately => sides,
        };
        for set in sets {
            model.add(chance_constraint!(P[ξ in set] >= 1 - risk over wasserstein(radius, norm)));
        }

        let conditions = self.conditions(&mut plain, output, share);
        let constraints: Vec<Conditions> = match limits {
            Limits::Jointly => vec![Conditions::Unequal(conditions)],
            Limits::Separately => {
                conditions.iter().flat_map(Condition::sides).map(|side| Conditions::OneLength(vec![side])).collect()
            }
        };
        Instance::minimizing(model, ByHand::new(plain, ξ, guarantee, constraints))
    }

    /// By hand, a line's planned flow and its response to the total error are variables, so that its rows are short.
    fn conditions(&self, plain: &mut Model, output: &Vars, share: &Vars) -> Vec<Condition> {
        let Grid { units, lines, shift, .. } = &self.grid;
        let shortage = || Direction::new([-1.0; FARMS]);
        let planned = |g: usize| Ranged::new(output[g], units[g].least..=units[g].most);
        let mut conditions = Vec::new();
        for (g, unit) in units.iter().enumerate() {
            let made = Condition::new(planned(g), unit.least..=unit.most);
            conditions.push(made.plus(Ranged::new(share[g], 0.0..=1.0), shortage()));
        }
        for (l, line) in lines.iter().enumerate() {
            let shifts: Vec<f64> = units.iter().map(|unit| shift[(l, unit.bus)]).collect();
            let fixed = Ranged::constant(self.fixed_flow(l));
            let flow = (0..units.len()).fold(fixed, |flow, g| flow.plus(shifts[g], &planned(g)));
            // The shares add up to 1, so the response lies between the least shift and the greatest.
            let least = shifts.iter().copied().fold(f64::INFINITY, f64::min);
            let most = shifts.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let response = Ranged::new(sum!(shifts[g] * share[g] for g in 0..units.len()), least..=most);
            conditions.push(
                Condition::new(flow.as_variable(plain), -line.limit..=line.limit)
                    .plus(response.as_variable(plain), shortage())
                    .plus(Ranged::constant(1.0), Direction::new(self.farm_shifts(l))),
            );
        }
        conditions
    }

    fn farm_shifts(&self, line: usize) -> impl Iterator<Item = f64> {
        self.farms.iter().map(move |&bus| self.grid.shift[(line, bus)])
    }

    /// What the loads and the forecast wind make a line carry.
    fn fixed_flow(&self, line: usize) -> f64 {
        self.grid.flow_of_loads(line) + self.forecast * self.farm_shifts(line).sum::<f64>()
    }
}
