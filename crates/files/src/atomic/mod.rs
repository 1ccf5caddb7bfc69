//! Writing a file so that it appears whole or not at all.

mod interrupt;
#[cfg(target_os = "linux")]
mod nameless;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::disk;
use favest_io::Error;

/// Runs `write` on a draft of the file at `path`, which takes that name only if all goes well.
///
/// On any failure or interruption an existing file is left as it was. A symbolic link is followed,
/// and a replaced file keeps its permissions. Errors of the file system name `path`.
pub fn write_atomically<R, E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<R, E>,
) -> Result<R, E> {
    let draft = Draft::new(path).map_err(|cause| naming(path, cause))?;
    let mut out = Named { out: draft.buffered(), path };
    let result = write(&mut out)?;
    out.flush()?;
    drop(out);
    draft.publish().map_err(|cause| naming(path, cause))?;
    Ok(result)
}

fn naming(path: &Path, cause: io::Error) -> io::Error {
    io::Error::new(cause.kind(), Error::from(cause).while_writing(path))
}

/// A writer whose errors name its file.
struct Named<'a> {
    out: BufWriter<&'a File>,
    path: &'a Path,
}

impl Write for Named<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).map_err(|cause| naming(self.path, cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().map_err(|cause| naming(self.path, cause))
    }
}

/// A file that vanishes unless it is published.
pub(crate) struct Draft {
    pub file: File,
    target: PathBuf,
    /// Its temporary name, on file systems that have no nameless files.
    hidden: Option<Hidden>,
}

/// A name that is removed when it is dropped, or when the program is interrupted.
struct Hidden(Option<TempPath>);

impl Draft {
    pub fn new(path: &Path) -> io::Result<Self> {
        disk::survive_file_size_limit();
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(io::Error::other("it exists and is not a regular file"));
        }
        #[cfg(target_os = "linux")]
        let draft = match nameless::create(folder_of(&target)) {
            Some(file) => Self { file, target, hidden: None },
            None => Self::hidden(target)?,
        };
        #[cfg(not(target_os = "linux"))]
        let draft = Self::hidden(target)?;
        if let Some(old) = existing {
            draft.file.set_permissions(old.permissions())?;
        }
        Ok(draft)
    }

    fn hidden(target: PathBuf) -> io::Result<Self> {
        let (file, hidden) = Hidden::beside(&target, |name| File::create_new(name))?;
        Ok(Self { file, target, hidden: Some(hidden) })
    }

    pub fn buffered(&self) -> BufWriter<&File> {
        BufWriter::with_capacity(1 << 16, &self.file)
    }

    /// Syncs the file and puts it in the place of any older one.
    pub fn publish(self) -> io::Result<()> {
        let Self { file, target, hidden } = self;
        file.sync_all()?;
        #[cfg(target_os = "linux")]
        let hidden = match hidden {
            // A link cannot replace a file, so the draft then gets a hidden name to rename.
            None if nameless::link(&file, &target).is_err() => {
                Some(Hidden::beside(&target, |name| nameless::link(&file, name))?.1)
            }
            hidden => hidden,
        };
        drop(file);
        hidden.map_or(Ok(()), |hidden| hidden.rename(&target))
    }
}

impl Hidden {
    fn beside<T>(target: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut unfinished = interrupt::unfinished();
        let made = tempfile::Builder::new().prefix(".favest-").make_in(folder_of(target), make)?;
        let (made, name) = made.into_parts();
        unfinished.push(name.to_path_buf());
        Ok((made, Self(Some(name))))
    }

    fn rename(mut self, target: &Path) -> io::Result<()> {
        self.release(|name| name.persist(target).map_err(|e| e.error))
    }

    fn release(&mut self, dispose: impl FnOnce(TempPath) -> io::Result<()>) -> io::Result<()> {
        let Some(name) = self.0.take() else { return Ok(()) };
        let mut unfinished = interrupt::unfinished();
        unfinished.retain(|other| *other != *name);
        dispose(name)
    }
}

impl Drop for Hidden {
    fn drop(&mut self) {
        let _ = self.release(TempPath::close);
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let failed: io::Result<()> = write_atomically(&path, |out| {
            out.write_all(b"new")?;
            out.flush()?;
            Err(io::Error::other("disk full"))
        });
        assert_eq!(failed.unwrap_err().to_string(), "disk full");
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_missing_folder_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let error = write_atomically(&folder.path().join("no/out.csv"), |out| out.write_all(b"x"));
        let error = error.unwrap_err();
        assert!(error.to_string().contains("out.csv"));
        let cause = std::error::Error::source(&error).unwrap().downcast_ref::<io::Error>();
        assert_eq!(cause.unwrap().kind(), io::ErrorKind::NotFound);
    }

    #[test]
    fn a_hidden_draft_is_published_or_removed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        drop(Draft::hidden(path.clone()).unwrap());
        let mut draft = Draft::hidden(path.clone()).unwrap();
        draft.file.write_all(b"new").unwrap();
        draft.publish().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    /// The test runs itself again, as a process that makes a draft and signals itself.
    #[cfg(unix)]
    #[test]
    fn a_signal_removes_a_hidden_draft() {
        use signal_hook::consts::{SIGINT, SIGTERM};
        use std::os::unix::process::ExitStatusExt;

        if let Ok(signal) = std::env::var("FAVEST_TEST_SIGNAL") {
            let _draft = Draft::hidden("out.nc".into()).unwrap();
            assert_eq!(fs::read_dir(".").unwrap().count(), 1);
            signal_hook::low_level::raise(signal.parse().unwrap()).unwrap();
            return std::thread::sleep(std::time::Duration::from_secs(60));
        }
        for signal in [SIGINT, SIGTERM] {
            let folder = tempfile::tempdir().unwrap();
            let output = std::process::Command::new(std::env::current_exe().unwrap())
                .arg("a_signal_removes_a_hidden_draft")
                .env("FAVEST_TEST_SIGNAL", signal.to_string())
                .current_dir(&folder)
                .output();
            assert_eq!(output.unwrap().status.signal(), Some(signal));
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
        }
    }
}
