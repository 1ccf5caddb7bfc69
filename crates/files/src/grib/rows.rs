//! Grids of rows on circles of latitude. Headers round their angles, so these are worked out anew.

use super::geometry::{
    ALTERNATING, BY_COLUMNS, Geometry, Mapping, NORTHWARD, REGRID, Run, STAGGERED, WESTWARD,
};
use super::octets::damaged;
use favest_io::{Result, fail};

/// The finest Gaussian grid that ECMWF defines. The latitudes take time of order N².
const MAX_GAUSSIAN: u64 = 8000;

/// How far an angle may be off, in degrees. Much GRIB 2 was made from the millidegrees of GRIB 1.
const ROUNDING: f64 = 1.001e-3;

/// Points on circles of latitude, as a header gives them.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Rows {
    pub width: u64,
    pub height: u64,
    /// For each row of a reduced grid, the points on its whole circle. Otherwise empty.
    pub counts: Vec<u64>,
    pub point_count: Option<u64>,
    /// The number of Gaussian latitudes between a pole and the equator.
    pub gaussian: Option<u64>,
    /// The unit of the angles, as a fraction of a degree.
    pub unit: [u64; 2],
    /// The latitudes and the longitudes of the first and the last point.
    pub lats: [i64; 2],
    pub lons: [i64; 2],
    /// The step between longitudes.
    pub increment: Option<u64>,
    pub scanning: u8,
}

impl Rows {
    pub fn degrees(&self, angle: i64) -> f64 {
        angle as f64 * self.unit[0] as f64 / self.unit[1] as f64
    }

    pub fn geometry(&self) -> Result<Geometry> {
        let is_reduced = !self.counts.is_empty();
        if self.scanning & STAGGERED != 0 || (is_reduced && self.scanning & BY_COLUMNS != 0) {
            fail!("has the scanning mode {}, which is not supported; {REGRID}", self.scanning);
        }
        let lats = self.latitudes()?;
        let (lons, shape) = if is_reduced {
            let lons = self.reduced_longitudes()?;
            let count = lons.iter().map(|run| run.len).sum();
            (lons, vec![count])
        } else {
            (vec![self.longitudes()?], vec![self.height as usize, self.width as usize])
        };
        let count = shape.iter().product::<usize>() as u64;
        if count == 0 || self.point_count.is_some_and(|stated| stated != count) {
            return Err(damaged("has a grid whose rows do not add up to its number of points"));
        }
        let ring_count = self.gaussian.map(|n| 2 * n as usize);
        Ok(Geometry {
            lats,
            ring_count,
            lons,
            scanning: self.scanning,
            is_reduced,
            mapping: Mapping::Plain,
            is_grid_relative: false,
            shape,
        })
    }

    fn latitudes(&self) -> Result<Run> {
        let ([first, last], len) = (self.lats.map(|lat| self.degrees(lat)), self.height as usize);
        let sign = if self.scanning & NORTHWARD == 0 { -1.0 } else { 1.0 };
        if len > 1 && (last - first) * sign <= 0.0 {
            fail!(
                "has latitudes from {first} to {last} but a scanning mode that says otherwise; \
                 correct jScansPositively or the latitudes with grib_set"
            );
        }
        let gaps = len.saturating_sub(1);
        let Some(n) = self.gaussian else {
            let edge = sign * (90.0 - 90.0 / len as f64);
            let is_centred = (first + edge).abs().max((last - edge).abs()) < ROUNDING;
            return Ok(match is_centred {
                true => Run::new(-edge, sign * 180.0, len, len),
                false => Run::new(first, last - first, gaps, len),
            });
        };
        if n > MAX_GAUSSIAN {
            fail!("lies on a Gaussian grid of N = {n}, but the limit is {MAX_GAUSSIAN}");
        }
        // Ring k has the colatitude π (k + 3/4) / (2N + 1/2), to within 0.02 rings.
        let rings = [first, last].map(|lat| (90.0 - lat) / 180.0 * (2.0 * n as f64 + 0.5) - 0.75);
        let is_ring =
            |k: &f64| (k - k.round()).abs() < 0.2 && (0.0..2.0 * n as f64).contains(&k.round());
        if !rings.iter().all(is_ring) || (rings[1].round() - rings[0].round()).abs() != gaps as f64
        {
            return Err(damaged("has latitudes that are not those of its Gaussian grid"));
        }
        Ok(Run::new(rings[0].round(), -sign, 1, len))
    }

    /// The direction of the rows, their first longitude, and the angle to the last.
    fn extent(&self) -> (f64, f64, f64) {
        let [first, last] = self.lons.map(|lon| self.degrees(lon));
        let sign = if self.scanning & WESTWARD == 0 { 1.0 } else { -1.0 };
        let span = (last - first) * sign;
        let span = if span < 0.0 { span.rem_euclid(360.0) } else { span };
        let wraps = first.max(first + sign * span) > 360.0 + ROUNDING;
        (sign, if wraps { first - 360.0 } else { first }, span)
    }

    fn longitudes(&self) -> Result<Run> {
        let ((sign, first, mut span), len) = (self.extent(), self.width as usize);
        if len < 2 {
            return Ok(Run::new(first, 0.0, 1, len));
        }
        let (gaps, step) = ((len - 1) as f64, 360.0 / len as f64);
        let stated = self.increment.filter(|&step| step > 0).map(|step| self.degrees(step as i64));
        if span == 0.0 {
            // The last point is the first meridian again, or alternating rows end where they began.
            span = stated.filter(|_| self.scanning & ALTERNATING != 0).map_or(360.0, |s| s * gaps);
        }
        if (span + step - 360.0).abs() > 2.0 * ROUNDING {
            // Increments are often rounded coarsely, so only a gross misfit tells of a wrong header.
            if stated.is_some_and(|stated| (stated - span / gaps).abs() > 0.1 * stated + 1e-3) {
                fail!(
                    "has longitudes that do not fit their increment and scanning mode; correct \
                 iScansNegatively, the increment or the longitudes with grib_set"
                );
            }
            return Ok(Run::new(first, sign * span, len - 1, len));
        }
        let halves = (2.0 * first / step).round();
        let mut run = Run::new(first, sign * 360.0, len, len);
        if (halves * step / 2.0 - first).abs() < ROUNDING {
            run.first = halves * 180.0;
        }
        Ok(run)
    }

    fn reduced_longitudes(&self) -> Result<Vec<Run>> {
        let (sign, first, span) = self.extent();
        let longest = self.counts.iter().copied().max().unwrap_or(0);
        // Some octahedral grids state the last longitude of the regular grid with the same N.
        let coarsest = self.gaussian.map_or(longest, |n| longest.min(4 * n)).max(1);
        let is_global = span + 360.0 / coarsest as f64 > 360.0 - 2.0 * ROUNDING;
        if self.gaussian.is_none() && !is_global {
            fail!("lies on a thinned regional grid, which is not supported in GRIB; {REGRID}");
        }
        // GRIB 2 has the digits to tell a point on a region's edge from one just outside it.
        let margin = 1.001 * self.degrees(1).min(1e-3);
        let row = |&count: &u64| {
            let (len, per_degree) = (count as usize, count as f64 / 360.0);
            if self.gaussian.is_none() || len == 0 {
                return Run::new(first, sign * 360.0, len, len);
            }
            // The points of a Gaussian row are those of its whole circle, which starts at 0°.
            let start = ((sign * first - margin) * per_degree).ceil() + 0.0;
            let end = ((sign * first + span + margin) * per_degree).floor();
            let len = if is_global { len } else { len.min((end - start + 1.0) as usize) };
            Run { first: sign * start * 360.0, span: sign * 360.0, parts: count as f64, len }
        };
        Ok(self.counts.iter().map(row).collect())
    }
}
