//! The rules by which files are joined, on datasets in memory.

use std::path::{Path, PathBuf};

use favest_io::Result;
use favest_meaning::array::{Array, Dimension, unravel};
use favest_meaning::join::join;
use favest_meaning::{Dataset, Hints, Input, Reader};

type Axes<'a> = [(&'a str, &'a [f64])];

fn with(mut array: Array, key: &str, text: &str) -> Array {
    array.attributes.push((key.into(), text.into()));
    array
}

fn list(name: &str, along: &str, values: &[f64]) -> Array {
    Array::in_memory(name, vec![Dimension::new(along, values.len())], values.to_vec())
}

/// A wind at two points, whose values are the sum of their coordinates on these axes.
fn wind(axes: &Axes) -> Vec<Array> {
    let mut dimensions: Vec<_> =
        axes.iter().map(|(name, all)| Dimension::new(name, all.len())).collect();
    dimensions.push(Dimension::new("point", 2));
    let shape: Vec<usize> = dimensions.iter().map(|d| d.len).collect();
    let value = |k| axes.iter().zip(unravel(k, &shape)).map(|((_, all), k)| all[k]).sum();
    let u = Array::in_memory("u", dimensions, (0..shape.iter().product()).map(value).collect());
    let positions = [list("lat", "point", &[10.0, 20.0]), list("lon", "point", &[0.0, 50.0])];
    let coordinates = axes.iter().map(|(name, all)| list(name, name, all));
    [u.clone(), u.renamed("v")].into_iter().chain(positions).chain(coordinates).collect()
}

fn changed(mut arrays: Vec<Array>, name: &str, change: impl Fn(Array) -> Array) -> Vec<Array> {
    arrays.iter_mut().filter(|a| a.name == name).for_each(|a| *a = change(a.clone()));
    arrays
}

fn read(files: Vec<(&str, Vec<Array>)>) -> Result<Reader> {
    read_within(files, 1 << 30)
}

fn read_within(files: Vec<(&str, Vec<Array>)>, limit: u64) -> Result<Reader> {
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| name.into()).collect();
    let files: std::collections::HashMap<PathBuf, _> = (files.into_iter())
        .map(|(name, arrays)| (name.into(), Dataset::new(name.into(), true, arrays, Vec::new())))
        .collect();
    let open = move |path: &Path| Ok(files[path].clone());
    Input::new(join(&paths, open, limit)?, 1 << 30, Hints::default())?.field()
}

fn first_values(mut reader: Reader) -> Vec<f64> {
    (0..reader.layout().slice_count()).map(|k| reader.read(k).unwrap()[0].re[0]).collect()
}

#[track_caller]
fn assert_refused(files: Vec<(&str, Vec<Array>)>, words: &[&str]) {
    let message = read(files).err().expect("a refusal").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn times_interleave_and_falling_levels_stay_so() {
    let file = |times: &[f64], levels: &[f64]| wind(&[("time", times), ("level", levels)]);
    let reader = read(vec![
        ("c", file(&[1.0, 2.0, 3.0], &[10.0])),
        ("b", file(&[2.0], &[30.0, 20.0])),
        ("a", file(&[1.0, 3.0], &[30.0, 20.0])),
    ])
    .unwrap();
    assert!(reader.place(0, 7, 1).starts_with("a: variable \"u\", index [1, 1, 1]"));
    assert_eq!(first_values(reader), [31.0, 21.0, 11.0, 32.0, 22.0, 12.0, 33.0, 23.0, 13.0]);
}

#[test]
fn single_values_become_axes_unless_they_follow_from_others() {
    let file = |time: f64, member: f64| {
        let arrays = wind(&[("time", &[time]), ("member", &[member])]);
        let single = |array: Array| {
            let count = array.dimensions.iter().filter(|d| d.name != "point").count();
            (0..count).fold(array, |array, _| array.at(0, 0))
        };
        let valid = Array::in_memory("valid_time", Vec::new(), vec![time + 0.5]);
        let arrays = arrays.into_iter().map(single).chain([valid]).collect();
        changed(arrays, "u", |u| with(u, "coordinates", "time member valid_time"))
    };
    let files = [("a", 2.0, 10.0), ("b", 1.0, 20.0), ("c", 1.0, 10.0), ("d", 2.0, 20.0)];
    let files = files.map(|(name, time, member)| (name, file(time, member)));
    let reader = read(files.to_vec()).unwrap();
    assert_eq!(reader.layout().axes[0].companions[0].values, [1.5, 2.5]);
    assert_eq!(first_values(reader), [11.0, 21.0, 12.0, 22.0]);
    assert_refused(files[..3].to_vec(), &["a has time = 2", "b has member = 20", "no file"]);
}

#[test]
fn times_and_their_bounds_get_one_origin() {
    let file = |time: f64, units: &'static str| {
        let mut arrays = wind(&[("time", &[time])]);
        let along = vec![Dimension::new("time", 1), Dimension::new("ends", 2)];
        arrays.push(Array::in_memory("limits", along, vec![time, time + 1.0]));
        changed(arrays, "time", |time| with(with(time, "units", units), "bounds", "limits"))
    };
    let (late, early) = (file(7.0, "hours since 2000-03-01"), file(1.0, "days since 2000-02-27"));
    let reader = read(vec![("b", late.clone()), ("a", early.clone())]).unwrap();
    let (layout, time) = (reader.layout(), &reader.layout().axes[0]);
    assert_eq!(layout.slice_name(1), "time = 2000-03-01T07:00:00");
    assert_eq!(time.values, [24.0, 79.0]);
    assert_eq!(time.companions[0].values, [24.0, 48.0, 79.0, 80.0]);

    let again = file(24.0, "hours since 2000-02-27");
    assert_refused(vec![("a", early.clone()), ("b", again)], &["a and b overlap"]);
    let other = changed(late, "time", |time| with(time, "calendar", "noleap"));
    assert_refused(vec![("a", early), ("b", other)], &["a and b", "calendars"]);
}

#[test]
fn files_that_do_not_fit_are_refused_by_name() {
    let day = |time: f64| wind(&[("time", &[time])]);
    let moved = changed(day(2.0), "lon", |_| list("lon", "point", &[0.0, 51.0]));
    assert_refused(vec![("a", day(1.0)), ("b", moved)], &["a and b", "\"lon\""]);
    let knots = changed(day(2.0), "v", |v| with(v, "units", "knots"));
    assert_refused(vec![("a", day(1.0)), ("b", knots)], &["a and b", "knots"]);
    assert_refused(vec![("a", wind(&[])), ("b", wind(&[]))], &["a and b overlap"]);
    assert_refused(vec![("a", day(1.0)), ("b", day(f64::NAN))], &["b: \"time\""]);
    let without = |name, time| day(time).into_iter().filter(|a| a.name != name).collect();
    let files = [("u1", "v", 1.0), ("u2", "v", 2.0), ("v1", "u", 1.0), ("v3", "u", 3.0)];
    let files = files.map(|(path, name, time)| (path, without(name, time)));
    assert_refused(files.to_vec(), &["u1, u2", "v1, v3", "times"]);
}

#[test]
fn tiles_take_their_positions_from_the_grid_file_of_their_number() {
    let data = |value: f64| {
        let arrays = wind(&[("time", &[value])]).into_iter();
        arrays.filter(|array| array.name != "lat" && array.name != "lon").collect::<Vec<_>>()
    };
    let grid = |lat: f64| vec![list("lat", "point", &[lat; 2]), list("lon", "point", &[0.0, 50.0])];
    let mut files = vec![
        ("b.tile2", data(2.0)),
        ("a.tile1", data(1.0)),
        ("a.tile2", data(1.0)),
        ("b.tile1", data(2.0)),
        ("grid.tile2", grid(20.0)),
        ("grid.tile1", grid(10.0)),
    ];
    let reader = read(files.clone()).unwrap();
    let sites = reader.layout().sites.degrees();
    assert_eq!(sites, [[0.0, 10.0], [50.0, 10.0], [0.0, 20.0], [50.0, 20.0]]);
    assert!(reader.place(0, 1, 2).starts_with("b.tile2: "));
    assert_eq!(first_values(reader), [1.0, 2.0]);
    files.pop();
    assert_refused(files.clone(), &["grid.tile2", "same tiles"]);
    files[4].0 = "grid";
    assert_refused(files, &["grid files"]);
}

#[test]
fn the_times_of_all_files_together_must_fit_in_memory() {
    let file =
        |k: u16| wind(&[("time", &Vec::from_iter((0..1000).map(|t| f64::from(1000 * k + t))))]);
    let join = |count| {
        read_within(
            ["a", "b", "c", "d", "e", "f"].into_iter().zip((0..count).map(file)).collect(),
            1 << 20,
        )
    };
    assert_eq!(join(2).unwrap().layout().slice_count(), 2000);
    assert!(join(6).is_err_and(|error| error.to_string().contains("join fewer")));
}

#[test]
fn a_forecast_is_set_against_the_time_for_which_it_is_valid() {
    let dated = |arrays| changed(arrays, "time", |a| with(a, "units", "hours since 2020-01-01"));
    let named = |name| move |array| with(array, "standard_name", name);
    let forecast = dated(wind(&[("time", &[0.0]), ("step", &[24.0, 48.0])]));
    let forecast = changed(forecast, "time", named("forecast_reference_time"));
    let forecast =
        changed(forecast, "step", |a| with(named("forecast_period")(a), "units", "hours"));
    let layout = |arrays| read(vec![("a", arrays)]).unwrap().layout().clone();
    let against = |times: &[f64]| {
        layout(forecast.clone()).counterparts(&layout(dated(wind(&[("time", times)]))))
    };
    assert_eq!(against(&[48.0, 24.0]).unwrap(), [1, 0]);
    assert!(against(&[0.0, 24.0]).is_err());
}
