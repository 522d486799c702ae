//! Decisions in two stages: recourse in safety sets and in losses, decision rules, and robust rows.

mod benders;
mod boxes;
mod costs;
mod mistakes;
#[path = "../files/public.rs"]
mod public;
mod reports;
mod robust;
mod rules;
mod sets;

#[track_caller]
fn assert_close(found: f64, expected: f64, case: impl std::fmt::Debug) {
    assert!((found - expected).abs() <= 2e-6 * expected.abs().max(1.0), "{found} is not {expected}: {case:?}");
}

fn tight() -> wdro::Options {
    wdro::Options::new().gap(1e-7).threads(1)
}

/// How many seeds a property is tried on. `WDRO_SEEDS` asks for more.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("WDRO_SEEDS").map_or(usual, |count| count.parse().unwrap())
}
