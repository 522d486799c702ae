//! The `wdro` command, a thin layer over the library. The book's page on the command is its manual.

mod back_test;
mod check;
mod cluster;
mod compare;
mod convert;
mod failure;
mod input;
mod output;
mod reader;
mod sets;
mod side;
mod solve;
mod solver;
mod tune;
mod values;
mod walk;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use failure::{Exit, Failure};

const AFTER_HELP: &str = "\
Examples:
  wdro solve plan.lp --samples demand.csv --risk 0.05 --radius 0.1
  wdro tune plan.lp --samples demand.csv --risk 0.05 --out plan.sol
  wdro check plan.lp plan.sol --samples later.csv --risk 0.05

Exit status:
  0  there is a decision     3  infeasible, or the checked decision fails
  1  bad input               4  unbounded
  2  a bad call              5  no decision was found";

/// Finds decisions that hold with high probability, from a model in the LP or MPS format and samples of its uncertain
/// numbers.
#[derive(Parser)]
#[command(name = "wdro", version, after_help = AFTER_HELP, max_term_width = 110)]
struct Call {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Tune(tune::Tune),
    BackTest(back_test::BackTest),
    Compare(compare::Compare),
    Check(check::Check),
    Convert(convert::Convert),
    /// Print a script with which a shell completes this command
    #[command(after_help = "Example:\n  source <(wdro completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command, and returns its exit status. The first argument is its name. This serves the binary and the Python
/// package, and is promised to nobody else.
#[doc(hidden)]
pub fn __main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let exit = run(Call::parse_from(arguments).command).unwrap_or_else(|failure| {
        output::remark(format_args!("error: {}", failure.message));
        failure.exit
    });
    exit as u8
}

fn run(command: Command) -> Result<Exit, Failure> {
    match command {
        Command::Solve(solve) => solve.run(),
        Command::Tune(tune) => tune.run(),
        Command::BackTest(test) => test.run(),
        Command::Compare(compare) => compare.run(),
        Command::Check(check) => check.run(),
        Command::Convert(convert) => convert.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Call::command(), "wdro", &mut script);
            output::print(String::from_utf8_lossy(&script)).map(|()| Exit::Success)
        }
    }
}
