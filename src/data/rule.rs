//! `favest rule`.

use std::f64::consts::PI;
use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use favest::{MAX_DEGREE, available_memory};
use favest_files::{Target, Writer};

use super::points::{Frame, Points, describe};
use super::repeats::known_grid;
use super::{coverage, store};
use crate::progress::Progress;

#[derive(clap::Args)]
pub struct Arguments {
    /// gl:L, regular:NLATxNLON, healpix:NSIDE or design:T, or a file with points
    #[arg(value_name = "RULE|FILE")]
    rule: String,
    /// Write the points and weights, as .csv, .npz, .mat or .nc; - for CSV on stdout
    #[arg(long, short, value_name = "POINTS")]
    output: Option<PathBuf>,
    /// The positions to write [default: as for adjoint]
    #[arg(long, requires = "output")]
    frame: Option<Frame>,
}

pub fn run(Arguments { rule, output, frame }: &Arguments) -> Result<()> {
    let target = output.as_deref().map(|path| Target::new(Some(path), &[rule])).transpose()?;
    let points = Points::named(rule)?;
    if let Some(target) = target {
        let layout = points.layout_in(frame.unwrap_or(points.usual_frame(target.format())))?;
        let writer =
            Writer::new(target, layout, Vec::new(), false, Default::default(), available_memory())?;
        let stdout_is_free = writer.writes_a_file();
        store::finish(writer)?;
        if !stdout_is_free {
            return Ok(());
        }
    }
    for (label, fact) in facts(&points)? {
        writeln!(stdout(), "{label:<17}{fact}")?;
    }
    Ok(())
}

fn facts(Points { rule, layout }: &Points) -> Result<Vec<(&'static str, String)>> {
    let _progress = Progress::start("testing the rule's exactness");
    let known = match layout {
        Some(layout) => known_grid(layout.sites(), rule)?.map(|(grid, _)| grid),
        None => Some(rule.clone()),
    };
    let region = || Some(format!("regional, {}", coverage::region(layout.as_ref()?.sites())?));
    let grid = known.as_ref().and_then(|known| known.grid()).map(describe).or_else(region);
    let mut facts =
        vec![("points", rule.len().to_string()), ("grid", grid.unwrap_or("none".into()))];
    match rule.weights() {
        Some(weights) => {
            // A named grid's weights are normalised, and may be billions.
            let sum = || format!("sum to {:.9} × 4π", weights.sum::<f64>() / (4.0 * PI));
            facts.push((
                "weights",
                if rule.grid().is_some() { "the grid's own".into() } else { sum() },
            ));
            let exact = Some(rule.exact_degree(MAX_DEGREE)?).filter(|&degree| degree > 0);
            facts.push(("exact degree", exact.map_or("none".into(), |degree| degree.to_string())));
        }
        None => facts.push(("weights", "none".into())),
    }
    if let Some(resolved) = known.and_then(|known| known.resolved_degree()) {
        facts.push(("resolved degree", resolved.to_string()));
    }
    Ok(facts)
}
