//! The sphere's radius: taken from the file, recorded in every format, and read back.

use favest_meaning::array::{Array, Dimension};
use favest_meaning::{Dataset, Hints};

use super::*;

const MARS: f64 = 3_389_500.0;

fn points() -> Vec<[f64; 2]> {
    (0..7 * 12).map(|k| [30.0 * f64::from(k % 12), 90.0 - 30.0 * f64::from(k / 12)]).collect()
}

fn first_slice(folder: &Folder, file: &str, name: &str) -> Vec<f64> {
    folder.variables(file, &[name]).1.swap_remove(0).swap_remove(0).re
}

#[test]
fn wind_reads_back_the_radius_from_every_format() {
    let folder = Folder::new();
    folder.write("wind.csv", wind_table(points()));
    let u = first_slice(&folder, "wind.csv", "u");
    for format in ["nc", "csv", "npz", "mat"] {
        // The second is within 1% of the usual radius.
        for radius in [MARS, 6_378_137.0] {
            folder.quiet(&format!("helmholtz wind.csv --radius {radius} -o parts.{format}"));
            let told = folder.run(&format!("wind parts.{format} -o again.nc")).err;
            assert_says(&told, &[&format!("radius is {radius} m"), "--radius"]);
            assert_close(&first_slice(&folder, "again.nc", "u"), &u, 1e-12, format);
        }
        // The usual radius, if it is typed, overrules the record like any other.
        folder.quiet(&format!("wind parts.{format} --radius 6371200 -o again.nc"));
        let scaled: Vec<f64> = u.iter().map(|u| u * 6_371_200.0 / 6_378_137.0).collect();
        assert_close(&first_slice(&folder, "again.nc", "u"), &scaled, 1e-12, format);
    }
    assert!(!folder.quiet("helmholtz wind.csv").contains("radius"));
}

#[test]
fn a_grid_mapping_gives_the_radius_of_another_planet() {
    let radius_of = |stated: &[(&str, &str)]| {
        let list = |name| Array::in_memory(name, vec![Dimension::new("n", 2)], vec![1.0, 2.0]);
        let mut crs = Array::in_memory("crs", Vec::new(), vec![0.0]);
        let all = [("grid_mapping_name", "latitude_longitude")].iter().chain(stated);
        crs.attributes = all.map(|&(key, value)| (key.into(), value.into())).collect();
        let arrays = ["lat", "lon", "u", "v"].map(list).into_iter().chain([crs]).collect();
        let data = Dataset::new("data".into(), true, arrays, Vec::new());
        let input = Input::new(vec![data], 1 << 20, Hints::default()).unwrap();
        input.field().unwrap().settle_radius(None).0
    };
    assert_eq!(radius_of(&[("earth_radius", "3389500")]), MARS);
    assert_eq!(radius_of(&[("semi_major_axis", "3396000"), ("semi_minor_axis", "3376500")]), MARS);
    let wgs84 = [("semi_major_axis", "6378137"), ("inverse_flattening", "298.257")];
    for of_earth in [&wgs84[..], &[("earth_radius", "6367.47")], &[("earth_radius", "0")], &[]] {
        assert_eq!(radius_of(of_earth), 6_371_200.0, "{of_earth:?}");
    }
}

#[test]
fn grib_gives_the_radius_in_its_shape_of_the_earth() {
    let folder = Folder::new();
    let mut bytes = std::fs::read(fixture("grib/winds/simple2.grib")).unwrap();
    let length =
        |bytes: &[u8], at: usize| u32::from_be_bytes(bytes[at..at + 4].try_into().unwrap());
    let mut at = 0;
    while at < bytes.len() {
        at += match &bytes[at..at + 4] {
            b"GRIB" => 16,
            b"7777" => 4,
            _ => {
                // Octets 15 to 20 of section 3: a sphere, the scale of its radius, and that radius.
                if bytes[at + 4] == 3 {
                    bytes[at + 14..at + 16].copy_from_slice(&[1, 0]);
                    bytes[at + 16..at + 20].copy_from_slice(&(MARS as u32).to_be_bytes());
                }
                length(&bytes, at) as usize
            }
        };
    }
    folder.write("mars.grib", bytes);
    folder.quiet("helmholtz mars.grib -o found.nc");
    folder.quiet(&format!("helmholtz @grib/winds/simple2.grib --radius {MARS} -o given.nc"));
    let [found, given] =
        ["found.nc", "given.nc"].map(|file| first_slice(&folder, file, "vorticity"));
    assert_close(&found, &given, 1e-15, "vorticity");
}
