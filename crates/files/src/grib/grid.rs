//! Where the values of a message lie. Headers round their angles, so these are worked out anew.

use super::octets::damaged;
use super::projection::{Projected, Projection};
use favest::Rule;
use favest_io::{Error, Result, fail};

// The bits of the scanning mode.
const WESTWARD: u8 = 0x80;
const NORTHWARD: u8 = 0x40;
const BY_COLUMNS: u8 = 0x20;
const ALTERNATING: u8 = 0x10;
const STAGGERED: u8 = 0x0e;

/// The finest Gaussian grid that ECMWF defines. The latitudes take time of order N².
const MAX_GAUSSIAN: u64 = 8000;

/// How far an angle may be off, in degrees. Much GRIB 2 was made from the millidegrees of GRIB 1.
const ROUNDING: f64 = 1.001e-3;

const REGRID: &str = "bring it onto a latitude–longitude grid first, with winds turned to east \
                      and north (wgrib2 does both with -new_grid_winds earth -new_grid)";

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Grid {
    Rows(Rows),
    /// Rows about a rotated pole.
    Rotated {
        rows: Rows,
        /// The true longitude and latitude of the grid's south pole, in the unit of the rows.
        south_pole: [i64; 2],
        is_grid_relative: bool,
    },
    Projected(Projected),
    Spectral,
    /// A grid that is not supported, as a message names it.
    Other(&'static str),
}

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

/// Evenly spaced angles: `(first + k·span) / parts`, which is exact where it can be.
#[derive(Clone, Copy)]
struct Run {
    first: f64,
    span: f64,
    parts: f64,
    len: usize,
}

impl Run {
    fn new(first: f64, span: f64, parts: usize, len: usize) -> Self {
        let parts = parts.max(1) as f64;
        Self { first: first * parts, span, parts, len }
    }

    fn at(self, k: usize) -> f64 {
        (self.first + k as f64 * self.span) / self.parts
    }
}

/// What the coordinates of a grid's rows and columns mean.
#[derive(Clone, Copy)]
pub(super) enum Mapping {
    /// True latitudes and longitudes.
    Plain,
    /// Latitudes and longitudes about a north pole at this true longitude and latitude.
    Rotated([f64; 2]),
    /// Metres along y and x.
    Projected(Projection),
}

/// A grid that has been checked.
pub(super) struct Geometry {
    /// Degrees, metres, or on a Gaussian grid the numbers of the rings from the north.
    lats: Run,
    ring_count: Option<usize>,
    /// One for all rows, or on a reduced grid one for each.
    lons: Vec<Run>,
    scanning: u8,
    pub is_reduced: bool,
    pub mapping: Mapping,
    /// Whether vectors have their components along axes that do not point east and north.
    pub is_grid_relative: bool,
    /// Latitudes and longitudes, or the points of a reduced grid.
    pub shape: Vec<usize>,
}

impl Grid {
    pub const UNKNOWN: Self = Self::Other("a grid of an uncommon kind");
    /// Centres disagree on the sense of this angle, which is nearly always zero.
    pub const TWISTED: Self = Self::Other("a rotated grid with an angle of rotation");

    /// An error is the rest of a sentence about a variable on this grid.
    pub fn geometry(&self) -> Result<Geometry> {
        match self {
            Self::Rows(rows) => rows.geometry(),
            Self::Rotated { rows, .. } if !rows.counts.is_empty() => {
                Self::Other("a reduced rotated grid").geometry()
            }
            Self::Rotated { rows, south_pole, is_grid_relative } => {
                let [lon, lat] = south_pole.map(|angle| rows.degrees(angle));
                let mapping = Mapping::Rotated([lon - 180.0, -lat]);
                Ok(Geometry { mapping, is_grid_relative: *is_grid_relative, ..rows.geometry()? })
            }
            Self::Projected(grid) => grid.geometry(),
            Self::Spectral => fail!(
                "is spectral (spherical harmonic coefficients), which is not supported; bring it \
                 onto a grid with `cdo sp2gp`, after `cdo dv2uv` if winds are wanted from \
                 vorticity and divergence"
            ),
            Self::Other(name) => fail!("lies on {name}, which is not supported in GRIB; {REGRID}"),
        }
    }
}

impl Projected {
    fn geometry(&self) -> Result<Geometry> {
        let Self { scanning, is_grid_relative, .. } = *self;
        if scanning & STAGGERED != 0 {
            fail!("has the scanning mode {scanning}, which is not supported; {REGRID}");
        }
        if self.counts.contains(&0) || self.steps.contains(&0) {
            return Err(damaged("has a grid without points, or without a distance between them"));
        }
        let (projection, first) = Projection::of(self)?;
        let grows = [scanning & WESTWARD == 0, scanning & NORTHWARD != 0];
        let [x, y] = [0, 1].map(|k| {
            let step = self.steps[k] as f64 / 1e3;
            Run::new(first[k], if grows[k] { step } else { -step }, 1, self.counts[k] as usize)
        });
        Ok(Geometry {
            lats: y,
            ring_count: None,
            lons: vec![x],
            scanning,
            is_reduced: false,
            mapping: Mapping::Projected(projection),
            is_grid_relative,
            shape: vec![y.len, x.len],
        })
    }
}

impl Rows {
    fn degrees(&self, angle: i64) -> f64 {
        angle as f64 * self.unit[0] as f64 / self.unit[1] as f64
    }

    fn geometry(&self) -> Result<Geometry> {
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

impl Geometry {
    pub fn point_count(&self) -> usize {
        self.shape.iter().product()
    }

    /// Equal for grids that have the same points in the same order, whatever their headers.
    pub fn identity(&self) -> Vec<u64> {
        let runs = [&self.lats].into_iter().chain(&self.lons);
        let numbers = runs.flat_map(|run| [run.first + 0.0, run.span, run.parts, run.len as f64]);
        let kind = [
            self.ring_count.unwrap_or(0) as u64,
            self.scanning.into(),
            self.is_grid_relative.into(),
        ];
        let mapping = match self.mapping {
            Mapping::Plain => Vec::new(),
            Mapping::Rotated(pole) => pole.to_vec(),
            Mapping::Projected(projection) => projection.parameters().to_vec(),
        };
        kind.into_iter().chain(numbers.chain(mapping).map(f64::to_bits)).collect()
    }

    /// The coordinate of each row, or on a reduced grid of each point.
    pub fn latitudes(&self) -> Result<Vec<f64>> {
        let rings = self.ring_count.map(gaussian_latitudes).transpose()?;
        let rows = (0..self.lats.len).map(|row| match &rings {
            Some(rings) => rings[self.lats.at(row) as usize],
            None => self.lats.at(row),
        });
        Ok(match self.is_reduced {
            true => rows.zip(&self.lons).flat_map(|(lat, run)| vec![lat; run.len]).collect(),
            false => rows.collect(),
        })
    }

    /// The coordinates of one column and one row of a projected grid.
    pub fn metres(&self, column: usize, row: usize) -> [f64; 2] {
        [self.lons[0].at(column), self.lats.at(row)]
    }

    /// The coordinate of each column, or on a reduced grid of each point.
    pub fn longitudes(&self) -> Vec<f64> {
        self.lons.iter().flat_map(|run| (0..run.len).map(|k| run.at(k))).collect()
    }

    /// Brings the values of a message into rows that all run the same way.
    pub fn in_rows(&self, mut values: Vec<f64>) -> Vec<f64> {
        let (height, by_columns) = (self.lats.len, self.scanning & BY_COLUMNS != 0);
        if self.scanning & ALTERNATING != 0 {
            let (mut start, mut line) = (0, 0);
            while start < values.len() {
                let len = if by_columns { height } else { self.lons[line % self.lons.len()].len };
                if line % 2 == 1 {
                    values[start..start + len].reverse();
                }
                (start, line) = (start + len, line + 1);
            }
        }
        if by_columns {
            let width = self.lons[0].len;
            values = (0..values.len()).map(|k| values[k % width * height + k / width]).collect();
        }
        values
    }
}

/// An even number of Gaussian latitudes, from north to south. The halves mirror each other exactly.
fn gaussian_latitudes(count: usize) -> Result<Vec<f64>> {
    let rule = Rule::gauss_legendre_grid(count, 1).map_err(|e| Error::new(e.to_string()))?;
    let north = rule.angles().take(count / 2).map(|[_, colatitude]| 90.0 - colatitude.to_degrees());
    let north: Vec<f64> = north.collect();
    Ok(north.iter().copied().chain(north.iter().rev().map(|lat| -lat)).collect())
}
