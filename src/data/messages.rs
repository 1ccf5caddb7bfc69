//! The library's errors and notices in the command's terms: its flags, and places in files.

use anyhow::anyhow;
use favest::Error;
use favest::analysis::{Flaw, Level, Notice, NoticeKind, Place};
use favest::front_end::Setting;
use favest_files::Reader;

use crate::progress;

/// A message with its settings as the command's flags.
pub fn with_flags(message: impl ToString) -> String {
    Setting::spell(&message.to_string(), flag)
}

fn flag(setting: Setting, value: Option<&str>) -> String {
    let flag = format!("--{}", setting.name().replace('_', "-"));
    value.map_or(flag.clone(), |value| format!("{flag} {value}"))
}

pub fn warn(message: impl std::fmt::Display) {
    progress::note(format_args!("warning: {}", with_flags(message)));
}

pub fn note(message: impl std::fmt::Display) {
    progress::note(format_args!("note: {}", with_flags(message)));
}

/// The messages of one run. Its methods take the number of the batch's `first` slice.
pub struct Messages {
    files: String,
    /// Whether the command has `--fit`. Others point to `favest fit`.
    pub has_fit_flag: bool,
    /// How each fit ended, if the command reports that itself.
    pub summaries: Option<Vec<String>>,
    told: Vec<NoticeKind>,
}

impl Messages {
    /// For a run on the files with this name.
    pub fn new(files: String) -> Self {
        Self { files, has_fit_flag: false, summaries: None, told: Vec::new() }
    }

    fn spelled(&self, message: impl ToString) -> String {
        Setting::spell(&message.to_string(), |setting, value| match setting {
            Setting::Fit if !self.has_fit_flag => "`favest fit`".into(),
            _ => flag(setting, value),
        })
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
                    _ => anyhow!("{here}: {}", self.spelled(flaw)),
                }
            }
            Error::Memory { .. } | Error::OutOfRange { .. } => error.into(),
            _ => anyhow!("{}: {}", self.files, self.spelled(error)),
        }
    }

    pub fn tell(&mut self, notices: &[Notice], reader: &Reader, first: usize) {
        for notice in notices {
            // Each batch reports these again, and the user needs them only once.
            if !matches!(notice.kind, NoticeKind::Fitted | NoticeKind::NotConverged) {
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
            let message = subject + &self.spelled(notice);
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
