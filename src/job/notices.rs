//! The library's errors and notices about a job, with their places in its files.

use anyhow::anyhow;
use favest::Error;
use favest::analysis::{Flaw, Level, Notice, NoticeKind, Place};
use favest_meaning::Reader;

use crate::terminal::messages::{note, warn};

/// The rejected points that a note lists.
const MOST_LISTED: usize = 20;

/// What one run has to say. Its methods take the number of the batch's `first` slice.
pub struct Notices {
    files: String,
    /// How each fit ended, if the command reports that itself.
    pub summaries: Option<Vec<String>>,
    /// Whether each notice names the files, as it must beside another job's.
    pub name_files: bool,
    told: Vec<NoticeKind>,
}

impl Notices {
    /// For a run on the files with this name.
    pub fn new(files: String) -> Self {
        Self { files, summaries: None, name_files: false, told: Vec::new() }
    }

    pub fn error(&self, error: Error, reader: &Reader, first: usize) -> anyhow::Error {
        match error {
            Error::Value { place, flaw, .. } => {
                let here = in_file(place, reader, first);
                match flaw {
                    Flaw::Conflict { twin, .. } => anyhow!(
                        "{here} is the same point as {}, but has another value; remove one, or if \
                         they are of different times, add a column that says so",
                        reader.place(place.component, first + place.field, twin)
                    ),
                    Flaw::AllMissing => anyhow!(
                        "{here}: all values of this slice are missing; choose another with --slice"
                    ),
                    _ => anyhow!("{here}: {flaw}"),
                }
            }
            Error::Memory { .. } | Error::OutOfRange { .. } => error.into(),
            _ => anyhow!("{}: {error}", self.files),
        }
    }

    pub fn tell(&mut self, notices: &[Notice], reader: &Reader, first: usize) {
        for notice in notices {
            // Each batch reports these again, and the user needs them only once.
            if !matches!(
                notice.kind,
                NoticeKind::Fitted | NoticeKind::NotConverged | NoticeKind::Clipped
            ) {
                if self.told.contains(&notice.kind) {
                    continue;
                }
                self.told.push(notice.kind);
            }
            let layout = reader.layout();
            let subject = match (notice.place, notice.field) {
                (Some(place), _) => in_file(place, reader, first) + ": ",
                (_, Some(field)) if layout.slice_count() > 1 => {
                    layout.slice_name(first + field) + ": "
                }
                _ => String::new(),
            };
            let mut message = match self.name_files && notice.place.is_none() {
                true => format!("{}: {subject}{notice}", self.files),
                false => format!("{subject}{notice}"),
            };
            for &site in notice.rejected.iter().take(MOST_LISTED) {
                message +=
                    &format!("\n  {}", reader.place(0, first + notice.field.unwrap_or(0), site));
            }
            if notice.rejected.len() > MOST_LISTED {
                message += "\n  and more, all of which `favest fit --report` lists";
            }
            match (notice.kind, &mut self.summaries) {
                (NoticeKind::Fitted, Some(summaries)) => summaries.push(message),
                (NoticeKind::Fitted, None) => note(format_args!("least squares: {message}")),
                _ if notice.level == Level::Note => note(message),
                _ => warn(message),
            }
        }
    }
}

fn in_file(place: Place, reader: &Reader, first: usize) -> String {
    reader.place(place.component, first + place.field, place.point)
}
