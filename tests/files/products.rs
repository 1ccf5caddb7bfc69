//! `wind` and `regrid`, against closed forms.

use super::*;

fn grid() -> Vec<[f64; 2]> {
    (0..13 * 24).map(|k| [15.0 * f64::from(k % 24), 90.0 - 15.0 * f64::from(k / 24)]).collect()
}

/// Some of the closed forms under these names, as CSV.
fn table(points: &[[f64; 2]], names: &str, outputs: &[usize]) -> String {
    let row = |&[lon, lat]: &[f64; 2]| {
        let values = outputs.iter().map(|&k| format!(",{}", closed_forms([lon, lat])[k]));
        format!("{lat},{lon}{}\n", values.collect::<String>())
    };
    format!("lat,lon,{names}\n") + &points.iter().map(row).collect::<String>()
}

/// Holds a variable of `out.nc` to the sum of some closed forms.
#[track_caller]
fn check(folder: &Folder, name: &str, outputs: &[usize]) {
    let (layout, slices) = folder.variables("out.nc", &[name]);
    let sum = |[lon, colatitude]: [f64; 2]| {
        let all = closed_forms([lon.to_degrees(), 90.0 - colatitude.to_degrees()]);
        outputs.iter().map(|&k| all[k]).sum()
    };
    let expected: Vec<f64> = layout.sites().radians().into_iter().map(sum).collect();
    assert_close(&slices[0][0].re, &expected, 1e-9, name);
}

#[test]
fn a_wind_comes_from_either_pair_in_any_order_or_from_one_scalar() {
    let folder = Folder::new();
    folder.write("derivatives.csv", table(&grid(), "d,vo", &[1, 0]));
    folder.write("potentials.csv", table(&random_points(200), "psi,chi", &[2, 3]));
    for input in
        ["derivatives.csv", "derivatives.csv --variables d,vo", "potentials.csv -L 4 --points gl:5"]
    {
        folder.quiet(&format!("wind {input} --radius 1 -o out.nc"));
        check(&folder, "u", &[4, 6]);
        check(&folder, "v", &[5, 7]);
    }
    folder.write("lone.csv", table(&grid(), "stream_function", &[2]));
    for input in ["lone.csv", "derivatives.csv --variables vo"] {
        let notes = folder.run(&format!("wind {input} --radius 1 -o out.nc")).err;
        assert_says(&notes, &["the degree is 11", "has no divergence"]);
        check(&folder, "u", &[4]);
    }
    folder.write("wind.csv", wind_table(grid()));
    folder.refuses("wind wind.csv", &["there is no vorticity"]);
    folder.refuses("wind wind.csv --variables u,v", &["neither names nor units"]);
}

#[test]
fn regridding_keeps_the_names_of_a_wind_or_a_scalar() {
    let folder = Folder::new();
    folder.write("wind.csv", table(&grid(), "u10,v10,height", &[4, 5, 2]));
    folder.write("stations.csv", table(&random_points(200), "height", &[2]));
    folder.quiet("regrid wind.csv --points stations.csv -o out.nc");
    check(&folder, "u10", &[4]);
    check(&folder, "v10", &[5]);
    for input in ["wind.csv --variables height", "stations.csv --points regular:7x12"] {
        folder.quiet(&format!("regrid {input} --degree 3 -o out.nc"));
        check(&folder, "height", &[2]);
    }
    assert_eq!(folder.command("regrid wind.csv").output().unwrap().status.code(), Some(2));
}

#[test]
fn regridding_keeps_what_describes_a_variable() {
    let folder = Folder::new();
    folder.quiet("regrid @winds/deflated_cf_names.nc --points gl:5 -o out.nc");
    let described = |path: PathBuf| open(&path).field().unwrap().described();
    let kept = described(folder.path("out.nc"));
    assert_eq!(kept, described(fixture("winds/deflated_cf_names.nc")));
    assert!(kept[0].others.contains(&("standard_name".into(), "eastward_wind".into())));
}
