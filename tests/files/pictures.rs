//! `plot` and the picture of `spectrum`.

use super::*;

#[test]
fn each_kind_of_input_gives_its_own_picture() {
    let folder = Folder::new();
    folder.quiet("helmholtz @winds/classic.nc -o parts.nc");
    let mut pictures = Vec::new();
    for line in [
        "plot @only_u.nc @only_v.nc",
        "plot @winds/classic.nc --slice time=1 --globe -40,30",
        "plot @refused/fill.nc --slice 1 --meridian 180",
        "plot parts.nc",
        "plot parts.nc --variables vorticity",
        "plot parts.nc --variables u_curl_free,v_curl_free",
        "plot @written/coefficients.mat",
        "plot healpix:2",
        "spectrum @winds/classic.nc",
    ] {
        folder.quiet(&format!("{line} -o picture.png"));
        let picture = std::fs::read(folder.path("picture.png")).unwrap();
        assert!(picture.starts_with(b"\x89PNG") && !pictures.contains(&picture), "{line}");
        pictures.push(picture);
    }
    assert_says(&folder.run("plot parts.nc -o map.svg").err, &["first of 2 slices", "--slice"]);
    assert!(folder.text("map.svg").contains("<svg"));
    folder.refuses("plot parts.nc --variables psi -o map.png", &["\"psi\"", "\"stream_function\""]);
    folder.refuses("plot parts.nc -o map.jpg", &[".png or .svg"]);
}

#[test]
fn a_region_is_framed_unless_a_global_map_is_asked_for() {
    let folder = Folder::new();
    let points = (0..11 * 21).map(|k| [f64::from(k % 21), f64::from(40 + k / 21)]);
    folder.write("region.csv", wind_table(points));
    folder.quiet("plot region.csv -o region.svg");
    folder.quiet("plot region.csv --meridian 0 -o globe.svg");
    assert_says(&folder.text("region.svg"), &["44°N", "10°E"]);
    assert_says(&folder.text("globe.svg"), &["60°S", "120°W"]);
}
