//! The grids of models, from `crates/files/tests/data/positions`, against the wind's closed forms.

use super::*;

/// Runs `helmholtz` on files of that folder, compares every slice, and returns the messages.
#[track_caller]
fn assert_is_the_wind(words: &str, slice_count: usize) -> String {
    let (folder, words) = (Folder::new(), words.replace('@', "@positions/"));
    let err =
        folder.run(&format!("helmholtz {words} -L 2 --radius 1 --tolerance 1e-13 -o out.nc")).err;
    let (layout, slices) = folder.variables("out.nc", &OUTPUTS[..2]);
    assert_eq!(slices.len(), slice_count, "{words}");
    let points = layout.sites().degrees();
    for (k, found) in slices.iter().flat_map(|slice| slice.iter().enumerate()) {
        let expected: Vec<f64> = points.iter().map(|&point| closed_forms(point)[k]).collect();
        assert_close(&found.re, &expected, 1e-9, &words);
    }
    err
}

#[track_caller]
fn assert_refused(words: &str, message: &[&str]) {
    Folder::new()
        .refuses(&format!("helmholtz {} -L 2", words.replace('@', "@positions/")), message);
}

#[test]
fn components_along_a_grid_are_rotated_by_its_geometry() {
    for name in ["ocean", "ocean_x_first", "ocean_falling_y", "rotated_pole", "rotated_as_lat_lon"]
    {
        assert_says(&assert_is_the_wind(&format!("@{name}.nc"), 1), &["rotated", "geometry"]);
    }
    assert!(!assert_is_the_wind("@eastward.nc", 1).contains("rotated"));
    assert_is_the_wind("@ocean.nc --variables uo,vo", 1);
}

#[test]
fn a_files_own_angle_and_its_coordinates_attribute_are_believed() {
    assert_says(&assert_is_the_wind("@angle_of_a_list.nc", 1), &["ANGLE"]);
    assert_says(&assert_is_the_wind("@wrf.nc", 2), &["COSALPHA"]);
}

#[test]
fn doubtful_directions_are_refused_and_the_advice_settles_them() {
    assert_refused("@unsaid_along_grid.nc", &["curved", "--components grid"]);
    assert_is_the_wind("@unsaid_along_grid.nc --components grid", 1);
    assert_is_the_wind("@unsaid_eastward.nc --components east-north", 1);
    assert_refused("@ocean_left_handed.nc", &["--components mirrored-grid"]);
    assert_is_the_wind("@ocean_left_handed.nc --components grid", 1);
    assert_is_the_wind("@ocean_mirrored.nc --components mirrored-grid", 1);
    assert_says(&assert_is_the_wind("@ocean_both_falling.nc", 1), &["growing coordinate"]);
    assert_refused("@ocean_upside_down.nc", &["both signs", "--components grid"]);
    let notes = assert_is_the_wind("@ocean_upside_down.nc --components grid", 1);
    assert_says(&notes, &["growing index", "westward"]);
    assert_refused("@cube_along_grid.nc", &["right angles"]);
}

#[test]
fn our_own_results_on_a_curved_grid_point_east_and_north() {
    let folder = Folder::new();
    folder.run("fit @positions/ocean.nc -L 2 -o c.npz");
    folder.run("adjoint c.npz --points @positions/ocean.nc -o wind.nc");
    folder.run("fit wind.nc -L 2 -o again.npz");
    assert_close(&folder.coefficients("again.npz"), &folder.coefficients("c.npz"), 1e-7, "");
}

#[test]
fn a_regridded_wind_points_east_and_north_on_one_grid() {
    let folder = Folder::new();
    let expected = folder.run("fit @positions/eastward.nc -L 2 -o c.npz");
    assert!(!expected.err.contains("rotated"));
    for input in ["ocean.nc", "c_grid_in_one_file.nc --slice 0"] {
        folder.run(&format!(
            "regrid @positions/{input} -L 2 --points @positions/ocean.nc -o wind.nc"
        ));
        folder.run("fit wind.nc -L 2 -o again.npz");
        assert_close(&folder.coefficients("again.npz"), &folder.coefficients("c.npz"), 1e-7, input);
    }
}

#[test]
fn moving_positions_are_taken_a_slice_at_a_time() {
    assert_refused("@wrf_moving.nc", &["positions change", "--slice Time=0"]);
    assert_is_the_wind("@wrf_moving.nc --slice time=1", 1);
    assert_is_the_wind("@wrf_moving.nc --slice 1", 1);
    assert_is_the_wind("@wrf_moving.nc --slices-by none", 1);
}

#[test]
fn positions_come_from_their_description() {
    for name in ["ring", "nest", "part", "nuniq", "zuniq"] {
        assert_is_the_wind(&format!("@healpix_{name}.nc"), 1);
    }
    assert_refused("@healpix_no_order.nc", &["indexing_scheme"]);
    assert_is_the_wind("@cdo_reduced.nc", 1);
    assert_is_the_wind("@ugrid.nc", 1);
    assert_is_the_wind("@south_west.nc", 1);
}

#[test]
fn a_mesh_may_be_in_another_file() {
    assert_is_the_wind("@cube.nc", 1);
    assert_refused("@mesh_values.nc", &["no positions", "--positions"]);
    assert_is_the_wind("@mesh_values.nc @mpas.nc", 1);
    assert_is_the_wind("@icon.nc @mesh_values.nc", 1);
    let folder = Folder::new();
    assert_says(&folder.quiet("rule @positions/mpas.nc"), &[" 72\n"]);
    assert_says(&folder.quiet("rule @positions/mpas.nc --positions latEdge,lonEdge"), &[" 9\n"]);
}

#[test]
fn nominal_axes_give_way_to_true_positions() {
    assert_is_the_wind("@mom6.nc @mom_grid.nc", 1);
    assert_is_the_wind("@mom5.nc @mom_grid.nc", 1);
    assert_refused("@mom5.nc", &["geolat", "tripolar", "--positions yh,xh"]);
    assert_says(&Folder::new().run("helmholtz @positions/mom6.nc").err, &["tripolar"]);
    assert_refused("@never_filled.nc", &["the same at all", "--positions"]);
}

#[test]
fn the_names_of_positions_may_be_meant_for_the_points_alone() {
    let folder = Folder::new();
    folder.write("in.csv", wind_table(random_points(60)));
    let regrid = "regrid in.csv -L 2 --points @positions/mpas.nc --positions";
    assert_eq!(folder.run(&format!("{regrid} latEdge,lonEdge")).out.lines().count(), 1 + 9);
    folder.refuses(&format!("{regrid} latEgde,lonEgde"), &["Egde"]);
}

#[test]
fn long_names_show_a_wind_whose_names_are_unknown() {
    assert_says(&assert_is_the_wind("@long_names.nc --components east-north", 1), &["urot"]);
    let scalar = Folder::new().run("regrid @positions/one_long_name.nc -L 2 --points gl:2").out;
    assert_says(scalar.lines().next().unwrap(), &["urot"]);
}

#[test]
fn positions_may_have_any_names() {
    let folder = Folder::new();
    let table = wind_table(random_points(60));
    folder.write("usual.csv", &table);
    folder.write("stars.csv", table.replace("lat,lon", "dec,ra"));
    let expected = folder.run("helmholtz usual.csv -L 2").out;
    assert_eq!(folder.run("helmholtz stars.csv -L 2 --positions dec,ra").out, expected);
    folder.refuses("fit stars.csv -L 2 --positions ra,dec", &["no latitude"]);
    folder.refuses("fit stars.csv -L 2 --positions b,l", &["\"l\"", "--positions"]);
}

#[test]
fn the_values_settle_a_square_grid_or_the_user_does() {
    for name in ["poles", "seam"] {
        assert_says(&assert_is_the_wind(&format!("@square_{name}.npz"), 1), &["lat×lon"]);
        assert_says(&assert_is_the_wind(&format!("@square_{name}_lon_first.npz"), 1), &["lon×lat"]);
    }
    assert_refused("@square_region.npz --fit", &["7×7", "--axis-order"]);
    assert_is_the_wind("@square_region.npz --fit --axis-order lat-lon", 1);
    assert_is_the_wind("@square_region_lon_first.npz --fit --axis-order lon-lat", 1);
}

#[test]
fn components_at_different_points_are_never_taken_as_collocated() {
    assert_says(&assert_is_the_wind("@c_grid_u.nc @c_grid_v.nc", 1), &["staggered"]);
    assert_is_the_wind("@c_grid_in_one_file.nc", 3);
    assert_is_the_wind("@c_grid_in_one_file.nc --slice time=2", 1);
    assert_refused("@c_grid_u.nc @c_grid_v.nc --fit", &["different grids"]);
    assert_refused("@c_grid_u.nc @c_grid_in_one_file.nc --variables u,va", &["times"]);
    assert_refused("@curved_staggered.nc", &["same points"]);
    Folder::new().refuses("plot @positions/c_grid_in_one_file.nc -o a.png", &["same points"]);
}

/// Runs `helmholtz` with `-o out.nc`, and checks that the two parts add up to the wind at the
/// points of the result. Returns the number of points, and of missing ones.
#[track_caller]
fn assert_parts_add_up(words: &str, tolerance: f64) -> [usize; 2] {
    let folder = Folder::new();
    folder.run(&format!("helmholtz {} -o out.nc", words.replace('@', "@positions/")));
    let (layout, slices) = folder.variables("out.nc", &OUTPUTS[4..]);
    let (parts, mut missing) = (slices.last().unwrap(), 0);
    for (site, point) in layout.sites().degrees().into_iter().enumerate() {
        let expected = &closed_forms(point)[4..];
        let error =
            |k: usize| parts[k].re[site] + parts[k + 2].re[site] - expected[k] - expected[k + 2];
        match error(0).is_nan() {
            true => missing += 1,
            false => assert!(error(0).hypot(error(1)) < tolerance, "{words} at {point:?}"),
        }
    }
    [layout.site_count(), missing]
}

#[test]
fn a_c_grid_is_averaged_onto_the_centres_of_its_cells() {
    // Averaging over 0.1° errs by about 1e-6, while a shift by half a cell would give 1e-3.
    let fit = "-L 2 --smoothness 0 --tolerance 1e-12";
    let check = |words: &str| assert_parts_add_up(words, 2e-5);
    assert_eq!(check(&format!("@c_outer_faces.nc {fit}")), [81, 0]);
    assert_eq!(check(&format!("@c_inner_faces.nc {fit}"))[0], 49);
    assert_eq!(check(&format!("@c_east_faces.nc @c_north_faces.nc {fit}")), [64, 0]);
    assert_eq!(check("@c_region.nc"), [64, 0]);
}

#[test]
fn a_c_grid_without_divergence_shows_none() {
    for name in ["c_rough", "c_rough_x_first"] {
        let folder = Folder::new();
        folder.run(&format!("helmholtz @positions/{name}.nc --radius 1 -o out.nc"));
        let (_, slices) = folder.variables("out.nc", &["vorticity", "divergence", "u_curl_free"]);
        let peak =
            |k: usize| slices[0][k].re.iter().map(|x| x.abs()).max_by(f64::total_cmp).unwrap();
        assert!(peak(0) > 500.0 && peak(1) < 1e-5 * peak(0) && peak(2) < 1e-4, "{name}");
    }
}

#[test]
fn a_valid_range_in_unpacked_units_masks_no_wind() {
    assert_eq!(assert_parts_add_up("@unpacked_range.nc", 2e-4), [56, 0]);
}

#[test]
fn projected_and_rotated_grib_gives_the_wind() {
    let mut count = 0;
    for entry in fixture("grib/maps").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let words = format!(
            "@../grib/maps/{name} --slice time=0 --fit -L 2 --smoothness 0 --tolerance 1e-12"
        );
        assert_eq!(assert_parts_add_up(&words, 2e-5), [56, 0]);
        count += 1;
    }
    assert_eq!(count, 14);
}

#[test]
#[ignore = "needs real/mpas_mesh.nc in FAVEST_SHARED, which the project may not hold"]
fn a_real_mpas_mesh_gives_its_cells() {
    let mesh = std::env::var("FAVEST_SHARED").unwrap() + "/real/mpas_mesh.nc";
    assert_says(&Folder::new().quiet(&format!("rule {mesh}")), &[" 162\n"]);
    let folder = Folder::new();
    folder.run(&format!("helmholtz @positions/south_west.nc --points {mesh} -o out.nc"));
    let points = folder.variables("out.nc", &["vorticity"]).0.sites().degrees();
    assert!(
        (points[0][1] - 0.5_f64.atan().to_degrees()).abs() < 1e-6,
        "a corner of the icosahedron"
    );
}
