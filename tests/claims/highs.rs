//! Asks HiGHS for decisions, through `highs.py`, and keeps them on disk for the next run.

use std::collections::HashMap;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{Seek, Write};
use std::process::Command;

use rayon::prelude::*;

use crate::guise::{Family, Posed};

const SCRIPT: &str = include_str!("highs.py");

/// One line of JSON for each model: its key and its decisions. The script appends to it.
const CACHE: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/claims-highs.jsonl");

/// What `highs.py` exits with if Python lacks a package.
const UNAVAILABLE: i32 = 77;

/// HiGHS's decisions, none of them checked yet.
pub struct Proposals(HashMap<u64, Vec<Vec<f64>>>);

impl Proposals {
    /// Solves the models that the cache lacks. Gives `None`, and says so, if that takes HiGHS and it is not installed.
    pub fn gather(families: impl Iterator<Item = Family>) -> Option<Self> {
        let known = Self::read();
        let mut jobs = Vec::new();
        for family in families {
            for posed in family.members().filter(|posed| posed.tame.is_some() && !known.0.contains_key(&key(posed))) {
                jobs.push(serde_json::to_string(&(key(posed), &posed.tame, &posed.case)).unwrap());
            }
        }
        if jobs.is_empty() {
            return Some(known);
        }
        if !jobs.par_chunks(jobs.len().div_ceil(rayon::current_num_threads())).all(solve_into_cache) {
            let reason = "Python with highspy is needed: see .ci/requirements.txt";
            assert!(std::env::var_os("CI").is_none(), "{reason}");
            // Not `eprintln!`, whose output the test harness would hide.
            std::io::stderr().write_all(format!("skipped: {reason}\n").as_bytes()).unwrap();
            return None;
        }
        Some(Self::read())
    }

    pub fn of(&self, posed: &Posed) -> &[Vec<f64>] {
        if posed.tame.is_some() { &self.0[&key(posed)] } else { &[] }
    }

    /// Passes over lines that are not answers, such as one that an interrupted run left unfinished.
    fn read() -> Self {
        let text = fs::read_to_string(CACHE).unwrap_or_default();
        Self(text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect())
    }
}

/// Runs the script once, and tells whether Python and HiGHS were there to run it.
fn solve_into_cache(jobs: &[String]) -> bool {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(jobs.join("\n").as_bytes()).unwrap();
    input.rewind().unwrap();
    fs::create_dir_all(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let cache = File::options().create(true).append(true).open(CACHE).unwrap();

    let mut python = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    python.args(["-c", SCRIPT]).stdin(input).stdout(cache);
    let Some(output) = python.output().ok().filter(|output| output.status.code() != Some(UNAVAILABLE)) else {
        return false;
    };
    assert!(output.status.success(), "{}: {}", output.status, String::from_utf8_lossy(&output.stderr));
    true
}

/// It covers the script too, so that a change to either asks HiGHS anew.
fn key(posed: &Posed) -> u64 {
    let mut hasher = DefaultHasher::new();
    (SCRIPT, serde_json::to_string(&(&posed.tame, &posed.case)).unwrap()).hash(&mut hasher);
    hasher.finish()
}
