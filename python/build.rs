//! Tells the extension module where a system NFFT3 lives, if that is off the loader's path.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let unix = std::env::var_os("CARGO_CFG_UNIX").is_some();
    if let Some(folder) = std::env::var("DEP_NFFT3_LIBDIR").ok().filter(|_| unix) {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-rpath,{folder}");
    }
}
