//! Spectra as a table, as arrays or as a picture.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, bail};
use favest::front_end::{Columns, Spectrum};
use favest_files::csv_cell;
use favest_io::Precision;
use favest_meaning::{Layout, Quantity};
use favest_plot::{Chart, Figure, Series};

use crate::terminal::progress;

/// Writes one slice's rows of CSV, the first with the heading.
pub fn tabulate(
    spectrum: &Spectrum,
    (layout, slice, columns): (&Layout, usize, &Columns),
    precision: Precision,
    out: &mut dyn Write,
) -> Result<()> {
    let (names, labels): (String, String) = (layout.slice_coordinates(slice).iter())
        .map(|(name, label)| (csv_cell(name) + ",", csv_cell(label) + ","))
        .collect();
    let mut rows = if slice == 0 {
        format!("{names}l,{}\n", spectrum.names().join(","))
    } else {
        String::new()
    };
    for (row, l) in (spectrum.first_degree()..=spectrum.degree).enumerate() {
        rows += &format!("{labels}{l}");
        for value in columns.iter().map(|column| column[row]) {
            rows += &match precision {
                Precision::Double => format!(",{value:e}"),
                Precision::Single if !(value as f32).is_infinite() => {
                    format!(",{:e}", value as f32)
                }
                Precision::Single => {
                    bail!("the energy overflows single precision; use --precision double")
                }
            };
        }
        rows.push('\n');
    }
    Ok(progress::above(|| out.write_all(rows.as_bytes()).and_then(|()| out.flush()))?)
}

/// The sum of the spectra of the slices that have values.
#[derive(Default)]
pub struct Sum {
    columns: Columns,
    slices: u32,
}

impl Sum {
    pub fn add(&mut self, columns: &Columns) {
        if columns.iter().flatten().all(|value| !value.is_nan()) {
            self.columns.resize(columns.len(), vec![0.0; columns[0].len()]);
            let pairs = self.columns.iter_mut().flatten().zip(columns.iter().flatten());
            pairs.for_each(|(sum, value)| *sum += value);
            self.slices += 1;
        }
    }

    /// Draws the mean, with the coherence beside it if there is one.
    pub fn draw(&self, spectrum: &Spectrum, quantities: &[Quantity], path: &Path) -> Result<()> {
        if self.slices == 0 {
            bail!("all values are missing, so there is no spectrum to draw");
        }
        let series = |label, name: &str, sign: f64| {
            let column = &self.columns[quantities.iter().position(|it| it.name == name)?];
            let point = |(l, sum): (usize, &f64)| [l as f64, sign * sum / f64::from(self.slices)];
            let points: Vec<_> = (spectrum.first_degree()..).zip(column).map(point).collect();
            (sign > 0.0 || points.iter().any(|[_, value]| *value > 0.0))
                .then(|| Series::line(label, points))
        };
        let mean = if self.slices == 1 {
            String::new()
        } else {
            format!(", mean of {} slices", self.slices)
        };
        let (title, what) =
            if spectrum.is_scalar { ("Power", "power") } else { ("Energy", "energy") };
        let units =
            quantities[0].units.as_ref().map_or(String::new(), |units| format!(" ({units})"));
        let chart = Chart::new(
            format!("{title} by degree{mean}"),
            "degree",
            format!("{what} on the unit sphere{units}"),
        );
        let curves = [
            series("divergence-free", "div_free", 1.0),
            series("curl-free", "curl_free", 1.0),
            series("total", "total", 1.0).filter(|_| spectrum.is_scalar || spectrum.is_cross),
            series("cross", "cross_total", 1.0),
            series("cross, negative", "cross_total", -1.0),
        ];
        let chart = curves.into_iter().flatten().fold(chart, Chart::with);
        let Some(coherence) = series("positive", "coherence", 1.0) else {
            return Ok(Figure::new(1).with(chart).save(path)?);
        };
        let beside = Chart::new(format!("Coherence{mean}"), "degree", "coherence").with(coherence);
        let beside = series("negative", "coherence", -1.0).into_iter().fold(beside, Chart::with);
        Ok(Figure::new(2).with(chart).with(beside).save(path)?)
    }
}
