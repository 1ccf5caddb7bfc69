//! Reads R. S. Womersley's spherical designs.

use super::list::List;
use crate::error::{Error, MB, Result};
use crate::memory;
use std::f64::consts::PI;
use std::fs::File;
use std::io::Read;
use std::panic::AssertUnwindSafe;
use std::path::Path;

/// Far more than a design needs: Womersley's largest file has 4 MB.
const MAX_BYTES: u64 = 256 << 20;

type Points = Result<Vec<[f64; 3]>, String>;

pub(super) fn read(path: &Path) -> Result<List> {
    let extension = path.extension().and_then(|text| text.to_str()).unwrap_or_default();
    let (mut bytes, limit) = (Vec::new(), byte_limit());
    File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(
        |error| {
            let cause = error.to_string();
            Error::File { path: path.to_owned(), cause, source: Some(AssertUnwindSafe(error)) }
        },
    )?;
    let list = || {
        if bytes.len() as u64 > limit {
            return Err(format!("it is over {} MB, too large for a design", limit / MB));
        }
        let is_mat = extension.eq_ignore_ascii_case("mat");
        let points = if is_mat { from_mat(&bytes) } else { from_text(&bytes) }?;
        let count = points.len();
        // Womersley's text files are named `ssTTT.NNNNN`, after their degree and point count.
        if extension.len() == 5 && extension.parse().is_ok_and(|named: usize| named != count) {
            return Err(format!("its name promises {extension} points, but it holds {count}"));
        }
        let weights = vec![4.0 * PI / count as f64; count];
        let list = List::from_points(points, Some(weights)).map_err(|error| error.to_string())?;
        let centre = |axis: usize| list.points.iter().map(|p| p[axis]).sum::<f64>() / count as f64;
        if (0..3).any(|axis| centre(axis).abs() > 1e-6) {
            return Err("the points' mean is not zero, so this is not a complete design".into());
        }
        Ok(list)
    };
    list().map_err(|cause| Error::File { path: path.to_owned(), cause, source: None })
}

/// Leaves room for the points that the bytes turn into.
fn byte_limit() -> u64 {
    MAX_BYTES.min(memory::available_memory() / 16)
}

fn from_text(bytes: &[u8]) -> Points {
    let text = str::from_utf8(bytes).map_err(|_| "it is not text; save it as ASCII or UTF-8")?;
    let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..);
    let point = |(line, number): (&str, usize)| {
        let words = line.split([' ', '\t', ',']).filter(|word| !word.is_empty()).take(4);
        let numbers: Option<Vec<f64>> =
            words.map(|word| word.replace(['D', 'd'], "e").parse().ok()).collect();
        let point = numbers.and_then(|numbers| numbers.try_into().ok());
        point.ok_or_else(|| format!("line {number} is not three numbers, x y z"))
    };
    lines.filter(|(line, _)| !line.is_empty() && !line.starts_with(['#', '%'])).map(point).collect()
}

#[cfg(feature = "mat")]
fn from_mat(bytes: &[u8]) -> Points {
    let variables = favest_mat::read(bytes, byte_limit()).map_err(|e| e.to_string())?;
    let y = variables.iter().find(|variable| variable.name == "y");
    match y.map(|y| (&y.shape[..], &y.re, &y.im)) {
        Some((&[n, 3], y, None)) => Ok((0..n).map(|i| [y[i], y[n + i], y[2 * n + i]]).collect()),
        _ => Err("it has no real N×3 variable `y`".into()),
    }
}

#[cfg(not(feature = "mat"))]
fn from_mat(_: &[u8]) -> Points {
    Err("reading .mat files needs the feature `mat` of the favest crate".into())
}
