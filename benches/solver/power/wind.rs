//! Errors of the day-ahead wind forecast: a row for each sample, and a column for each farm, as shares of its rating.

use std::path::Path;

use rand::RngExt;
use rand::seq::index;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};
use wdro::nalgebra::DMatrix;

use crate::{Result, data};

pub const FARMS: usize = 8;

const RECORDED: [&str; 4] = ["309_WIND_1", "317_WIND_1", "303_WIND_1", "122_WIND_1"];
const READINGS_AN_HOUR: usize = 12;

/// The farms share the weather, and some hours are far less certain than others.
pub fn generate(samples: usize, rng: &mut ChaCha8Rng) -> DMatrix<f64> {
    let mut errors = DMatrix::zeros(samples, FARMS);
    for mut hour in errors.row_iter_mut() {
        let (spread, weather) = (0.2 * rng.sample::<f64, _>(Exp1).sqrt(), rng.sample::<f64, _>(StandardNormal));
        hour.apply(|error| *error = spread * (0.6 * weather + 0.8 * rng.sample::<f64, _>(StandardNormal)));
    }
    errors
}

/// Random hours of RTS-GMLC's four farms. The same farms half a year on stand for the other four.
pub fn draw(folder: &Path, samples: usize, rng: &mut ChaCha8Rng) -> Result<DMatrix<f64>> {
    let recorded = recorded(folder)?;
    let year = recorded.nrows();
    if year < samples {
        return Err(data::flaw(&folder.join("rts_gmlc/DAY_AHEAD_wind.csv"), format!("fewer than {samples} hours")));
    }
    let hours = index::sample(rng, year, samples).into_vec();
    let error =
        |i: usize, farm: usize| recorded[((hours[i] + farm / RECORDED.len() * year / 2) % year, farm % RECORDED.len())];
    Ok(DMatrix::from_fn(samples, FARMS, error))
}

/// What each of RTS-GMLC's four farms is expected to make in each hour, in MW.
pub fn forecast(folder: &Path) -> Result<DMatrix<f64>> {
    data::columns(&folder.join("rts_gmlc/DAY_AHEAD_wind.csv"), &RECORDED)
}

/// Each hour's mean output less its forecast. A farm's rating is taken to be its greatest output.
pub fn recorded(folder: &Path) -> Result<DMatrix<f64>> {
    let forecast = forecast(folder)?;
    let path = folder.join("rts_gmlc/REAL_TIME_wind.csv");
    let output = data::columns(&path, &RECORDED)?;
    if output.nrows() != READINGS_AN_HOUR * forecast.nrows() {
        return Err(data::flaw(&path, format!("it needs {READINGS_AN_HOUR} rows for each hour of the forecast")));
    }
    let ratings: Vec<f64> = output.column_iter().map(|farm| farm.max()).collect();
    Ok(forecast.map_with_location(|hour, farm, expected| {
        let mean = output.view((READINGS_AN_HOUR * hour, farm), (READINGS_AN_HOUR, 1)).mean();
        (mean - expected) / ratings[farm]
    }))
}
