//! Meridians, parallels, their labels and the edge of a map.

use crate::canvas::{Anchor, Canvas, INK};
use crate::projection::{Frame, Projection, point_at};

pub(crate) fn draw(canvas: &mut Canvas, frame: &Frame, projection: Projection) {
    let mut lines = Vec::new();
    for lon in (0..360).step_by(30) {
        trace(frame, (-180..=180).map(|i| [lon.into(), f64::from(i) * 0.4999]), &mut lines);
    }
    for lat in (-60..=60).step_by(30) {
        trace(frame, (0..=720).map(|i| [f64::from(i) / 2.0, lat.into()]), &mut lines);
    }
    canvas.stroke(&lines, [60, 66, 76, 80], 0.6);
    let edge: Vec<_> = frame.view.outline().into_iter().map(|place| frame.place(place)).collect();
    canvas.stroke(&[edge], INK, 1.2);

    let Projection::Global { longitude } = projection else { return };
    for lat in (-60..=60).step_by(30) {
        if let Some([x, y]) = frame.project(point_at(longitude - 179.99, lat.into())) {
            let gap = 6.0 + f64::from(lat).abs() / 10.0;
            canvas.text(&label(lat, ['N', 'S']), [x - gap, y], 11.0, Anchor::End);
        }
    }
    for lon in (-120..=180).step_by(60) {
        let on_edge = (f64::from(lon) - longitude).to_radians().cos() < -0.9999;
        if let (false, Some([x, y])) = (on_edge, frame.project(point_at(lon.into(), -89.99))) {
            canvas.text(&label(lon, ['E', 'W']), [x, y + 12.0], 11.0, Anchor::Middle);
        }
    }
}

/// Adds the pieces of a curve of longitudes and latitudes, cut where it is hidden or crosses the
/// seam.
pub(crate) fn trace(
    frame: &Frame,
    curve: impl Iterator<Item = [f64; 2]>,
    lines: &mut Vec<Vec<[f64; 2]>>,
) {
    let places: Vec<_> = curve.map(|[lon, lat]| frame.project(point_at(lon, lat))).collect();
    // A jump of 50 points across the page is a crossing of the seam.
    let pieces = places.chunk_by(|a, b| a.zip(*b).is_some_and(|(a, b)| (a[0] - b[0]).abs() < 50.0));
    lines.extend(pieces.filter(|p| p.len() > 1).map(|p| p.iter().flatten().copied().collect()));
}

fn label(degrees: i32, [positive, negative]: [char; 2]) -> String {
    match degrees {
        0 | 180 => format!("{degrees}°"),
        1.. => format!("{degrees}°{positive}"),
        _ => format!("{}°{negative}", -degrees),
    }
}
