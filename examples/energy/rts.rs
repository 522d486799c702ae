//! Reads the RTS-GMLC test system, at the hour that ends at 18:00 on its last day.

use std::path::Path;

use wdro::{RandomVector, SampleReader};

use crate::Fallible;
use crate::system::{Bus, Farm, Line, System, Unit};

/// Counted from 0.
const HOUR: usize = 17;
/// Real-time output is given every five minutes.
const STEPS: usize = 12;
/// A unit has this long to deliver its reserve.
const MINUTES: f64 = 30.0;
/// The model has two conditions for every group of areas.
const MOST_AREAS: usize = 8;

pub fn read(folder: &Path) -> Fallible<System> {
    let table =
        |file: &str, columns: &[&str]| SampleReader::new().header(true).columns(columns).read(folder.join(file));
    let buses = table("bus.csv", &["Bus ID", "Area", "MW Load"])?;
    let mut areas: Vec<f64> = buses.samples().column(1).iter().copied().collect();
    areas.sort_by(f64::total_cmp);
    areas.dedup();
    if areas.len() > MOST_AREAS {
        return Err(format!("bus.csv has {} areas, but this model suits at most {MOST_AREAS}", areas.len()).into());
    }
    let bus =
        |id: f64| buses.samples().row_iter().position(|row| row[0] == id).ok_or(format!("bus.csv has no bus {id}"));
    let area = |bus: usize| areas.partition_point(|&area| area < buses.samples()[(bus, 1)]);

    let mut lines = Vec::new();
    for branch in table("branch.csv", &["From Bus", "To Bus", "X", "STE Rating"])?.samples().row_iter() {
        lines.push(Line { from: bus(branch[0])?, to: bus(branch[1])?, reactance: branch[2], limit: branch[3] });
    }

    // Only units that burn fuel are dispatched. Hydro, solar and storage are left out.
    let columns = ["Bus ID", "PMax MW", "Ramp Rate MW/Min", "Fuel Price $/MMBTU", "HR_avg_0", "VOM"];
    let generators = SampleReader::new().label_column("GEN UID").columns(columns).read(folder.join("gen.csv"))?;
    let (mut units, mut farms, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (name, row) in generators.labels().unwrap_or_default().iter().zip(generators.samples().row_iter()) {
        let (bus, cost) = (bus(row[0])?, row[3] * row[4] / 1000.0 + row[5]);
        if name.contains("WIND") {
            farms.push(Farm { area: area(bus), bus, forecast: 0.0, rating: row[1] });
            names.push(name.as_str());
        } else if row[3] > 0.0 {
            units.push(Unit { area: area(bus), bus, capacity: row[1], ramp: MINUTES * row[2], cost });
        }
    }

    let headers: Vec<String> = areas.iter().map(f64::to_string).collect();
    let load = table("DAY_AHEAD_regional_Load.csv", &headers.iter().map(String::as_str).collect::<Vec<_>>())?;
    let (forecast, actual) = (table("DAY_AHEAD_wind.csv", &names)?, table("REAL_TIME_wind.csv", &names)?);
    let hours = forecast.sample_count();
    if hours % 24 != 0 || load.sample_count() != hours || actual.sample_count() != STEPS * hours {
        return Err("the load and wind files must cover the same whole days, in real time every five minutes".into());
    }
    let tomorrow = hours - 24 + HOUR;
    farms.iter_mut().zip(&forecast.samples().row(tomorrow)).for_each(|(farm, &power)| farm.forecast = power);
    // A past error is cut to what tomorrow allows: a farm gives no less than nothing, and no more than its rating.
    let error = |hour: usize| -> Vec<f64> {
        let past = actual.samples().rows(STEPS * hour, STEPS).row_mean() - forecast.samples().row(hour);
        (0..farms.len()).map(|w| past[w].max(-farms[w].forecast).min(farms[w].rating - farms[w].forecast)).collect()
    };
    let errors = RandomVector::from_rows((HOUR..tomorrow).step_by(24).map(error))?;
    let load: Vec<f64> = load.samples().row(tomorrow).iter().copied().collect();
    // An area's load is spread over its buses as their peak loads are.
    let peak = |bus: usize| buses.samples()[(bus, 2)];
    let total = |own: usize| (0..buses.sample_count()).filter(|&bus| area(bus) == own).map(peak).sum::<f64>();
    let spread = |bus| Bus { area: area(bus), load: load[area(bus)] * peak(bus) / total(area(bus)) };
    let buses = (0..buses.sample_count()).map(spread).collect();
    Ok(System { load, buses, lines, units, farms, errors: errors.with_names(names)? })
}
