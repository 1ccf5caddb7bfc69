//! `helmholtz` and `spectrum` against closed forms.

use std::f64::consts::PI;

use super::*;

pub fn assert_matches_closed_forms(
    folder: &Folder,
    name: &str,
    radius: f64,
    tolerance: f64,
) -> Layout {
    let (layout, slices) = folder.variables(name, &OUTPUTS);
    let angles = layout.sites().degrees();
    for (slice, outputs) in slices.iter().enumerate() {
        for (k, values) in outputs.iter().enumerate() {
            let scale = (1 + slice) as f64 * radius.powi([-1, -1, 1, 1, 0, 0, 0, 0][k]);
            let expected: Vec<f64> = angles.iter().map(|&at| scale * closed_forms(at)[k]).collect();
            assert_close(&values.re, &expected, tolerance, &format!("{} of {name}", OUTPUTS[k]));
        }
    }
    layout
}

#[test]
fn every_form_of_grid_gives_the_closed_forms_in_its_own_shape() {
    let folder = Folder::new();
    for entry in fixture("winds").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let tolerance = match name.as_str() {
            "packed.nc" => 1e-3,
            "gaussian_single.nc" | "compressed_fortran_big_endian.npz" => 2e-6,
            _ => 1e-12,
        };
        folder.quiet(&format!("helmholtz @winds/{name} -o {name}"));
        let layout = assert_matches_closed_forms(&folder, &name, 6_371_200.0, tolerance);
        let input = open(&fixture("winds").join(&name)).field().unwrap();
        // Only NetCDF keeps the coordinates' own names, and it adds the radius and a line of history.
        let [found, given] = [&layout, input.layout()].map(|layout| {
            let text = format!("{layout:?}").replace("latitude", "lat").replace("longitude", "lon");
            text.split_once("radius:").unwrap().0.to_owned()
        });
        assert_eq!(found, given, "{name}");
    }
}

#[test]
fn two_files_go_to_any_format_on_any_engine() {
    let folder = Folder::new();
    for (name, engine) in [("a.csv", "native"), ("b.npz", "nfft"), ("c.mat", "direct")] {
        folder.quiet(&format!(
            "helmholtz @only_u.nc @only_v.nc --radius 2 --engine {engine} -o {name}"
        ));
        let layout = assert_matches_closed_forms(&folder, name, 2.0, 1e-9);
        assert_eq!(layout.slice_name(1), "time = 31");
    }
    folder.quiet("helmholtz @only_u.nc @only_v.nc -o d.nc");
    let quantities = open(&folder.path("d.nc")).variables(&["vorticity"]).unwrap().quantities();
    assert_eq!(quantities[0].units.as_deref(), Some("s-1"));
}

#[test]
fn shuffled_rows_with_rounded_coordinates_and_a_repeated_column() {
    let exact: Vec<[f64; 2]> = (0..14 * 8)
        .map(|k| [(k % 14) as f64 * 360.0 / 13.0 - 180.0, 90.0 - (k / 14) as f64 * 180.0 / 7.0])
        .collect();
    let mut order: Vec<usize> = (0..exact.len()).collect();
    fastrand::Rng::with_seed(3).shuffle(&mut order);
    let mut table = "lat,lon,u,v\n".to_owned();
    for &[lon, lat] in order.iter().map(|&k| &exact[k]) {
        let [.., u1, v1, u2, v2] = closed_forms([lon, lat]);
        table += &format!("{lat:.2},{lon:.2},{},{}\n", u1 + u2, v1 + v2);
    }
    let folder = Folder::new();
    folder.write("wind.csv", table);
    folder.quiet("helmholtz wind.csv --radius 1 -o out.csv");
    let expected: Vec<f64> = order.iter().map(|&k| closed_forms(exact[k])[0]).collect();
    assert_close(
        &folder.variables("out.csv", &["vorticity"]).1[0][0].re,
        &expected,
        1e-12,
        "vorticity",
    );
}

#[test]
fn stations_are_fitted_and_may_be_mapped_to_a_grid() {
    let folder = Folder::new();
    folder.write("stations.csv", wind_table(random_points(200)));
    folder.quiet("helmholtz stations.csv --degree 4 --radius 1 -o here.csv");
    assert_eq!(assert_matches_closed_forms(&folder, "here.csv", 1.0, 1e-9).site_count(), 200);
    folder.quiet("helmholtz stations.csv --degree 4 --radius 1 --points regular:10x20 -o grid.nc");
    assert_matches_closed_forms(&folder, "grid.nc", 1.0, 1e-9);
    folder.quiet("fit stations.csv --degree 4 -o c.mat");
    folder.quiet("helmholtz c.mat --radius 1 --points gl:5 -o gauss.npz");
    assert_matches_closed_forms(&folder, "gauss.npz", 1.0, 1e-9);
}

#[test]
fn cartesian_samples_on_rules() {
    let folder = Folder::new();
    folder.quiet("forward @winds/classic.nc -o c.npz");
    for (rule, name) in
        [("gl:4", "a.mat"), ("regular:7x8", "b.npz"), ("healpix:2", "c.csv"), ("design:7", "d.npz")]
    {
        folder.quiet(&format!(
            "adjoint c.npz --points {rule} --frame cartesian --engine native -o in_{name}"
        ));
        folder.quiet(&format!("helmholtz in_{name} --radius 1 -o {name}"));
        assert_matches_closed_forms(&folder, name, 1.0, 1e-9);
    }
}

#[test]
fn a_masked_grid_is_fitted_on_request() {
    let folder = Folder::new();
    let printed = folder.run("helmholtz @refused/fill.nc --fit --radius 1 -o out.nc");
    assert_says(&printed.err, &["index [1, 2, 3]", "1 of 56 points are left out"]);
    assert_matches_closed_forms(&folder, "out.nc", 1.0, 1e-9);
}

#[test]
fn the_spectrum_has_each_harmonics_energy() {
    // Half of l(l+1) ∫ψ², where ∫z² = 4π/3 and ∫(xy)² = 4π/15.
    let (first, second, potential) = (4.0 * PI / 3.0, PI / 5.0, 0.09 * 4.0 * PI / 3.0);
    let expected = [
        [1.0, potential, first, potential + first],
        [2.0, 0.0, second, second],
        [3.0, 0.0, 0.0, 0.0],
    ];
    let folder = Folder::new();
    folder.quiet("forward @winds/classic.nc -o c.nc");
    for input in ["@winds/classic.nc", "c.nc"] {
        let table = folder.quiet(&format!("spectrum {input} --slice time=0"));
        let rows = table.strip_prefix("l,curl_free,div_free,total\n").unwrap();
        let found: Vec<f64> =
            rows.split_terminator([',', '\n']).map(|cell| cell.parse().unwrap()).collect();
        assert_close(&found, expected.as_flattened(), 1e-9, input);
    }
    folder.quiet("spectrum c.nc -o all.csv");
    assert_says(&folder.text("all.csv"), &["time,l,", "\n0,3,", "\n31,1,"]);
}
