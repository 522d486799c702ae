//! Prints measurements as Markdown.

use crate::baseline::{Baseline, Runs};
use crate::by_hand::Fidelity;
use crate::measure::Measurement;
use crate::median;
use crate::row::Goal;
use crate::run::Run;

/// Where neither side has a proof, a gap that is this many times smaller stands for a speed-up.
const GAP_RATIO: f64 = 10.0;

pub fn print_heading() {
    println!(
        "| Instances | Exact, median | Slowest | Proven | Objective, seed 1 | Peak memory \
         | By hand on SCIP ÷ exact | By hand on HiGHS ÷ exact | Big-M ÷ exact | Target |"
    );
    println!("{}|", "|---".repeat(10));
}

pub fn print_row(row: &Measurement) {
    let seconds = row.median(|run| run.seconds);
    let slowest = row.exact.iter().map(|run| run.seconds).fold(0.0, f64::max);
    let objective = row.exact[0].objective.map_or("–".into(), |objective| format!("{objective:.4}"));
    let memory = row.megabytes.map_or("–".into(), |peak| format!("{peak:.0} MB"));
    let baselines = row.baselines().map(|baseline| comparison(baseline, row)).join(" | ");
    let (name, proofs, verdict) = (&row.name, proofs(row), verdict(row));
    println!(
        "| {name} | {seconds:.3} s | {slowest:.3} s | {proofs} | {objective} | {memory} | {baselines} | {verdict} |"
    );
}

pub fn print_work(rows: &[Measurement]) {
    println!("\n| Median instance | Nodes | LP iterations | Cuts | Seconds |\n|---|---|---|---|---|");
    for row in rows {
        let seconds = row.median(|run| run.seconds);
        let Some(Run { statistics, .. }) = row.exact.iter().find(|run| run.seconds == seconds) else { continue };
        let cuts: Vec<String> = statistics.cuts().map(|(family, count)| format!("{family} {count}")).collect();
        let phases: Vec<String> =
            statistics.phases().map(|(phase, time)| format!("{phase} {:.3}", time.as_secs_f64())).collect();
        let (nodes, iterations) = (statistics.nodes(), statistics.lp_iterations());
        println!("| {} | {nodes} | {iterations} | {} | {} |", row.name, cuts.join(", "), phases.join(", "));
    }
}

fn proofs(row: &Measurement) -> String {
    let proven = row.exact.iter().filter(|run| run.proven).count();
    let infeasible = row.exact.iter().filter(|run| run.is_infeasible()).count();
    let mut text = format!("{proven} of {}", row.exact.len());
    if infeasible > 0 {
        text += &format!(" ({infeasible} infeasible)");
    }
    if row.median(Run::seconds_to_proof).is_infinite() {
        text += &format!(", {}", median_gap(&row.exact));
    }
    text
}

fn median_gap(runs: &[Run]) -> String {
    match median(runs.iter().map(Run::gap).collect()) {
        gap if gap.is_finite() => format!("{:.3}% gap", 100.0 * gap),
        _ if median(runs.iter().map(|run| run.cost).collect()).is_finite() => "no bound".to_owned(),
        _ => "no decision".to_owned(),
    }
}

fn comparison(baseline: &Baseline, row: &Measurement) -> String {
    let theirs = match baseline {
        Baseline::Absent(reason) => return (*reason).to_owned(),
        Baseline::Failed(error) => return format!("failed: {error}"),
        Baseline::Ran(runs) => runs,
    };
    let (own, seconds) = (row.median(Run::seconds_to_proof), theirs.seconds_to_proof());
    let ending = match seconds.is_finite() {
        true => format!("{seconds:.2} s"),
        false => format!("{} at {:.1} s", median_gap(&theirs.runs), theirs.limit),
    };
    match theirs.fidelity {
        Fidelity::Restriction => format!("restriction: {} ({ending})", surcharge(&theirs.runs, &row.exact)),
        Fidelity::Exact if own.is_infinite() && seconds.is_finite() => format!("proven in {ending}"),
        Fidelity::Exact if own.is_infinite() => ending,
        Fidelity::Exact if seconds.is_finite() => format!("{:.1}× ({ending})", seconds / own),
        Fidelity::Exact => format!("> {:.0}× ({ending})", theirs.limit / own),
    }
}

/// What a restriction's decisions cost beyond the exact method's, as the median over the seeds where both have one.
fn surcharge(theirs: &[Run], ours: &[Run]) -> String {
    let shares = theirs.iter().zip(ours).map(|(theirs, ours)| (theirs.cost - ours.cost) / ours.cost.abs());
    let shares: Vec<f64> = shares.filter(|share| share.is_finite()).collect();
    if !shares.is_empty() {
        format!("cost {:+.2}%", 100.0 * median(shares))
    } else if theirs.iter().all(Run::is_infeasible) {
        "infeasible".to_owned()
    } else {
        "no cost to compare".to_owned()
    }
}

/// The target, judged against the formulation by hand, or against `Method::BigM` where there is none.
fn verdict(row: &Measurement) -> String {
    let mut rivals: Vec<&Runs> = [&row.scip, &row.highs].into_iter().filter_map(Baseline::exact_runs).collect();
    if rivals.is_empty() {
        rivals.extend(row.big_m.exact_runs());
    }
    let Some(limit) = rivals.first().map(|runs| runs.limit) else { return "–".to_owned() };
    let least = |figure: fn(&Runs) -> f64| rivals.iter().map(|runs| figure(runs)).fold(f64::INFINITY, f64::min);
    let (ours, theirs) = (row.median(Run::seconds_to_proof), least(Runs::seconds_to_proof));
    let met = |is_met| if is_met { "met" } else { "missed" };
    let speed_up = match row.goal {
        Goal::SpeedUp(factor) => factor,
        Goal::Gap(most) => {
            let gap = row.median(Run::gap);
            return met(gap <= most && if ours.is_finite() { ours <= theirs } else { gap <= least(Runs::gap) })
                .to_owned();
        }
    };
    match (ours.is_finite(), theirs.is_finite()) {
        (true, true) => format!("{}: {:.1}×", met(theirs >= speed_up * ours), theirs / ours),
        (true, false) if limit >= speed_up * ours => format!("met: > {:.0}×", limit / ours),
        (true, false) => format!("undecided: > {:.0}×", limit / ours),
        (false, true) => "missed: no proof".to_owned(),
        (false, false) => match (row.median(Run::gap), least(Runs::gap)) {
            (ours, _) if ours.is_infinite() => "missed: no finite gap".to_owned(),
            (_, theirs) if theirs.is_infinite() => "met: the only finite gap".to_owned(),
            (ours, theirs) => format!("{}: gap ÷ {:.1}", met(theirs >= GAP_RATIO * ours), theirs / ours),
        },
    }
}
