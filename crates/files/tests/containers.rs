//! Containers that other programs wrote. `data/make_containers.py` says what they hold.

mod common;

use std::path::PathBuf;

use common::{assert_refused, data, field, slices, with_file};
use favest_meaning::{Layout, Values};

fn container(name: &str) -> PathBuf {
    data(&format!("containers/{name}"))
}

fn assert_multiple(layout: &Layout, values: &[f64], factor: f64) {
    assert_eq!(values.len(), layout.site_count());
    for ([lon, lat], value) in layout.sites().degrees().into_iter().zip(values) {
        assert!((value - factor * (lat + lon / 1000.0)).abs() < 1e-12, "{value} at {lon}, {lat}");
    }
}

fn named(file: &str, name: &str) -> (Layout, Values) {
    let input = favest_files::open(&[container(file)], 1 << 30).unwrap();
    let (layout, mut values) = slices(input.variables(&[name]).unwrap()).unwrap();
    (layout, values.remove(0).remove(0))
}

#[test]
fn every_container_gives_the_field() {
    for name in [
        "zstandard.nc",
        "table.csv.gz",
        "version_7_3.mat",
        "plain.h5",
        "mixed.nc",
        "groups.nc",
        "one_group.nc",
    ] {
        let (layout, values) = field(&[container(name)]).unwrap();
        assert_eq!((layout.site_count(), values.len()), (12, 1), "{name}");
        assert_multiple(&layout, &values[0][0].re, 1.0);
        assert_multiple(&layout, &values[0][1].re, -1.0);
    }
}

#[test]
fn a_variable_in_a_group_takes_the_nearest_coordinates() {
    for (name, factor, sites) in [("member/u", 2.0, 12), ("member/south/u", 3.0, 8)] {
        let (layout, values) = named("groups.nc", name);
        assert_eq!(layout.site_count(), sites);
        assert_multiple(&layout, &values.re, factor);
    }
}

#[test]
fn version_7_3_may_be_complex() {
    let (layout, values) = named("version_7_3.mat", "z");
    assert_multiple(&layout, &values.re, 1.0);
    assert_multiple(&layout, &values.im.unwrap(), 2.0);
}

#[test]
fn a_packed_range_is_ignored_on_floats_and_a_fill_may_be_text() {
    let (layout, values) = named("masks.nc", "u");
    assert_multiple(&layout, &values.re, 1.0);
    let missing: Vec<bool> = named("masks.nc", "v").1.re.iter().map(|v| v.is_nan()).collect();
    assert_eq!(missing, (0..12).map(|k| k == 1).collect::<Vec<_>>());
}

#[test]
fn zarr_and_fits_are_named() {
    assert_refused(field(&[container("zarr.zip")]), &["Zarr", "Python"]);
    with_file("zarr.json", "{}", |path| {
        assert_refused(field(&[path.parent().unwrap()]), &["Zarr", "Python"]);
    });
    with_file("map.fits", "SIMPLE  =                    T", |path| {
        assert_refused(field(&[path]), &["FITS", "Python"]);
    });
}

#[test]
fn gzipped_text_stops_at_the_limit() {
    use std::io::Write;
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&b"1,2,3,4\n".repeat(1 << 17)).unwrap();
    with_file("large.csv.gz", packer.finish().unwrap(), |path| {
        assert_refused(favest_files::open(&[path], 1 << 20), &["unpacks to more than"]);
    });
    let bytes = std::fs::read(container("table.csv.gz")).unwrap();
    with_file("cut.csv.gz", &bytes[..bytes.len() - 9], |path| {
        assert_refused(field(&[path]), &["cut.csv.gz", "again"]);
    });
}

#[test]
fn grib_is_found_behind_a_binary_index_but_not_by_a_false_start() {
    let path = data("grib/winds/simple1.grib");
    let messages = std::fs::read(&path).unwrap();
    let index = [&[0xe4; 3000][..], b"GRIB\0\0\x20\x01 7777", &[0; 3000]].concat();
    let found = with_file("archive", [&index[..], &messages].concat(), |copy| field(&[copy]));
    assert_eq!(found.unwrap(), field(&[&path]).unwrap());
    assert_refused(with_file("archive", &index, |copy| field(&[copy])), &["not text"]);
}
