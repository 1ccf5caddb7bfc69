//! The arguments that name points: a rule, or a file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use favest::analysis::{Options, Positions};
use favest::{Grid, Rule, available_memory, require_memory};
use favest_files::{Format, Target};
use favest_meaning::{Input, Layout, Sites};

use super::source::{PositionsOption, Source};
use crate::terminal::progress::Progress;

/// A point, its weight and their copies in other forms, while an output's layout is made.
const BYTES_PER_POINT: usize = 200;

/// How an output gives its points and vectors.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Frame {
    /// x, y, z and tx, ty, tz
    Cartesian,
    /// lat, lon and u, v
    EastNorth,
}

/// The points that an argument names: a RULE, or a file.
pub struct Points {
    pub rule: Rule,
    /// Their arrangement, if they come from a file of samples or positions.
    pub layout: Option<Layout>,
}

impl Points {
    /// For a command whose `positions` may be meant for its input, for these points, or for both.
    pub fn named_or_default(text: &str, positions: &PositionsOption) -> Result<Self> {
        match Self::named(text, positions) {
            Err(_) if positions.positions.is_some() => Self::named(text, &Default::default()),
            outcome => {
                outcome.inspect(|points| positions.are_of_points.set(points.layout.is_some()))
            }
        }
    }

    /// The `positions` name a file's variables.
    pub fn named(text: &str, positions: &PositionsOption) -> Result<Self> {
        let path = Path::new(text);
        if let Some(rule) = parse_rule(text)? {
            return Ok(Self { rule, layout: None });
        }
        anyhow::ensure!(
            path.exists(),
            "{text} is neither a file nor a rule ({})",
            favest::front_end::RULE_NAMES
        );
        match favest_files::open_with(&[path], available_memory(), positions.hints())
            .and_then(Input::points)
        {
            Ok(layout) => {
                let rule = layout
                    .positions()
                    .and_then(|positions| positions.rule())
                    .with_context(|| text.to_owned())?;
                Ok(Self { rule, layout: Some(layout) })
            }
            Err(_) if is_named_as_design(path) => {
                Ok(Self { rule: Rule::read_design(path)?, layout: None })
            }
            Err(error) => Err(error.into()),
        }
    }

    pub fn positions(&self) -> Result<Positions> {
        Ok(self.layout.as_ref().map_or_else(|| Ok(self.rule.clone().into()), Layout::positions)?)
    }

    /// The form in which such points are usually kept in this format.
    pub fn usual_components(&self, format: Format) -> Frame {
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
    pub fn layout_in(&self, components: Frame) -> Result<Layout> {
        require_memory("a list of these points", self.rule.len().saturating_mul(BYTES_PER_POINT))?;
        let layout = self.layout.clone().unwrap_or_else(|| {
            let sites = match components {
                Frame::Cartesian => Sites::Cartesian(self.rule.points().collect()),
                Frame::EastNorth => Sites::Radians(self.rule.angles().collect()),
            };
            Layout::list(sites, self.rule.weights().map(Iterator::collect))
        });
        Ok(if components == Frame::EastNorth { layout.in_degrees() } else { layout })
    }
}

/// `--points`.
#[derive(clap::Args)]
pub struct PointsOption {
    /// Give the results on these points, not on the input's: a file, or gl:L, regular:NLATxNLON,
    /// octahedral:N, reduced:N1,N2,…, healpix:NSIDE or design:T
    #[arg(long, value_name = "FILE|RULE")]
    points: Option<String>,
}

impl PointsOption {
    /// The output, which must be none of the inputs, and the points, which go into `options` too.
    pub fn open(
        &self,
        source: &Source,
        output: Option<&Path>,
        options: &mut Options,
    ) -> Result<(Target, Option<Points>)> {
        let inputs: Vec<PathBuf> =
            source.files.iter().cloned().chain(self.points.iter().map(Into::into)).collect();
        let target = Target::new(output, &inputs)?;
        let points = self
            .points
            .as_deref()
            .map(|text| Points::named_or_default(text, &source.positions))
            .transpose()?;
        options.points = points.as_ref().map(Points::positions).transpose()?;
        Ok((target, points))
    }
}

/// Womersley's files have no header, and names such as `ss021.mat` and `sf101.05154`.
fn is_named_as_design(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
    matches!(stem, [b's', b's' | b'f', digits @ ..] if digits.len() == 3 && digits.iter().all(u8::is_ascii_digit))
}

/// The rule that `text` names, or `None` if it does not start like one and so may be a file.
pub fn parse_rule(text: &str) -> Result<Option<Rule>> {
    if !favest::front_end::is_rule_name(text) {
        return Ok(None);
    }
    let _progress = Progress::start(format!("computing the points of {text}"));
    text.parse().map(Some).with_context(|| format!("rule `{text}`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_are_told_from_files() {
        let points = |text| parse_rule(text).unwrap().map(|rule| rule.len());
        assert_eq!(points("GL:30"), Some(1922));
        assert_eq!(points("regular:73x144"), Some(73 * 144));
        assert_eq!(points("octahedral:32"), Some(5248));
        assert_eq!(points("reduced:18,25"), Some(86));
        assert_eq!(points("healpix:4"), Some(192));
        assert!(points("design:11").is_some_and(|count| (60..90).contains(&count)));
        assert_eq!(points("stations.csv"), None);
        assert_eq!(points(r"C:\stations.csv"), None);
    }

    #[test]
    fn a_bad_rule_is_named_with_the_cause() {
        for (text, cause) in [("gl:-3", "not a size"), ("regular:73", "two"), ("gl:0", "degree")] {
            let message = format!("{:#}", parse_rule(text).unwrap_err());
            assert!(message.contains(text) && message.contains(cause), "{message}");
        }
    }
}
