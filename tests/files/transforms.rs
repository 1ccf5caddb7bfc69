//! `forward`, `adjoint`, `fit` and `rule`.

use std::f64::consts::PI;
use std::process::Stdio;

use super::*;

const HEADER: &str = "l,m,curl_free_re,curl_free_im,div_free_re,div_free_im\n";

/// Coefficients of a complex field.
fn random_coefficients(degree: isize) -> String {
    let mut random = fastrand::Rng::with_seed(5);
    let mut table = HEADER.to_owned();
    for (l, m) in (1..=degree).flat_map(|l| (-l..=l).map(move |m| (l, m))) {
        let [a, b, c, d] = [(); 4].map(|()| random.f64() - 0.5);
        table += &format!("{l},{m},{a},{b},{c},{d}\n");
    }
    table
}

#[test]
fn a_solid_rotation_is_one_coefficient() {
    let folder = Folder::new();
    folder.write("c.csv", format!("{HEADER}1,0,0,0,{},0\n", -(8.0 * PI / 3.0).sqrt()));
    let table = folder.quiet("adjoint c.csv --points gl:3");
    for row in table.strip_prefix("x,y,z,tx,ty,tz,weight\n").unwrap().lines() {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        assert_close(&cells[3..6], &[-cells[1], cells[0], 0.0], 1e-9, row);
    }
    assert_eq!(table.lines().count(), 1 + 32);
}

#[test]
fn complex_fields_go_there_and_back_in_every_format() {
    let folder = Folder::new();
    folder.write("c.csv", random_coefficients(5));
    for extension in ["csv", "npz", "mat", "nc"] {
        for rule in ["gl:5", "regular:7x12"] {
            folder.quiet(&format!("adjoint c.csv --points {rule} -o samples.{extension}"));
            folder.quiet(&format!("forward samples.{extension} --degree 5 -o back.{extension}"));
            let back = folder.coefficients(&format!("back.{extension}"));
            assert_close(
                &back,
                &folder.coefficients("c.csv"),
                1e-9,
                &format!("{rule} in {extension}"),
            );
        }
    }
}

#[test]
fn fit_recovers_degree_100_from_60000_random_points() {
    let folder = Folder::new();
    folder.write("c.csv", random_coefficients(100));
    folder.write("points.csv", wind_table(random_points(60_000)));
    folder.quiet("adjoint c.csv --points points.csv --engine native -o samples.npz");
    assert_says(
        &folder.quiet("fit samples.npz --degree 100 -o fit.npz"),
        &["residual", ", converged"],
    );
    assert_close(&folder.coefficients("fit.npz"), &folder.coefficients("c.csv"), 1e-8, "fit");
}

#[test]
fn data_weights_count_in_a_fit() {
    let folder = Folder::new();
    let clean = wind_table(random_points(60));
    folder.write("clean.csv", &clean);
    folder.write(
        "weighted.csv",
        clean.replace('\n', ",2\n").replacen("v,2", "v,weight", 1) + "5,5,9,9,0\n",
    );
    folder.quiet("fit clean.csv --degree 2 -o a.csv");
    folder.quiet("fit weighted.csv --degree 2 -o b.csv");
    assert_close(&folder.coefficients("b.csv"), &folder.coefficients("a.csv"), 1e-10, "fit");
}

#[test]
fn inexact_results_get_a_warning() {
    let folder = Folder::new();
    folder.write("c.csv", random_coefficients(2));
    folder.write("few.csv", wind_table(random_points(30)));
    folder.quiet("adjoint c.csv --points gl:4 -o gauss.csv");
    folder.quiet("adjoint c.csv --points healpix:2 -o healpix.csv");
    folder.write(
        "unit.csv",
        folder.text("few.csv").replace('\n', ",1\n").replacen("v,1", "v,weight", 1),
    );
    let cases: [(&str, &[&str]); 7] = [
        ("forward gauss.csv --degree 5", &["only up to degree 4"]),
        ("forward @winds/classic.nc --degree 6", &["regular 7×8", "only up to degree 5"]),
        ("forward healpix.csv --degree 2", &["for no degree", "favest fit"]),
        ("forward unit.csv --degree 2", &["sum to 30.0", "4π"]),
        ("fit few.csv --degree 8", &["underdetermined"]),
        ("fit few.csv --degree 3 --max-iterations 2", &["did not converge in 2"]),
        ("fit @refused/regional.nc --degree 2", &["regional"]),
    ];
    for (line, words) in cases {
        let Printed { out, err } = folder.run(line);
        assert_says(&err, &[&["warning"], words].concat());
        assert!(out.lines().next().unwrap().ends_with(HEADER.trim_end()), "{line}");
    }
}

#[test]
fn a_rule_tells_its_degrees_and_is_written() {
    let folder = Folder::new();
    assert_says(
        &folder.quiet("rule regular:73x144"),
        &["10512", "exact degree     36", "resolved degree  71"],
    );
    assert_says(
        &folder.quiet("rule @only_u.nc"),
        &["regular 7×8 with poles", "weights          none"],
    );
    assert_says(&folder.quiet("rule @refused/regional.nc"), &["regional"]);
    for name in ["r.csv", "r.npz", "r.mat", "r.nc"] {
        folder.quiet(&format!("rule gl:6 -o {name}"));
        let facts = folder.quiet(&format!("rule {name}"));
        assert_says(&facts, &["Gaussian 7×14", "1.000000000 × 4π", "exact degree     6"]);
    }
    folder.write("ss003.00006", "1 0 0\n-1 0 0\n0 1 0\n0 -1 0\n0 0 1\n0 0 -1\n");
    assert_says(&folder.quiet("rule ss003.00006"), &["exact degree     1"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::new();
    for line in [
        "rule gl:60 -o -",
        "rule gl:3",
        "spectrum @winds/classic.nc",
        "helmholtz @winds/classic.nc",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(!printed(line, output, 0).err.contains("error"));
    }
}

#[test]
fn each_help_has_an_example() {
    for name in ["forward", "adjoint", "fit", "helmholtz", "spectrum", "plot", "rule"] {
        assert_says(
            &Folder::new().quiet(&format!("{name} --help")),
            &["Example", &format!("\n  favest {name} ")],
        );
    }
}

#[test]
fn healpix_with_its_weights_gets_its_usual_degree() {
    let folder = Folder::new();
    folder.quiet("forward @winds/classic.nc --slice time=0 -L 2 -o c.npz");
    folder.run("adjoint c.npz --points healpix:4 -o weighted.csv");
    let told = folder.run("forward weighted.csv -o back.npz").err;
    assert_says(&told, &["the degree is 8", "for no degree", "use `favest fit`"]);
}
