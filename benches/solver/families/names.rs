//! The best month's return in at most 8 of 20 stocks, with short sales, costs of trading, and a limit on a day's loss.
//! Returns are in percent.

use std::path::Path;

use wdro::prelude::*;

use crate::Result;
use crate::by_hand::{ByHand, Condition, Conditions, Ranged};
use crate::row::{Goal, Guarantee, Instance, Row, Sense};

const MOST_HELD: usize = 8;
/// The largest position, long or short.
const LARGEST: f64 = 0.25;
const TRADING_DAYS: f64 = 21.0;
const TRADING_COST: f64 = 0.1;
const WORST_LOSS: f64 = 2.5;
const GUARANTEE: Guarantee = Guarantee { risk: 0.05, radius: 0.06, norm: Norm::L2 };

pub fn real(folder: &Path) -> Vec<Row> {
    let row = |year: u32| {
        let path = folder.join(format!("stocks/{year}.csv"));
        Row::single(format!("names, {year}, θ = {}", GUARANTEE.radius), move || instance(&path))
            .aiming_at(Goal::Gap(0.4))
    };
    vec![row(2016), row(2018)]
}

fn instance(path: &Path) -> Result<Instance> {
    let ξ = RandomVector::from_matrix(100.0 * RandomVector::from_csv(path)?.samples())?;
    let (stocks, Guarantee { risk, radius, norm }) = (ξ.dim(), GUARANTEE);
    let mut model = Model::new();
    variables!(model; -LARGEST <= weight[0..stocks] <= LARGEST, held[0..stocks]: binary);
    let trades = sum!(abs!(weight[k] - 1 / stocks) for k in 0..stocks);
    model.maximize(TRADING_DAYS * weight.dot(&ξ.mean()) - TRADING_COST * trades);
    model.add(constraint!(-LARGEST * held[k] <= weight[k] <= LARGEST * held[k] for k in 0..stocks));
    model.add(constraint!(weight.sum() == 1; held.sum() <= MOST_HELD));
    let plain = model.clone();
    model.add(chance_constraint!(P[ξ.dot(weight) >= -WORST_LOSS] >= 1 - risk over wasserstein(radius, norm)));

    let bearable = Condition::new(Ranged::constant(0.0), -WORST_LOSS..=f64::INFINITY)
        .plus_components(0, (0..stocks).map(|k| Ranged::new(weight[k], -LARGEST..=LARGEST)));
    let by_hand = ByHand::new(plain, &ξ, GUARANTEE, [Conditions::OneLength(vec![bearable])]);
    Ok(Instance { sense: Sense::Maximize, ..Instance::minimizing(model, by_hand) })
}
