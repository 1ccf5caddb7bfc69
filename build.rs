//! Tells the `favest` binary where a system NFFT3 lives, if that is off the loader's path.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let unix = std::env::var_os("CARGO_CFG_UNIX").is_some();
    if let Some(folder) = std::env::var("DEP_NFFT3_LIBDIR").ok().filter(|_| unix) {
        for argument in ["-Xlinker", "-rpath", "-Xlinker", &folder] {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}
