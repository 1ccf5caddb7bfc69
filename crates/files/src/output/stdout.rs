//! Standard output, whose reader may leave early, as `head` does.

use std::io::{self, BufWriter, StdoutLock, Write};

use crate::text;
use favest_io::Result;
use favest_meaning::array::Array;

/// Prints arrays as CSV. A closed pipe is not a failure.
pub(super) fn print(columns: &[Array]) -> Result<()> {
    let mut out = BufWriter::new(Stdout { out: io::stdout().lock(), is_closed: false });
    let outcome = text::write(&mut out, columns).and_then(|()| Ok(out.flush()?));
    if out.get_ref().is_closed { Ok(()) } else { outcome }
}

/// Notes whether the other end of a pipe has closed, and names itself in errors.
struct Stdout {
    out: StdoutLock<'static>,
    is_closed: bool,
}

impl Stdout {
    fn checked<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.map_err(|cause| {
            self.is_closed |= cause.kind() == io::ErrorKind::BrokenPipe;
            io::Error::new(cause.kind(), format!("cannot write to standard output: {cause}"))
        })
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outcome = self.out.write(bytes);
        self.checked(outcome)
    }

    fn flush(&mut self) -> io::Result<()> {
        let outcome = self.out.flush();
        self.checked(outcome)
    }
}
