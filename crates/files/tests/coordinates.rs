//! What outputs keep of their inputs' coordinates.

mod common;

use std::path::{Path, PathBuf};

use common::{LIMIT, assert_refused, data, field, with_file};
use favest_files::{Description, Target, Writer};
use favest_io::Precision;
use favest_meaning::{Layout, Quantity, Sites, Values};
use netcdf_reader::NcFile;

fn target(path: &Path) -> Target {
    Target::new(Some(path), &[] as &[&Path]).unwrap()
}

fn quantities() -> Vec<Quantity> {
    vec![Quantity::new("u", None), Quantity::new("v", None)]
}

/// Copies a field to a new file in `folder`.
fn copy(input: &Path, folder: &Path, name: &str) -> PathBuf {
    let ((layout, slices), path) = (field(&[input]).unwrap(), folder.join(name));
    let mut writer =
        Writer::new(Description::new(target(&path), layout, quantities()), LIMIT).unwrap();
    slices.iter().for_each(|slice| writer.push(slice).unwrap());
    writer.finish().unwrap();
    assert_eq!(field(&[&path]).unwrap().1, slices, "{name}");
    path
}

fn names(path: &Path) -> Vec<String> {
    let layout = field(&[path]).unwrap().0;
    (0..layout.slice_count()).map(|k| layout.slice_name(k)).collect()
}

#[test]
fn netcdf_keeps_coordinates_bounds_records_and_history() {
    let folder = tempfile::tempdir().unwrap();
    let once = copy(&data("containers/series.nc"), folder.path(), "once.nc");
    let twice = copy(&once, folder.path(), "twice.nc");
    assert_eq!(names(&twice)[3], "time = 2020-09-14T12:26:40, model = zwölf");
    let file = NcFile::open(twice).unwrap();
    let numbers =
        |name| file.read_variable_as_f64(name).unwrap().iter().copied().collect::<Vec<_>>();
    let text =
        |name, key| file.variable(name).unwrap().attribute(key).unwrap().value.as_string().unwrap();
    assert!(file.dimension("time").unwrap().is_unlimited);
    assert_eq!(file.read_variable::<i64>("time").unwrap()[[1]], 1_600_086_400_000_000_001);
    assert_eq!(file.read_variable_as_strings("model").unwrap(), ["first", "zwölf"]);
    assert_eq!((numbers("valid"), text("valid", "calendar")), (vec![0.25, 59.0], "noleap".into()));
    assert_eq!(
        (numbers("span"), text("valid", "bounds")),
        (vec![0.0, 1.0, 59.0, 60.0], "span".into())
    );
    assert_eq!(text("lat", "bounds"), "lat_bnds");
    assert_eq!(numbers("lat_bnds"), [90.0, 30.0, 30.0, -30.0, -30.0, -90.0]);
    assert_eq!(text("u", "coordinates"), "valid");
    let history = file.global_attribute("history").unwrap().value.as_string().unwrap();
    assert_eq!(
        history.lines().map(|line| &line[..4]).collect::<Vec<_>>(),
        ["made", "fave", "fave"]
    );
}

#[test]
fn dates_and_labels_of_text_survive_each_format() {
    let mut table = String::from("time,run,lat,lon,u,v\n");
    for key in ["2020-02-29", "2020-03-01"]
        .iter()
        .flat_map(|day| ["a", "c", "bé"].map(|run| format!("{day},{run}")))
    {
        table.extend((0..4).map(|k| format!("{key},{},{},{k},1\n", 10 * k, 20 * k)));
    }
    with_file("in.csv", table, |input| {
        let folder = input.parent().unwrap();
        for name in ["out.nc", "out.npz"] {
            let output = copy(input, folder, name);
            let text = std::fs::read_to_string(copy(&output, folder, "back.csv")).unwrap();
            let last = text.lines().last().unwrap();
            assert!(last.starts_with("2020-03-01,bé,"), "{name}: {last}");
        }
        let file = NcFile::open(folder.join("out.nc")).unwrap();
        assert_eq!(file.read_variable_as_f64("time").unwrap()[[1]], 1_583_020_800.0);
    });
    let folder = tempfile::tempdir().unwrap();
    let dates = ["time = 2020-02-29T00:00:00", "time = 2020-03-01T06:00:00"];
    assert_eq!(names(&copy(&data("containers/dates.npz"), folder.path(), "out.npz")), dates);
}

#[test]
fn axes_keep_names_beyond_ascii_where_they_can_and_always_stay_apart() {
    let folder = tempfile::tempdir().unwrap();
    let written = |names: [&str; 2], file: &str| {
        let mut layout = field(&[data("grib/lagged.grib")]).unwrap().0;
        for (axis, name) in layout.axes.iter_mut().zip(names) {
            axis.dimension.name = name.to_owned();
        }
        let (path, count) = (folder.path().join(file), layout.site_count());
        let mut writer =
            Writer::new(Description::new(target(&path), layout, quantities()), LIMIT).unwrap();
        (0..10).for_each(|_| {
            writer.push(&vec![Values { re: vec![1.0; count], im: None }; 2]).unwrap()
        });
        writer.finish().unwrap();
        let layout = field(&[path]).unwrap().0;
        layout.slice_axes().take(2).map(|axis| axis.dimension.name.clone()).collect::<Vec<_>>()
    };
    assert_eq!(written(["时间", "ชั้น"], "a.nc"), ["时间", "ชั้น"]);
    assert_eq!(written(["时间", "höhe"], "a.npz"), ["时间", "höhe"]);
    assert_eq!(written(["时间", "高度"], "a.mat"), ["axis___", "axis____2"]);
    assert_eq!(written(["a b", "a_b"], "b.nc"), ["a_b_2", "a_b"]);
}

#[test]
fn variables_get_names_that_matlab_can_load() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.mat");
    let layout = Layout::list(Sites::Degrees(vec![[0.0, 10.0], [20.0, 30.0], [50.0, 0.0]]), None);
    let quantities = ["温度", "湿度", "höhe"].map(|name| Quantity::new(name, None)).into();
    let mut writer =
        Writer::new(Description::new(target(&path), layout, quantities), LIMIT).unwrap();
    let slice = [1.0, 2.0, 3.0].map(|value| Values { re: vec![value; 3], im: None });
    writer.push(&slice).unwrap();
    writer.finish().unwrap();
    let input = favest_files::open(&[path], LIMIT).unwrap();
    assert_eq!(input.variables(&["x__", "x___2", "h_he"]).unwrap().read(0).unwrap(), slice);
}

#[test]
fn missing_values_are_marked_and_infinities_refused() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, value: f64| {
        let path = folder.path().join(name);
        let layout =
            Layout::list(Sites::Degrees(vec![[0.0, 10.0], [20.0, 30.0], [50.0, 0.0]]), None);
        let mut writer = Writer::new(
            Description {
                precision: Precision::Single,
                may_lack_values: true,
                ..Description::new(target(&path), layout, quantities())
            },
            LIMIT,
        )?;
        writer.push(&vec![Values { re: vec![1.0, f64::NAN, value], im: None }; 2])?;
        writer.finish().map(|()| path)
    };
    for name in ["a.nc", "a.csv", "a.npz", "a.mat"] {
        let values = &field(&[write(name, 2.0).unwrap()]).unwrap().1[0][1].re;
        assert!(values[0] == 1.0 && values[1].is_nan() && values[2] == 2.0, "{name}");
        assert_refused(write(name, 1e300), &["overflows"]);
    }
    let file = NcFile::open(folder.path().join("a.nc")).unwrap();
    let fill = file.variable("u").unwrap().attribute("_FillValue").unwrap();
    assert!(fill.value.as_f64().unwrap().is_nan());
}

#[test]
fn netcdf_keeps_the_axes_and_the_pole_of_a_rotated_grid() {
    let (folder, input) = (tempfile::tempdir().unwrap(), data("positions/rotated_pole.nc"));
    let twice = copy(&copy(&input, folder.path(), "once.nc"), folder.path(), "twice.nc");
    assert_eq!(field(&[&twice]).unwrap().0.sites, field(&[&input]).unwrap().0.sites);
    let [before, after] = [input, twice].map(|path| NcFile::open(path).unwrap());
    for axis in ["rlat", "rlon"] {
        let [a, b] = [&before, &after].map(|file| file.read_variable_as_f64(axis).unwrap());
        assert_eq!(a, b);
    }
    let value = |name: &str, key| &after.variable(name).unwrap().attribute(key).unwrap().value;
    assert_eq!(value("u", "coordinates").as_string().unwrap(), "lat lon");
    let pole = value("u", "grid_mapping").as_string().unwrap();
    assert_eq!(value(&pole, "grid_north_pole_latitude").as_f64_vec().unwrap(), [39.25]);
}
