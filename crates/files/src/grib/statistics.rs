//! What marks a field as a statistic, and whether a statistic of a wind is still a wind.
//!
//! In each table the first row that fits counts. A path names a file of ecCodes' definitions.

use super::centres::{self, ANY, DWD, ECMWF, JMA, NCEP};

/// How much of a parameter's meaning a statistic keeps.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Keeps {
    /// It is a mean, so the mean of a wind is a wind.
    All,
    /// It has the same units, but those of two components do not make a vector.
    Units,
    Nothing,
}

/// The ending of a name, and what the statistic keeps.
type Statistic = (&'static str, Keeps);

const NONE: Statistic = ("", Keeps::All);
const RANGE: Statistic = ("_range", Keeps::All);
const TIME_MEAN: Statistic = ("_avg", Keeps::All);
const MEAN: Statistic = ("_mean", Keeps::All);
const MEAN_OF_TIME_MEANS: Statistic = ("_avg_mean", Keeps::All);
const WEIGHTED_MEAN: Statistic = ("_weighted_mean", Keeps::All);
const CLUSTER_MEAN: Statistic = ("_cluster_mean", Keeps::All);
const CLIMATE: Statistic = ("_climate", Keeps::All);
const MAX: Statistic = ("_max", Keeps::Units);
const MIN: Statistic = ("_min", Keeps::Units);
const EXTREME: Statistic = ("_extreme", Keeps::Units);
const SPREAD: Statistic = ("_spread", Keeps::Units);
const ERROR: Statistic = ("_error", Keeps::Units);
const SUM: Statistic = ("_acc", Keeps::Nothing);
const DIFFERENCE: Statistic = ("_diff", Keeps::Nothing);

/// Which of GRIB 1's periods P1 and P2 lead to the time of a field, or to the end of its interval.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Zero,
    P1,
    P2,
    MinusP2,
    /// P1 and P2 are the two octets of one number.
    Both,
}

/// Code table 5 of GRIB 1. Any other code is not a mean.
#[rustfmt::skip]
const TIME_RANGES: &[(u16, &[u8], Step, Statistic)] = &[
    // The WMO's codes, in grib1/5.table.
    (ANY,   &[0],                  Step::P1,      NONE),
    (ANY,   &[1],                  Step::Zero,    NONE),
    (ANY,   &[10],                 Step::Both,    NONE),
    (ANY,   &[2],                  Step::P2,      RANGE),
    (ANY,   &[3, 7],               Step::P2,      TIME_MEAN),
    (ANY,   &[4],                  Step::P2,      SUM),
    (ANY,   &[5],                  Step::P2,      DIFFERENCE),
    (ANY,   &[6],                  Step::MinusP2, TIME_MEAN),
    (ANY,   &[51],                 Step::Zero,    CLIMATE),
    (ANY,   &[113, 115, 117, 123], Step::P1,      TIME_MEAN),
    // grib1/localConcepts/ecmf/stepType.def. For the WMO, 124 is a sum.
    (ECMWF, &[14],                 Step::P1,      NONE),
    (ECMWF, &[124],                Step::P1,      TIME_MEAN),
    (ECMWF, &[128, 130, 133],      Step::P2,      TIME_MEAN),
    // grib1/localConcepts/edzw/stepType.def.
    (DWD,   &[11, 13, 14],         Step::P1,      NONE),
    // grib1/local/rjtd/5.table, in which 129, 131 and 132 are variances.
    (JMA,   &[128, 130],           Step::P2,      TIME_MEAN),
    // NCEP's table 5 as netCDF-Java has it. There 128, 129, 137 and 139 are means of sums.
    (NCEP,  &[130, 131, 138, 140], Step::P2,      TIME_MEAN),
    (NCEP,  &[132, 133],           Step::P2,      CLIMATE),
];

/// The types of ECMWF's archive, in mars/type.table. Any other type is a plain field.
#[rustfmt::skip]
const MARS_TYPES: &[(u16, &[u8], Statistic)] = &[
    (ANY, &[80],             TIME_MEAN),          // fcmean
    (ANY, &[17],             MEAN),               // em
    (ANY, &[47],             MEAN_OF_TIME_MEANS), // taem
    (ANY, &[43],             WEIGHTED_MEAN),      // wem
    (ANY, &[14],             CLUSTER_MEAN),       // cm
    (ANY, &[86],             CLIMATE),            // hcmean
    (ANY, &[81],             MAX),                // fcmax
    (ANY, &[82],             MIN),                // fcmin
    (ANY, &[18],             SPREAD),             // es
    (ANY, &[13],             ERROR),              // ea
    (ANY, &[12],             ("_guess_error", Keeps::Units)),     // ef
    (ANY, &[83],             ("_stdev", Keeps::Units)),           // fcstdev
    (ANY, &[48],             ("_avg_spread", Keeps::Units)),      // taes
    (ANY, &[44],             ("_weighted_spread", Keeps::Units)), // wes
    (ANY, &[15],             ("_cluster_spread", Keeps::Units)),  // cs
    (ANY, &[98],             ("_median", Keeps::Units)),          // emdn
    (ANY, &[46],             ("_scaled_spread", Keeps::Nothing)), // ses
    (ANY, &[64],             ("_variance", Keeps::Nothing)),      // svar
    (ANY, &[16, 30, 36],     ("_probability", Keeps::Nothing)),   // fp, ep, pd
    (ANY, &[23, 29, 32, 95], ("_distribution", Keeps::Nothing)),  // ed, pb, cd, est
    (ANY, &[27, 28, 38, 97], ("_index", Keeps::Nothing)),         // efi, efic, sot, cpf
    (ANY, &[7, 8, 50],       ("_sensitivity", Keeps::Nothing)),   // 3g, 4g, sg
];

/// Octet 44 of NCEP's extension of GRIB 1 for ensembles, as wgrib's ensemble.c reads it. Any other
/// code is not a mean.
#[rustfmt::skip]
const NCEP_PRODUCTS: &[(u16, &[u8], Statistic)] = &[
    (NCEP, &[0, 1, 3], NONE),
    (NCEP, &[2, 4],    WEIGHTED_MEAN),
    (NCEP, &[7],       CLIMATE),
    (NCEP, &[11],      SPREAD),
    (NCEP, &[21],      MAX),
    (NCEP, &[22],      MIN),
];

/// Code table 4.10 of GRIB 2: statistics over time or space. Any other code is not a mean.
#[rustfmt::skip]
const PROCESSING: &[(u16, &[u8], Statistic)] = &[
    (ANY,  &[0], TIME_MEAN),
    (ANY,  &[1], SUM),
    (ANY,  &[2], MAX),
    (ANY,  &[3], MIN),
    // NCEP's codes as netCDF-Java has them. There 195, 196, 204 and 206 are means of sums.
    (NCEP, &[193, 194, 197, 198, 205, 207], TIME_MEAN),
    (NCEP, &[192, 199, 200],                CLIMATE),
];

/// Code table 4.7 of GRIB 2: statistics over an ensemble. Any other code is not a mean.
#[rustfmt::skip]
const DERIVED: &[(u16, &[u8], Statistic)] = &[
    (ANY, &[0], MEAN),
    (ANY, &[1], WEIGHTED_MEAN),
    (ANY, &[4], SPREAD),
    (ANY, &[6], CLUSTER_MEAN),
];

/// Code table 4.3 of GRIB 2: what made the field. Any other code gives a plain field.
const GENERATING: &[(u16, &[u8], Statistic)] = &[(ANY, &[6, 7], ERROR)];

/// All that was done to a parameter.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Process {
    /// For a name, as in `_avg_spread`. Mostly empty.
    pub ending: String,
    pub keeps: Keeps,
}

impl From<Statistic> for Process {
    fn from((ending, keeps): Statistic) -> Self {
        Self { ending: ending.to_owned(), keeps }
    }
}

impl Default for Process {
    fn default() -> Self {
        NONE.into()
    }
}

fn find(table: &[(u16, &[u8], Statistic)], centre: u16, code: u8) -> Option<Process> {
    let row = table.iter().find(|row| centres::covers(row.0, centre) && row.1.contains(&code))?;
    Some(row.2.into())
}

impl Process {
    /// One that is known only by its number.
    pub fn unknown(table: &str, code: impl Into<u64>) -> Self {
        Self { ending: format!("_{table}{}", code.into()), keeps: Keeps::Nothing }
    }

    pub fn of_time_range(centre: u16, code: u8) -> (Step, Self) {
        match TIME_RANGES.iter().find(|row| centres::covers(row.0, centre) && row.1.contains(&code))
        {
            Some(&(_, _, step, statistic)) => (step, statistic.into()),
            None => (Step::P1, Self::unknown("range", code)),
        }
    }

    pub fn of_mars_type(code: u8) -> Self {
        find(MARS_TYPES, ECMWF, code).unwrap_or_default()
    }

    pub fn of_ncep_product(code: u8) -> Self {
        find(NCEP_PRODUCTS, NCEP, code).unwrap_or_else(|| Self::unknown("derived", code))
    }

    pub fn of_processing(centre: u16, code: u8) -> Self {
        find(PROCESSING, centre, code).unwrap_or_else(|| Self::unknown("statistic", code))
    }

    pub fn of_derived(centre: u16, code: u8) -> Self {
        find(DERIVED, centre, code).unwrap_or_else(|| Self::unknown("derived", code))
    }

    pub fn of_generating(centre: u16, code: u8) -> Self {
        find(GENERATING, centre, code).unwrap_or_default()
    }

    /// This, and then `next`. Headers may state one statistic twice, which the name does not.
    pub fn then(self, next: Self) -> Self {
        let is_repeated = next.ending.starts_with(&self.ending);
        let ending = if is_repeated { next.ending } else { self.ending + &next.ending };
        Self { ending, keeps: self.keeps.max(next.keeps) }
    }

    /// The same over an area instead of a time.
    pub fn over_area(self) -> Self {
        Self { ending: format!("_area{}", self.ending), ..self }
    }

    /// GRIB 1 has no code for a maximum or a minimum, so ECMWF marks them as a bare range of time
    /// (grib1/localConcepts/ecmf/stepType.def).
    pub fn with_range_as_extreme(self) -> Self {
        if self == RANGE.into() { EXTREME.into() } else { self }
    }
}
