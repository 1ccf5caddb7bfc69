//! The parameters that have usual names. A path names a file of ecCodes' definitions.

use super::centres::{self, ANY, CPTEC, ECMWF, FMI, JMA, NCEP, SMHI, VIENNA};

/// A parameter, independent of the edition and the table that named it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Parameter {
    /// An index of [`KNOWN`].
    Known(usize),
    /// A table and a number in it.
    Edition1([u8; 2]),
    /// A discipline, a category and a number.
    Edition2([u8; 3]),
}

/// The short name, the CF standard name and the units; then the numbers in GRIB 2, in the WMO's
/// table of GRIB 1 and in ECMWF's table 128, or 0 where there is none.
type Entry = (&'static str, &'static str, &'static str, [u8; 3], u8, u8);

/// The first entries are pairs that make up a vector field.
const PAIRED: usize = 10;

#[rustfmt::skip]
const KNOWN: [Entry; 28] = [
    ("u", "eastward_wind", "m s-1", [0, 2, 2], 33, 131),
    ("v", "northward_wind", "m s-1", [0, 2, 3], 34, 132),
    ("vo", "atmosphere_relative_vorticity", "s-1", [0, 2, 12], 43, 138),
    ("d", "divergence_of_wind", "s-1", [0, 2, 13], 44, 155),
    ("ws", "wind_speed", "m s-1", [0, 2, 1], 32, 10),
    ("wdir", "wind_from_direction", "degree", [0, 2, 0], 31, 0),
    ("ucurr", "eastward_sea_water_velocity", "m s-1", [10, 1, 2], 49, 0),
    ("vcurr", "northward_sea_water_velocity", "m s-1", [10, 1, 3], 50, 0),
    ("strf", "atmosphere_horizontal_streamfunction", "m2 s-1", [0, 2, 4], 35, 1),
    ("vp", "atmosphere_horizontal_velocity_potential", "m2 s-1", [0, 2, 5], 36, 2),
    ("absv", "atmosphere_absolute_vorticity", "s-1", [0, 2, 10], 41, 0),
    ("pv", "ertel_potential_vorticity", "K m2 kg-1 s-1", [0, 2, 14], 4, 60),
    ("w", "lagrangian_tendency_of_air_pressure", "Pa s-1", [0, 2, 8], 39, 135),
    ("wz", "upward_air_velocity", "m s-1", [0, 2, 9], 40, 0),
    ("gust", "wind_speed_of_gust", "m s-1", [0, 2, 22], 0, 0),
    ("t", "air_temperature", "K", [0, 0, 0], 11, 130),
    ("pt", "air_potential_temperature", "K", [0, 0, 2], 13, 3),
    ("dpt", "dew_point_temperature", "K", [0, 0, 6], 17, 0),
    ("skt", "surface_temperature", "K", [0, 0, 17], 0, 235),
    ("sst", "sea_surface_temperature", "K", [10, 3, 0], 0, 34),
    ("q", "specific_humidity", "kg kg-1", [0, 1, 0], 51, 133),
    ("r", "relative_humidity", "%", [0, 1, 1], 52, 157),
    ("pres", "air_pressure", "Pa", [0, 3, 0], 1, 54),
    ("prmsl", "air_pressure_at_mean_sea_level", "Pa", [0, 3, 1], 2, 0),
    ("z", "geopotential", "m2 s-2", [0, 3, 4], 6, 129),
    ("gh", "geopotential_height", "m", [0, 3, 5], 7, 156),
    ("lsm", "land_binary_mask", "1", [2, 0, 0], 81, 172),
    ("pwat", "atmosphere_mass_content_of_water_vapor", "kg m-2", [0, 1, 3], 54, 137),
];

/// Whose numbers a table of GRIB 1 has for the [`KNOWN`] parameters.
enum Numbers {
    Wmo,
    /// Only these of the WMO's. The others differ in meaning or in units.
    WmoOnly(&'static [u8]),
    /// Those of ECMWF's table 128, except for these.
    EcmwfExcept(&'static [u8]),
}

/// The centre, its tables, and their numbers.
#[rustfmt::skip]
const TABLES: &[(u16, &[u8], Numbers)] = &[
    (ANY,   &[1, 2, 3],       Numbers::Wmo),                      // grib1/2.0.*.table
    (ANY,   &[253],           Numbers::Wmo),                      // HARMONIE: grib1/2.{82,233}.253.table
    (NCEP,  &[131, 132],      Numbers::Wmo),                      // The reanalyses: wgrib's tables
    (JMA,   &[200],           Numbers::Wmo),                      // grib1/2.34.200.table
    (SMHI,  &[129, 130, 133], Numbers::WmoOnly(&[33, 34])),       // grib1/2.82.*.table
    (CPTEC, &[254],           Numbers::WmoOnly(&[31, 32, 33, 34, 35, 36, 43, 44])), // grib1/2.46.254.table
    (ECMWF, &[128, 180, 190], Numbers::EcmwfExcept(&[])),         // grib1/2.98.*.table
    (ECMWF, &[160],           Numbers::EcmwfExcept(&[157, 207])), // grib1/2.98.160.table
    (ECMWF, &[170],           Numbers::EcmwfExcept(&[1, 2, 3])),  // grib1/2.98.170.table
];

/// Further numbers of GRIB 1, from grib1/localConcepts/*/name.def: the centre, the table and the
/// number; then the name, and the height in metres that the number implies.
#[rustfmt::skip]
const FURTHER: &[(u16, u8, u8, &str, Option<f64>)] = &[
    (ECMWF,  128, 165, "u",     Some(10.0)),
    (ECMWF,  128, 166, "v",     Some(10.0)),
    (ECMWF,  128, 207, "ws",    Some(10.0)),
    (ECMWF,  128, 167, "t",     Some(2.0)),
    (ECMWF,  128, 168, "dpt",   Some(2.0)),
    (ECMWF,  128, 134, "pres",  None),
    (ECMWF,  128, 151, "prmsl", None),
    (ECMWF,  228, 246, "u",     Some(100.0)),
    (ECMWF,  228, 247, "v",     Some(100.0)),
    (ECMWF,  228, 239, "u",     Some(200.0)),
    (ECMWF,  228, 240, "v",     Some(200.0)),
    (CPTEC,  254, 130, "u",     Some(10.0)),
    (CPTEC,  254, 131, "v",     Some(10.0)),
    (FMI,    203,  23, "u",     None),
    (FMI,    203,  24, "v",     None),
    (VIENNA, 201, 165, "u",     Some(10.0)),
    (VIENNA, 201, 166, "v",     Some(10.0)),
];

impl Parameter {
    fn find(is_meant: impl Fn(&Entry) -> bool) -> Option<Self> {
        KNOWN.iter().position(is_meant).map(Self::Known)
    }

    /// The parameter, and its height in metres where the number implies one.
    pub fn of_edition1(centre: u16, table: u8, number: u8) -> (Self, Option<f64>) {
        let row =
            TABLES.iter().find(|row| centres::covers(row.0, centre) && row.1.contains(&table));
        let (known, like) = match row.map(|row| &row.2).filter(|_| number > 0) {
            Some(Numbers::Wmo) => (Self::find(|entry| entry.4 == number), table),
            Some(Numbers::WmoOnly(only)) if only.contains(&number) => {
                (Self::find(|entry| entry.4 == number), table)
            }
            Some(Numbers::EcmwfExcept(others)) if !others.contains(&number) => {
                (Self::find(|entry| entry.5 == number), 128)
            }
            _ => (None, table),
        };
        let further = FURTHER.iter().find(|row| (row.0, row.1, row.2) == (centre, like, number));
        let known =
            known.or_else(|| Self::find(|entry| further.is_some_and(|row| row.3 == entry.0)));
        (known.unwrap_or(Self::Edition1([table, number])), further.and_then(|row| row.4))
    }

    pub fn of_edition2(numbers: [u8; 3]) -> Self {
        Self::find(|entry| entry.3 == numbers).unwrap_or(Self::Edition2(numbers))
    }

    pub fn name(self) -> String {
        match self {
            Self::Known(k) => KNOWN[k].0.to_owned(),
            Self::Edition1([table, number]) => format!("p{table}_{number}"),
            Self::Edition2([discipline, category, number]) => {
                format!("p{discipline}_{category}_{number}")
            }
        }
    }

    pub fn standard_name_and_units(self) -> Option<(&'static str, &'static str)> {
        let Self::Known(k) = self else { return None };
        Some((KNOWN[k].1, KNOWN[k].2))
    }

    /// The first of the pair that this belongs to, or else itself.
    pub fn leader(self) -> Self {
        match self {
            Self::Known(k) if k < PAIRED => Self::Known(k - k % 2),
            _ => self,
        }
    }
}
