//! Between a file's points and the library's rules.

use std::path::Path;

use anyhow::{Context, Result};
use favest::{Grid, Rule, available_memory};
use favest_files::{Format, Input, Layout, Sites};

use super::require_memory;
use crate::options::{RULE_FORMS, parse_rule};

/// How an output gives its points and vectors.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Frame {
    /// x, y, z and tx, ty, tz
    Cartesian,
    /// lat, lon and u, v
    EastNorth,
}

/// A rule on these sites exactly as they are.
pub fn rule_of(sites: &Sites, weights: Option<&[f64]>) -> Result<Rule> {
    let weights = weights.map(<[f64]>::to_vec);
    let Sites::Cartesian(points) = sites else {
        return Ok(Rule::from_angles(&sites.radians(), weights)?);
    };
    // Text with four decimals is further from the sphere than the library allows.
    let on_sphere = |&point: &[f64; 3]| match point[0].hypot(point[1]).hypot(point[2]) {
        length if (length - 1.0).abs() > 1e-6 => point.map(|coordinate| coordinate / length),
        _ => point,
    };
    let points = points.iter().map(on_sphere).collect();
    Ok(match weights {
        Some(weights) => Rule::new(points, weights)?,
        None => Rule::from_points(points)?,
    })
}

/// The points that an argument names: a RULE, or a file.
pub struct Points {
    pub rule: Rule,
    /// Their arrangement, if they come from a file of samples or positions.
    pub layout: Option<Layout>,
}

impl Points {
    pub fn named(text: &str) -> Result<Self> {
        let path = Path::new(text);
        if let Some(rule) = parse_rule(text)? {
            return Ok(Self { rule, layout: None });
        }
        anyhow::ensure!(path.exists(), "{text} is neither a file nor a rule ({RULE_FORMS})");
        match Input::open(&[path], available_memory()).and_then(|input| input.points()) {
            Ok(layout) => {
                let rule =
                    rule_of(layout.sites(), layout.weights()).with_context(|| text.to_owned())?;
                Ok(Self { rule, layout: Some(layout) })
            }
            Err(_) if is_named_as_design(path) => {
                Ok(Self { rule: Rule::read_design(path)?, layout: None })
            }
            Err(error) => Err(error.into()),
        }
    }

    /// The frame in which such points are usually kept in this format.
    pub fn usual_frame(&self, format: Format) -> Frame {
        let in_degrees = match &self.layout {
            Some(layout) => layout.sites().are_degrees(),
            None => matches!(self.rule.grid(), Some(Grid::Regular { .. })),
        };
        match format {
            Format::NetCdf => Frame::EastNorth,
            Format::Text | Format::Npz if in_degrees => Frame::EastNorth,
            _ => Frame::Cartesian,
        }
    }

    /// The layout of an output on these points, with their weights.
    pub fn layout_in(&self, frame: Frame) -> Result<Layout> {
        require_memory(self.rule.len(), "points", 200)?;
        let layout = self.layout.clone().unwrap_or_else(|| {
            let sites = match frame {
                Frame::Cartesian => Sites::Cartesian(self.rule.points().collect()),
                Frame::EastNorth => Sites::Radians(self.rule.angles().collect()),
            };
            Layout::list(sites, self.rule.weights().map(Iterator::collect))
        });
        Ok(if frame == Frame::EastNorth { layout.in_degrees() } else { layout })
    }
}

/// Womersley's files have no header, and names such as `ss021.mat` and `sf101.05154`.
fn is_named_as_design(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
    matches!(stem, [b's', b's' | b'f', digits @ ..] if digits.len() == 3 && digits.iter().all(u8::is_ascii_digit))
}

/// A known grid in words.
pub fn describe(grid: Grid) -> String {
    match grid {
        Grid::GaussLegendre { latitudes, longitudes, .. } => {
            format!("Gaussian {latitudes}×{longitudes}")
        }
        Grid::Regular { latitudes, longitudes, .. } => {
            format!("regular {latitudes}×{longitudes} with poles")
        }
        Grid::RegularWithoutPoles { latitudes, longitudes, .. } => {
            format!("regular {latitudes}×{longitudes} without poles")
        }
        Grid::Healpix { nside, .. } => format!("HEALPix with nside {nside}"),
        other => format!("{other:?}"),
    }
}
