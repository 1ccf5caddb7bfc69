//! A field's parameter, time and level, in the same terms for both editions.

use super::octets::{Octets, damaged};
use super::parameters::Parameter;
use super::statistics::Process;
use favest_io::Result;

// Kinds of level, by their numbers in code table 4.5 of GRIB 2.
pub(super) const SURFACE: u16 = 1;
pub(super) const ATMOSPHERE: u16 = 10;
pub(super) const PRESSURE: u16 = 100;
pub(super) const SEA_LEVEL: u16 = 101;
pub(super) const ALTITUDE: u16 = 102;
pub(super) const HEIGHT: u16 = 103;
pub(super) const SIGMA: u16 = 104;
pub(super) const HYBRID: u16 = 105;
pub(super) const SOIL: u16 = 106;
pub(super) const THETA: u16 = 107;
pub(super) const ABOVE_GROUND: u16 = 108;
pub(super) const PV_SURFACE: u16 = 109;
pub(super) const GENERALISED: u16 = 150;
pub(super) const DEPTH: u16 = 160;
pub(super) const WHOLE_COLUMN: u16 = 200;
/// Added to the number of a kind of level that only GRIB 1 has.
pub(super) const ONLY_EDITION_1: u16 = 1000;

#[derive(Clone, Copy)]
pub(super) struct Level {
    pub kind: u16,
    /// In the units of GRIB 2, but pressure in hPa.
    pub value: Option<f64>,
    /// The other side of a layer.
    pub other_side: Option<f64>,
}

impl Level {
    pub fn new(kind: u16, value: Option<f64>) -> Self {
        // The kinds below 20 and mean sea level are single surfaces, whatever value they carry.
        let has_value = kind >= 20 && ![SEA_LEVEL, WHOLE_COLUMN].contains(&kind);
        Self { kind, value: value.filter(|_| has_value), other_side: None }
    }
}

pub(super) struct Product {
    pub parameter: Parameter,
    pub level: Level,
    pub process: Process,
    /// The mean radius of the Earth in metres, if the message states its own.
    pub radius: Option<f64>,
    /// The parameter and the ending of the statistic as their codes alone would name them.
    pub by_codes: (Parameter, String),
    /// The time of the analysis, in seconds since 1970.
    pub time: i64,
    /// Seconds from `time` to the forecast, or to the end of its interval.
    pub step: i64,
    pub member: Option<u64>,
    /// Why the field cannot be placed, as the rest of a sentence about its variable.
    pub refusal: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Date {
    months: i64,
    seconds_into_month: i64,
}

impl Date {
    /// The month, day, hour and minute are the octets from `first` on.
    pub fn read(year: i64, section: &Octets, first: usize, second: u8) -> Result<Self> {
        let bytes = section.tail(first, 4)?;
        let [month, day, hour, minute] = [0, 1, 2, 3].map(|k| i64::from(bytes[k]));
        if !(1..=12).contains(&month) || !(1..=31).contains(&day) || hour > 24 || minute > 59 {
            return Err(damaged("its date is not valid"));
        }
        let seconds_into_month = (((day - 1) * 24 + hour) * 60 + minute) * 60 + i64::from(second);
        Ok(Self { months: 12 * year + month - 1, seconds_into_month })
    }

    /// Seconds since 1970 in the proleptic Gregorian calendar.
    pub fn seconds(self) -> i64 {
        let (year, month) = (self.months.div_euclid(12), self.months.rem_euclid(12) + 1);
        favest_meaning::layout::calendar::start_of_month(year, month) + self.seconds_into_month
    }

    /// The seconds in `count` units of code table 4.4 from this date on.
    pub fn span(self, count: i64, unit: u8) -> Option<i64> {
        let months = |n: i64| Self { months: self.months + n, ..self }.seconds() - self.seconds();
        Some(match unit {
            _ if count == 0 => 0,
            0 => count * 60,
            1 => count * 3600,
            2 => count * 86_400,
            3 => months(count),
            4 => months(12 * count),
            10 => count * 3 * 3600,
            11 => count * 6 * 3600,
            12 => count * 12 * 3600,
            13 => count,
            _ => return None,
        })
    }
}

pub(super) fn unknown_time_unit(unit: u8) -> String {
    format!("counts its forecast time in unit {unit}, which is not supported; {TO_NETCDF}")
}

pub(super) const TO_NETCDF: &str = "convert it to NetCDF, as with `cdo -f nc copy in.grib out.nc`";
