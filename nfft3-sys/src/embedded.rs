//! Loads the embedded official build, privately, on first use.

use libloading::Library;
use std::error::Error;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::Path;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Instruction sets and their libraries, best first.
static VARIANTS: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/variants.rs"));

/// Loads the best variant for this processor. It stays for good, as its OpenMP threads do.
pub(crate) fn load() -> Result<(&'static str, ManuallyDrop<Library>)> {
    let &(variant, bytes) = VARIANTS
        .iter()
        .find(|(variant, _)| runs_here(variant))
        .ok_or("this program holds no NFFT3 for this processor")?;
    #[cfg(target_os = "linux")]
    let library = from_memory(bytes).or_else(|_| from_temporary_file(bytes))?;
    #[cfg(not(target_os = "linux"))]
    let library = from_temporary_file(bytes)?;
    Ok((variant, ManuallyDrop::new(library)))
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

fn from_temporary_file(bytes: &[u8]) -> Result<Library> {
    let mut file = tempfile::Builder::new().suffix(std::env::consts::DLL_SUFFIX).tempfile()?;
    file.write_all(bytes)?;
    open(&file.into_temp_path())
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
