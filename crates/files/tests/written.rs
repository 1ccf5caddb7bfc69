//! What we write: it comes back bit for bit, and the files in `data/written` stay readable.

mod common;

use std::path::Path;

use common::{LIMIT, assert_refused, data, field, files_in, slices, with_file};
use favest_files::{Description, Target, Writer};
use favest_io::Precision;
use favest_meaning::{Layout, Quantity, Sites, Values};

const EXTENSIONS: [&str; 4] = ["csv", "npz", "mat", "nc"];
const NO_INPUTS: &[&Path] = &[];

fn write(path: &Path, layout: &Layout, names: &[&str], slices: &[Vec<Values>]) {
    write_in(Precision::Double, path, layout, names, slices);
}

fn write_in(
    precision: Precision,
    path: &Path,
    layout: &Layout,
    names: &[&str],
    slices: &[Vec<Values>],
) {
    let quantities = names.iter().map(|name| Quantity::new(name, Some("m s-1"))).collect();
    let target = Target::new(Some(path), NO_INPUTS).unwrap();
    let complex = slices[0][0].im.is_some();
    let mut writer = Writer::new(
        Description { complex, precision, ..Description::new(target, layout.clone(), quantities) },
        LIMIT,
    )
    .unwrap();
    slices.iter().for_each(|slice| writer.push(slice).unwrap());
    writer.finish().unwrap();
}

fn read(path: &Path) -> (Layout, Vec<Vec<Values>>) {
    let input = favest_files::open(&[path], LIMIT).unwrap();
    let reader = if input.holds_coefficients() { input.coefficients() } else { input.field() };
    slices(reader.unwrap()).unwrap()
}

/// Values of every magnitude, which begin with the awkward ones.
fn awkward(layout: &Layout, count: usize, complex: bool) -> Vec<Vec<Values>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut part = || {
        let any =
            std::iter::repeat_with(|| f64::from_bits(random.u64(..))).filter(|x| x.is_finite());
        let special = [-0.0, 5e-324, f64::MAX, f64::MIN, 0.1];
        special.into_iter().chain(any).take(layout.site_count()).collect::<Vec<_>>()
    };
    let mut values = || Values { re: part(), im: complex.then(&mut part) };
    (0..layout.slice_count()).map(|_| (0..count).map(|_| values()).collect()).collect()
}

#[test]
fn values_come_back_bit_for_bit_in_every_format_and_layout() {
    let folder = tempfile::tempdir().unwrap();
    let mut layouts: Vec<Layout> = files_in("winds").iter().map(|path| read(path).0).collect();
    let points = vec![
        [0.6, 0.0, 0.8],
        [0.0, -1.0, 0.0],
        [0.28, 0.96, 0.0],
        [-0.6, 0.8, 0.0],
        [1.0, 0.0, 0.0],
    ];
    let list = Layout::list(Sites::Cartesian(points), Some(vec![0.1, 0.2, 0.3, 0.4, 1e-300]));
    let harmonics = Layout::list(Sites::Harmonics(3), None);
    layouts.extend([layouts[0].on_sites_of(list.clone()), list]);
    layouts.extend([layouts[0].on_sites_of(harmonics.clone()), harmonics]);
    for (k, layout) in layouts.iter().enumerate() {
        let kinds: &[&[&str]] = match layout.sites() {
            Sites::Harmonics(_) => &[&["curl_free", "div_free"]],
            _ => &[&["u", "v"], &["tx", "ty", "tz"]],
        };
        for (names, extension) in kinds.iter().flat_map(|names| EXTENSIONS.map(|e| (names, e))) {
            let path = folder.path().join(format!("{k}_{}.{extension}", names[0]));
            let values = awkward(layout, names.len(), k % 2 == 0);
            write(&path, layout, names, &values);
            let (back, slices) = read(&path);
            // As text, so that the signs of zeros count.
            assert!(format!("{slices:?}") == format!("{values:?}"), "{path:?}");
            assert_eq!(back.weights(), layout.weights(), "{path:?}");
            if std::mem::discriminant(back.sites()) == std::mem::discriminant(layout.sites()) {
                assert_eq!(back.sites(), layout.sites(), "{path:?}");
            }
            let pairs = back.sites().degrees().into_iter().zip(layout.sites().degrees());
            for ([lon, lat], [old_lon, old_lat]) in pairs {
                let chord = ((lon - old_lon).to_radians() / 2.0).sin() * lat.to_radians().cos();
                assert!((lat - old_lat).abs() < 1e-12 && chord.abs() < 1e-14, "{path:?}");
            }
        }
    }
}

#[test]
fn single_precision_is_rounded_once_and_reads_back_in_either() {
    let folder = tempfile::tempdir().unwrap();
    let odd = Layout::list(Sites::Cartesian(vec![[0.6, 0.0, 0.8]; 5]), None);
    let layouts = [read(&data("winds/classic.nc")).0, read(&data("winds/time_last.nc")).0, odd];
    for (layout, extension) in layouts.iter().flat_map(|layout| EXTENSIONS.map(|e| (layout, e))) {
        for names in [&["u", "v"][..], &["tx", "ty", "tz"]] {
            let part =
                |seed: usize| (0..layout.site_count()).map(move |k| ((seed + k) as f64).sin());
            let values =
                |seed| Values { re: part(seed).collect(), im: Some(part(seed + 1).collect()) };
            let slices: Vec<Vec<Values>> = (0..layout.slice_count())
                .map(|slice| (0..names.len()).map(|k| values(100 * slice + 10 * k)).collect())
                .collect();
            let path = folder.path().join(format!("single.{extension}"));
            write_in(Precision::Single, &path, layout, names, &slices);
            let mut reader = favest_files::open(&[&path], LIMIT).unwrap().field().unwrap();
            assert_eq!(reader.precision() == Precision::Single, ["npz", "nc"].contains(&extension));
            let mut single: Vec<Values<f32>> = Vec::new();
            for (slice, expected) in slices.iter().enumerate() {
                reader.read_into(slice, &mut single).unwrap();
                let expected = expected.iter().flat_map(Values::parts).flatten().map(|&v| v as f32);
                assert!(single.iter().flat_map(Values::parts).flatten().copied().eq(expected));
            }
        }
    }
}

#[test]
fn a_number_too_large_for_single_precision_is_refused() {
    with_file("out.nc", "old", |path| {
        let layout = Layout::list(Sites::Degrees(vec![[0.0, 0.0]]), None);
        let (target, u) = (Target::new(Some(path), NO_INPUTS).unwrap(), Quantity::new("u", None));
        let mut writer = Writer::new(
            Description {
                precision: Precision::Single,
                ..Description::new(target, layout, vec![u])
            },
            LIMIT,
        )
        .unwrap();
        assert_refused(
            writer.push(&[Values { re: vec![1e39], im: None }]),
            &["u overflows single"],
        );
    });
}

#[test]
fn slices_larger_than_memory_buffers_interleave_rightly() {
    let (time_last, _) = read(&data("winds/time_last.nc"));
    let angles = (0..600 * 900).map(|k| [(k % 900) as f64 * 0.4, (k / 900) as f64 * 0.3 - 90.0]);
    let layout =
        time_last.on_sites_of(Layout::list(Sites::Degrees(angles.collect()), None).in_degrees());
    let values = awkward(&layout, 2, false);
    let folder = tempfile::tempdir().unwrap();
    for extension in ["npz", "mat", "nc"] {
        let path = folder.path().join(format!("large.{extension}"));
        write(&path, &layout, &["u", "v"], &values);
        assert!(read(&path).1 == values, "{extension}");
    }
}

/// The files were written by version 0.1.0 from the CSV files beside them, and must never change.
#[test]
fn files_of_the_first_release_are_read() {
    let values = |re: &[f64], im: Option<&[f64]>| Values { re: re.into(), im: im.map(Vec::from) };
    for extension in EXTENSIONS {
        let stored = |name: &str| read(&data(&format!("written/{name}.{extension}")));
        let (layout, slices) = stored("samples");
        assert_eq!(layout.sites().degrees(), [[0.0, 0.0], [90.0, 0.0], [90.0, 45.0], [0.0, -90.0]]);
        assert_eq!(layout.weights().unwrap(), [1.0, 2.0, 3.0, 6.5]);
        assert_eq!(slices[0][2], values(&[0.1, 0.2, 0.3, 0.4], None));
        let (layout, slices) = stored("grid");
        assert_eq!(
            (layout.sites().degrees()[5], layout.slice_name(1)),
            ([240.0, -45.0], "time = 31".into())
        );
        assert_eq!(slices[1][0], values(&[7.0, 8.0, 9.0, 10.0, 11.0, 12.0], None));
        let (layout, slices) = stored("coefficients");
        assert_eq!(layout.sites(), &Sites::Harmonics(1));
        assert_eq!(slices[0][1], values(&[3.0, 7.0, 11.0], Some(&[4.0, 8.0, 1e-300])));
    }
}

#[test]
fn an_input_is_never_written_over() {
    with_file("in.csv", "lat,lon\n", |input| {
        let link = input.with_file_name("link.csv");
        std::fs::hard_link(input, &link).unwrap();
        for output in [input, &link, &input.parent().unwrap().join("./in.csv")] {
            assert_refused(Target::new(Some(output), &[input]), &["write over"]);
        }
        assert_refused(Target::new(Some(&input.with_extension("xls")), &[input]), &["extension"]);
        assert_refused(Target::new(Some(&input.join("a.csv")), &[input]), &["no folder"]);
    });
}

#[test]
fn an_unfinished_output_leaves_the_old_file() {
    let (layout, slices) = field(&[data("winds/classic.nc")]).unwrap();
    with_file("out.nc", "old", |path| {
        let quantities = vec![Quantity::new("u", None), Quantity::new("v", None)];
        let target = Target::new(Some(path), NO_INPUTS).unwrap();
        let mut writer = Writer::new(Description::new(target, layout, quantities), LIMIT).unwrap();
        writer.push(&slices[0]).unwrap();
        assert_refused(writer.finish(), &["1 of its 2 slices"]);
        assert_eq!(std::fs::read(path).unwrap(), b"old");
        assert_eq!(path.parent().unwrap().read_dir().unwrap().count(), 1);
    });
}
