//! The statistics of fits, as JSON.

use std::path::Path;

use anyhow::Result;
use favest::Complex64;
use favest::analysis::Statistics;
use favest_files::write_atomically;
use favest_meaning::Reader;
use serde_json::{Map, Value, json};

/// One object for each slice.
#[derive(Default)]
pub struct Report(Vec<Value>);

impl Report {
    pub fn add(&mut self, reader: &Reader, slice: usize, found: &Statistics) {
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
        let labels = reader.layout().slice_coordinates(slice).into_iter();
        let labels: Map<_, _> = labels.map(|(name, label)| (name.into(), label.into())).collect();
        if !labels.is_empty() {
            entry["slice"] = labels.into();
        }
        self.0.push(entry);
    }

    /// Writes the object of a single slice, or else a list.
    pub fn write(mut self, path: &Path) -> Result<()> {
        let whole = if self.0.len() == 1 { self.0.remove(0) } else { self.0.into() };
        write_atomically(path, |out| Ok(writeln!(out, "{whole:#}")?))
    }
}
