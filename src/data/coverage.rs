//! Telling a regional grid from a global one.

use favest_files::Sites;

/// The region in words, if the sites are a latitude–longitude grid that leaves out part of the
/// globe.
pub fn region(sites: &Sites) -> Option<String> {
    let angles = sites.are_degrees().then(|| sites.degrees())?;
    let distinct = |which: usize| {
        let mut values: Vec<f64> = angles.iter().map(|angle| angle[which]).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        values
    };
    let (lons, lats) = (distinct(0), distinct(1));
    let ([west, .., east], [south, .., north]) = (&lons[..], &lats[..]) else { return None };
    let gaps = |values: &[f64]| {
        let mut gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable_by(f64::total_cmp);
        gaps
    };
    let (lon_gaps, lat_step) = (gaps(&lons), *gaps(&lats).last()?);
    // A region may straddle the seam, and then its gap lies between two of its longitudes.
    let widest = lon_gaps.last()?.max(west + 360.0 - east);
    let is_global = widest < 2.5 * lon_gaps[(lon_gaps.len() - 1) / 2]
        && (90.0 - north).max(south + 90.0) < 1.5 * lat_step;
    let [west, east, south, north] = [west, east, south, north].map(|&angle| angle as f32);
    (lons.len() * lats.len() == angles.len() && !is_global)
        .then(|| format!("latitudes {south} to {north}, longitudes {west} to {east}"))
}
