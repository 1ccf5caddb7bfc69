//! The paper's tables, as closely as `docs/paper.md` says.

use crate::{favest, rows, succeed};
use std::path::Path;
use std::process::Command;

fn with_designs(mut command: Command) -> Command {
    let shared = std::env::var_os("FAVEST_SHARED").expect("FAVEST_SHARED names the folder");
    command.arg("--designs").arg(Path::new(&shared).join("designs"));
    command
}

/// A folder in which the design of each strength is an octahedron.
fn octahedra(strengths: &[usize]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for t in strengths {
        let points = "1 0 0\n0 1 0\n0 0 1\n-1 0 0\n0 -1 0\n0 0 -1\n";
        std::fs::write(folder.path().join(format!("ss{t:03}.00006")), points).unwrap();
    }
    folder
}

/// Published entries below this are NFFT3's own error. The others are matched digit for digit.
const NFFT_ERROR: f64 = 1e-9;

/// Checks one rule's rows on both engines, and counts those matched digit for digit and the rest.
/// NFFT3 must come within `share` of the rest, and the native engine must stay below `native`.
fn check(command: impl Fn() -> Command, rule: &str, share: f64, native: f64) -> [usize; 2] {
    let [on_nfft, on_native] = ["nfft", "native"].map(|engine| {
        let (mut command, stand_ins) = (command(), octahedra(&[21, 61, 81, 101]));
        if rule == "GL" && engine == "native" {
            // The designs take seconds to compute, which the run on NFFT3 has done.
            command.arg("--designs").arg(stand_ins.path());
        }
        // One thread, as OpenMP's waiting threads slow the tests that run side by side.
        let (csv, notes) = succeed(command.args(["--csv", "--threads", "1", "--engine", engine]));
        assert_eq!(notes.contains("the paper's own 3 + 9"), engine == "nfft", "{notes}");
        assert_eq!(notes.contains("arc cosine"), engine == "nfft" && rule == "SD", "{notes}");
        let mut counts = [0; 2];
        for row in rows(&csv).iter().filter(|row| row[1] == rule) {
            let [computed, published] = [row[3], row[4]].map(|cell| cell.parse::<f64>().unwrap());
            if published > NFFT_ERROR {
                assert_eq!(row[3], row[4], "{row:?}");
            } else if engine == "nfft" {
                assert!((computed / published - 1.0).abs() < share, "{row:?}");
            } else {
                assert!(computed > 0.0 && computed < native, "{row:?}");
            }
            counts[usize::from(published <= NFFT_ERROR)] += 1;
        }
        counts
    });
    assert_eq!(on_nfft, on_native);
    on_nfft
}

#[test]
fn errors_on_gauss_legendre_points() {
    assert_eq!(check(|| favest("paper errors"), "GL", 0.05, 2e-13), [12, 6]);
}

#[test]
#[ignore = "needs Womersley's designs, in $FAVEST_SHARED/designs"]
fn errors_on_designs() {
    assert_eq!(check(|| with_designs(favest("paper errors")), "SD", 0.01, 2e-13), [12, 6]);
}

#[test]
fn repeats_on_gauss_legendre_points() {
    assert_eq!(check(|| favest("paper repeat"), "GL", 0.1, 1e-12), [4, 8]);
}

#[test]
#[ignore = "needs Womersley's designs, in $FAVEST_SHARED/designs"]
fn repeats_on_designs() {
    assert_eq!(check(|| with_designs(favest("paper repeat")), "SD", 0.1, 1e-11), [4, 8]);
}

#[test]
fn without_designs_rows_are_marked_or_empty() {
    let (csv, notes) = succeed(&mut favest("paper errors --csv --degrees 10,100"));
    assert!(csv.starts_with("field,rule,degree,computed,published\n"));
    assert!(csv.contains("\nB,GL,10,7.5102e-2,7.5102e-2\n"));
    assert!(csv.contains("\nB,SD,100,,1.1280e-4\n"));
    let computed = |field: &str| -> f64 {
        rows(&csv).iter().find(|row| row[..3] == [field, "SD*", "10"]).unwrap()[3].parse().unwrap()
    };
    assert!(computed("A") < 1e-10 && (0.03..0.15).contains(&computed("B")));
    assert!(notes.contains("other points") && notes.contains("t = 201") && notes.contains("unsw"));
}

#[test]
fn a_design_in_the_folder_is_used() {
    let folder = octahedra(&[3]);
    let (csv, notes) =
        succeed(favest("paper errors --csv --degrees 1 --designs").arg(folder.path()));
    assert_eq!(rows(&csv).iter().filter(|row| row[1] == "SD" && !row[3].is_empty()).count(), 3);
    assert!(!notes.contains("--designs"), "{notes}");
}

#[test]
fn timing_has_the_papers_sizes_and_times_beside_ours() {
    let (csv, notes) = succeed(&mut favest("paper timing --csv --engine native --degrees 20,250"));
    let rows = rows(&csv);
    assert_eq!(rows[1][..3], ["250", "126002", "63000"]);
    assert_eq!([rows[0][5], rows[1][5], rows[1][7]], ["", "0.40", "0.83"]);
    assert!(rows[1][4].parse::<f64>().unwrap() > 0.0);
    assert!(notes.contains("grows as points^"));
}
