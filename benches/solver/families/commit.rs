//! Unit commitment on RTS-GMLC, without its lines. Reserves cover the wind forecast's error in all hours jointly.

use std::ops::Range;
use std::path::Path;

use rand::RngExt;
use rand::seq::index;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use super::seeded;
use crate::by_hand::{ByHand, Conditions, Cover, Direction};
use crate::power::fleet::{self, Thermal};
use crate::power::wind;
use crate::row::{Goal, Guarantee, Instance, Row};
use crate::{Result, data};

const GUARANTEE: Guarantee = Guarantee { risk: 0.05, radius: 1.0, norm: Norm::L2 };

const HOURS_A_DAY: usize = 24;
const DAYS: usize = 366;
/// The planned day is one of these.
const SUMMER: Range<usize> = 150..250;
/// The units make this share of the recorded load, less this share of the recorded wind forecast.
const LOAD_SHARE: f64 = 0.8;
const WIND_SHARE: f64 = 0.4;
/// Each farm's errors are scaled to this rating, in MW.
const RATING: f64 = 250.0;
/// A unit has this long to deliver its reserve.
const MINUTES: f64 = 20.0;
/// What reserve costs in each direction, as a share of the unit's price.
const UP_PRICE: f64 = 0.3;
const DOWN_PRICE: f64 = 0.1;

pub fn real(folder: &Path) -> Vec<Row> {
    let row = |hours: usize, samples: usize| {
        let folder = folder.to_owned();
        let name = format!("commit, {hours} hours, N = {samples}, θ = {}", GUARANTEE.radius);
        Row::new(name, move |seed| Ok(Day::read(&folder, hours, samples, seed)?.instance()))
    };
    vec![row(8, 100).aiming_at(Goal::SpeedUp(3.0)), row(24, 100).aiming_at(Goal::Gap(0.003))]
}

/// The first hours of a day.
struct Day {
    units: Vec<Thermal>,
    /// What the units must make in each hour, in MW.
    net_load: Vec<f64>,
    /// What the wind makes beyond its forecast in each hour, on each sampled day.
    errors: RandomVector,
}

impl Day {
    /// The seed picks the day, and the days that are its samples.
    fn read(folder: &Path, hours: usize, samples: usize, seed: u64) -> Result<Self> {
        let load = data::columns(&folder.join("rts_gmlc/DAY_AHEAD_regional_Load.csv"), &["1", "2", "3"])?;
        let (forecast, errors) = (wind::forecast(folder)?, wind::recorded(folder)?);
        if load.nrows().min(forecast.nrows()) < DAYS * HOURS_A_DAY {
            return Err(data::flaw(&folder.join("rts_gmlc"), format!("its load and wind must cover {DAYS} days")));
        }
        let total = |table: &DMatrix<f64>, day: usize, hour: usize| table.row(HOURS_A_DAY * day + hour).sum();

        let rng = &mut seeded(seed);
        let (today, days) = (rng.random_range(SUMMER), index::sample(rng, DAYS, samples).into_vec());
        let net_load = |h| LOAD_SHARE * total(&load, today, h) - WIND_SHARE * total(&forecast, today, h);
        let errors = DMatrix::from_fn(samples, hours, |i, h| RATING * total(&errors, days[i], h));
        Ok(Self {
            units: fleet::read(folder)?,
            net_load: (0..hours).map(net_load).collect(),
            errors: RandomVector::from_matrix(errors)?,
        })
    }

    fn instance(&self) -> Instance {
        let (Self { units, net_load, errors: ξ }, Guarantee { risk, radius, norm }) = (self, GUARANTEE);
        let (count, hours) = (units.len(), net_load.len());
        let mut model = Model::new();
        variables!(model;
            on[0..count, 0..hours]: binary,
            0 <= start[0..count, 0..hours] <= 1,
            output[0..count, 0..hours] >= 0,
            0 <= up[g in 0..count, h in 0..hours] <= MINUTES * units[g].ramp,
            0 <= down[g in 0..count, h in 0..hours] <= MINUTES * units[g].ramp,
        );
        model.minimize(sum!(
            unit.running_cost * on[g, h] + unit.start_cost * start[g, h]
                + unit.price * (output[g, h] + UP_PRICE * up[g, h] + DOWN_PRICE * down[g, h])
            for (g, unit) in units.iter().enumerate(), h in 0..hours
        ));
        for (g, unit) in units.iter().enumerate() {
            model.add(constraint!(output[g, h] + up[g, h] <= unit.most * on[g, h] for h in 0..hours));
            model.add(constraint!(output[g, h] - down[g, h] >= unit.least * on[g, h] for h in 0..hours));
            // A unit begins the day on or off as it likes, so starts count from the second hour.
            for h in 1..hours {
                let starts_after = |hour: usize| sum!(start[g, s] for s in hour + 1..=h);
                let (run_ago, rest_ago) = (h.saturating_sub(unit.shortest_run), h.saturating_sub(unit.shortest_rest));
                model.add(constraint!(start[g, h] >= on[g, h] - on[g, h - 1]));
                model.add(constraint!(starts_after(run_ago) <= on[g, h]));
                model.add(constraint!(starts_after(rest_ago) <= 1 - on[g, rest_ago]));
            }
        }
        let total = |power: &Vars<(usize, usize)>, h: usize| sum!(power[g, h] for g in 0..count);
        model.add(constraint!(total(output, h) == net_load[h] for h in 0..hours));
        let plain = model.clone();
        model.add(chance_constraint!(
            P[-total(up, h) <= ξ[h] <= total(down, h) for h in 0..hours] >= 1 - risk over wasserstein(radius, norm)
        ));

        let mut covers = Vec::new();
        for h in 0..hours {
            covers.push(Cover { level: total(up, h), direction: Direction::component(h).opposite() });
            covers.push(Cover::of_component(h, total(down, h)));
        }
        Instance::minimizing(model, ByHand::new(plain, ξ, GUARANTEE, [Conditions::Constant(covers)]))
    }
}
