//! Dates, and times as the CF conventions count them. Crates for dates know only one calendar.

const DAY: i64 = 86_400;
const MONTHS: [i64; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/// The units of the times that [`seconds_of`] gives.
pub const UNIX_SECONDS: &str = "seconds since 1970-01-01 00:00:00";

/// The seconds from 1970 to the start of a month, in the proleptic Gregorian calendar.
pub fn start_of_month(year: i64, month: i64) -> i64 {
    (Calendar::Gregorian.day([year, month, 1]) - Calendar::Gregorian.day([1970, 1, 1])) * DAY
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Calendar {
    /// Julian until 4 October 1582, and then Gregorian.
    Standard,
    Gregorian,
    Julian,
    NoLeap,
    AllLeap,
    Days360,
}

/// The year, the month and the day, as they are written.
type Date = [i64; 3];

impl Calendar {
    fn named(name: &str) -> Option<Self> {
        Some(match name.trim().to_ascii_lowercase().as_str() {
            "standard" | "gregorian" => Self::Standard,
            "proleptic_gregorian" => Self::Gregorian,
            "julian" => Self::Julian,
            "noleap" | "no_leap" | "365_day" => Self::NoLeap,
            "all_leap" | "366_day" => Self::AllLeap,
            "360_day" => Self::Days360,
            _ => return None,
        })
    }

    /// The day's number. The three real-world calendars count from the same day.
    fn day(self, date @ [year, month, day]: Date) -> i64 {
        // A leap day counts from March on.
        let last = if month > 2 { year } else { year - 1 };
        let leap_days = match self {
            Self::Standard if date < [1582, 10, 15] => return Self::Julian.day(date),
            Self::Standard | Self::Gregorian => {
                last.div_euclid(4) - last.div_euclid(100) + last.div_euclid(400)
            }
            Self::Julian => last.div_euclid(4) - 2,
            Self::NoLeap => 0,
            Self::AllLeap => last,
            Self::Days360 => return 360 * year + 30 * (month - 1) + day,
        };
        365 * year + leap_days + MONTHS[..month as usize - 1].iter().sum::<i64>() + day
    }

    fn date(self, number: i64) -> Date {
        if self == Self::Standard {
            let is_late = number >= self.day([1582, 10, 15]);
            return if is_late { Self::Gregorian } else { Self::Julian }.date(number);
        }
        let mut year = number.div_euclid(self.day([401, 1, 1]) - self.day([1, 1, 1])) * 400 + 402;
        while self.day([year, 1, 1]) > number {
            year -= 1;
        }
        let month = (1..=12).rfind(|&month| self.day([year, month, 1]) <= number).unwrap_or(1);
        [year, month, number - self.day([year, month, 1]) + 1]
    }

    /// The day's number and the seconds into it, in UTC, of text such as `1990-1-1 6:00 -3:00`.
    fn parse(self, text: &str) -> Option<(i64, f64)> {
        let text = text.trim().trim_end_matches("UTC").trim_end_matches('Z').trim_end();
        let (date, rest) = text.split_once(['T', ' ', '_']).unwrap_or((text, ""));
        let numbers = date.split(['-', '/']).map(|part| part.parse::<u16>().ok().map(i64::from));
        let date @ [_, 1..=12, 1..=31] =
            Date::try_from(numbers.collect::<Option<Vec<_>>>()?).ok()?
        else {
            return None;
        };
        let (time, zone) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
        let offset = match zone.split_at_checked(1) {
            None => 0.0,
            Some((sign, digits)) => {
                let size = match digits.split_at_checked(2) {
                    Some((h, m)) if digits.len() == 4 && !digits.contains(':') => {
                        clock(&format!("{h}:{m}"))
                    }
                    _ => clock(digits),
                }?;
                if sign == "-" { -size } else { size }
            }
        };
        let day = self.day(date);
        (self.date(day) == date).then_some((day, clock(time)? - offset))
    }
}

/// The seconds in `6`, `6:30` or `6:30:15.5`.
fn clock(text: &str) -> Option<f64> {
    let mut parts = text.trim().split_terminator(':');
    let mut seconds = 0.0;
    for (unit, part) in [3600.0, 60.0, 1.0].into_iter().zip(parts.by_ref()) {
        seconds += unit * part.parse().ok().filter(|number: &f64| (0.0..61.0).contains(number))?;
    }
    (parts.next().is_none() && seconds <= DAY as f64).then_some(seconds)
}

/// The meaning of a time coordinate: its unit, its origin and its calendar.
#[derive(Clone, Copy, PartialEq)]
pub struct Clock {
    calendar: Calendar,
    origin: (i64, f64),
    /// The seconds in one unit.
    unit: f64,
}

impl Clock {
    /// `None` unless the units are like `hours since 1900-01-01`. Months have a length only in
    /// the calendar of 360 days.
    pub fn new(units: &str, calendar: Option<&str>) -> Option<Self> {
        let calendar = calendar.map_or(Some(Calendar::Standard), Calendar::named)?;
        let (unit, origin) = units.split_once(" since ")?;
        let unit = match unit.trim().to_ascii_lowercase().as_str() {
            "nanoseconds" | "nanosecond" | "ns" => 1e-9,
            "microseconds" | "microsecond" | "us" => 1e-6,
            "milliseconds" | "millisecond" | "ms" => 1e-3,
            "seconds" | "second" | "secs" | "sec" | "s" => 1.0,
            "minutes" | "minute" | "mins" | "min" => 60.0,
            "hours" | "hour" | "hrs" | "hr" | "h" => 3600.0,
            "days" | "day" | "d" => DAY as f64,
            "months" | "month" if calendar == Calendar::Days360 => (30 * DAY) as f64,
            _ => return None,
        };
        Some(Self { calendar, origin: calendar.parse(origin)?, unit })
    }

    /// The clock of [`UNIX_SECONDS`].
    pub fn unix() -> Self {
        let calendar = Calendar::Gregorian;
        Self { calendar, origin: (calendar.day([1970, 1, 1]), 0.0), unit: 1.0 }
    }

    /// Whether both clocks give a day the same date.
    pub(crate) fn has_calendar_of(&self, other: &Self) -> bool {
        self.calendar == other.calendar
    }

    /// The origin as an [instant](Self::instant), and the nanoseconds in one unit.
    fn in_nanoseconds(&self) -> (i128, i128) {
        let whole = |seconds: f64| (seconds * 1e9).round() as i128;
        (i128::from(self.origin.0 * DAY) * 1_000_000_000 + whole(self.origin.1), whole(self.unit))
    }

    /// A time in nanoseconds from the calendar's own start, so that clocks can be compared.
    ///
    /// Doubles blur a count of days by some microseconds. So the fraction of a minute or of a longer
    /// unit is rounded to a millisecond, and that of a second to a microsecond.
    pub(crate) fn instant(&self, time: f64) -> Option<i128> {
        let unit = self.in_nanoseconds().1;
        let grain = if self.unit >= 60.0 { 1_000_000 } else { (unit / 1_000_000).max(1) };
        let fraction = (time.fract() * (unit / grain) as f64).round() as i128 * grain;
        (time.abs() < i64::MAX as f64).then(|| self.instant_of_integer(time as i64) + fraction)
    }

    /// The [instant](Self::instant) of a whole number of units.
    pub(crate) fn instant_of_integer(&self, count: i64) -> i128 {
        let (origin, unit) = self.in_nanoseconds();
        origin + i128::from(count) * unit
    }

    /// The time that this clock shows at an [instant](Self::instant).
    pub(crate) fn count(&self, instant: i128) -> f64 {
        let (origin, unit) = self.in_nanoseconds();
        let since = instant.saturating_sub(origin);
        (since / unit) as f64 + (since % unit) as f64 / unit as f64
    }

    /// Like [`count`](Self::count), if that is a whole number.
    pub(crate) fn whole_count(&self, instant: i128) -> Option<i64> {
        let (origin, unit) = self.in_nanoseconds();
        let since = instant.checked_sub(origin)?;
        (since / unit).try_into().ok().filter(|_| since % unit == 0)
    }

    /// The units and the clock that count all these instants in whole numbers, from this clock's
    /// origin and in the longest unit that is no longer than its own.
    pub(crate) fn counting_exactly(&self, instants: &[i128]) -> Option<(String, Self)> {
        let origin = self.dates(&[0.0])?.pop()?.replace('T', " ");
        let origin = (self.calendar.parse(&origin)?, origin);
        let units = [
            ("days", DAY as f64),
            ("hours", 3600.0),
            ("minutes", 60.0),
            ("seconds", 1.0),
            ("milliseconds", 1e-3),
            ("microseconds", 1e-6),
            ("nanoseconds", 1e-9),
        ];
        units.into_iter().filter(|(_, unit)| *unit <= self.unit).find_map(|(name, unit)| {
            let clock = Self { calendar: self.calendar, origin: origin.0, unit };
            let is_exact = instants.iter().all(|&instant| clock.whole_count(instant).is_some());
            is_exact.then(|| (format!("{name} since {}", origin.1), clock))
        })
    }

    /// Times in the form of ISO 8601, to the millisecond, and without the parts that are zero in all.
    pub fn dates(&self, times: &[f64]) -> Option<Vec<String>> {
        let milliseconds = times.iter().map(|time| {
            let count = ((time * self.unit + self.origin.1) * 1e3).round();
            (count.abs() < 1e15).then_some(count as i64)
        });
        let milliseconds: Vec<i64> = milliseconds.collect::<Option<_>>()?;
        let all_are_whole = |unit: i64| milliseconds.iter().all(|count| count % unit == 0);
        let (are_days, are_seconds) = (all_are_whole(1000 * DAY), all_are_whole(1000));
        let text = |count: &i64| {
            let [year, month, day] =
                self.calendar.date(self.origin.0 + count.div_euclid(1000 * DAY));
            let (date, rest) =
                (format!("{year:04}-{month:02}-{day:02}"), count.rem_euclid(1000 * DAY));
            let time = format!(
                "{:02}:{:02}:{:02}",
                rest / 3_600_000,
                rest / 60_000 % 60,
                rest / 1000 % 60
            );
            match (are_days, are_seconds) {
                (true, _) => date,
                (_, true) => format!("{date}T{time}"),
                _ => format!("{date}T{time}.{:03}", rest % 1000),
            }
        };
        Some(milliseconds.iter().map(text).collect())
    }
}

/// The seconds since 1970 of labels, if all are dates that begin with a year of four digits.
/// A month such as `2020-03` stands for its first day.
pub fn seconds_of(labels: &[String]) -> Option<Vec<f64>> {
    let unix = Clock::unix();
    let seconds = |label: &String| {
        label.get(4..5).filter(|&mark| mark == "-" || mark == "/")?;
        let whole = if label.len() == 7 { &format!("{label}-01") } else { label };
        let (day, seconds) = unix.calendar.parse(whole)?;
        Some(((day - unix.origin.0) * DAY) as f64 + seconds)
    };
    labels.iter().map(seconds).collect::<Option<_>>().filter(|_| !labels.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The dates are those that the cftime package gives.
    #[test]
    fn times_in_each_calendar() {
        for (time, units, calendar, date) in [
            (837_420.0, "hours since 1900-01-01 00:00:00.0", "gregorian", "1995-07-14T12:00:00"),
            (17_067_072.0, "hours since 1-1-1 00:00:0.0", "standard", "1948-01-01"),
            (1.0, "days since 1582-10-04", "standard", "1582-10-15"),
            (-1.0, "days since 1900-03-01", "proleptic_gregorian", "1900-02-28"),
            (-1.0, "days since 1900-03-01", "julian", "1900-02-29"),
            (54_809.0, "days since 1850-01-01", "noleap", "2000-03-01"),
            (425.0, "days since 2001-01-01", "all_leap", "2002-02-29"),
            (59.5, "days since 2001-01-01", "360_day", "2001-02-30T12:00:00"),
            (
                0.25,
                "seconds since 1992-10-8 15:15:42.5 -06:00",
                "standard",
                "1992-10-08T21:15:42.750",
            ),
        ] {
            assert_eq!(Clock::new(units, Some(calendar)).unwrap().dates(&[time]).unwrap(), [date]);
        }
        assert!(Clock::new("months since 2000-01-01", None).is_none());
        assert!(Clock::unix().dates(&[f64::NAN]).is_none());
    }

    #[test]
    fn only_real_dates_are_dates() {
        let seconds = |label: &str| seconds_of(&[label.to_owned()]).map(|all| all[0]);
        assert_eq!(seconds("2001-09-09T01:46:40Z"), Some(1e9));
        assert_eq!(seconds("2001-09-09 03:46:40+0200"), Some(1e9));
        assert_eq!(seconds("1970-02"), Some(31.0 * 86_400.0));
        for label in ["2001-02-29", "01-02-2001", "2001-01-01 ctl", "ctl", "2001-1-1 1:2:3:4"] {
            assert_eq!(seconds(label), None, "{label}");
        }
    }
}
