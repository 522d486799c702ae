//! Convex models beside the best forms that one would write by hand, and how their cost grows with the samples.

mod fits;
mod form;
mod losses;
mod robust;
mod variance;

use std::time::Instant;

use wdro::prelude::*;

use crate::measure::peak_megabytes;
use crate::row::{Instance, Row, Sense};
use crate::run::Run;
use crate::settings::{GAP, Pass, Settings};
use crate::{Result, median};
use form::Form;

/// The seconds that any solve is given.
const LIMIT: f64 = 20.0;
/// A solve that takes less than this is timed five times.
const BRIEF: f64 = 1.0;

struct Case {
    name: String,
    stated: Box<dyn Fn() -> Result<Model>>,
    by_hand: Box<dyn Fn() -> Form>,
}

impl Case {
    fn new(name: String, stated: impl Fn() -> Result<Model> + 'static, by_hand: impl Fn() -> Form + 'static) -> Self {
        Self { name, stated: Box::new(stated), by_hand: Box::new(by_hand) }
    }
}

fn cases() -> impl Iterator<Item = Case> {
    [fits::cases, losses::cases, robust::cases].into_iter().flat_map(|family| family())
}

/// The models as rows with no baseline.
pub fn rows() -> Vec<Row> {
    let row = |name: String, stated: Box<dyn Fn() -> Result<Model>>| {
        Row::single(name, move || {
            let ξ = RandomVector::from_rows([[0.0]])?;
            Ok(Instance { stated: stated()?, ξ, sense: Sense::Minimize, by_hand: None })
        })
    };
    let variance = |assets| {
        row(format!("mean and variance, {assets} assets"), Box::new(move || variance::mean_variance(assets, Norm::L2)))
    };
    cases().map(|case| row(case.name, case.stated)).chain([50, 500].map(variance)).collect()
}

pub fn print(settings: &Settings) -> Result<()> {
    if !settings.part().is_empty() {
        return print_comparison(settings);
    }
    print_growth(settings)?;
    print_comparison(settings)?;
    print_variance(settings)?;
    print_export()
}

fn timed(run: impl Fn() -> Result<Run>) -> Result<Run> {
    let first = run()?;
    let more = if first.seconds < BRIEF { 4 } else { 0 };
    let seconds = (0..more).map(|_| Ok(run()?.seconds)).chain([Ok(first.seconds)]).collect::<Result<_>>()?;
    Ok(Run { seconds: median(seconds), ..first })
}

fn solve(model: &Model, settings: &Settings) -> Result<Run> {
    timed(|| Ok(Run::solve(model, Sense::Minimize, &settings.options, settings.limit.min(LIMIT))?))
}

fn print_comparison(settings: &Settings) -> Result<()> {
    println!("\n| Convex model | Objective | wdro | By hand on Clarabel | By hand on HiGHS | wdro ÷ the faster |");
    println!("{}|", "|---".repeat(6));
    let limit = settings.limit.min(LIMIT).min(settings.longest_wait());
    for Case { name, stated, by_hand } in cases().filter(|case| case.name.contains(settings.part())) {
        let (own, form) = (solve(&stated()?, settings)?, by_hand());
        let others = if settings.alone {
            [None, None]
        } else {
            [Some(timed(|| form.on_clarabel(limit))?), form.on_highs(limit)?]
        };
        let finished = || others.iter().flatten().filter(|other| other.proven);
        if let Some(other) = finished().find(|other| (own.cost - other.cost).abs() > GAP * other.cost.abs()) {
            return Err(format!("{name}: the optimum is {}, but {} by hand", own.cost, other.cost).into());
        }
        let fastest = finished().map(|other| other.seconds).reduce(f64::min);
        let ratio = fastest.map_or("–".into(), |fastest| format!("{:.2}", own.seconds_to_proof() / fastest));
        let [clarabel, highs] = others.each_ref().map(|other| other.as_ref().map_or("–".into(), time_to_proof));
        println!("| {name} | {:.6} | {} | {clarabel} | {highs} | {ratio} |", own.cost, time_to_proof(&own));
    }
    Ok(())
}

fn time_to_proof(run: &Run) -> String {
    format!("{}{:.3} s", if run.proven { "" } else { "no proof at " }, run.seconds)
}

/// All losses take one size before any takes the next, since a solve leaves memory with the allocator.
fn print_growth(settings: &Settings) -> Result<()> {
    type Stated = fn(usize) -> Result<Model>;
    let sizes: &[usize] = if settings.pass == Pass::Quick { &[10_000, 100_000] } else { &[10_000, 100_000, 1_000_000] };
    let losses: [(&str, Stated); 3] = [
        ("newsvendor", losses::newsvendor),
        ("CVaR, L2, far support", |days| losses::cvar(days, Norm::L2, Some(-1.0))),
        ("newsvendor, 10 items in a box", losses::newsvendors),
    ];
    let mut measured = losses.map(|_| Vec::new());
    for &samples in sizes {
        for ((_, stated), runs) in losses.iter().zip(&mut measured) {
            peak_megabytes();
            runs.push((solve(&stated(samples)?, settings)?, peak_megabytes().unwrap_or(f64::NAN)));
        }
    }

    println!("\n| Loss | N | Time | ÷ the row above | Peak memory | ÷ the row above |\n{}|", "|---".repeat(6));
    for ((name, _), runs) in losses.iter().zip(measured) {
        let mut above: Option<[f64; 2]> = None;
        for (samples, (run, megabytes)) in sizes.iter().zip(runs) {
            let own = [run.seconds_to_proof(), megabytes];
            let [time, memory] =
                [0, 1].map(|k| above.map_or("–".into(), |above| format!("{:.1}", own[k] / above[k])));
            println!("| {name} | {samples} | {} | {time} | {megabytes:.0} MB | {memory} |", time_to_proof(&run));
            above = Some(own);
        }
    }
    Ok(())
}

fn print_variance(settings: &Settings) -> Result<()> {
    println!(
        "\n| Mean and variance, N = 250 | `Method::Cvar` | Exact, given 5 s | Its objective | Its gap |\n{}|",
        "|---".repeat(5)
    );
    for (assets, norm) in [(50, Norm::L2), (500, Norm::L1), (500, Norm::L2)] {
        let (model, options) = (variance::mean_variance(assets, norm)?, &settings.options);
        let convex = Run::solve(&model, Sense::Minimize, &options.clone().method(Method::Cvar), LIMIT)?;
        let exact = Run::solve(&model, Sense::Minimize, options, 5.0)?;
        let (first, gap) = (format!("{:.4} in {:.2} s", convex.cost, convex.seconds), 100.0 * exact.gap());
        println!("| {assets} assets, {norm:?} | {first} | {:.2} s | {:.4} | {gap:.2}% |", exact.seconds, exact.cost);
    }
    Ok(())
}

/// A model with no chance constraint has the same program under every method.
fn print_export() -> Result<()> {
    println!("\n| `reformulate`, CVaR with a support, N = 400 | Time |\n|---|---|");
    let model = losses::cvar(400, Norm::L1, Some(-1.0))?;
    for method in [Method::Cvar, Method::Exact, Method::BigM] {
        let start = Instant::now();
        model.reformulate(method)?;
        println!("| `Method::{method:?}` | {:.4} s |", start.elapsed().as_secs_f64());
    }
    Ok(())
}
