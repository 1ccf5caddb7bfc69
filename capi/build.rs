//! Lets programs on macOS find the library through their rpath.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // By default a program records the library's path in the build folder, and ignores any copy.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "macos") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libfavest_c.dylib");
    }
}
