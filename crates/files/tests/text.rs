//! Text as people save it.

mod common;

use common::{LIMIT, assert_refused, field, slices, with_file};
use favest_io::Result;
use favest_meaning::{Layout, Sites, Values};

const PLAIN: &str = "lat,lon,u,v\n-10.5,20,1.25,0.001\n30,140.25,-2,4\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<(Layout, Vec<Vec<Values>>)> {
    with_file("wind.csv", bytes, |path| field(&[path]))
}

fn coefficients(rows: &str) -> Result<(Layout, Vec<Vec<Values>>)> {
    let text = format!("l,m,curl_free_re,curl_free_im,div_free_re,div_free_im\n{rows}");
    with_file("c.csv", text, |path| slices(favest_files::open(&[path], LIMIT)?.coefficients()?))
}

#[track_caller]
fn assert_is_plain(bytes: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let (layout, slices) = read(bytes).unwrap_or_else(|error| panic!("{error}\n{shown}"));
    assert_eq!(layout.sites(), &Sites::Degrees(vec![[20.0, -10.5], [140.25, 30.0]]), "{shown}");
    let real = |re: [f64; 2]| Values { re: re.into(), im: None };
    assert_eq!(slices, [[real([1.25, -2.0]), real([0.001, 4.0])]], "{shown}");
    assert_eq!(layout.weights(), None);
}

#[test]
fn encodings_and_line_ends() {
    for mark in ["", "\u{feff}"] {
        for end in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", PLAIN.replace('\n', end));
            assert_is_plain(&text);
            assert_is_plain(text.trim_end());
            assert_is_plain(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
            assert_is_plain(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        }
    }
    assert_is_plain([b"Z\xfcrich, 47\xb0N\n", PLAIN.as_bytes(), b"\x1a"].concat());
}

#[test]
fn delimiters_and_decimal_commas() {
    for delimiter in ["\t", " ", "   ", " \t", ";", " , ", "|"] {
        assert_is_plain(PLAIN.replace(',', delimiter));
    }
    for delimiter in [";", "\t", " "] {
        assert_is_plain(PLAIN.replace(',', delimiter).replace('.', ","));
    }
    assert_is_plain(
        "\"lat\",\"lon\",\"u\",\"v\"\n\"-10,5\",20,\"1,25\",\"0,001\"\n30,\"140,25\",-2,4\n",
    );
    assert_is_plain(PLAIN.replace('\n', ",,\n"));
}

#[test]
fn headers_in_any_case_order_and_wording() {
    assert_is_plain("VWND,Longitude,UWND,Latitude\n0.001,20,1.25,-10.5\n4,140.25,-2,30\n");
    for header in [
        "Lat (deg),Long [deg],Eastward wind (m/s),northward_wind (m/s)",
        "# lat lon u v",
        "% lat (deg) lon (deg) u (m/s) v (m/s)",
        "lat,lon,u,v\ndegrees_north,degrees_east,m s-1,m s-1",
        "lat,lon,u,v\n---,---,---,---",
    ] {
        assert_is_plain(PLAIN.replace("lat,lon,u,v", header));
    }
}

#[test]
fn titles_comments_blank_rows_and_extra_columns() {
    assert_is_plain(format!(
        "sep=,\nWind by lat and lon\n2020 01 02\n,,,\n\n{PLAIN}\n,,,\n# end\n"
    ));
    assert_is_plain(
        "lat,lon,u,v\n# lat and lon\n-10.5,20,1.25,0.001 # calm\n\nlat,lon,u,v\n30,140.25,-2,4\n",
    );
    assert_is_plain(
        ",name,lat,lon,u,v,w,time\n0,\"A, \"\"B\"\"\nC\",-10.5,20,1.25,0.001,7,12:00\n1,,30,140.25,-2,4,8,12:01\n",
    );
}

#[test]
fn numbers_as_fortran_and_typesetters_spell_them() {
    assert_is_plain("lat lon u v\n\u{2212}10.5 +20. .125d1 1.0D-3\n3E1 1.4025+002 -2 4\n");
}

#[test]
fn missing_cells_and_usual_fill_values_are_missing() {
    for cell in ["", "NaN", "NA", "#N/A", "inf", "-999", "-9999.0", "9.96921e36", "1e20"] {
        let (_, slices) = read(PLAIN.replace("1.25", cell)).unwrap();
        assert!(!slices[0][0].is_present(0) && slices[0][0].is_present(1), "{cell}");
    }
    let (_, slices) = read(PLAIN.replace("1.25", "-999").replace("-2", "800")).unwrap();
    assert_eq!(slices[0][0].re, [-999.0, 800.0]);
}

#[test]
fn columns_for_which_the_points_repeat_are_slices() {
    let text = "date,lat,lon,level,u,v\n\
        May,5,10,850,1,0\nMay,5,20,850,2,0\nMay,5,20,500,4,0\nMay,5,10,500,3,0\n\
        June,5,10,850,5,0\nJune,5,20,850,6,0\nJune,5,10,500,7,0\nJune,5,20,500,8,0\n";
    let (layout, slices) = read(text).unwrap();
    assert_eq!(layout.slice_name(3), "date = June, level = 500");
    let east: Vec<_> = slices.iter().map(|slice| slice[0].re.clone()).collect();
    assert_eq!(east, [[1.0, 2.0], [3.0, 4.0], [5.0, 6.0], [7.0, 8.0]]);
}

#[test]
fn faults_are_told_with_their_place() {
    let cases: &[(&str, &[&str])] = &[
        ("lat,lon,u,U,v\n1,2,3,4,5\n", &["ambiguous"]),
        ("lat,lon,u_re,u_im,v_re\n1,2,3,4,5\n", &["\"v_re\"", "other part"]),
        ("id,lat,lon,u,v\nA,1,2,3,4\nMean,1,2,3,4\n", &["line 3", "summary"]),
        ("1,2,3,4\n", &["line 1", "add a header"]),
        ("lat,lon,u,v\n", &["no rows"]),
        ("lat,lon,u,v\n1,2,3,4\n5,6,7", &["line 3", "truncated"]),
        ("lat,lon,u,v\n1,5,2,3,4\n", &["line 2", "decimal commas"]),
        ("lat,lon,u,v\n\n1,2,calm,4\n", &["line 3, column \"u\"", "\"calm\""]),
        ("lat,lon,u,v\nx,2,3,4\n5,6,7,8\n", &["line 2, column \"lat\""]),
        ("lat,lon,u,v\n#N/A,2,3,4\n5,6,7,8\n", &["line 2", "missing"]),
        ("lat,lon,u,v\n1,2,3+1j,4\n", &["u_re and u_im"]),
        ("lat,lon,u,v\n120,2,3,4\n", &["line 2", "no latitude"]),
        ("lat,lon,u,v\n-1.5,0.1,3,4\n1.5,6.2,3,4\n", &["radians"]),
        ("lat,lon,u,v,name\n1,2,3,4,\"A\n5,6,7,8,\"B\"\n", &["line 2", "quotation mark"]),
        ("lat;lon;u;v\n1;2;1,234;4\n", &["\"1,234\"", "ambiguous"]),
        ("lat;lon;u;v\n1,5;2;1.234;4\n", &["line 2", "one decimal mark"]),
        ("x,y,z,u,v,w\n1,0,0,1,2,3\n", &["ambiguous", "`variables=u,v,w"]),
        ("x,y,z,tx,ty,tz\n1,0,0,0,0,0\n6371,0,0,0,0,0\n", &["line 3", "unit sphere"]),
    ];
    for &(text, words) in cases {
        assert_refused(read(text), &[&["wind.csv"], words].concat());
    }
}

#[test]
fn coefficients_may_be_shuffled_or_sparse() {
    let (layout, slices) = coefficients("2,-1,1,2,3,4\n1,0,5,6,7,8\n").unwrap();
    assert_eq!(layout.sites(), &Sites::Harmonics(2));
    assert_eq!(slices[0][0].re, [0.0, 5.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    assert_eq!(slices[0][1].im.as_ref().unwrap()[4], 4.0);
    assert_refused(coefficients("1,-1,0,0,0,0\n1,0,0,0,0,0\n"), &["line 3", "truncated"]);
    assert_refused(coefficients("1,0,0,0,0,0\n1,0,0,0,0,0\n"), &["line 3", "twice"]);
    assert_refused(coefficients("1,2,0,0,0,0\n"), &["line 2", "no harmonic"]);
    assert_refused(coefficients("1e9,2,0,0,0,0\n"), &["line 2", "memory"]);
}

/// A table with a column `name`, whose row `k` has the label and the longitude that `row` gives.
fn labelled(name: &str, count: usize, row: impl Fn(usize) -> (String, usize)) -> String {
    let line = |k| format!("{},10,{},{k},0\n", row(k).0, row(k).1);
    format!("{name},lat,lon,u,v\n") + &(0..count).map(line).collect::<String>()
}

#[test]
fn slices_stay_apart_when_rows_are_absent_or_stations_move() {
    for name in ["level", "time", "member", "height", "anything"] {
        let (layout, slices) =
            read(labelled(name, 39, |k| ((k / 20).to_string(), k % 20))).unwrap();
        assert_eq!((layout.slice_count(), layout.site_count()), (2, 20), "{name}");
        assert!(slices[1][0].re[18] == 38.0 && slices[1][0].re[19].is_nan());
    }
    for name in ["level", "Date", "member", "pressure (hPa)"] {
        let (layout, slices) = read(labelled(name, 40, |k| ((k % 2).to_string(), k))).unwrap();
        let Sites::Degrees(sites) = layout.sites() else { panic!("not in degrees") };
        for (site, [lon, _]) in sites.iter().enumerate() {
            let own = *lon as usize % 2;
            assert!(slices[own][0].re[site] == *lon && !slices[1 - own][0].is_present(site));
        }
    }
}

#[test]
fn own_timestamps_stay_one_field_and_doubt_is_refused() {
    let reader = |text: &str, columns: Option<&[String]>| {
        with_file("a.csv", text, |path| {
            let slices_by = columns.map(<[String]>::to_vec);
            favest_files::open_with(
                &[path],
                LIMIT,
                favest_meaning::Hints { slices_by, ..Default::default() },
            )?
            .field()
        })
    };
    let own = reader(&labelled("time", 50, |k| (format!("12:{k:02}"), k)), None).unwrap();
    assert!(own.layout().slice_count() == 1 && own.notes()[0].contains("`slices_by=time"));
    let swath = labelled("time", 360, |k| ((k / 12).to_string(), k));
    assert_refused(reader(&swath, None), &["`slices_by=time", "`slices_by=none"]);
    assert_eq!(reader(&swath, Some(&[])).unwrap().layout().slice_count(), 1);
    assert_eq!(reader(&swath, Some(&["time".into()])).unwrap().layout().slice_count(), 30);
}

#[test]
fn labels_read_back_and_are_no_formulas() {
    let labels = ["#1", "ctl", "%2", "!", "//a", "=1+1", "'=2", "@A", "-x", "a \"b\"", "#c,d"];
    let cells = labels.map(favest_files::csv_cell);
    assert!(cells.iter().all(|cell| !cell.starts_with(['=', '+', '-', '@'])));
    let (layout, _) =
        read(labelled("run", 3 * labels.len(), |k| (cells[k / 3].clone(), k % 3))).unwrap();
    let found: Vec<_> =
        (0..layout.slice_count()).map(|k| layout.slice_coordinates(k).remove(0).1).collect();
    assert_eq!(found, labels);
    let (layout, _) = read("name,lat,lon,u,v\nA,1,2,3,4\n#B,5,6,7,8\nC,9,8,7,6\n").unwrap();
    assert_eq!(layout.site_count(), 2);
}

#[test]
fn labels_that_only_look_like_numbers_stay_text() {
    let labels = |name: &str, cells: [&str; 2], hours: [u8; 2]| {
        let rows = |k: usize| format!("{0},{1},0,0,1,2\n{0},{1},0,90,1,2\n", cells[k], hours[k]);
        let layout = read(format!("{name},step,lat,lon,u,v\n{}{}", rows(0), rows(1))).unwrap().0;
        let own = |k| layout.slice_labels(k).into_iter().find(|label| label.0 == name);
        Vec::from_iter((0..layout.slice_count()).filter_map(own).map(|label| label.1))
    };
    let long = ["12345678901234567890", "12345678901234567891"];
    for cells in [["1.1", "1.10"], ["007", "7"], ["007", "010"], long] {
        assert_eq!(labels("member", cells, [0, 0]), cells);
    }
    assert!(labels("level", ["850", "850.0"], [0, 6]).is_empty(), "one level is no axis");
    assert_eq!(labels("hour", ["00", "06"], [0, 0]), ["0", "6"]);
}

#[test]
fn quotes_in_a_heading_are_not_doubled() {
    let text = "lat,lon,\"6\"\" depth\"\n0,0,1\n0,90,2\n";
    let read =
        |path: &std::path::Path| favest_files::open(&[path], LIMIT)?.variables(&["6\" depth"]);
    assert_eq!(with_file("t.csv", text, read).unwrap().read(0).unwrap()[0].re, [1.0, 2.0]);
}
