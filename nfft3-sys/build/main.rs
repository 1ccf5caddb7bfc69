//! Chooses the NFFT3 that the crate runs on: the system's, the official build, or none.

mod embedded;
#[cfg(feature = "bindgen")]
mod generate;
mod names;
mod system;

use std::env;
use std::path::{Path, PathBuf};

const ADVICE: &str = "To get NFFT3, do one of these:
  - install NFFT3 configured with --enable-nfsft --enable-openmp, and let pkg-config find it
    (PKG_CONFIG_PATH) or set NFFT3_DIR to its prefix;
  - install Python's pip or uv, so that the build can download the official build;
  - set NFFT3_WHEEL to a copy of that wheel, fetched on another machine.
Or set NFFT3_SOURCE=none, to build with the native engine and no NFFT3.";

fn main() {
    println!("cargo::rustc-check-cfg=cfg(nfft3_system, nfft3_none)");
    println!("cargo::rerun-if-changed=build");
    if let Err(cause) = build() {
        for line in cause.lines() {
            println!("cargo::error={line}");
        }
    }
}

fn build() -> Result<(), String> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    if target("POINTER_WIDTH") != "64" {
        return Err("nfft3-sys supports 64-bit targets only".into());
    }
    let header_folders = if setting("DOCS_RS").is_some() {
        embedded::embed_nothing(&out).map(|()| None)?
    } else {
        choose_source(&out).map_err(|cause| format!("{cause}\n{ADVICE}"))?
    };
    #[cfg(feature = "bindgen")]
    generate::bindings(header_folders.as_deref(), &out)?;
    drop(header_folders);
    Ok(())
}

/// Sets up one source, and returns the include folders if it is a system one with a header.
fn choose_source(out: &Path) -> Result<Option<Vec<PathBuf>>, String> {
    let embed = || embedded::embed(out).map(|()| None);
    match setting("NFFT3_SOURCE").as_deref() {
        Some("embedded") => embed(),
        Some("none") => embedded::embed_nothing(out).map(|()| None),
        Some("system") => system::find(out)
            .map_err(|cause| format!("NFFT3_SOURCE is `system`, but {cause}"))?
            .link(out),
        None => match system::find(out) {
            Ok(found) => found.link(out),
            Err(cause) if setting("NFFT3_DIR").is_some() => Err(cause.to_string()),
            Err(cause) => {
                if let system::Missing::Unusable(cause) = &cause {
                    println!("cargo::warning={cause}; embedding the official build instead");
                }
                embed().map_err(|second| format!("{cause}, and {second}"))
            }
        },
        Some(other) => {
            Err(format!("NFFT3_SOURCE is `{other}`; it must be `system`, `embedded` or `none`"))
        }
    }
}

/// An environment variable that steers the build. An empty one counts as unset.
fn setting(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    // A value that is not Unicode must fail as a wrong one does, and not pass for unset.
    env::var_os(name).filter(|value| !value.is_empty()).map(|value| value.to_string_lossy().into())
}

fn target(property: &str) -> String {
    env::var(format!("CARGO_CFG_TARGET_{property}")).unwrap_or_default()
}

fn write(path: &Path, text: &str) -> Result<(), String> {
    std::fs::write(path, text).map_err(|error| format!("cannot write {}: {error}", path.display()))
}
