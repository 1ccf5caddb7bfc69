//! The commands that work on files, end to end.

mod coefficients;
mod helmholtz;
mod joining;
#[cfg(target_os = "linux")]
mod limits;
mod many_files;
mod outputs;
mod pictures;
mod positions;
mod products;
mod radius;
mod reference;
mod refusals;
mod stations;
mod transforms;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use favest_meaning::{Input, Layout, Reader, Values};

/// A temporary folder in which commands run. `@name` in a command line is a test file.
struct Folder(tempfile::TempDir);

struct Printed {
    out: String,
    err: String,
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/files/tests/data").join(name)
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_favest"));
        let argument = |word: &str| word.strip_prefix('@').map_or(word.into(), fixture);
        command.args(line.split_whitespace().map(argument)).current_dir(self.0.path());
        command
    }

    #[track_caller]
    fn run(&self, line: &str) -> Printed {
        printed(line, self.command(line).output().unwrap(), 0)
    }

    /// Runs a command that has nothing to warn of, and returns its results.
    #[track_caller]
    fn quiet(&self, line: &str) -> String {
        let Printed { out, err } = self.run(line);
        assert!(!err.contains("warning"), "{line}: {err}");
        out
    }

    #[track_caller]
    fn refuses(&self, line: &str, words: &[&str]) {
        let Printed { out, err } = printed(line, self.command(line).output().unwrap(), 1);
        assert_eq!(out, "");
        assert_says(&err, words);
    }

    fn variables(&self, name: &str, names: &[&str]) -> (Layout, Vec<Vec<Values>>) {
        // One at a time, as variables that are read together must have the same units.
        let read = |variable: &str| slices(open(&self.path(name)).variables(&[variable]).unwrap());
        let (layout, mut all) = read(names[0]);
        for variable in &names[1..] {
            all.iter_mut().zip(read(variable).1).for_each(|(slice, more)| slice.extend(more));
        }
        (layout, all)
    }

    /// All the numbers of a file's coefficients.
    fn coefficients(&self, name: &str) -> Vec<f64> {
        numbers(&slices(open(&self.path(name)).coefficients().unwrap()).1)
    }
}

#[track_caller]
fn printed(line: &str, output: Output, status: i32) -> Printed {
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{line}: {err}");
    Printed { out, err }
}

#[track_caller]
fn assert_says(message: &str, words: &[&str]) {
    assert!(words.iter().all(|word| message.contains(word)), "{message}\nshould say {words:?}");
}

fn open(path: &Path) -> Input {
    favest_files::open(&[path], 1 << 30).unwrap()
}

fn slices(mut reader: Reader) -> (Layout, Vec<Vec<Values>>) {
    let layout = reader.layout().clone();
    let slices = (0..layout.slice_count()).map(|slice| reader.read(slice).unwrap()).collect();
    (layout, slices)
}

fn numbers(slices: &[Vec<Values>]) -> Vec<f64> {
    let all = slices.iter().flatten();
    all.flat_map(|values| values.re.iter().chain(values.im.iter().flatten())).copied().collect()
}

/// The largest difference over the largest expected value.
#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    let peak = expected.iter().fold(0.0, |peak, value| value.abs().max(peak));
    for (k, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance * peak, "{what}, {k}: {found} ≠ {expected}");
    }
}

/// What `helmholtz` writes.
const OUTPUTS: [&str; 8] = [
    "vorticity",
    "divergence",
    "stream_function",
    "velocity_potential",
    "u_div_free",
    "v_div_free",
    "u_curl_free",
    "v_curl_free",
];

/// The [`OUTPUTS`] on the unit sphere for the test files' wind, with ψ = xy/2 − z and χ = 0.3 y.
fn closed_forms(degrees: [f64; 2]) -> [f64; 8] {
    let [q, p] = degrees.map(f64::to_radians);
    let (xy, y) = (p.cos().powi(2) * q.sin() * q.cos(), p.cos() * q.sin());
    [
        2.0 * p.sin() - 3.0 * xy,
        -0.6 * y,
        0.5 * xy - p.sin(),
        0.3 * y,
        p.cos() + 0.5 * p.cos() * p.sin() * (2.0 * q).sin(),
        0.5 * p.cos() * (2.0 * q).cos(),
        0.3 * q.cos(),
        -0.3 * p.sin() * q.sin(),
    ]
}

/// That wind at these longitudes and latitudes, as CSV.
fn wind_table(points: impl IntoIterator<Item = [f64; 2]>) -> String {
    let row = |[lon, lat]: [f64; 2]| {
        let [.., u1, v1, u2, v2] = closed_forms([lon, lat]);
        format!("{lat},{lon},{},{}\n", u1 + u2, v1 + v2)
    };
    "lat,lon,u,v\n".to_owned() + &points.into_iter().map(row).collect::<String>()
}

fn random_points(count: usize) -> Vec<[f64; 2]> {
    let mut random = fastrand::Rng::with_seed(7);
    let mut point = || [360.0 * random.f64(), (2.0 * random.f64() - 1.0).asin().to_degrees()];
    (0..count).map(|_| point()).collect()
}
