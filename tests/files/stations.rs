//! Noisy stations with gaps between them.

use std::fmt::Write;

use super::*;

/// A sample of noise with variance 1, evenly spread, that depends on `k` alone.
fn noise(k: usize) -> f64 {
    let mixed = (k as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    ((mixed >> 11) as f64 / (1u64 << 53) as f64 - 0.5) * 12f64.sqrt()
}

fn wind(degrees: [f64; 2]) -> [f64; 2] {
    let [.., u_div_free, v_div_free, u_curl_free, v_curl_free] = closed_forms(degrees);
    [u_div_free + u_curl_free, v_div_free + v_curl_free]
}

/// Those of 600 points on a spiral that are north of `edge`, with noise of the given sizes.
fn stations(edge: f64, names: &str, errors: impl Fn(usize) -> [f64; 2]) -> String {
    let mut text = format!("lon,lat,u,v,{names}\n");
    for k in 0..600 {
        let lat = (1.0 - (k as f64 + 0.5) / 300.0).asin().to_degrees();
        let lon = k as f64 * 137.507_764 % 360.0;
        let ([u, v], [a, b]) = (wind([lon, lat]), errors(k));
        let (u, v) = (u + a * noise(2 * k), v + b * noise(2 * k + 1));
        if lat > edge {
            writeln!(text, "{lon},{lat},{u},{v},{a},{b}").unwrap();
        }
    }
    text
}

/// The rms error of u north of 20°S, its largest error anywhere, and the messages.
fn regridded(folder: &Folder, options: &str) -> (f64, f64, String) {
    let Printed { out, err } =
        folder.run(&format!("regrid in.csv --points regular:19x36 {options}"));
    let mut rows = out.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(','));
    let names: Vec<&str> = rows.next().unwrap().collect();
    let columns = ["lon", "lat", "u"].map(|name| names.iter().position(|n| n.starts_with(name)));
    let (mut inside, mut largest) = (Vec::new(), 0.0_f64);
    for row in rows {
        let row: Vec<f64> = row.map(|cell| cell.parse().unwrap()).collect();
        let [lon, lat, u] = columns.map(|column| row[column.unwrap()]);
        let error = u - wind([lon, lat])[0];
        largest = largest.max(error.abs());
        inside.extend((lat >= -20.0).then_some(error * error));
    }
    ((inside.iter().sum::<f64>() / inside.len() as f64).sqrt(), largest, err)
}

fn number_after<'a>(text: &'a str, words: &str) -> &'a str {
    text.split_once(words).expect(text).1.split([',', ';', ' ', '\n']).next().unwrap()
}

#[test]
fn cross_validation_tames_a_gap_and_its_choice_can_be_repeated() {
    let folder = Folder::new();
    folder.write("in.csv", stations(-30.0, "a,b", |_| [0.1; 2]));
    // Degree 6 is determined, but so weakly that the noise would swamp the gap.
    for degree in [6, 14] {
        let (rms, largest, told) = regridded(&folder, &format!("-L {degree}"));
        assert!(rms < 0.06 && largest < 0.7, "{rms} {largest} {told}");
        let held_out: f64 = number_after(&told, "held-out points ").parse().unwrap();
        assert!((0.09..0.13).contains(&held_out), "{told}");
        let chosen = number_after(&told, "; smoothness ");
        assert_eq!(regridded(&folder, &format!("-L {degree} --smoothness {chosen}")).0, rms);
    }
    let (_, largest, told) = regridded(&folder, "-L 14 --smoothness 0");
    assert!(largest > 10.0, "{largest}");
    assert_says(&told, &["--smoothness auto"]);
}

#[test]
fn a_well_determined_fit_has_no_penalty_and_nor_have_exact_data() {
    let folder = Folder::new();
    folder.write("in.csv", stations(-90.0, "a,b", |_| [0.1; 2]));
    assert_eq!(folder.quiet("fit in.csv -L 10"), folder.quiet("fit in.csv -L 10 --smoothness 0"));
    let plain = regridded(&folder, "-L 10").0;
    assert!(regridded(&folder, "-L 10 --smoothness auto").0 < plain);
    folder.write("in.csv", stations(-30.0, "a,b", |_| [0.0; 2]));
    let (_, largest, told) = regridded(&folder, "-L 6");
    assert!(largest < 1e-6, "{largest} {told}");
}

#[test]
fn standard_errors_weigh_each_component() {
    let folder = Folder::new();
    let errors = |k: usize| if k.is_multiple_of(2) { [0.01, 1.0] } else { [1.0, 0.01] };
    folder.write("in.csv", stations(-90.0, "u_error,v_error", errors));
    let (rms, _, told) = regridded(&folder, "-L 3");
    assert!(rms < 0.005 && regridded(&folder, "-L 3 --errors none").0 > 0.05, "{rms}");
    // 1200 values less 30 parameters, give or take three standard deviations of this noise.
    let chi_squared: f64 = number_after(&told, "χ² = ").parse().unwrap();
    assert!((chi_squared - 1170.0).abs() < 95.0, "{told}");
    assert_says(&told, &["for 1200 values", "held-out", "u_error and v_error"]);

    folder.write("in.csv", stations(-90.0, "a,b", errors));
    assert_eq!(regridded(&folder, "-L 3 --errors a,b").0, rms);
    folder.refuses("fit in.csv -L 3 --errors a", &["one variable for each"]);
    folder.write("in.csv", stations(-90.0, "u_error,v_error", |k| [k as f64; 2]));
    folder.refuses("fit in.csv -L 3 --errors u_error,v_error", &["must be positive"]);
    assert_says(&folder.run("fit in.csv -L 3").err, &["standard errors are not used"]);
}

#[test]
fn a_missing_standard_error_is_taken_to_be_the_largest() {
    let folder = Folder::new();
    let table = stations(-90.0, "u_error,v_error", |k| [if k < 50 { 0.625 } else { 0.1 }; 2]);
    folder.write("in.csv", &table);
    let whole = folder.quiet("fit in.csv -L 3");
    folder.write("in.csv", table.replacen(",0.625,0.625", ",NaN,NaN", 7));
    let Printed { out, err } = folder.run("fit in.csv -L 3");
    assert_eq!(out, whole);
    assert_says(&err, &["standard error is missing at 7 points"]);
}

#[test]
fn cf_links_a_component_to_its_standard_error() {
    use favest_files::{Description, Target, Writer};
    use favest_meaning::Quantity;
    let folder = Folder::new();
    let errors = |k: usize| if k.is_multiple_of(2) { [0.01, 1.0] } else { [1.0, 0.01] };
    folder.write("in.csv", stations(-90.0, "a,b", errors));
    let (layout, slices) = folder.variables("in.csv", &["u", "v", "a", "b"]);
    let attributes = [
        ("u", "ancillary_variables", "a"),
        ("v", "ancillary_variables", "b"),
        ("a", "standard_name", "eastward_wind standard_error"),
        ("b", "standard_name", "northward_wind standard_error"),
    ];
    let quantities = attributes.map(|(name, key, value)| Quantity {
        others: vec![(key.into(), value.into())],
        ..Quantity::new(name, None)
    });
    let target = Target::new(Some(&folder.path("in.nc")), &["in.csv"]).unwrap();
    let mut writer =
        Writer::new(Description::new(target, layout, quantities.into()), 1 << 30).unwrap();
    writer.push(&slices[0]).unwrap();
    writer.finish().unwrap();
    let weighted = folder.quiet("fit in.csv -L 3 --errors a,b");
    assert_eq!(folder.quiet("fit in.nc -L 3"), weighted);
    assert_ne!(folder.quiet("fit in.nc -L 3 --errors none"), weighted);
}
