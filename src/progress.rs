//! Messages and progress, on stderr.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// The width of the unfinished line that a terminal shows.
static SHOWN: Mutex<usize> = Mutex::new(0);

/// Prints a line on stderr, in place of any progress that is showing.
pub fn note(message: impl Display) {
    replace_line(&format!("{message}\n"));
}

fn replace_line(text: &str) {
    let mut shown = SHOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let blank = if *shown == 0 { String::new() } else { format!("\r{}\r", " ".repeat(*shown)) };
    // With stderr closed there is nowhere to say so.
    let _ = stderr().write_all((blank + text).as_bytes());
    *shown = if text.ends_with('\n') { 0 } else { text.chars().count() };
}

/// Shows what is being done and for how long, until it is dropped; quick work shows nothing.
///
/// A terminal gets one line that changes, and a log a line every ten seconds. Drop it before
/// printing results.
pub struct Progress {
    reporter: Option<(mpsc::Sender<String>, JoinHandle<()>)>,
}

impl Progress {
    /// Starts the clock.
    pub fn start(label: impl Into<String>) -> Self {
        let (label, (sender, labels)) = (label.into(), mpsc::channel());
        // Work goes on without a report if no thread can be had.
        let thread = thread::Builder::new().spawn(move || report(label, &labels)).ok();
        Self { reporter: thread.map(|thread| (sender, thread)) }
    }

    /// Changes what is said to be going on.
    pub fn set(&self, label: impl Into<String>) {
        if let Some((sender, _)) = &self.reporter {
            let _ = sender.send(label.into());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.reporter.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

fn report(mut label: String, labels: &mpsc::Receiver<String>) {
    let (wait, period, end) = if stderr().is_terminal() { (1, 1, "") } else { (2, 10, "\n") };
    let (start, mut due) = (Instant::now(), Duration::from_secs(wait));
    loop {
        match labels.recv_timeout(due.saturating_sub(start.elapsed())) {
            Ok(new) => label = new,
            Err(RecvTimeoutError::Timeout) => {
                replace_line(&format!("{label} … {} s{end}", start.elapsed().as_secs()));
                due = start.elapsed() + Duration::from_secs(period);
            }
            Err(RecvTimeoutError::Disconnected) => return replace_line(""),
        }
    }
}
