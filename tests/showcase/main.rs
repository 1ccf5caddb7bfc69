//! `favest demo`, `info` and `paper`, run as a user runs them.

mod commands;
mod tables;

use std::process::Command;

fn favest(words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_favest"));
    command.args(words.split_whitespace());
    command
}

/// Stdout and stderr of a command that must succeed.
fn succeed(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{err}");
    (out, err)
}

/// Stderr of a command that must fail without a panic.
fn fail(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)) && output.stdout.is_empty(), "{message}");
    message
}

/// The rows of CSV text below its header.
fn rows(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().skip(1).map(|line| line.split(',').collect()).collect()
}
