//! The paper's tables, to their five printed digits.

use crate::{favest, rows, succeed};
use std::path::Path;
use std::process::Command;

const ENGINES: [&str; 2] = ["nfft", "native"];

fn with_designs(mut command: Command) -> Command {
    let shared = std::env::var_os("FAVEST_SHARED").expect("FAVEST_SHARED names the folder");
    command.arg("--designs").arg(Path::new(&shared).join("designs"));
    command
}

/// Checks the rows of one rule, and returns how many matched digit for digit. Where the paper's
/// entry is only NFFT3's rounding, ours must be of its order or smaller.
fn exact_matches(mut command: Command, rule: &str) -> usize {
    let (csv, _) = succeed(command.arg("--csv"));
    let mut matches = 0;
    for row in rows(&csv).iter().filter(|row| row[1] == rule) {
        let [computed, published] = [row[3], row[4]].map(|cell| cell.parse::<f64>().unwrap());
        if published < 1e-9 {
            assert!(computed > 0.0 && computed < 10.0 * published, "{row:?}");
        } else {
            assert_eq!(row[3], row[4], "{row:?}");
            matches += 1;
        }
    }
    matches
}

#[test]
fn errors_on_gauss_legendre_points() {
    for engine in ENGINES {
        assert_eq!(exact_matches(favest(&format!("paper errors --engine {engine}")), "GL"), 12);
    }
}

#[test]
#[ignore = "needs Womersley's designs, in $FAVEST_SHARED/designs"]
fn errors_on_designs() {
    for engine in ENGINES {
        let command = with_designs(favest(&format!("paper errors --engine {engine}")));
        assert_eq!(exact_matches(command, "SD"), 12);
    }
}

#[test]
fn repeats_on_gauss_legendre_points() {
    for engine in ENGINES {
        assert_eq!(exact_matches(favest(&format!("paper repeat --engine {engine}")), "GL"), 4);
    }
}

#[test]
#[ignore = "needs Womersley's designs, in $FAVEST_SHARED/designs"]
fn repeats_on_designs() {
    for engine in ENGINES {
        let command = with_designs(favest(&format!("paper repeat --engine {engine}")));
        assert_eq!(exact_matches(command, "SD"), 4);
    }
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
    let folder = tempfile::tempdir().unwrap();
    let octahedron = "1 0 0\n0 1 0\n0 0 1\n-1 0 0\n0 -1 0\n0 0 -1\n";
    std::fs::write(folder.path().join("ss003.00006"), octahedron).unwrap();
    let (csv, notes) =
        succeed(favest("paper errors --csv --degrees 1 --designs").arg(folder.path()));
    assert_eq!(rows(&csv).iter().filter(|row| row[1] == "SD" && !row[3].is_empty()).count(), 3);
    assert_eq!(notes, "");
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
