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
    if let Some(needed) = needed_glibc(&pin) {
        println!("cargo::rustc-env=NFFT3_SYS_GLIBC_MINOR={needed}");
        warn_of_old_glibc(needed, out);
    }
    let entries: String = pin
        .unpack(&wheel, out)?
        .iter()
        .map(|library| format!("({:?}, include_bytes!({:?})),", library.variant, library.path))
        .collect();
    write(&out.join("variants.rs"), &format!("&[{entries}]"))
}

/// The minor version of glibc 2 that the wheel's platform tag asks for.
fn needed_glibc(pin: &Pin) -> Option<u32> {
    pin.platform.strip_prefix("manylinux_2_")?.split('_').next()?.parse().ok()
}

/// An old glibc is only worth a warning, since the native engine runs anyway and the program may
/// run on another machine.
fn warn_of_old_glibc(needed: u32, out: &Path) {
    let found = match target_glibc(out) {
        Some(minor) if minor < needed => format!("this target has 2.{minor}"),
        // Every x86-64 system in use has a glibc that is new enough.
        None if target("ARCH") != "x86_64" => "this target's version is unknown".into(),
        _ => return,
    };
    println!(
        "cargo::warning=the embedded NFFT3 loads only on glibc 2.{needed} or later, and {found}. \
         On an older one, use the native engine; or install NFFT3 (--enable-nfsft \
         --enable-openmp) and set NFFT3_DIR to its prefix; or set NFFT3_SOURCE=none"
    );
}

/// The minor version of the target's glibc. It comes from the C headers, so it is right in a cross
/// build too.
fn target_glibc(out: &Path) -> Option<u32> {
    let file = out.join("glibc.c");
    write(&file, "#include <features.h>\n__GLIBC_MINOR__\n").ok()?;
    let mut compiler = cc::Build::new().try_get_compiler().ok()?.to_command();
    let expanded = compiler.args(["-E", "-P"]).arg(file).output().ok()?.stdout;
    String::from_utf8(expanded).ok()?.split_whitespace().last()?.parse().ok()
}

/// Lets the crate compile with no NFFT3, so that loading it is an error.
pub fn embed_nothing(out: &Path) -> Result<(), String> {
    println!("cargo::rustc-cfg=nfft3_none");
    write(&out.join("variants.rs"), "&[]")
}
