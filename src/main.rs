//! The `favest` command. Results go to stdout, and messages to stderr.

#![forbid(unsafe_code)]
// These macros panic on a closed pipe; use `writeln!` and `progress::note`.
#![warn(clippy::print_stdout, clippy::print_stderr)]

mod arguments;
mod commands;
#[cfg(test)]
mod frozen_flags;
mod job;
mod output;
mod terminal;

use clap::{CommandFactory, FromArgMatches, Parser};
use std::io;
use std::process::ExitCode;
use terminal::{messages, progress};

/// Fast vector spherical harmonic transforms, Helmholtz decomposition and maps
#[derive(Parser)]
#[command(name = "favest", version, after_help = "Try:\n  favest demo --plot demo.png")]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    let mut command = Arguments::command();
    let matches = command.get_matches_mut();
    if let Some(running) = matches.subcommand_name().and_then(|name| command.find_subcommand(name))
    {
        messages::spell_for(running);
    }
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    match arguments.command.run() {
        Err(error) if !reader_has_left(&error) => {
            progress::note(format_args!("error: {}", messages::spelled(message(&error))));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// The error and its causes, each said once.
fn message(error: &anyhow::Error) -> String {
    let mut message = String::new();
    for cause in error.chain() {
        let text = cause.to_string();
        if !message.contains(&text) {
            message += if message.is_empty() { "" } else { ": " };
            message += &text;
        }
        // It has explained its own source.
        if cause.is::<favest_io::Error>() {
            break;
        }
    }
    message
}

/// As after `favest … | head`, which is no failure.
fn reader_has_left(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
