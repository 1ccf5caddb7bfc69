//! The crossing into the library: the GIL is released, Ctrl-C is heard, and errors and panics
//! become exceptions.

use favest::Error;
use favest::front_end::Setting;
use favest_io::ErrorKind;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

/// How often signals are looked for. People take a reaction within 0.1 s as immediate.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// The stack of a main thread on Linux and macOS, on which NFFT3 may count.
const STACK_BYTES: usize = 8 << 20;

/// A message with its settings as the package's keywords, and its strings as Python writes them.
pub fn spelled(message: &str) -> String {
    let spelled = Setting::spell(message, |setting, value| match (setting, value) {
        (Setting::Slice, value) => format!("`isel({})`", value.unwrap_or("")),
        (Setting::Fit, _) => "`fit=True`".into(),
        (Setting::Taper, _) => "`taper=True`".into(),
        (setting, Some(number)) if number.parse::<f64>().is_ok() => {
            format!("`{}={number}`", setting.name())
        }
        (setting, None) => format!("`{}`", setting.name()),
        (setting, Some(names)) if names.contains(',') => {
            let names: Vec<_> = names.split(',').map(|name| format!("{name:?}")).collect();
            format!("`{}=({})`", setting.name(), names.join(", "))
        }
        (setting, Some(value)) => format!("`{}={value:?}`", setting.name()),
    });
    let has_quotes_in_text =
        spelled.split('"').skip(1).step_by(2).any(|s| s.contains(['\\', '\'']));
    if has_quotes_in_text { spelled } else { spelled.replace('"', "'") }
}

/// The exception for data that cannot be read, or whose meaning is in doubt.
pub fn refusal(error: favest_io::Error) -> PyErr {
    let message = spelled(&error.to_string());
    match error.kind() {
        ErrorKind::TooLarge => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub fn exception(error: Error) -> PyErr {
    let message = spelled(&error.to_string());
    match error {
        Error::Memory { .. } => PyMemoryError::new_err(message),
        Error::File { source: Some(cause), .. } => match cause.raw_os_error() {
            Some(number) => PyOSError::new_err((number, message)),
            None => PyValueError::new_err(message),
        },
        _ => PyValueError::new_err(message),
    }
}

fn finish<T>(outcome: thread::Result<favest::Result<T>>) -> PyResult<T> {
    let result = outcome.map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause is known");
        PyRuntimeError::new_err(format!("a bug in favest: {cause}"))
    })?;
    result.map_err(exception)
}

/// Does work that cannot be stopped, without the GIL.
pub fn run<T: Send>(py: Python, work: impl FnOnce() -> favest::Result<T> + Send) -> PyResult<T> {
    finish(py.detach(|| catch_unwind(AssertUnwindSafe(work))))
}

/// A request to stop, which long work looks at between its steps.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn check(&self) -> favest::Result<()> {
        if self.0.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Like [`run`], but a signal handler's exception makes the request and is then raised.
    ///
    /// Calls from several threads may share one `Stop`. Python raises a signal in its main thread
    /// alone, so the others start their `work` again.
    pub fn run<T: Send>(
        &self,
        py: Python,
        mut work: impl FnMut() -> favest::Result<T> + Send,
    ) -> PyResult<T> {
        let threading = py.import("threading")?;
        if threading.call_method0("current_thread")?.is(threading.call_method0("main_thread")?) {
            return py.detach(|| self.watch_signals(work));
        }
        run(py, || {
            loop {
                match work() {
                    Err(Error::Cancelled) => thread::sleep(SIGNAL_INTERVAL),
                    result => return result,
                }
            }
        })
    }

    /// The work gets a thread of its own, since the library's caller may wait long for its other
    /// threads, and only the caller can hear signals.
    fn watch_signals<T: Send>(
        &self,
        work: impl FnMut() -> favest::Result<T> + Send,
    ) -> PyResult<T> {
        let work = Mutex::new(work);
        let attempt = || catch_unwind(|| (work.lock().unwrap_or_else(PoisonError::into_inner))());
        let (sender, receiver) = channel();
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            if builder.spawn_scoped(scope, move || drop(sender.send(attempt()))).is_err() {
                return finish(attempt());
            }
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(outcome) => return finish(outcome),
                    Err(RecvTimeoutError::Disconnected) => return Err(exception(Error::Cancelled)),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                if let Err(signal) = Python::attach(|py| py.check_signals()) {
                    self.0.store(true, Relaxed);
                    drop(receiver.recv());
                    self.0.store(false, Relaxed);
                    return Err(signal);
                }
            }
        })
    }
}

/// Raises `MemoryError` unless results of this size fit.
#[pyfunction]
pub fn require_memory(bytes: f64) -> PyResult<()> {
    favest::require_memory("the result", bytes as u64).map_err(exception)
}

/// One of the library's names, such as an engine's.
pub fn parse<T: std::str::FromStr<Err = favest::Error>>(text: &str) -> PyResult<T> {
    text.parse().map_err(exception)
}
