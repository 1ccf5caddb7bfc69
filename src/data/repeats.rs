//! Points that a file has twice, as in a grid whose last column repeats its first.

use anyhow::{Result, bail};
use favest::Rule;
use favest_files::{Reader, Sites, Values};

use super::points::rule_of;
use super::samples::picked;

/// Longitudes this close in degrees are the same, after rounding to single precision.
const SAME: f64 = 1e-3;

pub struct Repeats {
    /// The sites at which each point first stands.
    kept: Vec<usize>,
    /// For each site, its point's index among those kept.
    point_of_site: Vec<usize>,
}

/// The known grid that the sites are, if any, and the repeats that had to be left out of it.
pub fn known_grid(sites: &Sites, as_given: &Rule) -> Result<Option<(Rule, Option<Repeats>)>> {
    if let Some(grid) = as_given.recognize() {
        return Ok(Some((grid, None)));
    }
    let Some(repeats) = Repeats::among(sites) else { return Ok(None) };
    let angles = sites.radians();
    let distinct = Sites::Radians(repeats.kept.iter().map(|&site| angles[site]).collect());
    Ok(rule_of(&distinct, None)?.recognize().map(|grid| (grid, Some(repeats))))
}

impl Repeats {
    /// `None` if all the sites differ.
    pub fn among(sites: &Sites) -> Option<Self> {
        let turned = |[lon, lat]: [f64; 2]| [lat + 0.0, (lon + SAME).rem_euclid(360.0)];
        let angles: Vec<[f64; 2]> = sites.degrees().into_iter().map(turned).collect();
        let mut order: Vec<usize> = (0..angles.len()).collect();
        order.sort_unstable_by(|&a, &b| {
            angles[a][0].total_cmp(&angles[b][0]).then(angles[a][1].total_cmp(&angles[b][1]))
        });
        let mut first: Vec<usize> = (0..angles.len()).collect();
        let same = |&a: &usize, &b: &usize| {
            angles[a][0] == angles[b][0] && angles[b][1] - angles[a][1] < SAME
        };
        for group in order.chunk_by(same) {
            let earliest = *group.iter().min()?;
            group.iter().for_each(|&site| first[site] = earliest);
        }
        let kept: Vec<usize> = (0..first.len()).filter(|&site| first[site] == site).collect();
        let point_of_site = first.iter().map(|site| kept.partition_point(|k| k < site)).collect();
        (kept.len() < angles.len()).then_some(Self { kept, point_of_site })
    }

    pub fn count(&self) -> usize {
        self.point_of_site.len() - self.kept.len()
    }

    /// A slice without its repeats, whose values must agree with those that stay.
    pub fn remove(
        &self,
        reader: &Reader,
        slice: usize,
        components: &[Values],
    ) -> Result<Vec<Values>> {
        let parts = || {
            let numbered = components.iter().enumerate();
            numbered.flat_map(|(k, values)| {
                [Some(&values.re), values.im.as_ref()]
                    .into_iter()
                    .flatten()
                    .map(move |part| (k, part))
            })
        };
        let peak =
            parts().flat_map(|(_, part)| part).fold(0.0, |peak, value| value.abs().max(peak));
        for (k, part) in parts() {
            let twin = |site: usize| self.kept[self.point_of_site[site]];
            if let Some(site) =
                (0..part.len()).find(|&site| (part[site] - part[twin(site)]).abs() > 1e-3 * peak)
            {
                bail!(
                    "{} is the same point as {}, but has another value; remove one, or if they \
                     are of different times, add a column that says so",
                    reader.place(k, slice, site),
                    reader.place(k, slice, twin(site))
                );
            }
        }
        Ok(components.iter().map(|values| picked(values, &self.kept)).collect())
    }

    /// Values on the distinct points, at every site again.
    pub fn restore(&self, values: &Values) -> Values {
        picked(values, &self.point_of_site)
    }
}
