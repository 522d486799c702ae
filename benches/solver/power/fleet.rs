//! RTS-GMLC's units that burn fuel, with what it takes to start and stop them. Power is in MW, and money in $.

use std::path::Path;

use crate::{Result, data};

/// A heat rate is in BTU for a kWh, and fuel is priced by the million BTU.
const HEAT_RATE_SCALE: f64 = 1e-3;

pub struct Thermal {
    /// Its output while it is on.
    pub least: f64,
    pub most: f64,
    /// How far its output can move in a minute.
    pub ramp: f64,
    /// The fewest hours for which it stays on, and off.
    pub shortest_run: usize,
    pub shortest_rest: usize,
    /// An hour costs this for being on, and `price` for each MW.
    pub running_cost: f64,
    pub price: f64,
    pub start_cost: f64,
}

/// A unit's cost is taken to be linear: right at its least output, and with the slope of its second segment.
pub fn read(folder: &Path) -> Result<Vec<Thermal>> {
    const COLUMNS: [&str; 9] = [
        "PMin MW",
        "PMax MW",
        "Ramp Rate MW/Min",
        "Min Up Time Hr",
        "Min Down Time Hr",
        "Fuel Price $/MMBTU",
        "HR_avg_0",
        "HR_incr_2",
        "Start Heat Warm MBTU",
    ];
    let mut units = Vec::new();
    for row in data::columns(&folder.join("rts_gmlc/gen.csv"), &COLUMNS)?.row_iter() {
        let [least, most, ramp, run, rest, fuel_price, mean_rate, marginal_rate, start_heat] =
            std::array::from_fn(|column| row[column]);
        if fuel_price > 0.0 {
            units.push(Thermal {
                least,
                most,
                ramp,
                shortest_run: run.ceil() as usize,
                shortest_rest: rest.ceil() as usize,
                running_cost: fuel_price * HEAT_RATE_SCALE * (mean_rate - marginal_rate) * least,
                price: fuel_price * HEAT_RATE_SCALE * marginal_rate,
                start_cost: fuel_price * start_heat,
            });
        }
    }
    Ok(units)
}
