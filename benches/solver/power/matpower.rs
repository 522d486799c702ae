//! Reads a grid in MATPOWER's format.

use std::path::Path;

use super::grid::{Grid, Line, Unit};
use crate::{Result, data};

impl Grid {
    /// Units whose output is fixed are left out, and a quadratic cost becomes its secant.
    pub fn read(path: &Path) -> Result<Self> {
        data::parse(path, |text| {
            let buses = table(text, "bus")?;
            let position = |number: f64| {
                buses.iter().position(|&[own, _, _]| own == number).ok_or_else(|| format!("there is no bus {number}"))
            };
            let (generators, costs) = (table(text, "gen")?, table(text, "gencost")?);
            if generators.len() != costs.len() {
                return Err("mpc.gen and mpc.gencost differ in length".into());
            }
            let mut units = Vec::new();
            for ([bus, _, _, _, _, _, _, _, most, least], [_, _, _, _, square, slope]) in
                generators.into_iter().zip(costs)
            {
                if most > least {
                    units.push(Unit { bus: position(bus)?, least, most, cost: slope + square * (least + most) });
                }
            }
            let mut lines = Vec::new();
            for [from, to, _, reactance, _, limit] in table(text, "branch")? {
                lines.push(Line { from: position(from)?, to: position(to)?, reactance, limit });
            }
            let load = buses.iter().map(|&[_, _, load]| load).collect();
            Ok(Self::new(load, units, lines).ok_or("the branches do not join all buses")?)
        })
    }
}

/// The first columns of the matrix `mpc.name`.
fn table<const WIDTH: usize>(text: &str, name: &str) -> Result<Vec<[f64; WIDTH]>> {
    let body = text.split_once(&format!("mpc.{name} = [")).and_then(|(_, rest)| rest.split_once("];"));
    let (body, _) = body.ok_or_else(|| format!("there is no matrix mpc.{name}"))?;
    let rows = body.lines().filter_map(|line| line.split([';', '%']).next()).filter(|row| !row.trim().is_empty());
    let numbers = |(at, row): (usize, &str)| {
        let cells: Vec<f64> = row.split_whitespace().take(WIDTH).map_while(|cell| cell.parse().ok()).collect();
        cells.try_into().map_err(|_| format!("row {} of mpc.{name} does not start with {WIDTH} numbers", at + 1))
    };
    let rows: Vec<[f64; WIDTH]> = rows.enumerate().map(numbers).collect::<Result<_, _>>()?;
    if rows.is_empty() { Err(format!("mpc.{name} is empty").into()) } else { Ok(rows) }
}
