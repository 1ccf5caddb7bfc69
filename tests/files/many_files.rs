//! A file for each day, as one data set.

use favest_files::{Description, Target, Writer};
use favest_meaning::layout::{Axis, Role};
use favest_meaning::{Quantity, Sites};

use super::*;

const CORNERS: [[f64; 2]; 6] =
    [[0.0, 0.0], [90.0, 0.0], [180.0, 0.0], [270.0, 0.0], [0.0, 80.0], [0.0, -80.0]];

/// A solid rotation whose speed at the equator is `day + 1`. The file counts from its own day.
fn write_day(folder: &Folder, day: usize) {
    let mut layout = Layout::list(Sites::Degrees(CORNERS.to_vec()), None);
    let units = format!("hours since 2001-{}-{}", 1 + day / 30, 1 + day % 30);
    let attributes = vec![("units".into(), units), ("calendar".into(), "360_day".into())];
    layout
        .axes
        .insert(0, Axis { values: vec![0.0], attributes, ..Axis::new(Role::Slice, "time", 1) });
    let target = Target::new(Some(&folder.path(&format!("{day}.nc"))), &[] as &[&Path]).unwrap();
    let quantities = ["u", "v"].map(|name| Quantity::new(name, None)).into();
    let mut writer = Writer::new(Description::new(target, layout, quantities), 1 << 30).unwrap();
    let u = CORNERS.map(|[_, lat]| (day + 1) as f64 * lat.to_radians().cos());
    writer.push(&[u, [0.0; 6]].map(|part| Values { re: part.to_vec(), im: None })).unwrap();
    writer.finish().unwrap();
}

#[cfg(unix)]
#[test]
fn more_files_are_joined_than_may_be_open() {
    let folder = Folder::new();
    (0..150).for_each(|day| write_day(&folder, day));
    let run = |options: &str| {
        let line = format!("ulimit -n 32 && exec \"$0\" helmholtz [0-9]*.nc --degree 1 {options}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &line, env!("CARGO_BIN_EXE_favest")]).current_dir(folder.0.path());
        shell.output().unwrap()
    };
    printed("150 files", run("-o out.nc"), 0);
    let (layout, slices) = folder.variables("out.nc", &["u_div_free"]);
    assert_eq!(layout.slice_name(149), "time = 2001-05-30");
    let speeds: Vec<f64> = slices.iter().map(|slice| slice[0].re[0]).collect();
    assert_close(&speeds, &(1..=150).map(f64::from).collect::<Vec<_>>(), 1e-6, "speeds");
    let message = printed("a slice too far", run("--slice time=150"), 1).err;
    assert!(message.contains("(150 files)") && message.len() < 300, "{message}");
}

#[test]
fn tables_are_joined_by_a_column_that_all_their_rows_share() {
    let folder = Folder::new();
    for (name, date, u) in [("a.csv", "2020-01-02", 2), ("b.csv", "2020-01-01", 1)] {
        let rows = CORNERS.map(|[lon, lat]| format!("{date},{lat},{lon},{u},0\n"));
        folder.write(name, format!("date,lat,lon,u,v\n{}", rows.concat()));
    }
    let input = favest_files::open(&["a.csv", "b.csv"].map(|name| folder.path(name)), 1 << 30);
    let reader = input.unwrap().field().unwrap();
    assert_says(&reader.place(0, 1, 2), &["a.csv: line 4"]);
    let (layout, slices) = slices(reader);
    assert_eq!(layout.slice_name(0), "date = 2020-01-01");
    assert_eq!([slices[0][0].re[0], slices[1][0].re[0]], [1.0, 2.0]);
    folder.refuses("helmholtz a.csv b.csv a.csv", &["a.csv and a.csv overlap", "2020-01-02"]);
}

#[test]
fn a_zarr_store_gets_the_lines_that_read_it() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("wind")).unwrap();
    folder.write("wind/zarr.json", "{}");
    for path in ["wind", "wind/zarr.json"] {
        let lines = ["ds = xarray.open_zarr(\"wind\")\n", "favest.helmholtz(ds)"];
        folder.refuses(&format!("helmholtz {path}"), &lines);
    }
}

#[test]
fn members_with_and_without_a_leading_zero_are_joined() {
    let folder = Folder::new();
    for member in ["08", "09", "10"] {
        let table = wind_table(random_points(20)).replace('\n', &format!(",{member}\n"));
        folder.write(&format!("{member}.csv"), table.replacen(member, "member", 1));
    }
    for (files, members) in [("09.csv 08.csv", ["08", "09"]), ("10.csv 09.csv", ["9", "10"])] {
        folder.run(&format!("fit {files} -L 1 -o c.nc"));
        let layout = open(&folder.path("c.nc")).coefficients().unwrap().layout().clone();
        assert_eq!([0, 1].map(|k| layout.slice_name(k)), members.map(|m| format!("member = {m}")));
    }
}
