//! The Earth's coastlines, from Natural Earth. `data/coastlines.py` describes the format.

use crate::canvas::Canvas;
use crate::graticule::trace;
use crate::projection::Frame;

const OUTLINE: &[u8] = include_bytes!("../data/coastlines.bin");
/// The outline has a vertex every few kilometres, so it would mislead on a map that reaches less
/// far from its middle than this many radii, or 30 km.
const SMALLEST_MAP: f64 = 0.005;

/// Each line's longitudes and latitudes in degrees.
fn lines() -> Vec<Vec<[f64; 2]>> {
    let pair = |bytes: &[u8]| [0, 2].map(|k| i16::from_le_bytes([bytes[k], bytes[k + 1]]));
    let pairs: Vec<[i16; 2]> = OUTLINE.chunks(4).map(pair).collect();
    let degrees = |pair: &[i16; 2]| pair.map(|hundredths| f64::from(hundredths) / 100.0);
    pairs.split(|pair| pair[0] == i16::MIN).map(|line| line.iter().map(degrees).collect()).collect()
}

pub(crate) fn draw(canvas: &mut Canvas, frame: &Frame) {
    if frame.view.extent().iter().all(|&half| half < SMALLEST_MAP) {
        return;
    }
    let mut pieces = Vec::new();
    for line in lines() {
        trace(frame, line.into_iter(), &mut pieces);
    }
    // Islands that are smaller than the line is wide would only be specks.
    pieces.retain(|piece| piece.len() > 3 || piece[0] != piece[piece.len() - 1]);
    canvas.stroke(&pieces, [70, 52, 36, 215], 0.75);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::projection::{dot, point_at};

    #[test]
    fn capes_are_on_the_coast_and_the_open_sea_is_not() {
        let distance = |lon, lat| {
            let cosines =
                lines().concat().into_iter().map(|[x, y]| dot(point_at(x, y), point_at(lon, lat)));
            cosines.fold(-1.0, f64::max).acos().to_degrees()
        };
        // Cape Agulhas, Cape York, and Point Nemo, which is 24° from any land.
        assert!(distance(20.0, -34.83) < 0.5 && distance(142.53, -10.69) < 0.5);
        assert!(distance(-123.39, -48.88) > 20.0);
    }
}
