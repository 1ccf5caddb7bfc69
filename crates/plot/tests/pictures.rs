//! Pictures are read back and checked against what was drawn.

use favest_plot::{Chart, Figure, Map, Projection, Series};
use tiny_skia::Pixmap;

const GLOBE: Projection = Projection::Orthographic { longitude: 0.0, latitude: 0.0 };

/// A Fibonacci lattice.
fn points(count: u32) -> Vec<[f64; 3]> {
    let point = |i: f64| {
        let z = 1.0 - (2.0 * i + 1.0) / f64::from(count);
        let (sin, cos) = (i * 2.399_963_229_728_653).sin_cos();
        [(1.0 - z * z).sqrt() * cos, (1.0 - z * z).sqrt() * sin, z]
    };
    (0..count).map(f64::from).map(point).collect()
}

fn saved(figure: &Figure, name: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    figure.save(&folder.path().join(name)).unwrap();
    std::fs::read(folder.path().join(name)).unwrap()
}

#[test]
fn north_is_up_east_is_right_and_positive_is_red() {
    let points = points(2000);
    let values: Vec<f64> = points.iter().map(|[_, y, z]| y + z).collect();
    for projection in [GLOBE, Projection::Global { longitude: 0.0 }] {
        let map = Map::scalars(&points, &values).projection(projection);
        let image = Pixmap::decode_png(&saved(&Figure::new(1).with(map), "map.PNG")).unwrap();
        let redness = |x: u32, y: u32| {
            let pixel = image.pixel(image.width() * x / 100, image.height() * y / 100).unwrap();
            i32::from(pixel.red()) - i32::from(pixel.blue())
        };
        assert!(redness(72, 45) > 40 && redness(28, 45) < -40);
        assert!(redness(51, 20) > 40 && redness(51, 70) < -40);
    }
}

#[test]
fn arrows_of_an_eastward_wind_point_right() {
    let points = points(2000);
    let wind: Vec<_> = points.iter().map(|&[x, y, _]| [-y, x, 0.0]).collect();
    let figure = Figure::new(1).with(Map::vectors(&points, &wind).projection(GLOBE));
    let svg = String::from_utf8(saved(&figure, "wind.svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let shafts = document.descendants().find(|n| n.attribute("stroke-width") == Some("0.9"));
    let numbers = shafts.unwrap().attribute("d").unwrap().split(['M', 'L', ' ']);
    let numbers: Vec<f64> = numbers.filter_map(|number| number.parse().ok()).collect();
    assert!(numbers.len() > 4 * 200);
    for shaft in numbers.chunks(4) {
        assert!(shaft[2] > shaft[0] && (shaft[3] - shaft[1]).abs() < 0.2, "{shaft:?}");
    }
}

#[test]
fn a_chart_is_labelled_over_its_range_whatever_its_title() {
    let title = "<u & \"v\">";
    let curve = [[1.0, 1e-12], [3.0, 0.0], [10.0, f64::NAN], [100.0, 1e-4]];
    let chart = Chart::new(title, "degree\0", "").with(Series::line("wind", curve));
    let svg = String::from_utf8(saved(&Figure::new(1).with(chart), "chart.svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<_> = document.descendants().filter_map(|n| n.attribute("aria-label")).collect();
    for text in [title, "wind", "1", "100", "10⁻¹²", "10⁻⁴"] {
        assert!(texts.contains(&text), "{text} is not in {texts:?}");
    }
}

#[test]
fn degenerate_data_still_gives_a_picture() {
    let few = points(3);
    let mut figure = Figure::new(4).with(Chart::new("", "", "")).with(Map::points(&[]));
    for value in [0.0, -3.0, 1e-320, f64::MAX, f64::NAN] {
        figure = figure
            .with(Map::scalars(&few, &[value, -value, 0.0]).projection(GLOBE))
            .with(Map::vectors(&[few[0], [value; 3]], &[[value; 3]; 2]).projection(GLOBE))
            .with(Chart::new("", "", "").with(Series::dots("one", [[value, value]])));
    }
    let svg = String::from_utf8(saved(&figure, "odd.svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let attributes = document.descendants().flat_map(|node| node.attributes());
    assert!(attributes.filter(|a| a.name() != "href").all(|a| !a.value().contains("NaN")));
}

#[test]
fn other_extensions_are_refused() {
    let error = Figure::new(1).save("map.pdf".as_ref()).unwrap_err();
    assert_eq!(error.to_string(), "map.pdf: a picture's name must end in .png or .svg");
}
