//! Finds a system NFFT3, checks it and links it.

use crate::names::{CONSTANTS, FUNCTIONS, LAYOUT, THREAD_FUNCTIONS};
use crate::{setting, target, write};
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The library's names, best first. Autotools and CMake each have their own for the OpenMP build.
const NAMES: [&str; 3] = ["nfft3_threads", "nfft3_omp", SERIAL];
const SERIAL: &str = "nfft3";

/// What to link beside the library, fewest first. A static one needs its dependencies named.
const DEPENDENCIES: &[&[&str]] = &[
    &[],
    &["fftw3", "m"],
    &["fftw3_omp", "fftw3", "gomp", "m"],
    &["fftw3_threads", "fftw3", "gomp", "m"],
];

/// From here to 3.5.3, the layouts and flags are the same, and `nfsft` changes only for equispaced
/// nodes. Earlier releases have other polynomial transforms, and have not been checked.
const OLDEST: [u32; 3] = [3, 5, 0];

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

/// Where `NFFT3_DIR` or pkg-config says that NFFT3 is installed.
struct Place {
    /// Completes "the NFFT3 ..." in messages.
    description: String,
    /// Whether the user named it, in which case no other installation may be used.
    named: bool,
    library_folders: Vec<PathBuf>,
    header_folders: Vec<PathBuf>,
    /// The version that pkg-config gives.
    version: Option<String>,
}

#[derive(Clone)]
struct Library {
    name: &'static str,
    /// Unknown only if pkg-config leaves the search to the linker.
    file: Option<PathBuf>,
    dependencies: &'static [&'static str],
}

/// Where the work of `THREAD_FUNCTIONS` is done.
#[derive(Clone, Copy, PartialEq)]
enum Threads {
    /// In the library, which has them.
    Own,
    /// Nowhere: the library has no OpenMP.
    Serial,
    /// In the OpenMP that we link beside the library.
    Linked,
    /// In the OpenMP that the shared library loads, whichever that is.
    Loaded,
}

pub struct System {
    place: Place,
    library: Library,
    threads: Threads,
}

pub fn find(out: &Path) -> Result<System, Missing> {
    let place = match setting("NFFT3_DIR") {
        Some(prefix) => Place::named(&prefix)?,
        None => Place::from_pkg_config()?,
    };
    let candidates = place.candidates();
    let mut refusal = None;
    for library in &candidates {
        if place.links(library, &["nfsft_trafo"], out) {
            match place.examine(library, out) {
                Ok(threads) => return Ok(System { place, library: library.clone(), threads }),
                Err(fault) => refusal = refusal.or(Some(fault)),
            }
        }
    }
    let has_nfft = |library| place.links(library, &["nfft_trafo"], out);
    let place = &place.description;
    Err(Missing::Unusable(if candidates.is_empty() {
        format!("the NFFT3 {place} has no libnfft3_threads, libnfft3_omp or libnfft3")
    } else if let Some(fault) = refusal {
        format!("the NFFT3 {place} {fault}")
    } else if candidates.iter().any(has_nfft) {
        format!("the NFFT3 {place} was built without nfsft: configure it with --enable-nfsft")
    } else {
        format!("no program can be linked against the NFFT3 {place}")
    }))
}

impl Place {
    fn named(prefix: &str) -> Result<Place, Missing> {
        let root = std::path::absolute(prefix).unwrap_or_else(|_| prefix.into());
        if !root.is_dir() {
            let cause = format!("NFFT3_DIR ({}) is not a folder", root.display());
            return Err(Missing::Unusable(cause));
        }
        let lib = root.join("lib");
        let mut library_folders =
            vec![lib.join(multiarch()), lib, root.join("lib64"), root.clone()];
        library_folders.retain(|folder| folder.is_dir());
        let mut header_folders = vec![root.join("include")];
        if root.ends_with("lib") || root.ends_with("lib64") {
            header_folders.push(root.with_file_name("include"));
        }
        let description = format!("in NFFT3_DIR ({prefix})");
        let version = library_folders.iter().find_map(|folder| {
            let text = std::fs::read_to_string(folder.join("pkgconfig/nfft3.pc")).ok()?;
            text.lines().find_map(|line| Some(line.strip_prefix("Version:")?.trim().to_owned()))
        });
        Ok(Place { description, named: true, library_folders, header_folders, version })
    }

    fn from_pkg_config() -> Result<Place, Missing> {
        let found = pkg_config::Config::new()
            .cargo_metadata(false)
            .probe("nfft3")
            .map_err(|_| Missing::NotFound)?;
        Ok(Place {
            description: format!("that pkg-config finds ({})", found.version),
            named: false,
            library_folders: found.link_paths,
            header_folders: found.include_paths,
            version: Some(found.version),
        })
    }

    /// The ways to link, best first. They name files, because a bare `-l` would take another
    /// copy from the linker's own folders whenever this place lacks one.
    fn candidates(&self) -> Vec<Library> {
        let in_folder = |folder: &PathBuf| -> Vec<_> {
            NAMES.iter().filter_map(|&name| Some((name, Some(file_in(folder, name)?)))).collect()
        };
        let mut folders = self.library_folders.iter().map(in_folder);
        let libraries = if self.named {
            let mut all: Vec<_> = folders.flatten().collect();
            all.sort_by_key(|&(name, _)| name == SERIAL);
            all
        } else if self.library_folders.is_empty() {
            NAMES.map(|name| (name, None)).to_vec()
        } else {
            // Later folders are those of its dependencies, and may hold another NFFT3.
            folders.find(|files| !files.is_empty()).unwrap_or_default()
        };
        let ways = |(name, file): (_, Option<PathBuf>)| {
            DEPENDENCIES.iter().map(move |dependencies| Library {
                name,
                file: file.clone(),
                dependencies,
            })
        };
        libraries.into_iter().flat_map(ways).collect()
    }

    /// Accepts a library that has `nfsft`, or completes "the NFFT3 ..." with what is wrong.
    fn examine(&self, library: &Library, out: &Path) -> Result<Threads, String> {
        if self.links(library, &[FUNCTIONS, THREAD_FUNCTIONS].concat(), out) {
            return Ok(Threads::Own);
        }
        let needed = format!("{} or later is needed", OLDEST.map(|n| n.to_string()).join("."));
        if !self.links(library, &["nfft_get_version"], out) {
            let version = self.version.as_deref().unwrap_or("3.3.1 or earlier");
            return Err(format!("is version {version}, and {needed}"));
        }
        let version = self.reported_version(library, out).or_else(|| self.version.clone());
        let version = version.ok_or_else(|| {
            format!(
                "is of unknown version, as it has no pkgconfig/nfft3.pc and cannot be run here; \
                 {needed}"
            )
        })?;
        let numbers =
            version.split(|c: char| !c.is_ascii_digit()).map_while(|n| n.parse::<u32>().ok());
        if numbers.lt(OLDEST) {
            return Err(format!("is version {version}, and {needed}"));
        }
        if !self.links(library, FUNCTIONS, out) {
            return Err(format!("is version {version}, but lacks some of its functions"));
        }
        if !library.uses_openmp() {
            Ok(Threads::Serial)
        } else if target("FAMILY") == "unix" && library.file.as_deref().is_none_or(is_shared) {
            Ok(Threads::Loaded)
        } else if self.links(library, &["nfsft_trafo", "omp_set_num_threads"], out) {
            Ok(Threads::Linked)
        } else {
            Err(format!("is version {version}, and its OpenMP library cannot be linked"))
        }
    }

    /// Asks the library itself, as the header holds no version. A cross build cannot.
    fn reported_version(&self, library: &Library, out: &Path) -> Option<String> {
        const SOURCE: &str = r#"#include <stdio.h>
            void nfft_get_version(unsigned *, unsigned *, unsigned *);
            int main(void) {
                unsigned v[3];
                nfft_get_version(v, v + 1, v + 2);
                return printf("%u.%u.%u", v[0], v[1], v[2]) < 0;
            }"#;
        let is_native = std::env::var_os("HOST") == std::env::var_os("TARGET");
        if !is_native || !self.builds(library, SOURCE, out) {
            return None;
        }
        let variable = match target("OS").as_str() {
            "macos" => "DYLD_LIBRARY_PATH",
            "windows" => "PATH",
            _ => "LD_LIBRARY_PATH",
        };
        let own = library.file.as_deref().and_then(Path::parent).map(Path::to_owned);
        let inherited = std::env::var_os(variable);
        let folders = own.into_iter().chain(self.library_folders.iter().cloned());
        let folders = folders.chain(inherited.iter().flat_map(std::env::split_paths));
        let path = std::env::join_paths(folders).ok()?;
        let run = Command::new(out.join("probe")).env(variable, path).output().ok()?;
        String::from_utf8(run.stdout).ok().filter(|_| run.status.success())
    }

    fn has_header(&self, out: &Path) -> bool {
        let own = self.header_folders.iter().any(|folder| folder.join("nfft3.h").exists());
        (own || !self.named) && self.compiles("header", "#include <nfft3.h>\n", &["-c"], out)
    }

    /// Cargo passes no rpath on to dependents, so their programs would not find a library in a
    /// private prefix. The linker records the soname of what it links against, so it gets an
    /// import library whose soname is the real one's full path.
    fn link_by_full_path(&self, file: &Path, out: &Path) -> Result<(), String> {
        let functions = FUNCTIONS.iter().chain(THREAD_FUNCTIONS);
        let source: String = functions.map(|f| format!("void {f}(void) {{}}\n")).collect();
        let soname = format!("-soname={}", file.display());
        if !self.compiles("libnfft3_import.so", &source, &["-shared", "-Xlinker", &soname], out) {
            return Err(format!("cannot make an import library for {}", file.display()));
        }
        println!("cargo::rustc-link-search=native={}", out.display());
        println!("cargo::rustc-link-lib=dylib=nfft3_import");
        Ok(())
    }

    fn check_header(&self, threads: Threads, out: &Path) -> Result<(), String> {
        let facts = LAYOUT.iter().chain(CONSTANTS);
        let lines: String = facts.map(|(c, ours)| format!("HOLD({c}, {ours})\n")).collect();
        write(&out.join("expected.h"), &lines)?;
        cc::Build::new()
            .file("build/check.c")
            .includes(&self.header_folders)
            .include(out)
            .define("HAS_THREAD_FUNCTIONS", if threads == Threads::Own { "1" } else { "0" })
            .try_compile_intermediates()
            .map(drop)
            .map_err(|_| {
                "the system's nfft3.h does not match the bindings: see the warnings".into()
            })
    }

    fn links(&self, library: &Library, functions: &[&str], out: &Path) -> bool {
        let declared: String = functions.iter().map(|f| format!("void {f}(void);\n")).collect();
        let called: String = functions.iter().map(|f| format!("{f}();")).collect();
        self.builds(library, &format!("{declared}int main(void) {{ {called} return 0; }}\n"), out)
    }

    /// Builds the program `probe` against the library.
    fn builds(&self, library: &Library, source: &str, out: &Path) -> bool {
        let folders = self.library_folders.iter().map(|folder| format!("-L{}", folder.display()));
        let own = match &library.file {
            Some(file) => file.display().to_string(),
            None => format!("-l{}", library.name),
        };
        let others = library.dependencies.iter().map(|name| format!("-l{name}"));
        let flags: Vec<_> = folders.chain([own]).chain(others).collect();
        self.compiles("probe", source, &flags.iter().map(String::as_str).collect::<Vec<_>>(), out)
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

impl Library {
    /// A build with OpenMP may be installed under the serial name, so its symbols count too.
    fn uses_openmp(&self) -> bool {
        const SYMBOL: &[u8] = b"omp_get_num_threads";
        let bytes = || self.file.as_ref().and_then(|file| std::fs::read(file).ok());
        self.name != SERIAL
            || bytes().is_some_and(|bytes| bytes.windows(SYMBOL.len()).any(|part| part == SYMBOL))
    }
}

impl System {
    /// Tells Cargo to link it, and returns the include folders if they hold a header.
    pub fn link(self, out: &Path) -> Result<Option<Vec<PathBuf>>, String> {
        let System { place, library: Library { name, file, dependencies }, threads } = self;
        let has_header = place.has_header(out);
        if has_header {
            place.check_header(threads, out)?;
        }
        if name == SERIAL {
            println!(
                "cargo::warning=the NFFT3 {} has no usable libnfft3_threads or libnfft3_omp, so \
                 its serial libnfft3 is linked; for threads, configure it with --enable-openmp",
                place.description
            );
        }
        println!("cargo::rustc-cfg=nfft3_system");
        println!("cargo::rustc-check-cfg=cfg(nfft3_lacks_thread_functions)");
        println!(r#"cargo::rustc-check-cfg=cfg(nfft3_openmp, values("none", "linked", "loaded"))"#);
        match threads {
            Threads::Own => {}
            Threads::Serial => println!("cargo::rustc-cfg=nfft3_openmp=\"none\""),
            Threads::Linked => println!("cargo::rustc-cfg=nfft3_openmp=\"linked\""),
            Threads::Loaded => println!("cargo::rustc-cfg=nfft3_openmp=\"loaded\""),
        }
        if threads != Threads::Own {
            println!("cargo::rustc-cfg=nfft3_lacks_thread_functions");
        }
        let shared = file.as_deref().filter(|file| is_shared(file)).map(versioned);
        let shown = shared.as_ref().or(file.as_ref());
        let shown = shown.map_or(format!("lib{name}"), |file| file.display().to_string());
        println!("cargo::rustc-env=NFFT3_SYS_LIBRARY={shown}");
        // Even in its own folders the loader may meet another copy first.
        let private = shared.filter(|file| place.named || !on_loader_path(file));
        if let Some(folder) = private.as_ref().and_then(|file| file.parent()) {
            println!("cargo::metadata=libdir={}", folder.display());
        }
        match private {
            Some(file) if target("OS") == "linux" => place.link_by_full_path(&file, out)?,
            _ => {
                let own = file.as_deref().and_then(Path::parent);
                let others = place.library_folders.iter().map(PathBuf::as_path);
                for folder in own.into_iter().chain(others) {
                    println!("cargo::rustc-link-search=native={}", folder.display());
                }
                for library in [name].iter().chain(dependencies) {
                    println!("cargo::rustc-link-lib={library}");
                }
            }
        }
        Ok(has_header.then_some(place.header_folders))
    }
}

/// The file that the linker would take for `name` from this folder.
fn file_in(folder: &Path, name: &str) -> Option<PathBuf> {
    let forms: &[_] = match target("OS").as_str() {
        "macos" => &[("lib", "dylib"), ("lib", "a")],
        "windows" => &[("lib", "dll.a"), ("lib", "a"), ("", "lib"), ("lib", "dll")],
        _ => &[("lib", "so"), ("lib", "a")],
    };
    let files = forms.iter().map(|(start, end)| folder.join(format!("{start}{name}.{end}")));
    files.filter_map(|file| std::path::absolute(file).ok()).find(|file| file.exists())
}

fn is_shared(file: &Path) -> bool {
    file.extension().is_some_and(|end| end == "so" || end == "dylib")
}

/// A shared library under its most stable versioned name, such as `libnfft3.so.4`.
fn versioned(plain: &Path) -> PathBuf {
    let start = format!("{}.", plain.display());
    let siblings = plain.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten();
    siblings
        .filter_map(|entry| Some(entry.ok()?.path()))
        .filter(|file| file.to_string_lossy().starts_with(&start))
        .filter(|file| file.canonicalize().ok() == plain.canonicalize().ok())
        .min_by_key(|file| file.as_os_str().len())
        .unwrap_or_else(|| plain.to_owned())
}

fn multiarch() -> String {
    format!("{}-linux-gnu", target("ARCH"))
}

fn on_loader_path(file: &Path) -> bool {
    ["/lib", "/lib64", "/usr/lib", "/usr/lib64"].iter().map(Path::new).any(|standard| {
        file.parent() == Some(standard) || file.parent() == Some(&standard.join(multiarch()))
    })
}
