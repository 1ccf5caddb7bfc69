//! The warning that a field is regridded to a grid too coarse for it.
//!
//! The values at the new points are right. But what the grid cannot resolve looks like larger
//! scales there, to whatever reads it next.

use super::Analysis;
use super::dropped_detail::TOLERABLE_LOSS;
use super::notice::{Notice, NoticeKind};
use crate::coefficients::Table;
use crate::error::Result;
use crate::process::cached;
use crate::rule::{Grid, Rule};

/// Beside a mean, a variation of less than this share of the energy may be single precision's.
const ROUNDING: f64 = 1e-10;

/// The highest degree and order that a global grid can tell from lower ones.
#[derive(Clone, Copy)]
pub(super) struct Capacity {
    degree: usize,
    order: usize,
}

impl Capacity {
    /// That of the points of an analysis's results, if they are a grid that lacks its degree.
    pub fn of_results(analysis: &Analysis) -> Result<Option<Self>> {
        let Some(points) = &analysis.options.points else { return Ok(None) };
        let find = || Ok(points.known_grid()?.and_then(|grid| Self::of(&grid.rule)));
        let degree = analysis.degree_at_points()?;
        Ok(cached(&analysis.capacity, find)?.filter(|it| it.safe_degree() < degree))
    }

    fn of(rule: &Rule) -> Option<Self> {
        let rings = rule.rings()?;
        let longest = rings.rings.iter().map(|ring| ring.len).max()?;
        let degree = match rule.grid()? {
            // The limit that HEALPix's own programs set.
            Grid::Healpix { nside } => 3 * nside - 1,
            _ => rule.finer_degree().or(rule.resolved_degree())?,
        };
        Some(Capacity { degree, order: (longest - 1) / 2 })
    }

    fn safe_degree(self) -> usize {
        self.degree.min(self.order)
    }

    /// A warning if too much of a field lies beyond. A scalar's mean does not count, as it depends
    /// on where its unit has its zero.
    pub fn warning(self, tables: &[Table]) -> Option<Notice> {
        let [mut mean, mut kept, mut beyond] = [0.0; 3];
        for table in tables {
            let top = table.degree() as isize;
            for (l, m) in (-top..=top).flat_map(|m| (m.abs()..=top).map(move |l| (l as usize, m))) {
                *match l {
                    0 => &mut mean,
                    _ if l <= self.degree && m.unsigned_abs() <= self.order => &mut kept,
                    _ => &mut beyond,
                } += table.get(l, m).norm_sqr();
            }
        }
        let share = (beyond / (kept + beyond)).sqrt();
        (share > TOLERABLE_LOSS && beyond > ROUNDING * mean).then(|| {
            let message = format!(
                "{:.1}% of the field (rms) is finer than the new grid resolves, and will alias \
                 into larger scales; give `degree={}` to leave it out",
                100.0 * share,
                self.safe_degree().max(1)
            );
            Notice::new(NoticeKind::Aliased, message)
        })
    }
}
