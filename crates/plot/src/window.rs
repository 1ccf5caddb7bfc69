//! The rectangle that frames a part of the sphere.

use crate::projection::{Projection, View, dot, point_at};

/// Points that reach further than this from their middle, in degrees, get the global map. Shapes
/// there are stretched by a half.
const WIDEST: f64 = 70.0;
/// The room around the points, as a share of the longer side.
const MARGIN: f64 = 0.04;
/// The shorter side is at least this share of the longer one, and at least this many radii.
const NARROWEST: [f64; 2] = [0.4, 1e-5];
/// A lone station or two are best seen on the globe.
const FEWEST_POINTS: usize = 4;

/// The regional projection that shows all these points, unless they need the whole globe.
pub(crate) fn around(points: impl Iterator<Item = [f64; 3]> + Clone) -> Option<Projection> {
    points.clone().nth(FEWEST_POINTS - 1)?;
    let mut middle = points.clone().fold([0.0; 3], |sum, p| [0, 1, 2].map(|i| sum[i] + p[i]));
    let mut region = None;
    // The mean leans to where the points are dense. Each pass moves it to the middle of their box.
    for _ in 0..3 {
        let [x, y, z] = middle;
        let latitude = z.atan2(x.hypot(y)).to_degrees();
        // Around a pole no direction is up, so the prime meridian points down or up.
        let is_polar = latitude.abs() > 89.0;
        let longitude = if is_polar && region.is_none() { 0.0 } else { y.atan2(x).to_degrees() };
        let view = View::new(Projection::Region { longitude, latitude, half_size: [2.0; 2] });
        let (mut low, mut high) = ([f64::MAX; 2], [f64::MIN; 2]);
        for point in points.clone() {
            let place = view.place_of(point)?;
            for i in 0..2 {
                (low[i], high[i]) = (low[i].min(place[i]), high[i].max(place[i]));
            }
        }
        let reach = [0, 1].map(|i| high[i].max(-low[i]));
        let longer = reach[0].max(reach[1]);
        let least = (NARROWEST[0] * longer).max(NARROWEST[1]);
        let half_size = reach.map(|half| half.max(least) + 2.0 * MARGIN * longer);
        region = Some(Projection::Region { longitude, latitude, half_size });
        if is_polar {
            break;
        }
        middle = view.unproject([0, 1].map(|i| (low[i] + high[i]) / 2.0))?;
    }
    let Some(Projection::Region { longitude, latitude, .. }) = region else { return None };
    let is_near = |point| dot(point, point_at(longitude, latitude)) > WIDEST.to_radians().cos();
    region.filter(|_| points.clone().all(is_near))
}

/// The part of a segment that lies within a rectangle about the origin (Liang and Barsky, 1984).
pub(crate) fn clip([a, b]: [[f64; 2]; 2], half_size: [f64; 2]) -> Option<[[f64; 2]; 2]> {
    let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
    for i in 0..2 {
        // A segment that is parallel to these two sides gets infinities, which compare rightly.
        let [s, t] = [-half_size[i], half_size[i]].map(|side| (side - a[i]) / (b[i] - a[i]));
        (enters, leaves) = (enters.max(s.min(t)), leaves.min(s.max(t)));
    }
    let at = |t: f64| if t == 1.0 { b } else { [0, 1].map(|i| a[i] + t * (b[i] - a[i])) };
    (enters < leaves).then(|| [at(enters), at(leaves)])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(lons: [f64; 2], lats: [f64; 2]) -> Vec<[f64; 3]> {
        let along = |[a, b]: [f64; 2]| (0..=20).map(move |k| a + (b - a) * f64::from(k) / 20.0);
        along(lats).flat_map(|lat| along(lons).map(move |lon| point_at(lon, lat))).collect()
    }

    #[test]
    fn a_region_fills_its_frame() {
        let regions = [
            ([-10.0, 30.0], [35.0, 60.0]),
            ([179.9, 180.1], [-0.1, 0.1]),
            ([0.0, 360.0], [-90.0, -60.0]),
        ];
        for (lons, lats) in regions {
            let points = grid(lons, lats);
            let view = View::new(around(points.iter().copied()).unwrap());
            let xs: Vec<f64> = points.iter().map(|&p| view.project(p).unwrap()[0]).collect();
            let span = xs.iter().fold(f64::MIN, |a, &b| a.max(b))
                - xs.iter().fold(f64::MAX, |a, &b| a.min(b));
            assert!(span > 1.6 * view.extent()[0], "{lons:?} {lats:?}");
        }
    }

    #[test]
    fn a_band_and_the_globe_get_no_frame() {
        for lats in [[-20.0, 20.0], [0.0, 90.0], [-90.0, 90.0]] {
            assert_eq!(around(grid([0.0, 360.0], lats).into_iter()), None);
        }
    }

    #[test]
    fn segments_are_cut_at_the_frame() {
        assert_eq!(clip([[-4.0, 0.5], [4.0, 0.5]], [2.0, 1.0]), Some([[-2.0, 0.5], [2.0, 0.5]]));
        assert_eq!(clip([[-4.0, 1.5], [4.0, 1.5]], [2.0, 1.0]), None);
    }
}
