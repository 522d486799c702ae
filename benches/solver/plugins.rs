//! Switches each of the solver's plugins off in turn, and finds the row on which that costs most.

use cpu_time::ProcessTime;
use wdro::__Plugin as Plugin;
use wdro::Options;

use crate::row::{Instance, Row};
use crate::run::Run;
use crate::settings::{GAP, Settings};
use crate::{Result, convex, daily, families, median, networks};

/// The most seconds for a solve. A row that takes longer is judged by its gap.
const LIMIT: f64 = 8.0;
/// A plugin that has gained this much on some row is tried on no other.
const AMPLE: f64 = 3.0;
/// A gain below this on a row's first instance is not tried on its others.
const SLIGHT: f64 = 1.2;
/// Seconds that are added to both times, so that a row of a few milliseconds shows no gain by chance.
const NOISE: f64 = 0.005;

/// Solves the instance of a seed, with options and a limit in seconds.
type Solve = Box<dyn Fn(u64, &Options, f64) -> Result<Run>>;

struct Case {
    name: String,
    seeds: u64,
    solve: Solve,
    /// With every plugin on, for the seeds that have been needed.
    usual: Vec<Run>,
}

pub fn print(settings: &Settings) -> Result<()> {
    let limit = settings.limit.min(LIMIT);
    let mut cases = cases(settings);
    for case in &mut cases {
        case.usual.push((case.solve)(1, &settings.options, limit)?);
    }
    cases.sort_by(|a, b| a.usual[0].seconds.total_cmp(&b.usual[0].seconds));

    let part = settings.part();
    println!("\n| Plugin | Gain | On |\n|---|---|---|");
    for &plugin in Plugin::ALL.iter().filter(|plugin| part.split(',').any(|part| plugin.name().contains(part))) {
        let (mut best, mut name) = (0.0, "no row");
        for case in cases.iter_mut().filter(|case| {
            case.usual[0].statistics.__has_used(plugin)
                && case.name.starts_with("rolling") == (plugin == Plugin::LookAhead)
        }) {
            let gain = case.gain(plugin, settings, limit)?;
            if gain > best {
                (best, name) = (gain, &case.name);
            }
            if best >= AMPLE {
                break;
            }
        }
        let gain = if best >= AMPLE { format!("> {AMPLE}×") } else { format!("{best:.1}×") };
        println!("| {} | {gain} | {name} |", plugin.name());
    }
    Ok(())
}

fn cases(settings: &Settings) -> Vec<Case> {
    let data = settings.data.as_deref();
    let rows = families::rows(data).into_iter().filter(|row| settings.is_in_pass(row));
    let rows = rows
        .chain(daily::weighted_rows())
        .chain(convex::rows())
        .chain(data.map(networks::slow_rows).unwrap_or_default());
    let once = |row: Row| {
        let solve = move |seed, options: &Options, limit| {
            let Instance { stated, sense, .. } = (row.build)(seed)?;
            let start = ProcessTime::now();
            let run = Run::solve(&stated, sense, options, limit)?;
            Ok(Run { seconds: start.elapsed().as_secs_f64(), ..run })
        };
        Case { name: row.name, seeds: row.seeds.min(3), solve: Box::new(solve), usual: Vec::new() }
    };
    let rolling = |row: Row| {
        let name = format!("rolling, {}", row.name);
        Case {
            name,
            seeds: 3,
            solve: Box::new(move |seed, options, _| daily::warm_days(&row, seed, options)),
            usual: Vec::new(),
        }
    };
    rows.map(once).chain(daily::quick_rows().map(rolling)).collect()
}

impl Case {
    /// The median over the seeds of how much longer a proof takes without a plugin, or how much wider the gap stays.
    fn gain(&mut self, plugin: Plugin, settings: &Settings, limit: f64) -> Result<f64> {
        let mut gains = Vec::new();
        for seed in 1..=self.seeds.min(settings.seeds) {
            if self.usual.len() < seed as usize {
                self.usual.push((self.solve)(seed, &settings.options, limit)?);
            }
            let usual = &self.usual[seed as usize - 1];
            let patience = if usual.proven { 1.5 * AMPLE * (usual.seconds + NOISE) } else { limit };
            let without = (self.solve)(seed, &settings.options.clone().__without(plugin), patience)?;
            gains.push(match (usual.proven, without.proven) {
                (true, true) => (without.seconds + NOISE) / (usual.seconds + NOISE),
                (true, false) => AMPLE,
                (false, _) if usual.gap().is_infinite() => 1.0,
                (false, _) => without.gap().max(GAP) / usual.gap().max(GAP),
            });
            if gains[0] < SLIGHT {
                break;
            }
        }
        Ok(median(gains))
    }
}
