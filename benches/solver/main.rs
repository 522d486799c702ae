//! Times the exact method beside the formulations that one would write by hand, on SCIP and on HiGHS.
//!
//! usage: cargo bench --bench solver -- [OPTIONS] [PART OF A ROW'S NAME]
//!
//! | Option | Effect |
//! |---|---|
//! | `--quick` | only the fast rows, with little time for the baselines |
//! | `--check` | only small instances, which the baselines can finish, to see that the optima agree |
//! | `--alone` | no baselines |
//! | `--limit SECONDS` | caps every run |
//! | `--seeds N` | at most this many instances a row |
//! | `--threads N` | the exact method's threads |
//! | `--without PLUGIN` | switches one of the solver's plugins off |
//! | `--data FOLDER` | adds the rows on public data |

mod baseline;
mod by_hand;
mod convex;
mod daily;
mod data;
mod families;
mod files;
mod highs;
#[path = "../../examples/paper/instances.rs"]
mod instances;
mod kernels;
mod measure;
mod networks;
mod plugins;
mod power;
mod radii;
mod restrictions;
mod row;
mod run;
mod scip;
mod settings;
mod table;

use settings::{Pass, Settings};

type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<()> {
    let settings = Settings::parse(std::env::args().skip(1))?;
    if settings.filter.starts_with("plugins") {
        return plugins::print(&settings);
    }
    if settings.filter.starts_with("restrictions") {
        return restrictions::print(&settings);
    }
    if settings.filter.starts_with("files") {
        return files::print(&settings);
    }
    let (mut measured, mut failures) = (Vec::new(), 0);
    table::print_heading();
    for row in families::rows(settings.data.as_deref()).iter().filter(|row| settings.selects(row)) {
        match measure::measure(row, &settings) {
            Ok(measurement) => {
                table::print_row(&measurement);
                measured.push(measurement);
            }
            Err(error) => {
                println!("| {} | failed: {error} |", row.name);
                failures += 1;
            }
        }
    }
    table::print_work(&measured);
    if let Some(folder) = &settings.data
        && settings.pass != Pass::Check
    {
        if "networks".contains(&settings.filter) {
            networks::print(folder, &settings)?;
        }
        if "plants".contains(&settings.filter) {
            networks::print_plants(folder, &settings)?;
        }
    }
    let section = settings.section();
    if settings.pass != Pass::Check && "grid".contains(&settings.filter) {
        radii::print(&settings)?;
    }
    if settings.pass != Pass::Check && "convex".contains(section) {
        convex::print(&settings)?;
    }
    if settings.pass == Pass::Full && "rolling".contains(section) {
        daily::print_rolling(&settings)?;
    }
    if settings.pass == Pass::Full && "weighted".contains(section) {
        daily::print_weighted(&settings)?;
    }
    if settings.pass != Pass::Check && "kernels".contains(&settings.filter) {
        kernels::print()?;
    }
    match failures {
        0 => Ok(()),
        _ => Err(format!("{failures} of the rows failed").into()),
    }
}
