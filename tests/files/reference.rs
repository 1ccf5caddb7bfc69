//! Other programs' files and results, from the folder that `FAVEST_SHARED` names.

use super::*;

fn folder_with(names: &[&str]) -> Folder {
    let shared = PathBuf::from(std::env::var_os("FAVEST_SHARED").expect("set FAVEST_SHARED"));
    let folder = Folder::new();
    for name in names {
        folder.write(name.rsplit('/').next().unwrap(), std::fs::read(shared.join(name)).unwrap());
    }
    folder
}

#[test]
#[ignore = "needs SPHEREPACK's results, which the project may not hold; set FAVEST_SHARED"]
fn all_eight_outputs_match_spherepack() {
    let folder = folder_with(&["wind/regular_reference.npz"]);
    folder.quiet("helmholtz regular_reference.npz -o out.npz");
    let [found, expected] =
        ["out.npz", "regular_reference.npz"].map(|name| folder.variables(name, &OUTPUTS).1);
    for (k, name) in OUTPUTS.iter().enumerate() {
        assert_close(&found[0][k].re, &expected[0][k].re, 1e-5, name);
    }
}

#[test]
#[ignore = "needs the NCEP reanalysis, which the project may not hold; set FAVEST_SHARED"]
fn twelve_months_of_reanalysis_add_up_and_have_the_winter_jet() {
    let folder = folder_with(&["wind/uwnd_mean.nc", "wind/vwnd_mean.nc"]);
    folder.quiet("helmholtz uwnd_mean.nc vwnd_mean.nc -o out.nc");
    let (layout, parts) = folder.variables("out.nc", &["u_div_free", "u_curl_free"]);
    let (_, winds) = folder.variables("uwnd_mean.nc", &["uwnd"]);
    assert_eq!(
        (parts.len(), layout.slice_name(11)),
        (12, "time = 1970-12-01, air_pressure = 200".into())
    );
    for (parts, wind) in parts.iter().zip(&winds) {
        let sum: Vec<f64> = parts[0].re.iter().zip(&parts[1].re).map(|(a, b)| a + b).collect();
        assert_close(&sum, &wind[0].re, 1e-2, "u");
    }
    let january = &parts[0][0].re;
    let strongest = (0..january.len()).max_by(|&a, &b| january[a].total_cmp(&january[b])).unwrap();
    let [lon, lat] = layout.sites().degrees()[strongest];
    assert!((130.0..=155.0).contains(&lon) && (27.5..=37.5).contains(&lat), "{lon}, {lat}");
}

#[test]
#[ignore = "needs the Matlab package's results, which the project may not hold; set FAVEST_SHARED"]
fn the_matlab_packages_files_are_reproduced() {
    let folder = folder_with(&["matlab/gl_L10_b.mat", "matlab/sd_L10_c.mat"]);
    for name in ["gl_L10_b.mat", "sd_L10_c.mat"] {
        folder.quiet(&format!("forward {name} --degree 10 -o c.mat"));
        assert_close(&folder.coefficients("c.mat"), &folder.coefficients(name), 1e-10, name);
        folder.quiet(&format!("adjoint {name} --points {name} -o field.npz"));
        let variables = favest_mat::read(&std::fs::read(folder.path(name)).unwrap()[..], 1 << 20);
        let expected = variables.unwrap().into_iter().find(|v| v.name == "Trec").unwrap();
        assert_close(
            &numbers(&folder.variables("field.npz", &["tx", "ty", "tz"]).1),
            &expected.re,
            1e-10,
            name,
        );
    }
}

#[test]
#[ignore = "needs the ICRF's catalogues, which the project may not hold; set FAVEST_SHARED"]
fn two_celestial_frames_have_the_rotation_and_the_glide_of_vsh_tools() {
    let folder = folder_with(&["real/icrf2_minus_icrf3sx.csv"]);
    let all = folder.text("icrf2_minus_icrf3sx.csv");
    let clean = all.lines().filter(|line| line.split(',').nth(8) != Some("0"));
    folder.write("clean.csv", Vec::from_iter(clean).join("\n"));
    folder.run("fit clean.csv -L 2 --errors u_error,v_error,correlation --report r.json");
    let report: serde_json::Value = serde_json::from_str(&folder.text("r.json")).unwrap();
    for (key, expected) in [
        ("rotation", [11.35, 14.29, -1.35]),
        ("glide", [22.39, 62.91, 88.55]),
        ("rotation_error", [4.68, 4.56, 3.50]),
        ("glide_error", [4.32, 4.26, 4.44]),
    ] {
        let agrees = |k: usize| (report[key][k].as_f64().unwrap() - expected[k]).abs() < 0.006;
        assert!((0..3).all(agrees), "{key}: {}", report[key]);
    }
}

#[test]
#[ignore = "needs a spectral file of ECMWF's, which the project may not hold; set FAVEST_SHARED"]
fn a_spectral_wind_has_the_speed_that_eccodes_and_ducc0_find() {
    let folder = folder_with(&["real/mir_vo_d_T20.grib"]);
    folder.run("wind mir_vo_d_T20.grib -o wind.nc");
    let wind = folder.variables("wind.nc", &["u", "v"]).1.remove(0);
    let peak = wind[0].re.iter().zip(&wind[1].re).map(|(u, v)| u.hypot(*v)).fold(0.0, f64::max);
    assert_close(&[peak], &[21.443913], 1e-6, "the highest speed");
}
