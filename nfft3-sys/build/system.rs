//! Finds a system NFFT3, checks it and links it.

use crate::names::{CONSTANTS, FUNCTIONS, LAYOUT};
use crate::{setting, target, write};
use std::fmt;
use std::path::{Path, PathBuf};

/// Ways to link, best first. Static libraries need their dependencies named.
const CANDIDATES: &[&[&str]] = &[
    &["nfft3_threads"],
    &["nfft3_threads", "fftw3_omp", "fftw3", "gomp", "m"],
    &["nfft3_threads", "fftw3_threads", "fftw3", "gomp", "m"],
    &["nfft3"],
    &["nfft3", "fftw3", "m"],
];

pub enum Missing {
    NotFound,
    Unusable(String),
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Missing::NotFound => "pkg-config finds no system NFFT3 and NFFT3_DIR is not set",
            Missing::Unusable(cause) => cause,
        })
    }
}

pub struct System {
    library_folders: Vec<PathBuf>,
    header_folders: Vec<PathBuf>,
    libraries: &'static [&'static str],
}

pub fn find(out: &Path) -> Result<System, Missing> {
    let (place, library_folders, header_folders) = match setting("NFFT3_DIR") {
        Some(prefix) => {
            let root = PathBuf::from(&prefix);
            let folders = [root.join("lib"), root.join("lib64"), root.clone()];
            (format!("in NFFT3_DIR ({prefix})"), folders.to_vec(), vec![root.join("include")])
        }
        None => {
            let found = pkg_config::Config::new()
                .cargo_metadata(false)
                .probe("nfft3")
                .map_err(|_| Missing::NotFound)?;
            let place = format!("that pkg-config finds ({})", found.version);
            (place, found.link_paths, found.include_paths)
        }
    };
    let mut system = System { library_folders, header_folders, libraries: &[] };
    system.library_folders.retain(|folder| folder.is_dir());
    let first_with = |functions: &[&str]| {
        CANDIDATES.iter().copied().find(|libraries| system.links(libraries, functions, out))
    };
    match first_with(FUNCTIONS) {
        Some(libraries) => Ok(System { libraries, ..system }),
        None => Err(Missing::Unusable(if first_with(&["nfsft_trafo"]).is_some() {
            format!("the NFFT3 {place} is too old: it lacks the thread controls of 3.5.3")
        } else if first_with(&["nfft_trafo"]).is_some() {
            format!("the NFFT3 {place} was built without nfsft: configure it with --enable-nfsft")
        } else {
            format!("no program can be linked against the NFFT3 {place}")
        })),
    }
}

impl System {
    /// Tells Cargo to link it, and returns the include folders if they hold a header.
    pub fn link(self, out: &Path) -> Result<Option<Vec<PathBuf>>, String> {
        let has_header = self.compiles("header", "#include <nfft3.h>\n", &["-c"], out);
        if has_header {
            self.check_header(out)?;
        }
        let name = self.libraries[0];
        let shared = self.shared_file(name);
        println!("cargo::rustc-cfg=nfft3_system");
        let shown = shared.as_ref().map_or(format!("lib{name}"), |file| file.display().to_string());
        println!("cargo::rustc-env=NFFT3_SYS_LIBRARY={shown}");
        let private = shared.filter(|file| !on_loader_path(file));
        if let Some(folder) = private.as_ref().and_then(|file| file.parent()) {
            println!("cargo::metadata=libdir={}", folder.display());
        }
        match private {
            Some(file) if target("OS") == "linux" => self.link_by_full_path(&file, out)?,
            _ => {
                for folder in &self.library_folders {
                    println!("cargo::rustc-link-search=native={}", folder.display());
                }
                for library in self.libraries {
                    println!("cargo::rustc-link-lib={library}");
                }
            }
        }
        Ok(has_header.then_some(self.header_folders))
    }

    /// Cargo passes no rpath on to dependents, so their programs would not find a library in a
    /// private prefix. The linker records the soname of what it links against, so it gets an
    /// import library whose soname is the real one's full path.
    fn link_by_full_path(&self, file: &Path, out: &Path) -> Result<(), String> {
        let source: String = FUNCTIONS.iter().map(|f| format!("void {f}(void) {{}}\n")).collect();
        let soname = format!("-soname={}", file.display());
        if !self.compiles("libnfft3_import.so", &source, &["-shared", "-Xlinker", &soname], out) {
            return Err(format!("cannot make an import library for {}", file.display()));
        }
        println!("cargo::rustc-link-search=native={}", out.display());
        println!("cargo::rustc-link-lib=dylib=nfft3_import");
        Ok(())
    }

    /// The shared library under its most stable versioned name, such as `libnfft3.so.4`.
    fn shared_file(&self, name: &str) -> Option<PathBuf> {
        let plain = format!("lib{name}.{}", if target("OS") == "macos" { "dylib" } else { "so" });
        let folder = self.library_folders.iter().find(|folder| folder.join(&plain).exists())?;
        let folder = std::path::absolute(folder).ok()?;
        let versioned = folder
            .read_dir()
            .ok()?
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
            .filter(|file| file.starts_with(&format!("{plain}.")))
            .filter(|file| {
                folder.join(file).canonicalize().ok() == folder.join(&plain).canonicalize().ok()
            })
            .min_by_key(String::len);
        Some(folder.join(versioned.unwrap_or(plain)))
    }

    fn check_header(&self, out: &Path) -> Result<(), String> {
        let facts = LAYOUT.iter().chain(CONSTANTS);
        let lines: String = facts.map(|(c, ours)| format!("HOLD({c}, {ours})\n")).collect();
        write(&out.join("expected.h"), &lines)?;
        cc::Build::new()
            .file("build/check.c")
            .includes(&self.header_folders)
            .include(out)
            .try_compile_intermediates()
            .map(drop)
            .map_err(|_| {
                "the system's nfft3.h does not match the bindings: see the warnings".into()
            })
    }

    fn links(&self, libraries: &[&str], functions: &[&str], out: &Path) -> bool {
        let declared: String = functions.iter().map(|f| format!("void {f}(void);\n")).collect();
        let called: String = functions.iter().map(|f| format!("{f}();")).collect();
        let source = format!("{declared}int main(void) {{ {called} return 0; }}\n");
        let folders = self.library_folders.iter().map(|folder| format!("-L{}", folder.display()));
        let flags: Vec<_> = folders.chain(libraries.iter().map(|l| format!("-l{l}"))).collect();
        self.compiles("probe", &source, &flags.iter().map(String::as_str).collect::<Vec<_>>(), out)
    }

    fn compiles(&self, output: &str, source: &str, flags: &[&str], out: &Path) -> bool {
        let file = out.join(format!("{output}.c"));
        let Ok(compiler) = cc::Build::new().includes(&self.header_folders).try_get_compiler()
        else {
            return false;
        };
        let mut command = compiler.to_command();
        command.arg(&file).arg("-o").arg(out.join(output)).args(flags);
        write(&file, source).is_ok() && command.output().is_ok_and(|run| run.status.success())
    }
}

fn on_loader_path(file: &Path) -> bool {
    ["/lib", "/lib64", "/usr/lib", "/usr/lib64"].iter().map(Path::new).any(|standard| {
        let multiarch = standard.join(format!("{}-linux-gnu", target("ARCH")));
        file.parent() == Some(standard) || file.parent() == Some(&multiarch)
    })
}
