//! Checks that the exact method soon holds a decision as good as that of any safe restriction.

use wdro::prelude::*;

use crate::row::{Instance, Row};
use crate::run::Run;
use crate::settings::{GAP, Settings};
use crate::{Result, convex, daily, families, networks};

/// The most seconds that a restriction is given.
const LIMIT: f64 = 5.0;

/// What the exact method may take beside a restriction that has taken this long.
fn allowed(seconds: f64) -> f64 {
    2.0 * seconds + 1.0
}

pub fn print(settings: &Settings) -> Result<()> {
    let (data, part) = (settings.data.as_deref(), settings.part());
    let rows = families::rows(data).into_iter().filter(|row| settings.is_in_pass(row));
    let rows = rows.chain(daily::weighted_rows()).chain(convex::rows());
    println!("| Instance | Restriction | Its cost | Its time | Exact, in twice that and 1 s | Its gap | Target |");
    println!("{}|", "|---".repeat(7));
    for row in rows.chain(data.map(networks::slow_rows).unwrap_or_default()).filter(|row| row.name.contains(part)) {
        (1..=row.seeds.min(settings.seeds)).try_for_each(|seed| print_row(&row, seed, settings))?;
    }
    Ok(())
}

fn print_row(row: &Row, seed: u64, settings: &Settings) -> Result<()> {
    let Instance { stated, sense, .. } = (row.build)(seed)?;
    let mut restrictions = vec![("CVaR", stated.clone(), Method::Cvar)];
    restrictions.extend(without_supports(&stated)?.map(|model| ("no support", model, Method::Exact)));
    for (name, model, method) in restrictions {
        let options = settings.options.clone().method(method);
        let first = match Run::solve(&model, sense, &options, settings.limit.min(LIMIT)) {
            // With no chance constraint, the approximation is the model itself.
            Ok(run) if run.cost.is_finite() && !(run.proven && method == Method::Cvar) => run,
            Ok(_) | Err(wdro::Error::TooConservative { .. } | wdro::Error::Invalid { .. }) => continue,
            Err(error) => return Err(error.into()),
        };
        let exact = Run::solve(&stated, sense, &settings.options, allowed(first.seconds))?;
        let is_met = exact.cost <= first.cost + GAP * first.cost.abs() && exact.bound.is_finite();
        println!(
            "| {}, seed {seed} | {name} | {:.4} | {:.2} s | {:.4} | {:.2}% | {} |",
            row.name,
            first.cost,
            first.seconds,
            exact.cost,
            100.0 * exact.gap(),
            if is_met { "met" } else { "missed" }
        );
    }
    Ok(())
}

/// There is none if the model declares no support, or is not valid without it.
fn without_supports(model: &Model) -> Result<Option<Model>> {
    let file = tempfile::Builder::new().suffix(".json").tempfile()?.into_temp_path();
    model.save(&file)?;
    let mut saved: serde_json::Value = serde_json::from_slice(&std::fs::read(&file)?)?;
    if saved["model"]["supports"].as_array_mut().map(std::mem::take).unwrap_or_default().is_empty() {
        return Ok(None);
    }
    std::fs::write(&file, saved.to_string())?;
    Ok(Model::open(&file).ok())
}
