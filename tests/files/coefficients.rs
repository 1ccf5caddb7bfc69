//! Scalars, bands, cross spectra, spectral GRIB and the report of a fit.

use std::f64::consts::PI;

use super::*;

const EXTENSIONS: [&str; 4] = ["csv", "npz", "mat", "nc"];

/// The numbers of a table's rows, after its labels.
fn rows(table: &str, labels: usize) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split(',').skip(labels).map(|cell| cell.parse().unwrap()).collect();
    table.lines().skip(1).map(row).collect()
}

/// `factor (2 + z + xy)` for each label, on a regular grid with this step.
fn scalar_table(step: usize, slices: &[(&str, f64)]) -> String {
    let mut table = "time,lat,lon,t\n".to_owned();
    for (label, factor) in slices {
        for (lat, lon) in (-90..=90)
            .step_by(step)
            .flat_map(|lat| (0..360).step_by(step).map(move |lon| (lat, lon)))
        {
            let [p, q] = [lat, lon].map(|angle| f64::from(angle).to_radians());
            let value = factor * (2.0 + p.sin() + p.cos().powi(2) * q.sin() * q.cos());
            table += &format!("{label},{lat},{lon},{value}\n");
        }
    }
    table
}

/// The integral of the square of each degree of that scalar.
const POWER: [f64; 3] = [16.0 * PI, 4.0 * PI / 3.0, 4.0 * PI / 15.0];

#[test]
fn a_scalar_goes_to_coefficients_and_back_in_every_format() {
    let folder = Folder::new();
    folder.write("t.csv", scalar_table(30, &[("2020-01-01", 1.0), ("2020-01-02", -3.0)]));
    let expected = numbers(&folder.variables("t.csv", &["t"]).1);
    for extension in EXTENSIONS {
        folder.quiet(&format!("forward t.csv -L 2 -o c.{extension}"));
        folder.quiet(&format!("adjoint c.{extension} --points t.csv -o back.nc"));
        assert_close(&numbers(&folder.variables("back.nc", &["t"]).1), &expected, 1e-9, extension);
        let table = folder.quiet(&format!("spectrum c.{extension} --slice 0"));
        assert_close(&Vec::from_iter(rows(&table, 1).concat()), &POWER, 1e-9, extension);
        folder.refuses(&format!("forward c.{extension}"), &["coefficients"]);
    }
}

/// The files were written by this command from the scalar above, and must never change.
#[test]
fn written_scalar_coefficients_and_spectra_stay_readable() {
    let folder = Folder::new();
    for extension in EXTENSIONS {
        let table = folder.quiet(&format!("spectrum @written/scalar_coefficients.{extension}"));
        assert_close(&rows(&table, 1).concat(), &POWER, 1e-9, extension);
        // Eight degrees are as many as the harmonics up to degree 2.
        let cause = if extension == "csv" { "no line names" } else { "is a spectrum" };
        folder.refuses(&format!("spectrum @written/spectrum.{extension}"), &[cause]);
    }
}

#[test]
fn slices_are_set_against_those_with_their_labels() {
    let folder = Folder::new();
    folder.write("a.csv", scalar_table(30, &[("2020-01-01", 1.0), ("2020-01-02", 2.0)]));
    folder
        .write("b.csv", scalar_table(20, &[("2020-01-02T00:00", -5.0), ("2020-01-01T00:00", 3.0)]));
    let table = folder.quiet("spectrum a.csv --against b.csv -L 2");
    assert!(table.starts_with("time,l,total,cross_total,coherence\n"), "{table}");
    let of_slice = |a: f64, b: f64| POWER.map(|power| [a * a * power, a * b * power, b.signum()]);
    let expected = [of_slice(1.0, 3.0), of_slice(2.0, -5.0)];
    assert_close(&rows(&table, 2).concat(), expected.as_flattened().as_flattened(), 1e-12, "");
    let told = folder.run("spectrum a.csv --against b.csv -o both.svg").err;
    assert_says(&told, &["note: a.csv: ", "note: b.csv: "]);
    assert_says(&folder.text("both.svg"), &["Coherence", "cross, negative"]);
    folder.write("c.csv", scalar_table(30, &[("2020-01-01", 1.0), ("2020-01-03", 1.0)]));
    folder.refuses("spectrum a.csv --against c.csv", &["2020-01-02"]);
    folder.refuses("spectrum a.csv --against @winds/classic.nc", &["scalar", "vector"]);
}

#[test]
fn a_band_keeps_and_damps_its_degrees() {
    let folder = Folder::new();
    folder.write("t.csv", scalar_table(30, &[("0", 1.0)]));
    let gain = |l: f64| 0.1_f64.powf((l * (l + 1.0) / 6.0).powi(2));
    let expected = [0.0, POWER[1] * gain(1.0).powi(2), POWER[2] * 0.01];
    let band = "--min-degree 1 --taper";
    folder.quiet("forward t.csv -L 2 -o c.nc");
    for line in
        ["regrid t.csv -L 2", "forward t.csv -L 2", "fit t.csv -L 2", "adjoint c.nc --points t.csv"]
    {
        folder.quiet(&format!("{line} {band} -o band.nc"));
        let found = rows(&folder.quiet("spectrum band.nc -L 2"), 0);
        assert_close(
            &Vec::from_iter(found.iter().map(|row| row[row.len() - 1])),
            &expected,
            1e-9,
            line,
        );
    }
    folder.refuses("regrid t.csv -L 2 --min-degree 3", &["--min-degree 3", "nothing"]);
}

#[test]
fn spectral_grib_has_the_coefficients_of_eccodes_and_gives_their_wind() {
    let folder = Folder::new();
    for name in ["simple1", "simple2", "complex1", "complex2", "floats1", "floats2"]
        .map(|it| format!("grib/harmonics/{it}"))
    {
        let table = std::fs::read_to_string(fixture(&format!("{name}.txt"))).unwrap();
        let input = open(&fixture(&format!("{name}.grib")));
        let read = ["vo", "d"].map(|it| input.variables(&[it]).unwrap().read(0).unwrap().remove(0));
        let mut energies = [[0.0; 2]; 10];
        for line in table.lines() {
            let row: Vec<f64> = line.split(' ').map(|cell| cell.parse().unwrap()).collect();
            let (l, m) = (row[0] as usize, row[1] as usize);
            for (k, values) in read.iter().enumerate() {
                let [re, im] = [row[2 + 2 * k], if m == 0 { 0.0 } else { row[3 + 2 * k] }];
                let theirs = favest::Complex64::new(re, im) * (4.0 * PI).sqrt();
                let (ours, sign) = (values.to_complex(), (-1_f64).powi(m as i32));
                assert!((ours[l * (l + 1) + m] - sign * theirs).norm() < 1e-18, "{name}: {line}");
                assert!((ours[l * (l + 1) - m] - theirs.conj()).norm() < 1e-18, "{name}: {line}");
                let orders = if m == 0 { 0.5 } else { 1.0 };
                energies[l][1 - k] +=
                    orders * theirs.norm_sqr() * 6_371_200_f64.powi(2) / (l * (l + 1)) as f64;
            }
        }
        folder.quiet(&format!("wind @{name}.grib -o wind.nc"));
        for source in [format!("@{name}.grib"), "wind.nc".into()] {
            let found = rows(&folder.quiet(&format!("spectrum {source} -L 9")), 0);
            let parts: Vec<f64> =
                found.iter().flat_map(|row| row[row.len() - 3..][..2].to_vec()).collect();
            assert_close(&parts, energies[1..].as_flattened(), 1e-12, &source);
        }
    }
}

#[test]
fn the_report_has_the_rotation_the_glide_and_the_rejected_rows() {
    let folder = Folder::new();
    let mut table = "station,lat,lon,los,azimuth,sigma\n".to_owned();
    for (k, [lon, lat]) in random_points(300).into_iter().enumerate() {
        let ([.., u1, v1, u2, v2], azimuth) = (closed_forms([lon, lat]), 37.0 * (k % 9) as f64);
        let (sin, cos) = azimuth.to_radians().sin_cos();
        let speed = (u1 + u2) * sin + (v1 + v2) * cos + if k == 100 { 50.0 } else { 0.0 };
        table += &format!("s{k},{lat},{lon},{speed},{azimuth},0.1\n");
    }
    folder.write("radar.csv", table);
    let line = "fit radar.csv -L 2 --along los,azimuth --errors sigma -o c.nc";
    assert_says(&folder.run(line).err, &["line 102", "--clip 7"]);
    assert_says(&folder.run(&format!("{line} --clip 7 --report r.json")).err, &["line 102"]);
    let report: serde_json::Value = serde_json::from_str(&folder.text("r.json")).unwrap();
    let vector = |key: &str| [0, 1, 2].map(|k| report[key][k].as_f64().unwrap());
    assert_close(&vector("rotation"), &[0.0, 0.0, 1.0], 1e-9, "rotation");
    assert_close(&vector("glide"), &[0.0, 0.3, 0.0], 1e-9, "glide");
    assert_eq!((&report["rejected"], &report["degrees_of_freedom"]), (&[100].into(), &283.into()));
    assert_eq!(report["div_free_error"].as_array().unwrap().len(), 8);
}

#[test]
fn a_radial_part_is_told() {
    let folder = Folder::new();
    let rule = favest::Rule::healpix(2).unwrap();
    let row = |[x, y, z]: [f64; 3]| format!("{x},{y},{z},{x},{y},{z}\n");
    folder.write(
        "in.csv",
        "x,y,z,tx,ty,tz\n".to_owned() + &rule.points().map(row).collect::<String>(),
    );
    assert_says(&folder.run("spectrum in.csv").err, &["100.0% of the field (rms) is radial"]);
}

#[test]
fn levels_are_compared_under_any_name() {
    let folder = Folder::new();
    for (file, name, level) in [("a", "level", "500"), ("b", "plev", "850"), ("c", "plev", "500")] {
        let table = scalar_table(30, &[(level, 1.0), ("100", 2.0)]).replace("time", name);
        folder.write(&format!("{file}.csv"), table);
    }
    let line = |other| format!("spectrum a.csv --against {other}.csv --slice 0");
    folder.refuses(&line("b"), &["level = 500"]);
    folder.quiet(&line("c"));
}

#[test]
fn the_report_of_several_slices_is_a_list_with_their_dates() {
    let folder = Folder::new();
    folder.run("fit @winds/classic.nc -L 2 --report r.json");
    let report: Vec<serde_json::Value> = serde_json::from_str(&folder.text("r.json")).unwrap();
    let times = Vec::from_iter(report.iter().map(|slice| &slice["slice"]["time"]));
    assert_eq!(times, ["2000-01-01", "2000-02-01"]);
}
