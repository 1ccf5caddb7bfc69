//! Grids as people have them, in files that NumPy, SciPy and the NetCDF library wrote.

mod common;

use std::path::PathBuf;

use common::{LIMIT, assert_refused, data, field, files_in, wind, with_file};

fn assert_is_the_wind(paths: &[PathBuf]) {
    let name = paths[0].file_name().unwrap().to_str().unwrap();
    let tolerance = match name {
        "packed.nc" => 6e-5,
        "gaussian_single.nc" | "compressed_fortran_big_endian.npz" => 1e-6,
        _ => 1e-14,
    };
    let (layout, slices) = field(paths).unwrap();
    assert!(layout.site_count() >= 48 && slices.len() == 2, "{name}");
    for (k, slice) in slices.iter().enumerate() {
        for (site, &angles) in layout.sites().degrees().iter().enumerate() {
            for (values, expected) in slice.iter().zip(wind(angles, k)) {
                assert!((values.re[site] - expected).abs() < tolerance, "{name} at {angles:?}");
            }
        }
    }
}

#[test]
fn every_form_gives_the_same_wind() {
    files_in("winds").into_iter().for_each(|path| assert_is_the_wind(&[path]));
}

#[test]
fn two_files_may_come_in_either_order_and_with_different_axis_orders() {
    assert_is_the_wind(&[data("only_u.nc"), data("only_v.nc")]);
    assert_is_the_wind(&[data("only_v.nc"), data("only_u.nc")]);
}

#[test]
fn two_files_that_do_not_belong_together_are_refused() {
    let with = |other| field(&[data("only_u.nc"), data(other)]);
    assert_refused(field(&[data("only_u.nc")]), &["\"uwnd\" but no v", "give the file"]);
    assert_refused(with("refused/only_v_shifted.nc"), &["same points"]);
    assert_refused(with("refused/only_v_in_knots.nc"), &["m/s", "knots"]);
    assert_refused(with("winds/classic.nc"), &["same variables", "leave one out"]);
}

#[test]
fn a_selected_slice_keeps_its_place() {
    let mut reader =
        favest_files::open(&[data("winds/time_last.nc")], LIMIT).unwrap().field().unwrap();
    let second = reader.read(1).unwrap();
    assert_eq!(reader.layout().slice_name(1), "time = 2000-02-01");
    assert_refused(reader.select(Some("time"), 2), &["0 to 1"]);
    assert_refused(reader.select(Some("level"), 0), &["\"time\""]);
    reader.select(Some("time"), 1).unwrap();
    assert_eq!((reader.layout().slice_count(), reader.read(0).unwrap()), (1, second));
    assert!(reader.place(1, 0, 9).ends_with("\"va\", index [1, 2, 1] (lat 30, lon 45)"));
}

#[test]
fn fill_values_are_missing() {
    let missing = |name| {
        let (layout, slices) = field(&[data(name)]).unwrap();
        let sites = |values: &favest_meaning::Values| {
            (0..layout.site_count()).filter(|&site| !values.is_present(site)).collect::<Vec<_>>()
        };
        slices.iter().map(|slice| sites(&slice[1])).collect::<Vec<_>>()
    };
    assert_eq!(missing("refused/fill.nc"), [vec![], vec![2 * 8 + 3]]);
    for name in ["refused/never_written.nc", "refused/packed_never_written.nc"] {
        assert_eq!(missing(name), [vec![], vec![], (0..56).collect()]);
    }
}

#[test]
fn ambiguous_and_absurd_files_are_refused() {
    let refused = |name: &str| data("refused").join(name);
    assert_refused(field(&[refused("absurd.nc")]), &["2000000×2000000", "memory"]);
    assert_refused(field(&[refused("ambiguous_axes.npz")]), &["ambiguous", "8×7×7"]);
    assert_refused(field(&[refused("two_winds.npz")]), &["\"u10\", \"u100\"", "`variables"]);
    assert_refused(field(&[refused("wrong_shape.npz")]), &["\"lat\" (7)", "2×6×8"]);
    let coefficients = |name| favest_files::open(&[refused(name)], LIMIT)?.coefficients();
    assert_refused(coefficients("wrong_length.npz"), &["L(L+2)"]);
    assert_refused(coefficients("wrong_table.mat"), &["F1(1,1)", "order exceeds"]);
    let chosen =
        favest_files::open(&[refused("two_winds.npz")], LIMIT).unwrap().variables(&["u10", "v10"]);
    assert_eq!(chosen.unwrap().quantities()[1].name, "v10");
}

#[test]
fn a_truncated_file_is_refused_or_has_lost_nothing() {
    for path in files_in("winds") {
        let (bytes, whole) = (std::fs::read(&path).unwrap(), field(&[&path]).unwrap());
        let name = path.file_name().unwrap().to_str().unwrap();
        for length in (0..bytes.len()).rev().step_by(61) {
            if let Ok(cut) = with_file(name, &bytes[..length], |path| field(&[path])) {
                assert_eq!(cut, whole, "{name} cut at {length}");
            }
        }
        assert_refused(
            with_file(name, &bytes[..bytes.len() / 2 + 1], |p| field(&[p])),
            &[name, "truncated"],
        );
    }
}

#[test]
fn an_array_header_with_an_absurd_size_is_refused() {
    let mut bytes = std::fs::read(data("winds/plain.npz")).unwrap();
    let at = bytes.windows(9).position(|window| window == b"(2, 7, 8)").unwrap();
    bytes[at..at + 22].copy_from_slice(b"(99999999999, 7, 8), }");
    assert_refused(with_file("a.npz", bytes, |path| field(&[path])), &["\"u\"", "99999999999×7×8"]);
}

#[test]
fn a_changed_value_fails_the_archives_checksum() {
    let mut bytes = std::fs::read(data("winds/plain.npz")).unwrap();
    let at = bytes.windows(9).position(|window| window == b"(2, 7, 8)").unwrap();
    bytes[at + 300] ^= 1;
    assert_refused(with_file("a.npz", bytes, |path| field(&[path])), &["checksum", "damaged"]);
}

#[test]
fn the_kind_of_a_misnamed_file_is_told() {
    let netcdf = std::fs::read(data("winds/classic.nc")).unwrap();
    assert_refused(with_file("a.csv", &netcdf, |path| field(&[path])), &["NetCDF", "rename"]);
    assert!(with_file("no_extension", &netcdf, |path| field(&[path])).is_ok());
    assert_refused(with_file("a.grb", b"GRIB\0\0\0\x02", |path| field(&[path])), &["truncated"]);
    assert_refused(with_file("a.nc", b"", |path| field(&[path])), &["empty"]);
}
