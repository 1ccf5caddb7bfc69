//! Runs bindgen, on the system's header or else on our own declarations.

use crate::names::{CONSTANTS, FUNCTIONS, THREAD_FUNCTIONS};
use std::path::{Path, PathBuf};

pub fn bindings(header_folders: Option<&[PathBuf]>, out: &Path) -> Result<(), String> {
    println!("cargo::rerun-if-changed=include/nfsft.h");
    let mut builder = match header_folders {
        Some(folders) => bindgen::builder()
            .header_contents("system.h", "#include <nfft3.h>")
            .clang_args(folders.iter().map(|folder| format!("-I{}", folder.display()))),
        None => bindgen::builder().header("include/nfsft.h"),
    };
    let constants = CONSTANTS.iter().map(|(name, _)| name);
    for name in FUNCTIONS.iter().chain(THREAD_FUNCTIONS).chain(constants) {
        builder = builder.allowlist_item(name);
    }
    builder
        .generate_comments(false)
        .layout_tests(false)
        .merge_extern_blocks(true)
        .rust_edition(bindgen::RustEdition::Edition2024)
        .rust_target(bindgen::RustTarget::stable(85, 0).map_err(|error| error.to_string())?)
        .generate()
        .map_err(|error| format!("bindgen failed: {error}"))?
        .write_to_file(out.join("bindings.rs"))
        .map_err(|error| format!("cannot write the bindings: {error}"))
}
