//! Times the exact method beside the paper's big-M program and the quantile formulation, on the same SCIP.
//!
//! usage: cargo bench --bench solver -- [--quick] [--alone] [--threads N] [--data FOLDER] [PART OF A ROW'S NAME]

mod cases;
#[path = "../../examples/paper/instances.rs"]
mod instances;
mod kernels;
mod quantile;

use std::error::Error;
use std::time::{Duration, Instant};

use cases::Case;
use instances::{Transport, ten_radii};
use wdro::Statistics;
use wdro::prelude::*;

struct Run {
    seconds: f64,
    proven: bool,
    /// Infinite where there is no decision or no bound.
    gap: f64,
    objective: Option<f64>,
    statistics: Statistics,
}

fn run(model: &Model, options: &Options, limit: f64) -> wdro::Result<Run> {
    let start = Instant::now();
    let result = model.solve_with(&options.clone().time_limit(Duration::from_secs_f64(limit)));
    let (seconds, statistics) = (start.elapsed().as_secs_f64(), Statistics::default());
    let nothing = |proven| Run { seconds, proven, gap: f64::INFINITY, objective: None, statistics };
    match result {
        Ok(solution) => Ok(Run {
            gap: solution.gap().unwrap_or(f64::INFINITY),
            objective: Some(solution.objective()),
            statistics: solution.statistics().clone(),
            ..nothing(solution.is_optimal())
        }),
        Err(wdro::Error::Infeasible { .. }) => Ok(nothing(true)),
        Err(wdro::Error::LimitReached { .. }) => Ok(nothing(false)),
        Err(error) => Err(error),
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// A baseline's median time over the exact method's. Once most seeds have hit the limit, the rest cannot change that.
fn baseline(models: &[&Model], options: &Options, exact: &[Run], limit: f64) -> Result<String, Box<dyn Error>> {
    let (mut times, mut gaps) = (Vec::new(), Vec::new());
    let own = median(exact.iter().map(|run| run.seconds).collect());
    for (model, exact) in models.iter().zip(exact) {
        let run = run(model, options, limit)?;
        if let (true, Some(theirs), Some(ours)) = (run.proven && exact.proven, run.objective, exact.objective)
            && (theirs - ours).abs() > 2e-4 * ours.abs()
        {
            return Err(format!("two proven optima differ: {ours} and {theirs}").into());
        }
        times.push(if run.proven { run.seconds } else { f64::INFINITY });
        gaps.extend((!run.proven).then_some(run.gap));
        if 2 * gaps.len() > models.len() {
            let gap = Some(median(gaps))
                .filter(|gap| gap.is_finite())
                .map_or("no".into(), |gap| format!("{:.2}%", 100.0 * gap));
            return Ok(format!("> {:.0}× ({gap} gap at {limit:.1} s)", limit / own).replace("no gap", "no bound"));
        }
    }
    Ok(format!("{:.1}×", median(times) / own))
}

/// The process's peak memory since the last call, where Linux reports it.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: f64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim_end_matches("kB").trim().parse().ok()?;
    std::fs::write("/proc/self/clear_refs", "5").ok()?;
    Some(kilobytes / 1024.0)
}

/// Returns the statistics of the instance whose time is the median.
fn print_row(case: &Case, options: &Options, longest_baseline: f64) -> Result<Statistics, Box<dyn Error>> {
    let instances = (case.build)()?;
    peak_megabytes();
    let exact: Vec<Run> = instances.iter().map(|i| run(&i.stated, options, case.limit)).collect::<Result<_, _>>()?;
    let memory = peak_megabytes().map_or("–".into(), |peak| format!("{peak:.0} MB"));
    let seconds = median(exact.iter().map(|run| run.seconds).collect());
    let slowest = exact.iter().map(|run| run.seconds).fold(0.0, f64::max);
    let proven = match exact.iter().filter(|run| run.proven).count() {
        all if all == exact.len() => format!("{all} of {all}"),
        some => {
            format!("{some} of {}, gap {:.3}%", exact.len(), 100.0 * median(exact.iter().map(|run| run.gap).collect()))
        }
    };

    let limit = (case.patience * seconds).clamp(1.0, longest_baseline);
    let beside = |models: Vec<&Model>, method, limit| match models.is_empty() || case.patience == 0.0 {
        true => Ok("–".to_owned()),
        false => baseline(&models, &options.clone().method(method), &exact, limit),
    };
    let quantile = beside(instances.iter().filter_map(|i| i.quantile.as_ref()).collect(), Method::Exact, limit)?;
    let big_m = beside(instances.iter().map(|i| &i.stated).collect(), Method::BigM, limit.min(10.0))?;
    println!("| {} | {seconds:.3} s | {slowest:.3} s | {proven} | {memory} | {quantile} | {big_m} |", case.name);
    Ok(exact.into_iter().find(|run| run.seconds == seconds).map(|run| run.statistics).unwrap_or_default())
}

fn print_work(rows: &[(&str, Statistics)]) {
    println!("\n| Median instance | Nodes | LP iterations | Cuts | Seconds |\n|---|---|---|---|---|");
    for (name, statistics) in rows {
        let cuts: Vec<String> = statistics.cuts().map(|(family, count)| format!("{family} {count}")).collect();
        let phases: Vec<String> =
            statistics.phases().map(|(phase, time)| format!("{phase} {:.3}", time.as_secs_f64())).collect();
        let (nodes, iterations) = (statistics.nodes(), statistics.lp_iterations());
        println!("| {name} | {nodes} | {iterations} | {} | {} |", cuts.join(", "), phases.join(", "));
    }
}

/// For each size in the paper's tables, the median time at the smallest radius, and the worst median at any other.
fn print_grid(options: &Options, sizes: &[usize]) -> wdro::Result<()> {
    println!(
        "\n| Centres | N | θ₁ | Slowest of θ₂…θ₉ | θ₁₀ (infeasible, with its explanation) |\n|---|---|---|---|---|"
    );
    for (&centres, samples) in sizes.iter().flat_map(|centres| [50, 100, 150].map(|samples| (centres, samples))) {
        let mut times = vec![Vec::new(); 10];
        for seed in 1..=5 {
            let transport = Transport::uniform(centres, samples, seed)?;
            for (times, radius) in times.iter_mut().zip(ten_radii(&transport.state(0.1, 0.001), options)?) {
                let run = run(&transport.state(0.1, radius).model, options, 60.0)?;
                times.push(if run.proven { run.seconds } else { f64::INFINITY });
            }
        }
        let medians: Vec<f64> = times.into_iter().map(median).collect();
        let middle = medians[1..9].iter().copied().fold(0.0, f64::max);
        println!("| {centres} | {samples} | {:.3} s | {middle:.3} s | {:.3} s |", medians[0], medians[9]);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let (mut quick, mut filter, mut options, mut cases) =
        (false, String::new(), Options::new().threads(1), cases::generated());
    let mut alone = false;
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => {}
            "--quick" => quick = true,
            "--alone" => alone = true,
            "--threads" => options = options.threads(arguments.next().ok_or("--threads needs a number")?.parse()?),
            "--data" => cases.extend(cases::real(arguments.next().ok_or("--data needs a folder")?.as_ref())),
            other if other.starts_with('-') => return Err(format!("unknown option {other}").into()),
            _ => filter = argument,
        }
    }
    if alone {
        cases.iter_mut().for_each(|case| case.patience = 0.0);
    }
    println!("| Instances | Exact, median | Slowest | Proven | Peak memory | Quantile ÷ exact | Big-M ÷ exact |");
    println!("|---|---|---|---|---|---|---|");
    let mut work = Vec::new();
    for case in cases.iter().filter(|case| (case.quick || !quick) && case.name.contains(&filter)) {
        work.push((case.name.as_str(), print_row(case, &options, if quick { 8.0 } else { 120.0 })?));
    }
    print_work(&work);
    if "grid".contains(&filter) {
        print_grid(&options, if quick { &[10, 50] } else { &[10, 20, 30, 40, 50] })?;
    }
    if "kernels".contains(&filter) {
        kernels::print()?;
    }
    Ok(())
}
