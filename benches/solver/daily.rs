//! Some of the rows as they are used day by day: on a window of samples that rolls, and with weights on recent ones.

use std::time::{Duration, Instant};

use wdro::prelude::*;

use crate::row::{Instance, Row};
use crate::run::Run;
use crate::settings::{GAP, Settings};
use crate::{Result, families, median, networks};

/// Rows that take over a second, and end in a proof.
const SLOW: [&str; 6] = [
    "transport, N = 100000, θ = 0.02",
    "dispatch, 118 buses, N = 200, θ = 0.2",
    "lines, 118 buses, N = 200, θ = 0.2",
    "sites, 20 sites, N = 200, θ = 0.01",
    "rooms, 8 rooms, N = 200, θ = 0.1",
    "knapsack, binary, 1 × 50, N = 500, θ = 0.1 in L2",
];
/// Rows of the other kinds.
const FAST: [&str; 7] = [
    "transport, N = 1000, θ = 0.001",
    "transport, N = 10000, θ = 0.02",
    "suppliers, N = 2000, θ = 0",
    "zones, 10 zones, N = 200, θ = 0.005",
    "lots, 20 periods, N = 200, θ = 0.05",
    "dispatch, 24 buses, N = 200, θ = 0.2",
    "portfolio, N = 100, ε = 0.1, θ = 0.05",
];
/// How often a window moves on, each time by 1% of the row's samples, or by one.
const DAYS: usize = 20;
/// A weight halves this often from the last sample to the first.
const HALVINGS: f64 = 4.0;

/// The named rows and some more, as far as the filter's second part selects them.
fn rows(names: &[&str], more: Vec<Row>, settings: &Settings) -> impl Iterator<Item = Row> {
    let part = settings.part();
    let named = families::rows(None).into_iter().filter(|row| names.contains(&row.name.as_str()));
    named.chain(more).filter(move |row| row.name.contains(part))
}

fn seeds(row: &Row, settings: &Settings) -> std::ops::RangeInclusive<u64> {
    1..=settings.seeds.min(row.seeds).min(3)
}

/// Each window is solved from nothing, and from the solution of the window before.
pub fn print_rolling(settings: &Settings) -> Result<()> {
    let options = settings.options.clone().time_limit(Duration::from_secs_f64(settings.limit.min(60.0)));
    println!(
        "\n| Rolling window | From cold | From the last solution | Cold ÷ warm | By seed | Days without a search |"
    );
    println!("|---|---|---|---|---|---|");
    for row in rows(&SLOW, settings.data.as_deref().map(networks::slow_rows).unwrap_or_default(), settings) {
        let rolls = seeds(&row, settings).map(|seed| roll(&row, seed, &options)).collect::<Result<Vec<_>>>()?;
        let (days, idle) = (DAYS * rolls.len(), rolls.iter().map(|roll| roll.idle).sum::<usize>());
        let mean = |seconds: fn(&Roll) -> f64| rolls.iter().map(seconds).sum::<f64>() / days as f64;
        let (cold, warm) = (mean(|roll| roll.cold), mean(|roll| roll.warm));
        let each = rolls.iter().map(|roll| format!("{:.1}", roll.cold / roll.warm)).collect::<Vec<_>>().join(", ");
        println!("| {} | {cold:.2} s | {warm:.2} s | {:.1} | {each} | {idle} of {days} |", row.name, cold / warm);
    }
    Ok(())
}

/// The seconds of all the days together.
#[derive(Default)]
struct Roll {
    cold: f64,
    warm: f64,
    /// The days on which the last solution left no node to search.
    idle: usize,
}

/// A row's model on the window of the first day, and of each day after it.
fn days(row: &Row, seed: u64) -> Result<impl Iterator<Item = Result<Model>>> {
    let Instance { stated, ξ, .. } = (row.build)(seed)?;
    let step = (ξ.sample_count() / 100).max(1);
    Ok((0..=DAYS).map(move |day| {
        let mut model = stated.clone();
        model.set_samples(&ξ, &ξ.select(day * step..ξ.sample_count() - (DAYS - day) * step)?);
        Ok(model)
    }))
}

/// Rows whose days together take seconds.
pub fn quick_rows() -> impl Iterator<Item = Row> {
    families::rows(None).into_iter().filter(|row| [FAST[1], FAST[5]].contains(&row.name.as_str()))
}

/// All the days after the first as one run, each solved from the day before.
pub fn warm_days(row: &Row, seed: u64, options: &Options) -> Result<Run> {
    let (mut last, mut seconds, mut statistics) = (None::<Solution>, 0.0, None);
    for model in days(row, seed)? {
        let (model, options) = (model?, &options.clone().time_limit(Duration::from_secs(2)));
        last = Some(match &last {
            None => model.solve_with(options)?,
            Some(last) => {
                let solution = timed(&mut seconds, || model.solve_from(last, options))?;
                statistics.get_or_insert_with(|| solution.statistics().clone());
                solution
            }
        });
    }
    Ok(Run { statistics: statistics.unwrap_or_default(), proven: true, ..Run::fruitless(seconds) })
}

fn roll(row: &Row, seed: u64, options: &Options) -> Result<Roll> {
    let mut days = days(row, seed)?;
    let (mut roll, mut last) = (Roll::default(), days.next().ok_or("no day")??.solve_with(options)?);
    for (model, day) in days.zip(1..) {
        let model = model?;
        last = timed(&mut roll.warm, || model.solve_from(&last, options))?;
        let cold = timed(&mut roll.cold, || model.solve_with(options))?;
        roll.idle += usize::from(last.statistics().nodes() == 0);
        let difference = (cold.objective() - last.objective()).abs();
        if cold.is_optimal() && (!last.is_optimal() || difference > 2.0 * GAP * cold.objective().abs()) {
            return Err(format!("{}, seed {seed}, day {day}: the start has changed the result", row.name).into());
        }
    }
    Ok(roll)
}

fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let (start, result) = (Instant::now(), work());
    *seconds += start.elapsed().as_secs_f64();
    result
}

pub fn print_weighted(settings: &Settings) -> Result<()> {
    println!("\n| Weighted samples | Without weights | With | Slowest | Proven |\n|---|---|---|---|---|");
    for row in rows(&[&SLOW[1..], &FAST[..]].concat(), Vec::new(), settings) {
        let (mut even, mut weighted) = (Vec::new(), Vec::new());
        for seed in seeds(&row, settings) {
            let Instance { stated: mut model, ξ, sense, .. } = (row.build)(seed)?;
            let solve = |model: &Model| Run::solve(model, sense, &settings.options, settings.limit.min(60.0));
            even.push(solve(&model)?.seconds);
            model.set_samples(&ξ, &fading(&ξ)?);
            weighted.push(solve(&model)?);
        }
        let seconds: Vec<f64> = weighted.iter().map(|run| run.seconds).collect();
        let (slowest, proven) =
            (seconds.iter().copied().fold(0.0, f64::max), weighted.iter().filter(|run| run.proven).count());
        let (even, middle, count) = (median(even), median(seconds), weighted.len());
        println!("| {} | {even:.3} s | {middle:.3} s | {slowest:.3} s | {proven} of {count} |", row.name);
    }
    Ok(())
}

fn fading(ξ: &RandomVector) -> wdro::Result<RandomVector> {
    let count = ξ.sample_count();
    ξ.clone().with_weights((0..count).map(|day| (HALVINGS * day as f64 / count as f64).exp2()))
}

/// The rows with integers, on weighted samples.
pub fn weighted_rows() -> impl Iterator<Item = Row> {
    let named = families::rows(None)
        .into_iter()
        .filter(|row| ["lots, 20", "sites, 20"].iter().any(|own| row.name.starts_with(own)));
    named.map(|Row { name, build, .. }| {
        Row::new(format!("weighted, {name}"), move |seed| {
            let mut instance = build(seed)?;
            instance.stated.set_samples(&instance.ξ, &fading(&instance.ξ)?);
            Ok(instance)
        })
    })
}
