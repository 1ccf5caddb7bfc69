//! Embeds the official build's libraries.

use crate::{setting, target, write};
use nfft3_vendor::Pin;
use std::path::{Path, PathBuf};

pub fn embed(out: &Path) -> Result<(), String> {
    let (os, arch, env) = (target("OS"), target("ARCH"), target("ENV"));
    let pin = Pin::for_target(&os, &arch, &env)
        .ok_or_else(|| format!("NFFT3 has no official build for {arch} {os} {env}"))?;
    let wheel = match setting("NFFT3_WHEEL") {
        Some(path) => PathBuf::from(path),
        None => pin.download(out)?,
    };
    let entries: String = pin
        .unpack(&wheel, out)?
        .iter()
        .map(|library| format!("({:?}, include_bytes!({:?})),", library.variant, library.path))
        .collect();
    write(&out.join("variants.rs"), &format!("&[{entries}]"))
}

/// Lets the crate compile where only its documentation is wanted.
pub fn embed_nothing(out: &Path) -> Result<(), String> {
    write(&out.join("variants.rs"), "&[]")
}
