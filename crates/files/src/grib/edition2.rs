//! The headers of GRIB 2.

use super::centres::{self, ECMWF};
use super::grid::Grid;
use super::messages::Index;
use super::octets::{Octets, damaged};
use super::packing::{Packed, Packing};
use super::parameters::Parameter;
use super::product::{self, Date, Level, PRESSURE, Product, SURFACE, TO_NETCDF};
use super::projection::{Earth, IAU_1965, Kind, OLD_SPHERE, Projected};
use super::rows::Rows;
use super::spectral::triangle;
use super::statistics::{Keeps, Process};
use favest_io::Result;

/// Adds the fields of the message at `start`, and returns the end of its data.
pub(super) fn add_message(index: &mut Index, start: u64) -> Result<u64> {
    let head = index.read(start..start + 16)?;
    let end = index.end_of_data(start, head.unsigned(9, 8)?)?;
    let disorder = || damaged("its sections are out of order");
    let (mut date, mut shared_grid, mut next_product, mut packing) = (None, None, None, None);
    let (mut bitmap, mut last_bitmap) = (None, None);
    let (mut centre, mut archived, mut radius) = (0, Process::default(), None);
    let (mut position, mut previous) = (start + 16, 0);
    while position < end {
        let section_head = index.read(position..position + 5)?;
        let (len, number) = (section_head.unsigned(1, 4)?, section_head.byte(5)?);
        if len < 5 || len > end - position {
            return Err(damaged("its sections do not fit its length"));
        }
        if number != previous + 1 && !matches!((previous, number), (1, 3) | (7, 2..=4)) {
            return Err(disorder());
        }
        let range = position..position + len;
        (position, previous) = (range.end, number);
        match number {
            1 => {
                let section = index.read(range)?;
                date = Some(read_date(&section, 13)?);
                centre = centres::of_codes(section.unsigned(6, 2)?, section.unsigned(8, 2)?);
            }
            // ECMWF's local section has the type of its archive (ecCodes' grib2/local.98.def).
            2 if centre == ECMWF && len >= 11 => {
                let kind = index.read(range.start..range.start + 11)?.unsigned(10, 2)?;
                archived = u8::try_from(kind).map(Process::of_mars_type).unwrap_or_default();
            }
            2 => {}
            3 => {
                let section = index.read(range)?;
                shared_grid = Some(index.share(grid(&section)?)?);
                radius =
                    earth(&section).ok().flatten().map(|[a, b]| (2.0 * a as f64 + b as f64) / 3e3);
            }
            4 => {
                let date = date.ok_or_else(disorder)?;
                let mut product = product(centre, head.byte(7)?, date, &index.read(range)?)?;
                // The type matters only where the template leaves out that this is no plain field.
                if product.process.keeps == Keeps::All && archived.keeps != Keeps::All {
                    product.process = product.process.then(archived.clone());
                }
                next_product = Some(Product { radius, ..product });
            }
            5 => packing = Some(Packing::Edition2 { representation: range }),
            6 => match index.read(range.start..range.start + len.min(6))?.byte(6)? {
                255 => bitmap = None,
                254 => bitmap = Some(last_bitmap.clone().ok_or_else(disorder)?),
                _ => (bitmap, last_bitmap) = (Some(range.clone()), Some(range)),
            },
            _ => match (next_product.take(), shared_grid.clone(), packing.take()) {
                (Some(product), Some(grid), Some(packing)) => {
                    let packed = Packed { packing, bitmap: bitmap.take(), data: range };
                    index.push(product, grid, packed)?;
                }
                _ => return Err(disorder()),
            },
        }
    }
    if previous == 7 { Ok(end) } else { Err(disorder()) }
}

fn read_date(section: &Octets, first: usize) -> Result<Date> {
    Date::read(section.unsigned(first, 2)? as i64, section, first + 2, section.byte(first + 6)?)
}

/// The bit of the component flags (code table 3.3) for vectors along the grid's axes.
const GRID_RELATIVE: u8 = 0x08;

/// Code table 3.2.
fn earth(section: &Octets) -> Result<Option<Earth>> {
    let length = |first: usize, unit: f64| -> Result<Option<u64>> {
        let scale = 10_f64.powi(section.byte(first)?.into());
        let millimetres = section
            .optional(first + 1, 4)?
            .map(|value| (value as f64 * unit / scale).round() as u64);
        Ok(millimetres.filter(|&length| length > 0))
    };
    let radii = |unit| Ok(length(21, unit)?.zip(length(26, unit)?).map(Earth::from));
    Ok(match section.byte(15)? {
        0 => Some(OLD_SPHERE),
        1 => length(16, 1e3)?.map(|radius| [radius; 2]),
        2 => Some(IAU_1965),
        3 => return radii(1e6),
        4 | 5 | 10 => Some([6_378_137_000, 6_356_752_314]),
        6 => Some([6_371_229_000; 2]),
        7 => return radii(1e3),
        8 => Some([6_371_200_000; 2]),
        9 => Some([6_377_563_396, 6_356_256_909]),
        _ => None,
    })
}

/// The templates 3.10, 3.20 and 3.30.
fn projected(template: u64, section: &Octets) -> Result<Grid> {
    let angle = |first| section.signed(first, 4);
    // The first octets of the steps and of the scanning mode.
    let (kind, steps, scanning) = match template {
        10 if !matches!(section.optional(61, 4)?, None | Some(0)) => {
            return Ok(Grid::Other("an oblique Mercator grid"));
        }
        10 => (Kind::Mercator { parallel: angle(48)? }, 65, 60),
        20 => {
            let is_south = section.byte(64)? & 0x80 != 0;
            (Kind::Polar { meridian: angle(52)?, parallel: angle(48)?, is_south }, 56, 65)
        }
        _ => (Kind::Lambert { meridian: angle(52)?, parallels: [angle(66)?, angle(70)?] }, 56, 65),
    };
    let Some(earth) = earth(section)? else {
        return Ok(Grid::Other("a map of an Earth of unknown size"));
    };
    let counts = [section.unsigned(31, 4)?, section.unsigned(35, 4)?];
    if counts[0] * counts[1] != section.unsigned(7, 4)? {
        return Ok(Grid::UNKNOWN);
    }
    Ok(Grid::Projected(Projected {
        kind,
        earth,
        counts,
        steps: [section.signed(steps, 4)?, section.signed(steps + 4, 4)?].map(i64::unsigned_abs),
        first: [angle(43)?, angle(39)?],
        scanning: section.byte(scanning)?,
        is_grid_relative: section.byte(47)? & GRID_RELATIVE != 0,
    }))
}

fn grid(section: &Octets) -> Result<Grid> {
    let template = section.unsigned(13, 2)?;
    let gaussian = match template {
        0 | 1 => None,
        40 | 41 => Some(section.unsigned(68, 4)?),
        50 => return Ok(Grid::spectral(triangle(section, 15, 4)?)),
        51..=53 => return Ok(Grid::OtherHarmonics),
        10 | 20 | 30 => return projected(template, section),
        2 | 3 | 42 | 43 => return Ok(Grid::Other("a stretched grid")),
        32768 | 32769 => return Ok(Grid::Other("a rotated grid of NCEP's own kind")),
        12 => return Ok(Grid::Other("a transverse Mercator grid")),
        140 => return Ok(Grid::Other("a Lambert equal-area grid")),
        90 => return Ok(Grid::Other("a satellite's view")),
        100 | 101 => return Ok(Grid::Other("an icosahedral or unstructured grid")),
        150 => return Ok(Grid::Other("a HEALPix grid")),
        _ => return Ok(Grid::UNKNOWN),
    };
    let Some(height) = section.optional(35, 4)? else { return Ok(Grid::UNKNOWN) };
    let counts = match usize::from(section.byte(11)?) {
        0 => Vec::new(),
        size @ 1..=4 if section.byte(12)? < 3 => {
            let count = |row| section.unsigned(73 + size * row, size);
            (0..height as usize).map(count).collect::<Result<_>>()?
        }
        _ => return Ok(Grid::UNKNOWN),
    };
    let unit = match (section.optional(39, 4)?, section.optional(43, 4)?) {
        (Some(angle @ 1..), Some(parts @ 1..)) => [angle, parts],
        _ => [1, 1_000_000],
    };
    let has_increment = section.byte(55)? & 0x20 != 0;
    let rows = Rows {
        width: section.optional(31, 4)?.unwrap_or(0),
        height,
        counts,
        point_count: Some(section.unsigned(7, 4)?),
        gaussian,
        unit,
        lats: [section.signed(47, 4)?, section.signed(56, 4)?],
        lons: [section.signed(51, 4)?, section.signed(60, 4)?],
        increment: section.optional(64, 4)?.filter(|_| has_increment),
        scanning: section.byte(72)?,
    };
    Ok(match template {
        0 | 40 => Grid::Rows(rows),
        _ if section.signed(81, 4)? != 0 => Grid::TWISTED,
        _ => Grid::Rotated {
            rows,
            south_pole: [section.signed(77, 4)?, section.signed(73, 4)?],
            is_grid_relative: section.byte(55)? & GRID_RELATIVE != 0,
        },
    })
}

fn product(centre: u16, discipline: u8, date: Date, section: &Octets) -> Result<Product> {
    let parameter = Parameter::of_edition2([discipline, section.byte(10)?, section.byte(11)?]);
    let mut product = Product {
        parameter,
        by_codes: (parameter, String::new()),
        radius: None,
        level: Level::new(SURFACE, None),
        process: Process::default(),
        time: date.seconds(),
        step: 0,
        member: None,
        refusal: None,
    };
    // These templates start alike. Some go on to an interval, whose end starts at this octet.
    let template = section.unsigned(8, 2)?;
    let interval = match template {
        0 | 1 | 2 | 15 | 60 => None,
        8 => Some(35),
        11 => Some(38),
        12 => Some(37),
        61 => Some(45),
        _ => {
            product.process = Process::unknown("template", template);
            product.refusal = Some(format!(
                "has the product template 4.{template}, which is not supported; {TO_NETCDF}"
            ));
            return Ok(product);
        }
    };
    product.level = Level::new(section.byte(23)?.into(), surface(section, 23)?);
    if product.level.value.is_some() {
        product.level.other_side = surface(section, 29)?;
    }
    if let Some(first) = interval {
        product.step = read_date(section, first)?.seconds() - product.time;
        product.process = over_time(centre, section, first)?;
        product.by_codes.1 = Process::unknown("statistic", section.byte(first + 12)?).ending;
    } else {
        let unit = section.byte(18)?;
        match date.span(section.signed(19, 4)?, unit) {
            Some(step) => product.step = step,
            None => product.refusal = Some(product::unknown_time_unit(unit)),
        }
    }
    if matches!(template, 1 | 11 | 60 | 61) {
        product.member = Some(section.unsigned(36, 1)?);
    }
    if matches!(template, 2 | 12) {
        product.by_codes.1 += &Process::unknown("derived", section.byte(35)?).ending;
    }
    let further = match template {
        2 | 12 => Process::of_derived(centre, section.byte(35)?),
        15 => Process::of_processing(centre, section.byte(35)?).over_area(),
        _ => Process::default(),
    };
    product.process =
        product.process.then(further).then(Process::of_generating(centre, section.byte(12)?));
    Ok(product)
}

/// The statistics over the interval whose end starts at octet `first`. They may be nested, as in a
/// monthly mean of daily maxima. Each takes 12 octets, and the outermost comes first.
fn over_time(centre: u16, section: &Octets, first: usize) -> Result<Process> {
    let inner = (1..usize::from(section.byte(first + 7)?)).rev();
    let inner =
        inner.filter_map(|k| section.byte(first + 12 * (k + 1)).ok().filter(|&code| code != 255));
    let codes = inner.chain([section.byte(first + 12)?]);
    Ok(codes
        .map(|code| Process::of_processing(centre, code))
        .fold(Process::default(), Process::then))
}

/// The value of the surface whose kind is in octet `first`.
fn surface(section: &Octets, first: usize) -> Result<Option<f64>> {
    let kind = u16::from(section.byte(first)?);
    if kind == 255 || section.optional(first + 2, 4)?.is_none() {
        return Ok(None);
    }
    let scale = if section.byte(first + 1)? == 255 { 0 } else { section.signed(first + 1, 1)? };
    let exponent = -scale - if kind == PRESSURE { 2 } else { 0 };
    // Parsing rounds once, so a level has one value however it is scaled.
    Ok(format!("{}e{exponent}", section.signed(first + 2, 4)?).parse().ok())
}
