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

#[cfg(target_os = "linux")]
#[test]
fn oversized_work_is_refused_under_a_memory_limit() {
    let folder = Folder::new();
    folder.write("huge.csv", "l,m,curl_free,div_free\n15000,0,1,1\n");
    folder.write("huge.mat", "# name: T\n# type: matrix\n# rows: 3\n# columns: 100000000\n");
    std::fs::File::create(folder.path("long.csv")).unwrap().set_len(3 << 30).unwrap();
    for line in [
        "helmholtz @refused/absurd.nc",
        "forward huge.mat",
        "forward long.csv",
        "adjoint huge.csv --points gl:3",
        "forward @winds/classic.nc --degree 15000",
        "fit @winds/classic.nc --degree 15000",
        "spectrum @written/coefficients.csv --degree 15000",
        "adjoint @written/coefficients.csv --points healpix:4096",
        "helmholtz @winds/classic.nc --points regular:9001x18000",
        "rule healpix:8192 -o points.npz",
        "plot healpix:8192 -o points.png",
    ] {
        let command = folder.command(line);
        let mut shell = Command::new("sh");
        shell.args(["-c", "ulimit -v 2000000 && exec \"$@\"", "sh"]).arg(command.get_program());
        let output = shell.args(command.get_args()).current_dir(folder.0.path()).output().unwrap();
        assert_says(&printed(line, output, 1).err, &["MB", "memory"]);
    }
}
