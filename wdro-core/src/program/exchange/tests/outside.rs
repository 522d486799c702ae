//! Hands files to solvers that share no code with wdro's writers, through `outside.py`.

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

/// What `outside.py` exits with if Python lacks a package.
const UNAVAILABLE: i32 = 77;

#[derive(Clone, Copy, Debug)]
pub enum Solver {
    Highs,
    Scip,
}

/// Each solver reads its file and reaches `optimum` within a relative `tolerance`. `None` stands for infeasible.
pub fn assert_optimum(files: impl IntoIterator<Item = (Solver, PathBuf)>, optimum: Option<f64>, tolerance: f64) {
    let files: Vec<_> = files.into_iter().collect();
    let mut python = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    python.args(["-c", include_str!("outside.py")]);
    for (solver, path) in &files {
        python.arg(format!("{solver:?}")).arg(path);
    }
    let Some(output) = python.output().ok().filter(|output| output.status.code() != Some(UNAVAILABLE)) else {
        let reason = "Python with highspy and pyscipopt is needed: see .ci/requirements.txt";
        assert!(std::env::var_os("CI").is_none(), "{reason}");
        // Not `eprintln!`, whose output the test harness would hide.
        return std::io::stderr().write_all(format!("skipped: {reason}\n").as_bytes()).unwrap();
    };
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));
    let answers: Vec<&str> = printed.lines().filter_map(|line| line.strip_prefix("answer: ")).collect();
    assert_eq!(answers.len(), files.len(), "{printed}");
    for (answer, (solver, path)) in answers.into_iter().zip(&files) {
        let agrees = match optimum {
            Some(optimum) => {
                answer.parse().is_ok_and(|value: f64| (value - optimum).abs() <= tolerance * optimum.abs().max(1.0))
            }
            None => answer == "infeasible",
        };
        let text = std::fs::read_to_string(path).unwrap();
        assert!(agrees, "{solver:?} answers {answer}, not {optimum:?}, for {}:\n{text}", path.display());
    }
}
