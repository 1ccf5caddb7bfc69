//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;

/// Runs `write` on a temporary file beside `path`, syncs it, and renames it to `path`.
///
/// On any failure an existing file is left as it was. A symbolic link is followed, and a replaced
/// file keeps its permissions. Errors of the file system name `path`.
pub fn write_atomically<E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> Result<(), E>,
) -> Result<(), E> {
    let named =
        |cause: io::Error| io::Error::other(format!("cannot write {}: {cause}", path.display()));
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let existing = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(named(io::Error::other("it exists and is not a regular file")).into());
    }
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".favest-")
        .make_in(folder, |name| File::create_new(name))
        .map_err(named)?
        .into_parts();
    if let Some(old) = existing {
        file.set_permissions(old.permissions()).map_err(named)?;
    }
    let mut out = BufWriter::with_capacity(1 << 16, file);
    write(&mut out)?;
    let file = out.into_inner().map_err(|e| named(e.into_error()))?;
    file.sync_all().map_err(named)?;
    drop(file);
    temporary.persist(&target).map_err(|e| named(e.error))?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let failed = write_atomically(&path, |out| {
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
        assert!(error.unwrap_err().to_string().contains("out.csv"));
    }
}
