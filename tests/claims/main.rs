//! What wdro claims of a model holds however badly the model is scaled.
//!
//! Five seeds in a row pose one random model, each in a guise of its own. HiGHS proposes decisions, and those that pass
//! a strict closed form are witnesses: none may beat a bound or an optimum, or exist where the model is called
//! infeasible. Doubt is no way out, for nearly all models must be proven too.
//!
//! Run `cargo test --test claims -- --nocapture` to see the table.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `WDRO_MODELS=5000` | the number of models, 200 by default |
//! | `WDRO_SEED=17` | the first seed, 0 by default |
//! | `WDRO_LOG=1` | prints each model, wdro's log and the decisions |
//! | `PYTHON` | a Python that has highspy, if `python3` does not |
//! | `RAYON_NUM_THREADS=1` | how many models are solved at once, by default one on each core |

mod answer;
mod case;
mod check;
mod generate;
mod guise;
mod highs;
mod report;
mod verdict;

use std::ops::Range;
use std::time::Instant;

use rayon::prelude::*;

use answer::ask_wdro;
use guise::Family;
use highs::Proposals;
use report::Outcome;
use verdict::{Witness, judge};

const DEFAULT_MODELS: u64 = 200;

#[test]
fn claims_hold_in_every_guise() {
    let Some(proposals) = Proposals::gather(Family::all_of(seeds())) else { return };
    let outcomes: Vec<Outcome> = if number_in("WDRO_LOG").is_some_and(|level| level > 0) {
        seeds().map(|seed| try_model(seed, &proposals, true)).collect()
    } else {
        // Threads take one model at a time, since a few take far longer than the rest.
        let seeds: Vec<u64> = seeds().collect();
        seeds.into_par_iter().with_max_len(1).map(|seed| try_model(seed, &proposals, false)).collect()
    };
    report::print(&outcomes);
    let failures = report::failures(&outcomes);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Lets HiGHS work ahead of a long run, without solving anything with wdro.
#[test]
#[ignore = "only fills the cache"]
fn fill_the_cache() {
    Proposals::gather(Family::all_of(seeds()));
}

/// Solves one seed's model, and judges the answer by HiGHS's decisions for all its guises.
fn try_model(seed: u64, proposals: &Proposals, log: bool) -> Outcome {
    let family = Family::of(seed);
    let posed = family.member(seed);
    if log {
        println!("seed {seed} {:?}: {}", posed.guise, serde_json::to_string(&posed.case).unwrap());
    }
    let start = Instant::now();
    let answer = ask_wdro(&posed.case, log);
    let seconds = start.elapsed().as_secs_f64();

    let decisions = family.members().flat_map(|source| proposals.of(source).iter().map(|x| posed.carry(source, x)));
    let witness = Witness::best(&posed.case, decisions);
    if log {
        println!("wdro: {answer:?}\nHiGHS: {witness:?}");
    }
    Outcome { seed, guise: posed.guise, seconds, verdict: judge(&posed.case, &answer, witness.as_ref()) }
}

fn seeds() -> Range<u64> {
    let first = number_in("WDRO_SEED").unwrap_or(0);
    let count = number_in("WDRO_MODELS").unwrap_or(DEFAULT_MODELS);
    assert!(count > 0, "WDRO_MODELS must be at least 1");
    first..first.checked_add(count).expect("WDRO_SEED is too large")
}

fn number_in(variable: &str) -> Option<u64> {
    let text = std::env::var(variable).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{variable} is {text}, but must be a whole number")))
}
