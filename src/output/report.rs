//! The statistics of fits, as JSON.

use std::io::Write;

use anyhow::Result;
use favest::Complex64;
use favest::analysis::Statistics;
use favest_meaning::Reader;
use serde_json::{Map, json};

/// Writes the object of a single slice, or else a list with one for each.
pub struct Report<'a>(pub &'a mut dyn Write);

impl Report<'_> {
    /// Takes the slices in order. After the last, everything has been written.
    pub fn add(&mut self, reader: &Reader, slice: usize, found: &Statistics) -> Result<()> {
        // The file's points count, also those that have no position.
        let kept = reader.conversion().kept();
        let in_file = |&site: &usize| kept.as_ref().map_or(site, |kept| kept[site]);
        let mut entry = json!({
            "rotation": found.rotation,
            "rotation_error": found.rotation_error,
            "glide": found.glide,
            "glide_error": found.glide_error,
            "chi2": found.chi_squared,
            "degrees_of_freedom": found.degrees_of_freedom,
            "rejected": Vec::from_iter(found.rejected.iter().map(in_file)),
        });
        if let Some((curl_free, div_free)) = found.coefficient_errors() {
            let pairs = |list: Vec<Complex64>| {
                list.iter().map(|error| json!([error.re, error.im])).collect()
            };
            (entry["curl_free_error"], entry["div_free_error"]) =
                (pairs(curl_free), pairs(div_free));
        }
        let labels = reader.layout().slice_labels(slice).into_iter();
        let labels: Map<_, _> = labels.map(|(name, label)| (name.into(), label.into())).collect();
        if !labels.is_empty() {
            entry["slice"] = labels.into();
        }
        let last = reader.layout().slice_count() - 1;
        let [before, after] = match slice {
            _ if last == 0 => ["", ""],
            0 => ["[\n", ","],
            _ if slice == last => ["", "\n]"],
            _ => ["", ","],
        };
        writeln!(self.0, "{before}{entry:#}{after}")?;
        if slice == last {
            self.0.flush()?;
        }
        Ok(())
    }
}
