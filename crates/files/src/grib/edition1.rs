//! The headers of GRIB 1.

use std::ops::Range;

use super::centres::{self, ECMWF, JMA, NCEP};
use super::grid::Grid;
use super::messages::Index;
use super::octets::{Octets, damaged};
use super::packing::{Packed, Packing};
use super::parameters::Parameter;
use super::product::{
    self, ALTITUDE, Date, HEIGHT, HYBRID, Level, ONLY_EDITION_1, PRESSURE, PV_SURFACE, Product,
    SEA_LEVEL, SIGMA, SOIL, THETA,
};
use super::projection::{IAU_1965, Kind, OLD_SPHERE, Projected};
use super::rows::Rows;
use super::spectral::triangle;
use super::statistics::{Process, Step};
use favest_io::Result;

/// Adds the field of the message at `start`, and returns the end of its data.
pub(super) fn add_message(index: &mut Index, start: u64) -> Result<u64> {
    let mut len = index.read(start..start + 8)?.unsigned(5, 3)?;
    let mut position = start + 8;
    let mut next_section = || -> Result<Range<u64>> {
        let first = position;
        position += index.read(first..first + 3)?.unsigned(1, 3)?;
        Ok(first..position)
    };
    let definition = index.read(next_section()?)?;
    let flags = definition.byte(8)?;
    let grid = match flags & 0x80 {
        0 => Grid::Other("a grid that the file names but does not describe"),
        _ => grid(&index.read(next_section()?)?)?,
    };
    let bitmap = (flags & 0x40 != 0).then(&mut next_section).transpose()?;
    let mut data = next_section()?;
    // ECMWF counts a message of over 8 MB in units of 120 bytes, and puts the excess in place of
    // the length of the data.
    let is_large = len & 0x80_0000 != 0 && data.end - data.start < 120;
    if is_large {
        len = ((len & 0x7f_ffff) * 120 + 4).saturating_sub(data.end - data.start);
    }
    let end = index.end_of_data(start, len)?;
    if is_large {
        data.end = end;
    }
    if data.end > end || data.end < data.start + 11 {
        return Err(damaged("its sections do not fit its length"));
    }
    let packing = Packing::Edition1 { decimal_scale: definition.signed(27, 2)? as i32 };
    let grid = index.share(grid)?;
    index.push(product(&definition)?, grid, Packed { packing, bitmap, data })?;
    Ok(end)
}

/// The bits of the resolution and component flags (code table 7).
const OBLATE: u8 = 0x40;
const GRID_RELATIVE: u8 = 0x08;
/// The latitude at which a polar stereographic grid has its stated step, in millionths of a degree.
const POLAR_TRUE_SCALE: i64 = 60_000_000;

fn projected(section: &Octets) -> Result<Grid> {
    let angle = |first| Ok::<_, favest_io::Error>(1000 * section.signed(first, 3)?);
    let (kind, steps) = match section.byte(6)? {
        1 => (Kind::Mercator { parallel: angle(24)? }, 29),
        3 => (Kind::Lambert { meridian: angle(18)?, parallels: [angle(29)?, angle(32)?] }, 21),
        _ => {
            let is_south = section.byte(27)? & 0x80 != 0;
            (Kind::Polar { meridian: angle(18)?, parallel: POLAR_TRUE_SCALE, is_south }, 21)
        }
    };
    let flags = section.byte(17)?;
    Ok(Grid::Projected(Projected {
        kind,
        earth: if flags & OBLATE == 0 { OLD_SPHERE } else { IAU_1965 },
        counts: [section.unsigned(7, 2)?, section.unsigned(9, 2)?],
        // Some centres give a step the sign of its direction, which the scanning mode has too.
        steps: [section.signed(steps, 3)?, section.signed(steps + 3, 3)?]
            .map(|metres| 1000 * metres.unsigned_abs()),
        first: [angle(14)?, angle(11)?],
        scanning: section.byte(28)? & 0xe0,
        is_grid_relative: flags & GRID_RELATIVE != 0,
    }))
}

fn grid(section: &Octets) -> Result<Grid> {
    let kind = section.byte(6)?;
    let gaussian = match kind {
        0 | 10 => None,
        4 | 14 => Some(section.unsigned(26, 2)?),
        50 => return Ok(Grid::spectral(triangle(section, 7, 2)?)),
        60 | 70 | 80 => return Ok(Grid::OtherHarmonics),
        1 | 3 | 5 => return projected(section),
        13 => return Ok(Grid::Other("an oblique Lambert grid")),
        20 | 24 | 30 | 34 => return Ok(Grid::Other("a stretched grid")),
        _ => return Ok(Grid::UNKNOWN),
    };
    let Some(height) = section.optional(9, 2)? else { return Ok(Grid::UNKNOWN) };
    let width = section.optional(7, 2)?;
    let mut counts = Vec::new();
    if width.is_none() {
        let first = usize::from(section.byte(5)?) + 4 * usize::from(section.byte(4)?);
        let count = |row| section.unsigned(first + 2 * row, 2);
        counts = (0..height as usize).map(count).collect::<Result<_>>()?;
    }
    let has_increments = section.byte(17)? & 0x80 != 0;
    let rows = Rows {
        width: width.unwrap_or(0),
        height,
        counts,
        point_count: None,
        gaussian,
        unit: [1, 1000],
        lats: [section.signed(11, 3)?, section.signed(18, 3)?],
        lons: [section.signed(14, 3)?, section.signed(21, 3)?],
        increment: section.optional(24, 2)?.filter(|_| has_increments),
        scanning: section.byte(28)? & 0xe0,
    };
    Ok(match kind {
        0 | 4 => Grid::Rows(rows),
        _ if section.unsigned(40, 3)? != 0 => Grid::TWISTED,
        _ => Grid::Rotated {
            rows,
            south_pole: [section.signed(36, 3)?, section.signed(33, 3)?],
            is_grid_relative: section.byte(17)? & GRID_RELATIVE != 0,
        },
    })
}

fn product(section: &Octets) -> Result<Product> {
    let centre = centres::of_codes(section.unsigned(5, 1)?, section.unsigned(26, 1)?);
    let (parameter, height) = Parameter::of_edition1(centre, section.byte(4)?, section.byte(9)?);
    let level = match height {
        Some(height) => Level::new(HEIGHT, Some(height)),
        None => level(section)?,
    };
    let year = (i64::from(section.byte(25)?) - 1) * 100 + i64::from(section.byte(13)?);
    let date = Date::read(year, section, 14, 0)?;
    let [first, second] = [section.byte(19)?, section.byte(20)?].map(i64::from);
    let (step, over_time) = Process::of_time_range(centre, section.byte(21)?);
    let count = match step {
        Step::Zero => 0,
        Step::P1 => first,
        Step::P2 => second,
        Step::MinusP2 => -second,
        Step::Both => 256 * first + second,
    };
    let unit = section.byte(18)?;
    let step = match unit {
        13 => Some(count * 900),
        14 => Some(count * 1800),
        254 => Some(count),
        _ => date.span(count, unit),
    };
    let mut process = over_time.then(local_process(centre, section));
    // The parameters that are extremes by definition, such as the highest gust, have no names.
    if centre == ECMWF && matches!(parameter, Parameter::Known(_)) {
        process = process.with_range_as_extreme();
    }
    let member = if centre == ECMWF && section.0.len() >= 52 { member(section)? } else { None };
    let refusal = step.is_none().then(|| product::unknown_time_unit(unit));
    let (time, step) = (date.seconds(), step.unwrap_or(0));
    let numbered = Parameter::Edition1([section.byte(4)?, section.byte(9)?]);
    let by_codes = (numbered, Process::unknown("range", section.byte(21)?).ending);
    Ok(Product { parameter, level, process, by_codes, radius: None, time, step, member, refusal })
}

/// The statistic that a centre's own part of the section states, from octet 41 on.
fn local_process(centre: u16, section: &Octets) -> Process {
    match (centre, section.0.get(40..44)) {
        // JMA's first local definition is a copy of ECMWF's.
        (ECMWF, Some(&[_, _, kind, _])) | (JMA, Some(&[1, _, kind, _])) => {
            Process::of_mars_type(kind)
        }
        (NCEP, Some(&[1, _, _, product])) => Process::of_ncep_product(product),
        _ => Process::default(),
    }
}

/// The member of an ensemble, by ECMWF's local definition (ecCodes' grib1/local.98.*.def).
fn member(section: &Octets) -> Result<Option<u64>> {
    Ok(match section.byte(41)? {
        // The size of the ensemble follows the member. Both are zero if there is none.
        1 | 18 | 26..=28 | 30 | 31 | 36 | 37 | 40 if section.unsigned(50, 2)? > 0 => {
            Some(section.unsigned(50, 1)?)
        }
        12 | 15 | 16 | 23 => Some(section.unsigned(50, 2)?),
        _ => None,
    })
}

/// Code table 3, in the terms of GRIB 2.
fn level(section: &Octets) -> Result<Level> {
    let value = section.unsigned(11, 2)? as f64;
    let layer = |kind, divisor: f64| -> Result<Level> {
        let [top, bottom] = [section.byte(11)?, section.byte(12)?].map(|x| f64::from(x) / divisor);
        Ok(Level { kind, value: Some(top), other_side: Some(bottom) })
    };
    let (kind, value) = match u16::from(section.byte(10)?) {
        kind @ (1..=9 | 100 | 160 | 200) => (kind, value),
        102 => (SEA_LEVEL, value),
        103 => (ALTITUDE, value),
        105 => (HEIGHT, value),
        107 => (SIGMA, value / 1e4),
        109 => (HYBRID, value),
        111 => (SOIL, value / 100.0),
        113 => (THETA, value),
        117 => (PV_SURFACE, value / 1e9),
        210 if section.unsigned(5, 1)? == ECMWF.into() => (PRESSURE, value / 100.0),
        110 => return layer(HYBRID, 1.0),
        112 => return layer(SOIL, 100.0),
        kind @ (101 | 104 | 106 | 108 | 114 | 116 | 120 | 121 | 128 | 141) => {
            return layer(ONLY_EDITION_1 + kind, 1.0);
        }
        kind => (ONLY_EDITION_1 + kind, value),
    };
    Ok(Level::new(kind, Some(value)))
}
