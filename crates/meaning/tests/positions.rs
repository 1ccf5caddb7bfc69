//! Which arrays are taken for the positions and the weights, in datasets that are built in memory.

use favest_io::Result;
use favest_meaning::array::{Array, Dimension, Source};
use favest_meaning::{Dataset, Hints, Input, Layout, Reader, Sites};

const Y: (&str, usize) = ("j", 2);
const X: (&str, usize) = ("i", 3);

fn array(name: &str, axes: &[(&str, usize)], values: &[f64], attributes: &[(&str, &str)]) -> Array {
    let dimensions = axes.iter().map(|&(name, len)| Dimension::new(name, len)).collect();
    let count = axes.iter().map(|axis| axis.1).product();
    let mut array =
        Array::in_memory(name, dimensions, values.iter().copied().cycle().take(count).collect());
    array.attributes = attributes.iter().map(|&(key, text)| (key.into(), text.into())).collect();
    array
}

/// A scalar `f` on two axes with the units of angles, which count from `first`.
fn grid([y, x]: [&str; 2], first: f64, long_name: &str) -> Vec<Array> {
    let values = [first, first + 1.0, first + 2.0];
    vec![
        array("f", &[(y, 2), (x, 3)], &[1.0], &[]),
        array(y, &[(y, 2)], &values, &[("units", "degrees_N"), ("long_name", long_name)]),
        array(x, &[(x, 3)], &values, &[("units", "degrees_E")]),
    ]
}

/// Positions of a curved grid, whose first point is [`CORNER`].
fn curved([lat, lon]: [&str; 2], [y, x]: [&str; 2]) -> Vec<Array> {
    let axes = [(y, 2), (x, 3)];
    vec![
        array(lat, &axes, &[40.0, 41.0, 42.0, 45.0, 46.0, 47.0], &[]),
        array(lon, &axes, &[70.0, 75.0, 80.0, 69.0, 74.0, 79.0], &[]),
    ]
}
const CORNER: [f64; 2] = [70.0, 40.0];

fn read_with(files: &[Vec<Array>], hints: Hints) -> Result<Reader> {
    let dataset = |(k, arrays): (usize, &Vec<Array>)| {
        Dataset::new(format!("file{k}").into(), true, arrays.clone(), Vec::new())
    };
    Input::new(files.iter().enumerate().map(dataset).collect(), 1 << 30, hints)?.variables(&["f"])
}

fn layout(files: &[Vec<Array>]) -> Layout {
    read_with(files, Hints::default()).unwrap().layout().clone()
}

fn first_point(files: &[Vec<Array>]) -> [f64; 2] {
    layout(files).sites.degrees()[0]
}

fn refusal(file: Vec<Array>) -> String {
    read_with(&[file], Hints::default()).err().unwrap().to_string()
}

#[test]
fn axes_that_are_no_positions_give_way_or_are_refused() {
    for (axes, first, long_name, cause) in [
        (["grid_yt", "grid_xt"], 1.0, "T-cell latitude", "count cells"),
        (["grid_yt", "grid_xt"], 17.0, "", "count cells"),
        (["row", "column"], 1.0, "", "count cells"),
        (["Ydim", "Xdim"], -3.5, "Fake Latitude for GrADS Compatibility", "long names"),
        (["lat", "lon"], -3.5, "fake latitude", "long names"),
    ] {
        let (field, truth) =
            (grid(axes, first, long_name), curved(["grid_latt", "grid_lont"], axes));
        assert!(refusal(field.clone()).contains(cause), "{axes:?}");
        assert_eq!(first_point(&[field.clone(), truth.clone()]), CORNER);
        assert_eq!(first_point(&[[field.clone(), truth].concat()]), CORNER);
        let mut listing = field.clone();
        listing[0].attributes.push(("coordinates".into(), axes.join(" ")));
        assert!(refusal(listing).contains(cause), "{axes:?}");
        let hints = Hints { positions: Some(axes.map(String::from)), ..Hints::default() };
        assert_eq!(read_with(&[field], hints).unwrap().layout().sites.degrees()[0], [first; 2]);
    }
}

#[test]
fn one_true_position_is_not_paired_with_an_axis() {
    let axes = ["grid_yt", "grid_xt"];
    for half in [["lat", "lon"], ["grid_latt", "grid_lont"]].iter().flat_map(|&n| curved(n, axes)) {
        assert!(refusal([grid(axes, 1.0, ""), vec![half]].concat()).contains("partner"));
    }
}

#[test]
fn a_grid_of_whole_degrees_is_read() {
    for (axes, first, notes) in [
        (["lat", "lon"], 1.0, 0),
        (["latitude", "longitude"], 0.0, 0),
        (["grid_yt", "grid_xt"], 0.5, 0),
        (["row", "column"], 20.0, 0),
        (["row", "column"], 0.0, 1),
    ] {
        let reader = read_with(&[grid(axes, first, "")], Hints::default()).unwrap();
        assert_eq!((reader.layout().sites.degrees()[0], reader.notes().len()), ([first; 2], notes));
    }
}

fn with_latitudes(values: &[f64], units: &str) -> Vec<Array> {
    let mut file = grid(["lat", "lon"], 10.0, "");
    file[1] = array("lat", &[("lat", 2)], values, &[("units", units)]);
    file
}

#[test]
fn units_give_the_side_or_are_refused() {
    for (sign, all) in [
        (1.0, "degrees,Degrees,DEGREES,degs,°,degreesN,decimal degrees,N,1,WGS84"),
        (-1.0, "degrees_south,degree south,degreeS,degreesS,°S,S"),
    ] {
        for units in all.split(',') {
            assert_eq!(
                first_point(&[with_latitudes(&[5.0, 8.0], units)])[1],
                sign * 5.0,
                "{units}"
            );
        }
    }
    for units in
        ["km", "m", "metres", "km north", "hours", "arcsec", "0.01 degrees", "microdegrees_north"]
    {
        assert!(
            refusal(with_latitudes(&[5.0, 8.0], units)).contains("degrees or radians"),
            "{units}"
        );
    }
}

#[test]
fn a_pole_in_single_precision_is_the_pole() {
    let pole = f64::from(std::f32::consts::FRAC_PI_2);
    let layout = layout(&[with_latitudes(&[pole, -pole], "radians")]);
    assert_eq!(layout.axes[0].values, [90.0, -90.0]);
    assert!(matches!(layout.sites, Sites::Grid { lats, .. } if lats == [90.0, -90.0]));
}

#[test]
fn only_weights_on_the_points_count() {
    let time = ("time", 6);
    let mut file = curved(["lat", "lon"], [Y.0, X.0]);
    file.push(array("f", &[time, Y, X], &[1.0], &[]));
    let with = |more: &[Array]| [&file[..], more].concat();
    let months = array("weights", &[time], &[31.0, 28.0], &[]);
    let layers = array("weight", &[("layer", 4)], &[0.25], &[]);
    assert_eq!(layout(&[with(&[months.clone(), layers])]).weights, None);
    let rows = array("wgt", &[Y], &[2.0, 3.0], &[]);
    assert_eq!(layout(&[with(&[months, rows])]).weights.unwrap(), [2.0, 2.0, 2.0, 3.0, 3.0, 3.0]);
    for axes in [&[("cell", 6)][..], &[time, Y, X]] {
        assert!(refusal(with(&[array("weight", axes, &[1.0], &[])])).contains("one weight"));
    }
}

#[test]
fn companions_may_stay_unread_and_positions_keep_their_ids() {
    struct Lazy;
    impl Source for Lazy {
        fn read(&self, _: &[std::ops::Range<usize>]) -> Result<Vec<f64>> {
            panic!("a companion was read")
        }
    }
    let mut file = curved(["lat", "lon"], [Y.0, X.0]);
    (file[0].id, file[1].id) = (Some(7), Some(4));
    file.push(array("f", &[Y, X], &[1.0], &[("coordinates", "lat lon area height")]));
    file.push(Array::new("area", file[0].dimensions.clone(), Lazy));
    file.push(array("height", &[], &[2.0], &[("bounds", "span")]));
    file.push(Array::new("span", vec![Dimension::new("ends", 2)], Lazy));
    let reader =
        read_with(&[file], Hints { without_companions: true, ..Hints::default() }).unwrap();
    assert_eq!(reader.layout().position_ids, [4, 7]);
}

#[test]
fn only_a_global_ocean_grid_may_lack_positions() {
    let file = |step: f64| {
        let axes = [("j", 20), ("i", 40)];
        let at = |k: u32| [f64::from(k / 40) - 10.0, f64::from(k % 40)].map(|index| index * step);
        let (mut lats, mut lons): (Vec<f64>, Vec<f64>) = (0..800).map(|k| at(k).into()).unzip();
        (lats[45], lons[46]) = (f64::NAN, 1e30);
        let arrays = [("f", &vec![1.0]), ("lat", &lats), ("lon", &lons)];
        arrays.map(|(name, values)| array(name, &axes, values, &[])).to_vec()
    };
    let points = layout(&[file(9.0)]).sites.degrees().to_vec();
    assert_eq!(Vec::from_iter((0..800).filter(|&k| points[k][0].is_nan())), [45, 46]);
    assert!(refusal(file(1.0)).contains("is missing"));
}

#[test]
fn a_reduced_grid_starts_at_its_first_meridian() {
    let mapping =
        [("grid_mapping_name", "reduced_gaussian"), ("longitude_of_first_meridian", "-180")];
    let file = vec![
        array("f", &[("index", 8)], &[1.0], &[("grid_mapping", "crs")]),
        array("lat", &[("lat", 2)], &[35.0, -35.0], &[]),
        array("pl", &[("lat", 2)], &[4.0], &[]),
        array("crs", &[], &[0.0], &mapping),
    ];
    assert_eq!(first_point(&[file]), [-180.0, 35.0]);
}
