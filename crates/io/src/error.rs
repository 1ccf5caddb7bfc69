//! The crate's error: a message for the user.

use std::{fmt, io};

/// Why a file could not be read or written: the place, the cause and what to do.
///
/// The message is complete, and names settings as `favest::front_end::Setting` describes. The [source](std::error::Error::source) is any I/O error behind it.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    source: Option<io::Error>,
}

/// What an [`Error`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// The data can be read in several ways, which give different numbers.
    Ambiguous,
    /// Something that is needed is not there.
    Absent,
    /// Two statements about the data contradict each other.
    Conflict,
    /// The data are damaged or impossible, or cannot be reached.
    Invalid,
    /// The data do not fit in memory.
    TooLarge,
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// An error with this message.
    pub fn new(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Invalid, message)
    }

    /// An error of this kind and with this message.
    pub fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), source: None }
    }

    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The error for a file that ends too early.
    pub fn truncated() -> Self {
        Self::new("the file ends too early; it is truncated, so copy or save it again")
    }

    /// Puts the place (a path, a variable, a line) before the message.
    pub fn at(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// An error of the file system while `path` was written. Any other is returned as it is.
    pub fn while_writing(self, path: &std::path::Path) -> Self {
        let Some(cause) = &self.source else { return self };
        Self { message: format!("cannot write {}: {cause}", path.display()), ..self }
    }

    /// Like [`while_writing`](Self::while_writing), for a file in the system's temporary folder.
    pub fn while_spooling(self) -> Self {
        let Some(cause) = &self.source else { return self };
        let message = format!(
            "cannot write a temporary file in {}: {cause}; TMPDIR chooses another folder",
            std::env::temp_dir().display()
        );
        Self { message, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_ref().map(|cause| cause as _)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let message = match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::truncated().message,
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => {
                format!("{error}; the file is damaged, so copy or save it again")
            }
            _ => error.to_string(),
        };
        Self { source: Some(error), ..Self::new(message) }
    }
}

/// Returns an [`Error`] with a formatted message, which a kind and a colon may precede.
#[macro_export]
macro_rules! fail {
    ($kind:ident: $($message:tt)*) => {
        return Err($crate::Error::of_kind($crate::ErrorKind::$kind, format!($($message)*)))
    };
    ($($message:tt)*) => {
        return Err($crate::Error::new(format!($($message)*)))
    };
}

/// Text from a file as a message may show it: quoted, escaped and short.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

/// A shape as in `3×100`.
pub fn shape_text(shape: &[usize]) -> String {
    if shape.is_empty() {
        return "a single number".to_owned();
    }
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×")
}
