//! GRIB files that ecCodes wrote from a closed form, in `data/grib/make.py`.

mod common;

use std::path::{Path, PathBuf};

use common::exercise::exercise;
use common::{LIMIT, assert_refused, data, field, files_in, slices, wind, with_file};
use favest_io::Result;
use favest_meaning::{Hints, Layout, Values};

/// Half a step of 20 bits over the widest range, which is 8 times 2.3.
const PACKING: f64 = 2e-5;

fn path(name: &str) -> PathBuf {
    data(&format!("grib/{name}.grib"))
}

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn variables(path: &Path, names: &[&str]) -> Result<(Layout, Vec<Vec<Values>>)> {
    slices(favest_files::open(&[path], LIMIT)?.variables(names)?)
}

/// Checks a slice against `multiple + 1` times the wind, and returns where its values are missing.
#[track_caller]
fn missing(name: &str, layout: &Layout, slice: &[Values], multiple: usize) -> [Vec<usize>; 2] {
    let mut missing = [Vec::new(), Vec::new()];
    for (site, &angles) in layout.sites().degrees().iter().enumerate() {
        for (c, expected) in wind(angles, multiple).into_iter().enumerate() {
            match slice[c].re[site] {
                value if value.is_nan() => missing[c].push(site),
                value => assert!((value - expected).abs() < PACKING, "{name} at {angles:?}"),
            }
        }
    }
    missing
}

#[test]
fn every_grid_and_packing_gives_the_same_wind() {
    for path in files_in("grib/winds") {
        let name = path.display().to_string();
        let (layout, slices) = field(&[path]).unwrap();
        assert!(layout.site_count() > 40 && slices.len() == 2, "{name}");
        for (k, slice) in slices.iter().enumerate() {
            assert_eq!(missing(&name, &layout, slice, k), [[]; 2], "{name}");
        }
    }
}

#[test]
fn every_compression_keeps_rough_integers_exactly() {
    let (_, levels) = field(&[path("compressions")]).unwrap();
    assert_eq!(levels.len(), 15);
    for (level, both) in levels.iter().enumerate() {
        let [simple, compressed] = [0, 1].map(|k| both[k].re.iter().map(|x| x.to_bits()));
        assert!(simple.eq(compressed), "level {level}");
        let holes = both[1].re.iter().filter(|x| x.is_nan()).count();
        assert_eq!(holes, if level < 12 { 0 } else { 208 }, "level {level}");
    }
}

#[test]
fn rounded_angles_are_made_exact() {
    // The largest zero of the Legendre polynomial of degree 8 (Abramowitz and Stegun, table 25.4).
    let top = 0.960_289_856_497_536_f64.asin().to_degrees();
    for (name, count) in [("gaussian1", 7.0), ("gaussian2", 7.0), ("octahedral1", 20.0)] {
        let [lon, lat] = field(&[path(&format!("winds/{name}"))]).unwrap().0.sites().degrees()[1];
        assert!((lat - top).abs() < 1e-12 && (lon - 360.0 / count).abs() < 1e-13, "{name}");
    }
}

#[test]
fn bitmaps_mark_missing_values_also_where_fields_share_one() {
    for name in ["holes1", "holes2", "two_fields"] {
        let (layout, slices) = field(&[path(name)]).unwrap();
        assert_eq!(missing(name, &layout, &slices[1], 1), [[10, 11, 12]; 2]);
    }
}

#[test]
fn steps_members_and_levels_are_axes_and_an_absent_message_is_missing() {
    for name in ["forecast1", "forecast2"] {
        let (layout, slices) = field(&[path(name)]).unwrap();
        assert_eq!(slices.len(), 8);
        for (k, slice) in slices.iter().enumerate() {
            let counts = missing(name, &layout, slice, k).map(|sites| sites.len());
            assert_eq!(counts, [0, if k == 7 { 56 } else { 0 }]);
        }
        let place = layout.slice_name(5);
        assert!(place.contains("step = 6") && place.contains("member = 0, level = 850"), "{place}");
        assert!(place.contains("1709186400") || place.contains("2024-02-29"), "{place}");
    }
}

#[test]
fn heights_and_kinds_of_level_stay_apart() {
    for name in ["forecast1", "forecast2"] {
        for (ending, multiple) in [("10", 0), ("100", 2), ("_hybrid", 4)] {
            let [u, v] = ["u", "v"].map(|c| format!("{c}{ending}"));
            let (layout, slices) = variables(&path(name), &[&u, &v]).unwrap();
            assert_eq!(slices.len(), 1);
            assert_eq!(missing(name, &layout, &slices[0], multiple), [[]; 2]);
        }
        assert_refused(variables(&path(name), &["u10", "v100"]), &["u10", "v100"]);
    }
}

/// The pairs of messages in a file, each of which is u and v of another kind.
fn pairs(name: &str) -> Vec<Vec<u8>> {
    let bytes = bytes(name);
    let starts = (0..bytes.len()).filter(|&k| bytes[k..].starts_with(b"GRIB")).step_by(2);
    let bounds: Vec<usize> = starts.chain([bytes.len()]).collect();
    assert!(bounds.len() > 10);
    bounds.windows(2).map(|bounds| bytes[bounds[0]..bounds[1]].to_vec()).collect()
}

#[track_caller]
fn assert_is_the_wind(name: &str, bytes: &[u8]) {
    let (layout, slices) = with_file("a.grib", bytes, |path| field(&[path])).expect(name);
    assert_eq!(slices.len(), 1, "{name}");
    assert_eq!(missing(name, &layout, &slices[0], 0), [[]; 2]);
}

#[test]
fn means_and_winds_in_local_tables_are_winds() {
    for name in ["means", "local_tables"] {
        for (k, pair) in pairs(name).iter().enumerate() {
            assert_is_the_wind(&format!("{name} {k}"), pair);
        }
    }
}

#[test]
fn other_statistics_are_refused_alone_and_passed_over_beside_a_mean() {
    let mean = &pairs("means")[0];
    for (k, pair) in pairs("not_winds").iter().enumerate() {
        let error = with_file("a.grib", pair, |path| field(&[path])).err();
        assert!(error.is_some_and(|error| error.to_string().contains("\"u_")), "pair {k}");
        assert_is_the_wind(&format!("beside pair {k}"), &[&pair[..], mean].concat());
    }
}

#[test]
fn a_lagged_ensemble_has_no_empty_slices() {
    for (name, place) in [
        ("lagged", "forecast = 2021-08-02T12:00:00 member 1, step = 201"),
        ("lagged_to_one_end", "forecast = 2021-08-02T12:00:00 step 177 member 1"),
    ] {
        let (layout, slices) = field(&[path(name)]).unwrap();
        assert_eq!(slices.len(), 10);
        for (k, slice) in slices.iter().enumerate() {
            assert_eq!(missing(name, &layout, slice, k), [[]; 2]);
        }
        assert!(layout.slice_name(3).starts_with(place), "{}", layout.slice_name(3));
        let member = layout.axes[0].companions.iter().find(|c| c.name == "member").unwrap();
        assert_eq!(member.values.last(), Some(&4.0));
    }
}

#[test]
fn components_on_two_grids_are_one_wind() {
    let hints = Hints { staggered: true, ..Hints::default() };
    let input = favest_files::open_with(&[path("staggered")], LIMIT, hints).unwrap();
    let mut reader = input.field().unwrap();
    let sites = [reader.layout(), reader.staggered().unwrap()].map(|grid| grid.sites().degrees());
    for (c, values) in reader.read(0).unwrap().iter().enumerate() {
        assert_eq!(values.re.len(), [56, 48][c]);
        for (value, &angles) in values.re.iter().zip(&sites[c]) {
            assert!((value - wind(angles, 0)[c]).abs() < PACKING);
        }
    }
}

#[test]
fn what_cannot_be_read_is_refused_only_if_it_is_asked_for() {
    assert_refused(field(&[path("twisted")]), &["angle of rotation"]);
    with_file("mixed", [bytes("spectral"), bytes("winds/simple1")].concat(), |path| {
        assert_eq!(field(&[path]).unwrap().1.len(), 2);
        assert_eq!(variables(path, &["vo"]).unwrap().0.sites().degree(), Some(20));
    });
    let twice = [bytes("winds/simple1"), bytes("winds/ccsds")].concat();
    assert_refused(with_file("a.grib", twice, |path| field(&[path])), &["twice", "1 and 5"]);
}

#[test]
fn headings_and_padding_are_skipped_but_damage_is_not() {
    let read = |bytes: &[u8]| with_file("a.bin", bytes, |path| field(&[path]));
    let whole = bytes("winds/ieee");
    let (first, rest) = whole.split_at(whole.len() / 4);
    let bulletin = [b"\x01\r\r\nHUXA85 KWBC 290600\r\r\n", first, &[0; 99], rest].concat();
    assert_eq!(read(&bulletin).unwrap().1.len(), 2);
    assert_refused(read(&whole[..whole.len() - 9]), &["message 4", "truncated"]);
    assert_refused(read(&[first, &rest[1..]].concat()), &["message 2", "damaged"]);
}

#[test]
fn a_huge_grid_is_refused_before_it_is_unpacked() {
    let mut bytes = bytes("winds/simple1");
    let grid = 8 + usize::from(bytes[10]);
    bytes[grid + 6..grid + 10].fill(0xf0);
    bytes[grid + 16] = 0;
    bytes.truncate(usize::from(bytes[5]) * 256 + usize::from(bytes[6]));
    assert_refused(with_file("a.grib", bytes, |path| field(&[path])), &["memory"]);
}

#[test]
fn seeded_damage_never_causes_a_panic() {
    let mut random = fastrand::Rng::with_seed(5);
    for path in files_in("grib/winds").into_iter().chain(files_in("grib/maps")) {
        let original = std::fs::read(&path).unwrap();
        let is_refused = |_: &usize| {
            let mut bytes = original.clone();
            // The first message's headers and the start of its data are within these bytes.
            bytes[random.usize(..260)] = [0, 255, random.u8(..)][random.usize(..3)];
            !with_file("a.grib", bytes, exercise)
        };
        assert!((0..50).filter(is_refused).count() > 0, "{path:?}");
    }
}

#[test]
fn names_of_codes_and_the_separate_axes_can_still_be_asked_for() {
    let pair = &pairs("local_tables")[0];
    let by_codes = with_file("a.grib", pair, |path| {
        slices(favest_files::open(&[path], LIMIT)?.variables(&["p253_33", "p253_34"])?)
    });
    assert_eq!(by_codes.unwrap(), with_file("a.grib", pair, |path| field(&[path])).unwrap());

    let slices = vec![(Some("member".into()), 1)];
    let hints = favest_meaning::Hints { slices, ..Default::default() };
    let input = favest_files::open_with(&[path("lagged")], LIMIT, hints).unwrap();
    input.field().unwrap().select(Some("member"), 1).unwrap();
}
