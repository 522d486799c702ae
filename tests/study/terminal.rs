//! Each test runs itself again as a child process, whose output and signals are its own.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use wdro::prelude::*;

use crate::fixture::{demand, kitchen};

const ROLE: &str = "WDRO_TEST_ROLE";

/// Keeps the paper's own program busy for far longer than any test waits.
fn slow(options: Options) -> (Model, ChanceId, Options) {
    let (mut model, service) = kitchen(&demand(200, 20, 0));
    model.set_radius(service, 1e-4);
    (model, service, options.method(Method::BigM))
}

fn child(test: &str, role: &str) -> Command {
    // A shell's background job would inherit an ignored Ctrl-C.
    let mut command = Command::new("env");
    command.arg("--default-signal=INT").arg(std::env::current_exe().unwrap());
    command.args(["--exact", &format!("terminal::{test}"), "--nocapture"]).env(ROLE, role);
    command
}

fn interrupt(child: &Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
}

fn await_line(output: &mut impl BufRead, wanted: &str) {
    assert!(output.lines().any(|line| line.unwrap().contains(wanted)), "the child never printed {wanted:?}");
}

#[test]
fn ctrl_c_cancels_only_if_asked_to() {
    if let Ok(role) = std::env::var(ROLE) {
        let cancel = if role == "asked" { Cancel::on_ctrl_c().unwrap() } else { Cancel::new() };
        let (model, service, options) = slow(Options::new().cancel(&cancel).time_limit(Duration::from_secs(20)));
        println!("started");
        let tuning = CrossValidation::new(service).options(&options).run(&model).unwrap();
        println!("complete: {}", tuning.is_complete());
        return std::thread::sleep(Duration::from_secs(20));
    }
    for role in ["asked", "unasked"] {
        let mut child = child("ctrl_c_cancels_only_if_asked_to", role).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        await_line(&mut output, "started");
        std::thread::sleep(Duration::from_millis(700));
        interrupt(&child);
        if role == "asked" {
            await_line(&mut output, "complete: false");
            interrupt(&child);
        }
        output.read_to_end(&mut Vec::new()).unwrap();
        let status = child.wait().unwrap();
        assert_eq!((status.code(), status.signal()), if role == "asked" { (Some(130), None) } else { (None, Some(2)) });
    }
}

#[test]
fn progress_shows_only_on_a_terminal() {
    if let Ok(role) = std::env::var(ROLE) {
        let (model, service, options) = slow(Options::new().progress(role != "off").threads(1));
        let limited = |millis| options.clone().time_limit(Duration::from_millis(millis));
        let _ = model.solve_with(&limited(2000));
        CrossValidation::new(service).folds(2).options(&limited(1000)).run(&model).unwrap();
        return;
    }
    let test = "progress_shows_only_on_a_terminal";
    let on_terminal = |role: &str| {
        let line = format!("\"$PROGRAM\" --exact terminal::{test} --nocapture");
        let mut script = Command::new("script");
        script.args(["-qec", &line, "/dev/null"]).env("PROGRAM", std::env::current_exe().unwrap());
        String::from_utf8(script.env(ROLE, role).env("TERM", "xterm").output().unwrap().stdout).unwrap()
    };
    let (shown, off, piped) = std::thread::scope(|scope| {
        let [shown, off] = ["on", "off"].map(|role| scope.spawn(move || on_terminal(role)));
        let piped = child(test, "on").output().unwrap();
        (shown.join().unwrap(), off.join().unwrap(), piped)
    });
    assert!(shown.contains("wdro 1 s  ") && shown.contains("bound") && shown.contains(" of 2 solves"), "{shown:?}");
    assert!(!shown.rsplit("\u{1b}[2K").next().unwrap().contains("wdro "), "the line was left behind: {shown:?}");
    assert!(off.contains("1 passed") && !off.contains("wdro "), "{off:?}");
    assert!(piped.status.success() && piped.stderr.is_empty(), "{piped:?}");
}
