//! The families of models. Each file has a model, its generator and its rows, and is listed in `rows` below.

mod battery;
mod boxed;
mod commit;
mod crates;
mod dispatch;
mod kitchen;
mod knapsack;
mod lending;
mod lots;
mod names;
mod picks;
mod portfolio;
mod production;
mod rooms;
mod rules;
mod shipping;
mod shorts;
mod sites;
mod suppliers;
mod transport;
mod yields;
mod zones;

use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::row::Row;

/// `data` is a folder laid out as the book's performance page says.
pub fn rows(data: Option<&Path>) -> Vec<Row> {
    let generated = [
        transport::generated,
        portfolio::generated,
        dispatch::generated,
        rules::generated,
        zones::generated,
        shorts::generated,
        knapsack::generated,
        suppliers::generated,
        lots::generated,
        sites::generated,
        rooms::generated,
        yields::generated,
        lending::generated,
        crates::generated,
        boxed::generated,
    ];
    let real = [
        kitchen::real,
        portfolio::real,
        dispatch::real,
        shorts::real,
        knapsack::real,
        suppliers::real,
        commit::real,
        picks::real,
        crates::real,
        names::real,
        battery::real,
    ];
    let mut rows: Vec<Row> = generated.iter().flat_map(|family| family()).collect();
    if let Some(folder) = data {
        rows.extend(real.iter().flat_map(|family| family(folder)));
    }
    rows
}

pub fn seeded(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

fn normal(rng: &mut ChaCha8Rng) -> f64 {
    rng.sample(StandardNormal)
}
