//! Prints what became of every model, and tells which demands are not met.

use crate::guise::{GUISES, Guise};
use crate::verdict::{Standing, Verdict};

/// Fewer models than this say little of HiGHS, so a rerun of one is not held to its shares.
const ENOUGH_TO_JUDGE_HIGHS: usize = 100;

pub struct Outcome {
    pub seed: u64,
    pub guise: Guise,
    pub seconds: f64,
    pub verdict: Verdict,
}

/// One line for each model that is doubted or contradicted, and then the table.
pub fn print(outcomes: &[Outcome]) {
    for Outcome { seed, guise, verdict: Verdict { claim, standing, .. }, .. } in outcomes {
        match standing {
            Standing::Proven => {}
            Standing::Doubted => println!("doubted      seed {seed} {guise:?}: {claim}"),
            Standing::Contradicted(fact) => println!("CONTRADICTED seed {seed} {guise:?}: {claim}, but {fact}"),
        }
    }
    println!("guise     posed  proven  doubted  contradicted  infeasible  HiGHS decided    matched  seconds");
    for guise in GUISES {
        print_row(&format!("{guise:?}"), outcomes.iter().filter(|outcome| outcome.guise == guise));
    }
    print_row("all", outcomes.iter());
    println!("infeasible: proven so. HiGHS decided: of those known to be feasible. matched: of the proven optima.");
}

fn print_row<'a>(name: &str, outcomes: impl Iterator<Item = &'a Outcome> + Clone) {
    let verdicts = || outcomes.clone().map(|outcome| &outcome.verdict);
    println!(
        "{name:<8}  {:>5}  {:>6}  {:>7}  {:>12}  {:>10}  {:>13}  {:>9}  {:>7.1}",
        verdicts().count(),
        verdicts().filter(|verdict| verdict.is_proven()).count(),
        verdicts().filter(|verdict| verdict.standing == Standing::Doubted).count(),
        verdicts().filter(|verdict| verdict.is_contradicted()).count(),
        verdicts().filter(|verdict| verdict.is_proven() && verdict.highs_decided.is_none()).count(),
        Share::of(verdicts().filter_map(|verdict| verdict.highs_decided)).text(),
        Share::of(verdicts().filter_map(|verdict| verdict.highs_matched)).text(),
        outcomes.clone().fold(0.0, |sum, outcome| sum + outcome.seconds),
    );
}

/// A line for each demand that is not met.
pub fn failures(outcomes: &[Outcome]) -> Vec<String> {
    let verdicts = || outcomes.iter().map(|outcome| &outcome.verdict);
    let benign = outcomes.iter().filter(|outcome| matches!(outcome.guise, Guise::Plain | Guise::Rescaled));
    let mut failures = Vec::new();

    let contradicted = verdicts().filter(|verdict| verdict.is_contradicted()).count();
    if contradicted > 0 {
        failures.push(format!("{contradicted} of {} answers are contradicted", outcomes.len()));
    }
    let benign_proven = Share::of(benign.map(|outcome| outcome.verdict.is_proven()));
    failures.extend(benign_proven.short_of(99, "plain and rescaled models are proven"));
    failures.extend(Share::of(verdicts().map(Verdict::is_proven)).short_of(95, "models are proven"));

    let first_contradicted = outcomes.iter().find(|outcome| outcome.verdict.is_contradicted());
    let example = first_contradicted.or_else(|| outcomes.iter().find(|outcome| !outcome.verdict.is_proven()));
    if let Some(Outcome { seed, .. }) = example.filter(|_| !failures.is_empty()) {
        let command = format!("WDRO_SEED={seed} WDRO_MODELS=1 WDRO_LOG=1 cargo test --test claims -- --nocapture");
        failures.push(format!("to rerun one model alone: {command}"));
    }

    // A reference that found little would contradict nothing.
    if outcomes.len() >= ENOUGH_TO_JUDGE_HIGHS {
        let decided = Share::of(verdicts().filter_map(|verdict| verdict.highs_decided));
        failures.extend(decided.short_of(97, "feasible models have a checked decision from HiGHS"));
        let matched = Share::of(verdicts().filter_map(|verdict| verdict.highs_matched));
        failures.extend(matched.short_of(90, "proven optima are matched by HiGHS"));
    }
    failures
}

struct Share {
    hits: usize,
    total: usize,
}

impl Share {
    fn of(trials: impl Iterator<Item = bool>) -> Self {
        let trials: Vec<bool> = trials.collect();
        Self { hits: trials.iter().filter(|&&hit| hit).count(), total: trials.len() }
    }

    fn text(&self) -> String {
        format!("{}/{}", self.hits, self.total)
    }

    fn short_of(&self, percent: usize, what: &str) -> Option<String> {
        (100 * self.hits < percent * self.total).then(|| format!("only {} {what}, not {percent}%", self.text()))
    }
}
