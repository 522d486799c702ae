//! A wind farm of RTS-GMLC bids a firm output for each hour of a day. Its battery follows rules that see the wind of
//! the last two hours, and the bids and the battery's limits hold in all hours jointly.

use std::path::Path;

use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use crate::by_hand::{ByHand, Condition, Conditions, Direction, Ranged};
use crate::power::wind;
use crate::row::{Goal, Guarantee, Instance, Row, Sense};
use crate::{Result, data};

const HOURS: usize = 24;
const FARM: usize = 3;
/// In MW.
const RATING: f64 = 713.5;
const POWER: f64 = 150.0;
/// What the battery holds at first, and as much again is free, in MWh.
const CHARGE: f64 = 300.0;
/// The price of a MWh is the load over this.
const LOAD_FOR_EACH_DOLLAR: f64 = 40.0;
/// The days of the year that the seeds stand for.
const DAYS: [usize; 3] = [330, 320, 345];
const SAMPLES: usize = 60;
const GUARANTEE: Guarantee = Guarantee { risk: 0.1, radius: 2.0, norm: Norm::L1 };
/// Free rules give no big-M, so by hand one guesses these bounds on their constants and slopes.
const BASE: f64 = 2.0 * RATING;
const SLOPE: f64 = 2.0;

pub fn real(folder: &Path) -> Vec<Row> {
    let folder = folder.to_owned();
    let name = format!("battery, N = {SAMPLES}, θ = {}", GUARANTEE.radius);
    vec![Row::new(name, move |seed| instance(&folder, DAYS[seed as usize - 1])).aiming_at(Goal::Gap(0.4))]
}

/// Today's forecast, plus the errors of the earlier days whose forecasts were most like it.
fn outputs(folder: &Path, today: usize) -> Result<RandomVector> {
    let (forecast, errors) = (wind::forecast(folder)?, wind::recorded(folder)?);
    let of = |day: usize| forecast.view((HOURS * day, FARM), (HOURS, 1));
    let mut days: Vec<usize> = (0..today).collect();
    days.sort_by(|&a, &b| (of(a) - of(today)).norm().total_cmp(&(of(b) - of(today)).norm()));
    let output = |i: usize, t: usize| (of(today)[t] + RATING * errors[(HOURS * days[i] + t, FARM)]).clamp(0.0, RATING);
    Ok(RandomVector::from_matrix(DMatrix::from_fn(SAMPLES, HOURS, output))?)
}

fn instance(folder: &Path, today: usize) -> Result<Instance> {
    let load = data::columns(&folder.join("rts_gmlc/DAY_AHEAD_regional_Load.csv"), &["1"])?;
    let prices = || (0..HOURS).map(|t| load[HOURS * today + t] / LOAD_FOR_EACH_DOLLAR);
    let (ξ, Guarantee { risk, radius, norm }) = (outputs(folder, today)?, GUARANTEE);
    let seen = |t: usize| t.saturating_sub(1)..=t;
    let mut model = Model::new();
    variables!(model; 0 <= bid[0..HOURS] <= RATING + POWER);
    model.maximize(bid.dot(prices()));
    let mut plain = model.clone();
    variables!(model; drain[t in 0..HOURS]: affine(ξ[s] for s in seen(t)));
    model.add(chance_constraint!(P[
        ξ[t] + drain[t] >= bid[t] for t in 0..HOURS;
        -POWER <= drain[t] <= POWER for t in 0..HOURS;
        -CHARGE <= sum!(drain[s] for s in 0..=t) <= CHARGE for t in 0..HOURS
    ] >= 1 - risk over wasserstein(radius, norm)));

    variables!(plain; -BASE <= base[0..HOURS] <= BASE, -SLOPE <= slope[t in 0..HOURS, s in seen(t)] <= SLOPE);
    let base = |t: usize| Ranged::new(base[t], -BASE..=BASE);
    let with_slopes = |condition: Condition, t: usize| {
        let slope = |s: usize| Ranged::new(slope[(t, s)], -SLOPE..=SLOPE);
        seen(t).fold(condition, |sum, s| sum.plus(slope(s), Direction::component(s)))
    };
    let mut conditions = Vec::new();
    for t in 0..HOURS {
        let firm = Condition::new(base(t).plus(-1.0, &Ranged::new(bid[t], 0.0..=RATING + POWER)), 0.0..=f64::INFINITY);
        conditions.push(with_slopes(firm.plus(Ranged::constant(1.0), Direction::component(t)), t));
        conditions.push(with_slopes(Condition::new(base(t), -POWER..=POWER), t));
        let bases = (0..=t).fold(Ranged::constant(0.0), |sum, s| sum.plus(1.0, &base(s)));
        conditions.push((0..=t).fold(Condition::new(bases, -CHARGE..=CHARGE), with_slopes));
    }
    let by_hand = ByHand::new(plain, &ξ, GUARANTEE, [Conditions::Unequal(conditions)]);
    Ok(Instance { sense: Sense::Maximize, ..Instance::minimizing(model, by_hand) })
}
