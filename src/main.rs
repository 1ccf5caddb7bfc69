//! The `favest` command. Results go to stdout, and messages to stderr.

#![forbid(unsafe_code)]
// These macros panic on a closed pipe; use `writeln!` and `progress::note`.
#![warn(clippy::print_stdout, clippy::print_stderr)]

mod data;
#[cfg(test)]
mod frozen_flags;
mod options;
mod progress;
mod showcase;

use clap::{Parser, Subcommand};
use std::io;
use std::process::ExitCode;

/// Fast vector spherical harmonic transforms, Helmholtz decomposition and maps
#[derive(Parser)]
#[command(name = "favest", version, after_help = "Try:\n  favest demo --plot demo.png")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Showcase(showcase::Command),
    #[command(flatten)]
    Data(Box<data::Command>),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Showcase(command) => command.run(),
        Command::Data(command) => command.run(),
    };
    match outcome {
        Err(error) if !reader_has_left(&error) => {
            progress::note(format_args!("error: {}", data::messages::with_flags(message(&error))));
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
        if cause.is::<favest_files::Error>() {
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
