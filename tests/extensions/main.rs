//! What goes beyond a plain chance constraint: worst-case losses, supports, ground norms and weights.

mod conditional;
mod losses;
mod metrics;
mod moments;
mod orders;
#[path = "../files/public.rs"]
mod public;
mod rsome;
mod support;
mod weights;

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, case: impl std::fmt::Debug) {
    assert!((found - expected).abs() <= tolerance * expected.abs().max(1.0), "{found} is not {expected}: {case:?}");
}

fn tight() -> wdro::Options {
    wdro::Options::new().gap(1e-6).threads(1)
}
