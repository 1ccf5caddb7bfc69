//! Loads the embedded official build, privately, on first use.

use libloading::Library;
use std::error::Error;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::Path;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Instruction sets and their libraries, best first.
static VARIANTS: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/variants.rs"));

/// Loads the best variant for this processor. It is never unloaded, as its OpenMP threads keep
/// running.
pub(crate) fn load() -> Result<(&'static str, ManuallyDrop<Library>)> {
    let &(variant, bytes) = VARIANTS.iter().find(|(variant, _)| runs_here(variant)).ok_or(
        "this program was built without NFFT3 (NFFT3_SOURCE=none). Use the native engine, or \
         build again without that setting",
    )?;
    #[cfg(target_os = "linux")]
    let library = from_memory(bytes).or_else(|_| from_temporary_file(bytes));
    #[cfg(all(unix, not(target_os = "linux")))]
    let library = from_temporary_file(bytes);
    #[cfg(not(unix))]
    let library = kept_file(bytes, &std::env::temp_dir()).and_then(|(path, _held)| open(&path));
    Ok((variant, ManuallyDrop::new(library.map_err(|error| explain(&*error))?)))
}

/// The cause of a failed load, and what the user can do about it.
fn explain(error: &dyn Error) -> String {
    let cause = old_glibc().unwrap_or_else(|| crate::with_causes(error));
    format!(
        "{cause}. Use the native engine, or install NFFT3 (--enable-nfsft --enable-openmp) and \
         build again with NFFT3_DIR set to its prefix"
    )
}

/// A message if glibc is too old, since the loader itself only names a missing `libmvec`.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn old_glibc() -> Option<String> {
    let needed: u32 = option_env!("NFFT3_SYS_GLIBC_MINOR")?.parse().ok()?;
    // SAFETY: glibc returns a static C string.
    let version =
        unsafe { std::ffi::CStr::from_ptr(libc::gnu_get_libc_version()) }.to_str().ok()?;
    let minor: u32 = version.strip_prefix("2.")?.split('.').next()?.parse().ok()?;
    (minor < needed)
        .then(|| format!("it needs glibc 2.{needed} or later, and this system has {version}"))
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn old_glibc() -> Option<String> {
    None
}

fn runs_here(variant: &str) -> bool {
    match variant {
        #[cfg(target_arch = "x86_64")]
        "AVX2" => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
        #[cfg(target_arch = "x86_64")]
        "AVX" => is_x86_feature_detected!("avx"),
        _ => true,
    }
}

#[cfg(target_os = "linux")]
fn from_memory(bytes: &[u8]) -> Result<Library> {
    use std::os::fd::FromRawFd;
    // SAFETY: the name is a C string.
    let descriptor = unsafe { libc::memfd_create(c"nfft3".as_ptr(), libc::MFD_CLOEXEC) };
    if descriptor < 0 {
        return Err(std::io::Error::last_os_error().into());
    }
    // SAFETY: the descriptor is open, and nothing else owns it.
    let mut file = unsafe { std::fs::File::from_raw_fd(descriptor) };
    file.write_all(bytes)?;
    let library = open(Path::new(&format!("/proc/self/fd/{descriptor}")))?;
    // The loader knows libraries by path, so this number must never name another file.
    std::mem::forget(file);
    Ok(library)
}

#[cfg(unix)]
fn from_temporary_file(bytes: &[u8]) -> Result<Library> {
    let mut file = tempfile::Builder::new().suffix(std::env::consts::DLL_SUFFIX).tempfile()?;
    file.write_all(bytes)?;
    open(&file.into_temp_path())
}

/// Windows cannot delete a loaded library, so all runs share one file, named after its content.
/// Returns its path, and a handle that keeps others from changing it until it is loaded.
#[cfg(any(not(unix), test))]
fn kept_file(bytes: &[u8], folder: &Path) -> Result<(std::path::PathBuf, std::fs::File)> {
    use std::hash::{DefaultHasher, Hasher};
    use std::io::Read;
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    let path = folder.join(format!("nfft3-{:016x}.dll", hasher.finish()));
    let checked = || {
        let mut options = std::fs::File::options();
        // This is FILE_SHARE_READ alone, so nobody may write or replace the file meanwhile.
        #[cfg(windows)]
        std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 1);
        let (mut file, mut found) = (options.read(true).open(&path).ok()?, Vec::new());
        file.read_to_end(&mut found).ok()?;
        (found == bytes).then(|| (path.clone(), file))
    };
    if let Some(kept) = checked() {
        return Ok(kept);
    }
    let mut fresh = tempfile::NamedTempFile::new_in(folder)?;
    fresh.write_all(bytes)?;
    // This fails if another run has just written and loaded the file, which serves as well.
    let moved = fresh.into_temp_path().persist(&path).map_err(|failure| failure.error);
    checked().ok_or_else(|| match moved {
        Ok(()) => format!("cannot read back {}", path.display()).into(),
        Err(error) => format!("cannot write {}: {error}", path.display()).into(),
    })
}

/// The library exports its own FFTW and OpenMP. Local binding hides them from the program, and
/// deep binding hides the program's from the library.
#[cfg(unix)]
fn open(path: &Path) -> Result<Library> {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    const DEEP: libc::c_int = libc::RTLD_DEEPBIND;
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    const DEEP: libc::c_int = 0;
    let flags = libc::RTLD_NOW | libc::RTLD_LOCAL | DEEP;
    // SAFETY: the file is the pinned build, whose initialisers set up only its own state.
    Ok(unsafe { libloading::os::unix::Library::open(Some(path), flags) }?.into())
}

#[cfg(not(unix))]
fn open(path: &Path) -> Result<Library> {
    // SAFETY: the file is the pinned build, whose initialisers set up only its own state.
    Ok(unsafe { Library::new(path) }?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_share_one_kept_file_and_a_damaged_one_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let keep = |bytes| kept_file(bytes, folder.path()).unwrap().0;
        let path = keep(b"library");
        assert_eq!(keep(b"library"), path);
        std::fs::write(&path, "damaged").unwrap();
        assert_eq!(std::fs::read(keep(b"library")).unwrap(), b"library");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        assert_ne!(keep(b"another"), path);
    }

    #[test]
    fn a_failed_load_gives_the_loaders_cause_and_the_way_out() {
        let message = explain(&*open(Path::new("/absent/nfft3")).unwrap_err());
        let cause = old_glibc().unwrap_or(if cfg!(unix) { "/absent/nfft3" } else { "" }.into());
        assert!(message.contains(&cause) && message.contains("native engine"), "{message}");
    }
}
