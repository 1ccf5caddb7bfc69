//! What the commands refuse: with the place, the cause and what to do, and leaving no file.

use super::*;

#[test]
fn samples_that_have_no_transform() {
    let folder = Folder::new();
    folder.write("stations.csv", wind_table(random_points(50)));
    let grid =
        wind_table((0..5 * 7).map(|k| [(k % 7) as f64 * 60.0, (k / 7) as f64 * 45.0 - 90.0]));
    folder.write("clash.csv", grid.clone() + "0,60,8,8\n");
    folder.write("cut.csv", grid.lines().take(20).collect::<Vec<_>>().join("\n"));
    let cases: [(&str, &[&str]); 12] = [
        (
            "forward stations.csv --degree 3",
            &["stations.csv", "no quadrature weights", "favest fit"],
        ),
        ("forward cut.csv --degree 2", &["no complete", "favest fit"]),
        ("helmholtz stations.csv", &["--degree"]),
        (
            "helmholtz @refused/regional.nc --degree 2",
            &["regional", "latitudes 17.5 to 62.5", "leave out --degree"],
        ),
        (
            "helmholtz @refused/fill.nc --missing refuse",
            &["fill.nc", "\"v\", index [1, 2, 3] (lat 30, lon 135)", "missing", "--missing smooth"],
        ),
        ("regrid @refused/regional.nc --points gl:4", &["regional", "global field"]),
        ("helmholtz clash.csv", &["line 37", "line 17", "another value"]),
        ("helmholtz @winds/classic.nc --radius 0", &["--radius"]),
        ("helmholtz @winds/classic.nc --slice time=2", &["0 to 1"]),
        ("forward @winds/classic.nc --degree 0", &["degree is 0"]),
        ("forward @written/coefficients.csv", &["these are coefficients"]),
        ("adjoint @winds/classic.nc --points gl:3", &["no coefficients", "favest forward"]),
    ];
    for (line, words) in cases {
        folder.refuses(&format!("{line} -o out.nc"), words);
        assert_eq!(folder.0.path().read_dir().unwrap().count(), 3, "{line}");
    }
    folder.refuses("forward absent.csv", &["absent.csv"]);
}

#[test]
fn no_command_writes_over_an_input() {
    let folder = Folder::new();
    let table = wind_table(random_points(50));
    folder.write("in.csv", &table);
    for line in [
        "forward in.csv",
        "fit in.csv --degree 2",
        "helmholtz in.csv --degree 2",
        "helmholtz @winds/classic.nc --points in.csv",
        "adjoint @written/coefficients.csv --points in.csv",
        "spectrum in.csv --degree 2",
        "rule in.csv",
    ] {
        folder.refuses(&format!("{line} -o ./in.csv"), &["write over"]);
        assert_eq!(folder.text("in.csv"), table);
    }
}
