//! `favest rule`.

use std::f64::consts::PI;
use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use favest_files::{Description, Target};

use crate::arguments::points::{Frame, Points};
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::PositionsOption;
use crate::output::finish::finish;
use crate::terminal::progress::Progress;

#[derive(clap::Args)]
pub struct Arguments {
    /// gl:L, regular:NLATxNLON, octahedral:N, reduced:N1,N2,…,
    /// healpix:NSIDE or design:T, or a file with points
    #[arg(value_name = "RULE|FILE")]
    rule: String,
    /// Write the points and weights, as .csv, .npz, .mat or .nc; - for CSV on stdout
    #[arg(long, short, value_name = "POINTS")]
    output: Option<PathBuf>,
    /// The positions to write [default: as for adjoint]
    #[arg(long, requires = "output")]
    frame: Option<Frame>,
    #[command(flatten)]
    positions: PositionsOption,
    #[command(flatten)]
    precision: PrecisionOption,
}

pub fn run(Arguments { rule, output, frame, positions, precision }: &Arguments) -> Result<()> {
    let target = output.as_deref().map(|path| Target::new(Some(path), &[rule])).transpose()?;
    let points = Points::named(rule, positions)?;
    if let Some(target) = target {
        let layout = points.layout_in(frame.unwrap_or(points.usual_components(target.format())))?;
        let writer = precision.writer(Description::new(target, layout, Vec::new()))?;
        let stdout_is_free = writer.writes_a_file();
        finish(writer)?;
        if !stdout_is_free {
            return Ok(());
        }
    }
    for (label, fact) in facts(&points)? {
        writeln!(stdout(), "{label:<17}{fact}")?;
    }
    Ok(())
}

fn facts(points: &Points) -> Result<Vec<(&'static str, String)>> {
    let _progress = Progress::start("testing the rule's exactness");
    let facts = favest::front_end::describe_points(&points.positions()?)?;
    let or_none = |fact: Option<String>| fact.unwrap_or("none".into());
    let region = facts.region.map(|region| format!("regional, {region}"));
    let weights = facts.weight_sum.map(|sum| match points.rule.grid() {
        Some(_) => "the grid's own".into(),
        None => format!("sum to {:.9} × 4π", sum / (4.0 * PI)),
    });
    let mut lines = vec![
        ("points", points.rule.len().to_string()),
        ("grid", or_none(facts.grid.map(|grid| grid.to_string()).or(region))),
        ("weights", or_none(weights)),
    ];
    if facts.weight_sum.is_some() {
        lines.push(("exact degree", or_none(facts.exact_degree.map(|degree| degree.to_string()))));
    }
    lines.extend(facts.resolved_degree.map(|degree| ("resolved degree", degree.to_string())));
    Ok(lines)
}
