//! Solves an MPS file on the SCIP that wdro links, as one MIP.
//!
//! `Model::solve` would hand a plain model to SCIP too, but only after solving its relaxation itself, and on a large
//! formulation that takes most of a baseline's time.

use std::path::Path;
use std::time::Instant;

use russcip::{Retcode, Status, WithSolutions, WithSolvingStats};

use crate::Result;
use crate::row::Sense;
use crate::run::Run;
use crate::settings::GAP;

/// SCIP's infinity.
const HUGE: f64 = 1e20;

pub fn solve(file: &Path, sense: Sense, limit: f64) -> Result<Run> {
    let failed = |code: Retcode| format!("SCIP failed with {code:?}");
    let problem = read(&file.to_string_lossy(), limit).map_err(failed)?;
    let start = Instant::now();
    let solved = problem.try_solve().map_err(failed)?;
    let seconds = start.elapsed().as_secs_f64();

    let objective = (solved.n_sols() > 0).then(|| solved.obj_val());
    let bound = Some(solved.best_bound()).filter(|bound| bound.abs() < HUGE);
    let stopped = Run::stopped(seconds, sense, objective, bound);
    match solved.status() {
        Status::Optimal | Status::GapLimit => Ok(Run { proven: true, ..stopped }),
        Status::Infeasible => Ok(Run::infeasible(seconds)),
        Status::TimeLimit => Ok(stopped),
        other => Err(format!("SCIP ended with {other:?}").into()),
    }
}

/// Ctrl-C and the handling of cones are set as wdro sets them, and the rest is SCIP's default.
fn read(file: &str, limit: f64) -> Result<russcip::Model<russcip::ProblemCreated>, Retcode> {
    russcip::Model::new()
        .hide_output()
        .include_default_plugins()
        .set_real_param("limits/time", limit)?
        .set_real_param("limits/gap", GAP)?
        .set_bool_param("misc/catchctrlc", false)?
        .set_bool_param("nlp/disable", true)?
        .set_bool_param("constraints/nonlinear/tightenlpfeastol", false)?
        .read_prob(file)
}
