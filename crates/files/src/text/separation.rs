//! Deciding which columns, such as time and level, split a table's rows into slices.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::header::Header;
use super::numbers;
use super::table::Table;
use favest_io::{Result, fail, quoted};
use favest_meaning::vocabulary::names;
use favest_meaning::vocabulary::positions::WEIGHT;

const TIMES: &str = "time times date datetime date_time timestamp valid_time validtime yy yyyy hh \
    obs_time time_utc utc epoch year month day hour minute second doy step lead lead_time leadtime \
    forecast_hour fhr init_time reftime";
const LEVELS: &str = "level levels lev plev pressure_level model_level isobaric isobaricinhpa \
    layer member members ensemble ensemble_member ens realization realisation expver scenario";
/// Names of levels and members that may as well describe a single station.
const PERHAPS_LEVELS: &str =
    "pressure pres p height depth altitude alt z number run model experiment";

/// With fewer rows than this for each time, the times are the observations' own. So few points
/// determine no field beyond degree 2.
const FEWEST_ROWS: usize = 10;
/// With this many rows for each time, each time is a field, however many times there are.
const AMPLE_ROWS: usize = 50;
/// Sites count as repeating if a column tells apart one in this many rows from others at their site.
const ROWS_PER_REPEAT: usize = 4;
/// The share of all pairs of a slice and a site that must have a row, for a column whose name
/// suggests an axis.
const LEAST_FILL: f64 = 0.3;
/// The same for any other column. It is over a half, which any split into two would reach.
const LEAST_FILL_IF_UNKNOWN: f64 = 0.6;
/// Levels have like numbers of rows if the largest has at most this many times those of the smallest.
const MOST_IMBALANCE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Level,
    Time,
    PerhapsLevel,
    Other,
}

fn kind(name: &str) -> Kind {
    let name = names::plain(name);
    let is_in = |list: &str, name: &str| list.split(' ').any(|known| known == name);
    let kinds = [(TIMES, Kind::Time), (LEVELS, Kind::Level), (PERHAPS_LEVELS, Kind::PerhapsLevel)];
    let endings = ["id", "index", "number", "hpa", "mb", "pa", "m", "km", "h", "utc"];
    let stem = name.rsplit_once('_').filter(|(_, ending)| endings.contains(ending));
    let stems = [&*name, stem.map_or(&*name, |(stem, _)| stem)];
    let found = stems.iter().find_map(|stem| kinds.iter().find(|(list, _)| is_in(list, stem)));
    found.map_or(Kind::Other, |found| found.1)
}

/// CF's letter for the axis that a column of this name would be.
pub(super) fn cf_axis(name: &str) -> Option<&'static str> {
    match kind(name) {
        Kind::Time => Some("T"),
        Kind::Level | Kind::PerhapsLevel => Some("Z"),
        Kind::Other => None,
    }
}

/// The memory for each row in the [`Groups`] that are held together: one for each time and level.
pub(super) fn bytes_per_row(header: &Header) -> usize {
    let held = header.columns.iter().filter(|column| kind(&column.name) != Kind::Other);
    held.count() * 3 * size_of::<usize>()
}

/// Rows sorted into groups, which are numbered as they first appear.
#[derive(Clone)]
pub(super) struct Groups {
    pub of_row: Vec<usize>,
    pub first_rows: Vec<usize>,
}

impl Groups {
    pub fn by<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let (mut known, mut first_rows) = (HashMap::new(), Vec::new());
        let number = |(row, key)| {
            *known.entry(key).or_insert_with(|| {
                first_rows.push(row);
                first_rows.len() - 1
            })
        };
        Self { of_row: keys.enumerate().map(number).collect(), first_rows }
    }

    pub fn len(&self) -> usize {
        self.first_rows.len()
    }

    fn within(&self, other: &Self) -> Self {
        Self::by(self.of_row.iter().zip(&other.of_row))
    }

    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.len()];
        self.of_row.iter().for_each(|&group| sizes[group] += 1);
        sizes
    }

    /// `850` and `850.0` are one level, unless they occur side by side, as the members `1.1` and
    /// `1.10` would.
    pub fn of_column(table: &Table, column: usize) -> Self {
        let (rows, cell) = (0..table.row_count(), |row| table.cell(row, column));
        let number =
            |cell: &str| numbers::parse(cell).filter(|x| x.abs() < 1e15 && cell.len() < 16);
        let bits = |cell| number(cell).map(|x| (x + 0.0).to_bits()).ok_or(cell);
        let values = Self::by(rows.clone().map(cell).map(bits));
        if rows.clone().all(|row| cell(row) == cell(values.first_rows[values.of_row[row]])) {
            return values;
        }
        let header = &table.header;
        let places =
            |&k: &usize| header.keys.contains(&k) || cf_axis(&header.columns[k].name).is_some();
        let others = (0..header.columns.len()).filter(|&k| k != column).filter(places);
        let by_text = |k| Self::by(rows.clone().map(|row| table.cell(row, k)));
        let (merged, texts) =
            (others.fold(values.clone(), |all, k| all.within(&by_text(k))), by_text(column));
        if merged.within(&texts).len() > merged.len() { texts } else { values }
    }
}

pub(super) struct Separation {
    pub sites: Groups,
    /// The columns that become axes, from left to right.
    pub columns: Vec<(usize, Groups)>,
    pub notes: Vec<String>,
    slices: Groups,
}

impl Separation {
    /// By the `chosen` columns, or else by those that the table suggests. `None` if the table has
    /// no column that could split it.
    pub fn find(table: &Table, chosen: Option<&[String]>) -> Result<Option<Self>> {
        let header = &table.header;
        let name = |column: usize| &*header.columns[column].name;
        let is_candidate = |&column: &usize| {
            !(header.keys.contains(&column)
                || name(column).is_empty()
                || names::is_component(name(column))
                || names::is_one_of(name(column), WEIGHT))
        };
        let candidates: Vec<usize> = (0..header.columns.len()).filter(is_candidate).collect();
        if chosen.map_or(candidates.is_empty(), <[_]>::is_empty) {
            return Ok(None);
        }
        let slices = Groups::by((0..table.row_count()).map(|_| ()));
        let mut all = Self { sites: sites(table)?, columns: Vec::new(), notes: Vec::new(), slices };
        if let Some(chosen) = chosen {
            for wanted in chosen {
                let is_meant = |&&k: &&usize| names::plain(name(k)) == names::plain(wanted);
                let Some(&column) = candidates.iter().find(is_meant) else {
                    fail!("`slices_by`: there is no column {} of labels", quoted(wanted));
                };
                all.take(column, Groups::of_column(table, column));
            }
        } else {
            let of_kind =
                |wanted| candidates.iter().copied().filter(move |&k| kind(name(k)) == wanted);
            for column in of_kind(Kind::Level) {
                all.consider(table, &[column], Kind::Level)?;
            }
            // A time may be spread over several columns.
            all.consider(table, &of_kind(Kind::Time).collect::<Vec<_>>(), Kind::Time)?;
            for kind in [Kind::PerhapsLevel, Kind::Other] {
                for column in of_kind(kind) {
                    all.consider(table, &[column], kind)?;
                }
            }
        }
        all.columns.sort_by_key(|(column, _)| *column);
        Ok(Some(all))
    }

    /// Makes a column an axis, unless it splits no slice further.
    fn take(&mut self, column: usize, groups: Groups) {
        let finer = self.slices.within(&groups);
        if finer.len() > self.slices.len() {
            self.slices = finer;
            self.columns.push((column, groups));
        }
    }

    /// How many rows are at a site that their slice already has.
    fn repeats(&self, slices: &Groups) -> usize {
        let distinct: HashSet<_> = slices.of_row.iter().zip(&self.sites.of_row).collect();
        slices.of_row.len() - distinct.len()
    }

    /// Makes axes of the columns if the same sites come again for their values, or if their names
    /// suggest an axis and each value has enough rows for a field. Fails if that is unclear.
    fn consider(&mut self, table: &Table, columns: &[usize], kind: Kind) -> Result<()> {
        let (rows, repeats) = (table.row_count(), self.repeats(&self.slices));
        if columns.is_empty() || (kind == Kind::Other && repeats == 0) {
            return Ok(());
        }
        let each: Vec<Groups> = columns.iter().map(|&k| Groups::of_column(table, k)).collect();
        let values = each[1..].iter().fold(each[0].clone(), |all, next| all.within(next));
        let finer = self.slices.within(&values);
        if finer.len() == self.slices.len() {
            return Ok(());
        }
        let repeats_removed = repeats - self.repeats(&finer);
        let fill = rows as f64 / (finer.len() as f64 * self.sites.len() as f64);
        let sites_repeat = ROWS_PER_REPEAT * repeats_removed >= rows;
        let per_slice = rows / finer.len();
        let has_ample_rows = per_slice >= values.len().clamp(2, AMPLE_ROWS);
        let sizes = values.sizes();
        let is_even =
            sizes.iter().min().map(|least| MOST_IMBALANCE * least) >= sizes.iter().max().copied();
        let least_fill = if kind == Kind::Other { LEAST_FILL_IF_UNKNOWN } else { LEAST_FILL };
        let is_axis = (sites_repeat && fill > least_fill)
            || match kind {
                Kind::Level => has_ample_rows || per_slice >= FEWEST_ROWS,
                Kind::Time => has_ample_rows,
                Kind::PerhapsLevel => has_ample_rows && is_even && per_slice >= FEWEST_ROWS,
                Kind::Other => false,
            };
        if is_axis {
            columns.iter().zip(each).for_each(|(&column, groups)| self.take(column, groups));
            return Ok(());
        }
        let names: Vec<&str> = columns.iter().map(|&k| &*table.header.columns[k].name).collect();
        let taken = self.columns.iter().map(|(k, _)| &*table.header.columns[*k].name);
        let without: Vec<&str> = taken.collect();
        let with = [&without[..], &names].concat().join(",");
        let without = if without.is_empty() { "none".to_owned() } else { without.join(",") };
        let subject =
            format!("{} has {} values in {rows} rows", quoted(&names.join(",")), values.len());
        let is_doubtful = match kind {
            Kind::Level => true,
            Kind::Time => sites_repeat || per_slice >= FEWEST_ROWS,
            Kind::PerhapsLevel => {
                has_ample_rows && per_slice >= FEWEST_ROWS && values.len() < FEWEST_ROWS
            }
            Kind::Other => return Ok(()),
        };
        if is_doubtful {
            fail!(
                "{subject}, so it is ambiguous whether each is a field of its own; if so, give \
                 `slices_by={with}`, and if they make one field, `slices_by={without}`"
            );
        }
        if kind == Kind::Time || per_slice > 1 {
            self.notes.push(format!(
                "{subject}, which are taken as the observations' own, in one field; \
                 `slices_by={with}` makes a field of each"
            ));
        }
        Ok(())
    }
}

fn sites(table: &Table) -> Result<Groups> {
    let mut sites = vec![[0; 3]; table.row_count()];
    for (k, &column) in table.header.keys.iter().enumerate() {
        let values = table.numbers(column, 0..sites.len())?;
        sites.iter_mut().zip(values).for_each(|(site, value)| site[k] = (value + 0.0).to_bits());
    }
    Ok(Groups::by(sites.into_iter()))
}
