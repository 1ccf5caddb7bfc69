//! The harmonics to which a list of coefficients belongs.

use crate::array::Array;
use crate::dataset::{Dataset, Located, Wanted};
use crate::layout::Layout;
use crate::layout::sites::{Sites, harmonic, harmonic_count};
use crate::positions::axes::{axes_of, read_whole};
use crate::positions::coordinates::{axes, scalars};
use crate::positions::search::{Context, Search};
use crate::vocabulary::names::HARMONIC;
use favest_io::{Budget, Result, fail, quoted, shape_text};

/// The memory that a command needs for each harmonic, apart from its plan.
const BYTES_PER_HARMONIC: usize = 160;

pub(crate) fn locate_harmonics(file: &Dataset, list: &Array, among: &Context) -> Result<Located> {
    let search = Search { file, others: Vec::new(), field: Some(list), hints: among.hints };
    let mut budget = among.budget;
    let [l, m] = HARMONIC.map(|names| file.find(Wanted::AnyOf(names)).ok().flatten());
    let along = |array: &Array| axes_of(array, &list.dimensions).filter(|axes| axes.len() == 1);
    let labels = l.zip(m).and_then(|(l, m)| {
        let axes = along(&l.re).filter(|_| l.re.dimensions == m.re.dimensions)?;
        Some((l.re, m.re, axes[0]))
    });
    let mut notes = Vec::new();
    let (axis, degree, site_of_value) = match labels {
        Some((l, m, axis)) => {
            let (degree, sites) = listed_harmonics(&l, &m, &mut budget)?;
            let (absent, all) = (harmonic_count(degree) - sites.len(), harmonic_count(degree));
            if absent > 0 {
                notes.push(
                    format!(
                        "{}: {absent} of the {all} harmonics up to degree {degree} are not \
                         listed, and are taken as zero",
                        file.path.display()
                    )
                    .into(),
                );
            }
            (axis, degree, Some(sites))
        }
        None => {
            let count = list.dimensions.last().map_or(0, |dimension| dimension.len);
            budget.charge(&[count], BYTES_PER_HARMONIC)?;
            if count == 0 || harmonic_count(count.isqrt()) != count {
                fail!(
                    "{} is {}, but its last axis must have L(L+2) entries, \
                         with index l(l+1)+m-1 for l from 1 to L",
                    quoted(&list.name),
                    shape_text(&list.shape())
                );
            }
            (list.dimensions.len() - 1, count.isqrt(), None)
        }
    };
    let mut layout = Layout::list(Sites::Harmonics(degree), None);
    let harmonics = layout.axes.remove(0);
    layout.axes = axes(&search, &list.dimensions, &[axis], &mut budget)?;
    layout.axes[axis] = harmonics;
    layout.scalars = scalars(&search, list, &mut budget)?;
    layout.radius = crate::radius::stated(&search, list)?;
    Ok(Located { layout, site_of_value, notes })
}

/// The highest degree, and each entry's index among the harmonics.
fn listed_harmonics(l: &Array, m: &Array, budget: &mut Budget) -> Result<(usize, Vec<usize>)> {
    let (degrees, orders) = (read_whole(l, budget)?, read_whole(m, budget)?);
    let pairs = || degrees.iter().zip(&orders).enumerate();
    let is_valid =
        |l: f64, m: f64| l >= 1.0 && m.abs() <= l && l.fract() == 0.0 && m.fract() == 0.0;
    if let Some((k, (degree, order))) = pairs().find(|(_, (l, m))| !is_valid(**l, **m)) {
        fail!(
            Absent: "{}: there is no harmonic with l = {degree:?} and m = {order:?}; \
             l is a whole number from 1, and m one from -l to l",
            l.place(&[k])
        );
    }
    let Some((top, _)) = pairs().max_by(|a, b| a.1.0.total_cmp(b.1.0)) else {
        fail!("the list of coefficients is empty");
    };
    let degree = degrees[top] as usize;
    let shape = [degree, degree.saturating_add(2)];
    let count = budget.charge(&shape, BYTES_PER_HARMONIC).map_err(|e| e.at(l.place(&[top])))?;
    let sites: Vec<usize> = pairs().map(|(_, (l, m))| (l * (l + 1.0) + m - 1.0) as usize).collect();
    let mut seen = vec![false; count];
    if let Some(k) = sites.iter().position(|&site| std::mem::replace(&mut seen[site], true)) {
        let (degree, order) = harmonic(sites[k]);
        fail!("{}: l = {degree}, m = {order} is listed twice; remove one", l.place(&[k]));
    }
    if sites.len() < count && sites.iter().copied().eq(0..sites.len()) {
        fail!(
            "{}: the list stops in the middle of degree {degree}; the file is truncated, \
             so copy it again, or else list the rest as zeros",
            l.place(&[sites.len() - 1])
        );
    }
    Ok((degree, sites))
}
