//! What the user should know of how the data were read.

use std::fmt;

/// How much of a [`Note`] rests on the data's own word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoteKind {
    /// It tells what the data say, or what was done with them.
    Reading,
    /// The data do not say, so the usual reading was taken. The numbers depend on it.
    Assumption,
}

/// A message, which names settings as [`favest::front_end::Setting`] describes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    /// What it rests on.
    pub kind: NoteKind,
    text: String,
}

impl Note {
    pub(crate) fn assumption(text: String) -> Self {
        Self { kind: NoteKind::Assumption, text }
    }

    /// Puts the place, such as a path, before the text.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        Self { text: format!("{place}: {}", self.text), ..self }
    }
}

impl From<String> for Note {
    fn from(text: String) -> Self {
        Self { kind: NoteKind::Reading, text }
    }
}

impl std::ops::Deref for Note {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
