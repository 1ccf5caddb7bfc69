//! Progress, and lines that are printed above it.

use std::fmt::Display;
use std::io::{Write, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

/// How long work goes on before anything is shown, and how often it is shown from then on.
const ON_A_TERMINAL: [Duration; 2] = [Duration::from_secs(1), Duration::from_millis(200)];
const IN_A_LOG: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(10)];

/// The bar that a terminal shows.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn shown() -> MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Prints a line on stderr, above any progress that is showing.
pub fn note(message: impl Display) {
    // With stderr closed there is nowhere to say so.
    let _ = above(|| stderr().write_all(format!("{message}\n").as_bytes()));
}

/// Runs `print` with any progress out of its way.
pub fn above<T>(print: impl FnOnce() -> T) -> T {
    match &*shown() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Shows what is being done and for how long, until it is dropped; quick work shows nothing.
///
/// A terminal gets one line that changes, and a log a plain line now and then. Drop it before
/// printing results.
pub struct Progress {
    bar: ProgressBar,
    reporter: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// Starts the clock.
    pub fn start(label: impl Into<String>) -> Self {
        Self::over_slices(label, 1)
    }

    /// Like [`start`](Self::start), with a bar and the time left if there are several slices.
    pub fn over_slices(label: impl Into<String>, slices: usize) -> Self {
        let length = (slices > 1).then_some(slices as u64);
        let template = match length {
            Some(_) => "{msg} [{wide_bar}] {pos} of {len} slices, {eta} left",
            None => "{msg} … {elapsed}",
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_message(label.into());
        let ((running, ended), watched) = (mpsc::channel(), bar.clone());
        // Work goes on without a report if no thread can be had.
        let thread = thread::Builder::new().spawn(move || report(&watched, &ended)).ok();
        Self { bar, reporter: thread.map(|thread| (running, thread)) }
    }

    /// Changes what is said to be going on.
    pub fn set(&self, label: impl Into<String>) {
        self.bar.set_message(label.into());
    }

    /// [`set`](Self::set) as a function that may outlive the progress.
    pub fn label(&self) -> impl Fn(String) + Send + Sync + use<> {
        let bar = self.bar.clone();
        move |label| bar.set_message(label)
    }

    /// Leaves the time so far out of the estimate of the time left.
    pub fn restart_estimate(&self) {
        self.bar.reset_eta();
    }

    /// Counts more slices as done.
    pub fn advance(&self, slices: usize) {
        self.bar.inc(slices as u64);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.reporter.take() {
            drop(running);
            let _ = thread.join();
        }
    }
}

fn report(bar: &ProgressBar, ended: &mpsc::Receiver<()>) {
    let goes_on = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    let terminal = Some(ProgressDrawTarget::stderr()).filter(|target| !target.is_hidden());
    let [delay, period] = if terminal.is_some() { ON_A_TERMINAL } else { IN_A_LOG };
    if !goes_on(delay) {
        return;
    }
    let Some(terminal) = terminal else {
        note(log_line(bar));
        while goes_on(period) {
            note(log_line(bar));
        }
        return;
    };
    let outer = shown().replace(bar.clone());
    bar.set_draw_target(terminal);
    while goes_on(period) {
        bar.tick();
    }
    bar.finish_and_clear();
    *shown() = outer.filter(|outer| !outer.is_finished());
}

fn log_line(bar: &ProgressBar) -> String {
    let start = format!("{} … {} s", bar.message(), bar.elapsed().as_secs());
    match (bar.position(), bar.length()) {
        (done @ 1.., Some(all)) => {
            format!("{start}, {done} of {all} slices, about {} left", HumanDuration(bar.eta()))
        }
        _ => start,
    }
}

#[test]
fn a_log_is_told_the_slices_and_the_time_left() {
    let progress = Progress::over_slices("degree 71", 40);
    assert!(!log_line(&progress.bar).contains("left"));
    progress.advance(10);
    let line = log_line(&progress.bar);
    assert!(line.starts_with("degree 71 … ") && line.ends_with(" left"), "{line}");
    assert!(line.contains("10 of 40 slices"), "{line}");
}
