//! Meridians, parallels, their labels and the edge of a map.

use crate::canvas::{Anchor, Canvas, INK};
use crate::projection::{Frame, Projection, point_at};
use crate::window::clip;

const FAINT: [u8; 4] = [60, 66, 76, 80];
/// Vertices nearer than this many points on the page add nothing to a line.
const FINEST: f64 = 0.8;

pub(crate) fn draw(canvas: &mut Canvas, frame: &Frame) {
    match frame.view.projection {
        Projection::Region { longitude, .. } => of_region(canvas, frame, longitude),
        projection => of_globe(canvas, frame, projection),
    }
    let edge: Vec<_> = frame.view.outline().into_iter().map(|place| frame.place(place)).collect();
    canvas.stroke(&[edge], INK, 1.2);
}

/// The least and the greatest longitude and latitude in the frame, with longitudes near `middle`.
fn ranges(frame: &Frame, middle: f64) -> [[f64; 2]; 2] {
    let ([width, height], steps) =
        (frame.view.extent(), || (-50..=50).map(|k| f64::from(k) / 50.0));
    let places = steps().flat_map(|x| steps().map(move |y| [x * width, y * height]));
    let mut ranges = [[f64::MAX, f64::MIN]; 2];
    for [x, y, z] in places.filter_map(|place| frame.view.unproject(place)) {
        let lon = middle + (y.atan2(x).to_degrees() - middle + 180.0).rem_euclid(360.0) - 180.0;
        for (range, angle) in ranges.iter_mut().zip([lon, z.atan2(x.hypot(y)).to_degrees()]) {
            *range = [range[0].min(angle), range[1].max(angle)];
        }
    }
    for (end, pole) in [-90.0, 90.0].into_iter().enumerate() {
        if frame.project(point_at(0.0, pole)).is_some() {
            (ranges[0], ranges[1][end]) = ([-180.0, 180.0], pole);
        }
    }
    ranges
}

/// Round angles within a range, of which there are at most eight, and the decimals that they need.
fn round_angles([low, high]: [f64; 2]) -> (Vec<f64>, usize) {
    let fine =
        (1..=5).rev().flat_map(|d| [1.0, 2.0, 5.0].map(|k| (k / 10_f64.powi(d), d as usize)));
    let mut steps = fine.chain([1.0, 2.0, 5.0, 10.0, 20.0, 30.0].map(|step| (step, 0)));
    let (step, decimals) = steps.find(|(step, _)| 8.0 * step > high - low).unwrap_or((45.0, 0));
    let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
    (multiples.map(|k| k as f64 * step).collect(), decimals)
}

/// Meridians are labelled where they meet the bottom of the frame, and parallels at its left.
fn of_region(canvas: &mut Canvas, frame: &Frame, middle: f64) {
    let (ranges, [half_width, half_height]) = (ranges(frame, middle), frame.half_size());
    let [left, bottom] = [frame.centre[0] - half_width, frame.centre[1] + half_height];
    for (axis, letters) in [['E', 'W'], ['N', 'S']].into_iter().enumerate() {
        let (angles, decimals) = round_angles(ranges[axis]);
        let [from, to] = ranges[1 - axis];
        // Around a pole, the first meridian is also the last.
        let count = angles.len() - usize::from(axis == 0 && ranges[0] == [-180.0, 180.0]);
        for &angle in &angles[..count] {
            // A little beyond the range, so that the line reaches the frame.
            let along = (-2..=362).map(|k| from + (to - from) * f64::from(k) / 360.0);
            let at = |x: f64| if axis == 0 { [angle, x.clamp(-90.0, 90.0)] } else { [x, angle] };
            let mut lines = Vec::new();
            trace(frame, along.map(at), &mut lines);
            canvas.stroke(&lines, FAINT, 0.6);
            let text = label(angle, decimals, letters);
            for &[x, y] in lines.iter().flat_map(|line| [&line[0], &line[line.len() - 1]]) {
                if axis == 0 && (y - bottom).abs() < 0.01 {
                    canvas.text(&text, [x, y + 12.0], 11.0, Anchor::Middle);
                } else if axis == 1 && (x - left).abs() < 0.01 {
                    canvas.text(&text, [x - 6.0, y], 11.0, Anchor::End);
                }
            }
        }
    }
}

fn of_globe(canvas: &mut Canvas, frame: &Frame, projection: Projection) {
    let mut lines = Vec::new();
    for lon in (0..360).step_by(30) {
        trace(frame, (-180..=180).map(|i| [lon.into(), f64::from(i) * 0.4999]), &mut lines);
    }
    for lat in (-60..=60).step_by(30) {
        trace(frame, (0..=720).map(|i| [f64::from(i) / 2.0, lat.into()]), &mut lines);
    }
    canvas.stroke(&lines, FAINT, 0.6);

    let Projection::Global { longitude } = projection else { return };
    for lat in (-60..=60).step_by(30) {
        if let Some([x, y]) = frame.project(point_at(longitude - 179.99, lat.into())) {
            let gap = 6.0 + f64::from(lat).abs() / 10.0;
            canvas.text(&label(lat.into(), 0, ['N', 'S']), [x - gap, y], 11.0, Anchor::End);
        }
    }
    for lon in (-120..=180).step_by(60) {
        let on_edge = (f64::from(lon) - longitude).to_radians().cos() < -0.9999;
        if let (false, Some([x, y])) = (on_edge, frame.project(point_at(lon.into(), -89.99))) {
            canvas.text(&label(lon.into(), 0, ['E', 'W']), [x, y + 12.0], 11.0, Anchor::Middle);
        }
    }
}

/// Adds the pieces of a curve of longitudes and latitudes, cut where it is hidden, leaves the frame
/// or crosses the seam.
pub(crate) fn trace(
    frame: &Frame,
    curve: impl Iterator<Item = [f64; 2]>,
    lines: &mut Vec<Vec<[f64; 2]>>,
) {
    let places: Vec<_> = curve.map(|[lon, lat]| frame.view.place_of(point_at(lon, lat))).collect();
    let visible = |pair: &[Option<[f64; 2]>]| {
        let [a, b] = [pair[0]?, pair[1]?];
        match frame.view.projection {
            Projection::Region { half_size, .. } => clip([a, b], half_size),
            // A jump of 50 points across the page is a crossing of the seam.
            _ => ((a[0] - b[0]).abs() * frame.zoom < 50.0).then_some([a, b]),
        }
    };
    let segments: Vec<_> = places.windows(2).filter_map(visible).collect();
    for piece in segments.chunk_by(|first, next| first[1] == next[0]) {
        let mut line: Vec<_> = piece.iter().map(|[start, _]| frame.place(*start)).collect();
        line.dedup_by(|[x, y], [kept_x, kept_y]| (*x - *kept_x).hypot(*y - *kept_y) < FINEST);
        line.push(frame.place(piece[piece.len() - 1][1]));
        lines.push(line);
    }
}

fn label(degrees: f64, decimals: usize, [positive, negative]: [char; 2]) -> String {
    let degrees = (degrees + 180.0).rem_euclid(360.0) - 180.0;
    let size = format!("{:.decimals$}", degrees.abs());
    match size.parse() {
        Ok(0.0 | 180.0) => format!("{size}°"),
        _ => format!("{size}°{}", if degrees > 0.0 { positive } else { negative }),
    }
}
