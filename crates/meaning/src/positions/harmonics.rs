//! The harmonics to which a list of coefficients belongs.

use crate::array::Array;
use crate::dataset::{Dataset, Located, Wanted};
use crate::layout::Layout;
use crate::layout::sites::Sites;
use crate::positions::axes::{axes_of, read_whole};
use crate::positions::coordinates::{axes, scalars};
use crate::positions::search::{Context, Search};
use crate::vocabulary::names::{self, COEFFICIENTS, HARMONIC, SPECTRAL};
use favest_io::{Budget, Result, fail, quoted, shape_text};

/// The memory that a command needs for each harmonic, apart from its plan.
const BYTES_PER_HARMONIC: usize = 160;

/// The degrees and the orders of a list, and the axis that they share with it.
fn labels(file: &Dataset, list: &Array) -> Option<(Array, Option<Array>, usize)> {
    let [l, m] = HARMONIC.map(|names| file.find(Wanted::AnyOf(names)).ok().flatten());
    let l = l?.re;
    let axes = axes_of(&l, &list.dimensions).filter(|axes| axes.len() == 1)?;
    let m = m.map(|m| m.re).filter(|m| m.dimensions == l.dimensions);
    Some((l, m, axes[0]))
}

/// Whether this is a spectral field as our reader of GRIB gives it.
pub(crate) fn is_spectral_grib(list: &Array) -> bool {
    let is_square = |count: usize| count > 1 && count.isqrt().pow(2) == count;
    list.attribute(SPECTRAL.0) == Some(SPECTRAL.1) && list.shape().pop().is_some_and(is_square)
}

/// Whether an array that has no points is a scalar's coefficients.
pub(crate) fn is_scalar_list(file: &Dataset, list: &Array) -> bool {
    let stem = names::part(&list.name).map_or(&*list.name, |(stem, _)| stem);
    let is_other = HARMONIC.iter().chain(&COEFFICIENTS).any(|all| names::is_one_of(stem, all));
    is_spectral_grib(list) || (!is_other && labels(file, list).is_some_and(|(_, m, _)| m.is_some()))
}

/// For one part of a vector's coefficients.
pub(crate) fn locate_harmonics(file: &Dataset, list: &Array, among: &Context) -> Result<Located> {
    locate_from(1, file, list, among)
}

/// For a list whose `lowest` degree is 0 or 1.
pub(super) fn locate_from(
    lowest: usize,
    file: &Dataset,
    list: &Array,
    among: &Context,
) -> Result<Located> {
    let search = Search { file, others: Vec::new(), field: Some(list), hints: among.hints };
    let (mut budget, mut notes) = (among.budget, Vec::new());
    let (axis, sites, site_of_value) = match labels(file, list).filter(|_| !is_spectral_grib(list))
    {
        Some((_, None, _)) if file.array("total").is_some() => {
            fail!(Absent: "this is a spectrum, which has degrees but no orders; give the field or its coefficients")
        }
        Some((l, Some(m), axis)) => {
            let (sites, listed) = listed_harmonics(lowest, &l, &m, &mut budget)?;
            if listed.len() < sites.len() {
                let (all, degree) = (sites.len(), sites.degree().unwrap_or_default());
                let (path, absent) = (file.path.display(), all - listed.len());
                let note = format!(
                    "{path}: {absent} of the {all} harmonics up to degree {degree} are not listed, \
                     and are taken as zero"
                );
                notes.push(note.into());
            }
            (axis, sites, Some(listed))
        }
        _ => {
            let count = list.dimensions.last().map_or(0, |dimension| dimension.len);
            budget.charge(&[count], BYTES_PER_HARMONIC)?;
            let sites = harmonics(lowest, count.saturating_sub(1).isqrt());
            if count == 0 || sites.len() != count {
                fail!(
                    "{} is {}, but its last axis must have L(L+2) entries, \
                         with index l(l+1)+m-1 for l from 1 to L",
                    quoted(&list.name),
                    shape_text(&list.shape())
                );
            }
            (list.dimensions.len() - 1, sites, None)
        }
    };
    let mut layout = Layout::list(sites, None);
    let harmonics = layout.axes.remove(0);
    layout.axes = axes(&search, &list.dimensions, &[axis], &mut budget)?;
    layout.axes[axis] = harmonics;
    layout.scalars = scalars(&search, list, &mut budget)?;
    layout.radius = crate::radius::stated(&search, list)?;
    Ok(Located { layout, site_of_value, notes })
}

fn harmonics(lowest: usize, degree: usize) -> Sites {
    if lowest == 0 { Sites::ScalarHarmonics(degree.max(1)) } else { Sites::Harmonics(degree) }
}

/// All the harmonics, and each entry's index among them.
fn listed_harmonics(
    lowest: usize,
    l: &Array,
    m: &Array,
    budget: &mut Budget,
) -> Result<(Sites, Vec<usize>)> {
    let (degrees, orders) = (read_whole(l, budget)?, read_whole(m, budget)?);
    let pairs = || degrees.iter().zip(&orders).enumerate();
    let is_valid =
        |l: f64, m: f64| l >= lowest as f64 && m.abs() <= l && l.fract() == 0.0 && m.fract() == 0.0;
    if let Some((k, (degree, order))) = pairs().find(|(_, (l, m))| !is_valid(**l, **m)) {
        fail!(
            Absent: "{}: there is no harmonic with l = {degree:?} and m = {order:?}; \
             l is a whole number from {lowest}, and m one from -l to l",
            l.place(&[k])
        );
    }
    let Some((top, _)) = pairs().max_by(|a, b| a.1.0.total_cmp(b.1.0)) else {
        fail!("the list of coefficients is empty");
    };
    let degree = degrees[top] as usize;
    let shape = [degree, degree.saturating_add(2)];
    budget.charge(&shape, BYTES_PER_HARMONIC).map_err(|e| e.at(l.place(&[top])))?;
    let all = harmonics(lowest, degree);
    let count = all.len();
    let sites: Vec<usize> =
        pairs().map(|(_, (l, m))| (l * (l + 1.0) + m) as usize - lowest).collect();
    let mut seen = vec![false; count];
    if let Some(k) = sites.iter().position(|&site| std::mem::replace(&mut seen[site], true)) {
        let (degree, order) = all.harmonic_at(sites[k]);
        fail!("{}: l = {degree}, m = {order} is listed twice; remove one", l.place(&[k]));
    }
    if sites.len() < count && sites.iter().copied().eq(0..sites.len()) {
        fail!(
            "{}: the list stops in the middle of degree {degree}; the file is truncated, \
             so copy it again, or else list the rest as zeros",
            l.place(&[sites.len() - 1])
        );
    }
    Ok((all, sites))
}
