//! `favest helmholtz`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use favest::{Coefficients, Engine, Plan, available_memory};
use favest_files::{Layout, Quantity, Sites, Target, Values, Writer};

use super::analysis::{self, Analysis, Transform};
use super::points::{Frame, Points, rule_of};
use super::samples::{evaluate, evaluate_scalar};
use super::source::{Source, holds_complex_field};
use super::{require_memory, store};
use crate::options::hint_at_native;
use crate::progress::Progress;

/// Six transforms give the eight outputs.
const TRANSFORMS: usize = 6;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The eight results, as .csv, .npz, .mat or .nc [default: CSV on stdout]
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The sphere's radius in metres
    #[arg(long, value_name = "R", default_value_t = 6_371_200.0, allow_negative_numbers = true)]
    radius: f64,
    /// Give the results on these points, not on the input's: a file, or gl:L, regular:NLATxNLON,
    /// healpix:NSIDE or design:T
    #[arg(long, value_name = "FILE|RULE")]
    points: Option<String>,
    #[command(flatten)]
    options: analysis::Options,
}

pub fn run(Arguments { source, output, radius, points, options }: &Arguments) -> Result<()> {
    ensure!(radius.is_finite() && *radius > 0.0, "--radius is {radius}, but must be positive");
    let inputs: Vec<PathBuf> =
        source.files.iter().cloned().chain(points.iter().map(Into::into)).collect();
    let target = Target::new(output.as_deref(), &inputs)?;
    let points = points.as_deref().map(Points::named).transpose()?;
    let mut analysis = Analysis::best(source, &source.open()?, options)?;
    let complex = match analysis.reader.layout().sites() {
        Sites::Harmonics(_) => holds_complex_field(&mut analysis.reader)?,
        _ => analysis.reader.is_complex(),
    };
    let (layout, mut own_plan) = destination(&mut analysis, points, options)?;
    require_memory(layout.site_count(), "points", if complex { 300 } else { 150 })?;
    let quantities = quantities(analysis.reader.quantities().swap_remove(0).units.as_deref());
    let slices = layout.slice_count();
    let mut writer =
        Writer::new(target, layout, quantities, complex, Default::default(), available_memory())?;
    let progress = Progress::start("transforming");
    for slice in 0..slices {
        let c = analysis.coefficients(slice, &progress)?;
        let (plan, repeats) = match (&mut own_plan, analysis.as_transform()) {
            (None, Some(Transform { plan, repeats, .. })) => (Some(plan), repeats.as_ref()),
            (plan, _) => (plan.as_mut(), None),
        };
        let mut results = decompose(plan.context("there is no plan")?, &c, *radius, complex)?;
        if let Some(repeats) = repeats {
            results.iter_mut().for_each(|values| *values = repeats.restore(values));
        }
        writer.push(&results)?;
    }
    drop(progress);
    store::finish(writer)
}

/// The output's layout, and a plan on its points unless the analysis has one.
fn destination(
    analysis: &mut Analysis,
    points: Option<Points>,
    analysis::Options { engine, .. }: &analysis::Options,
) -> Result<(Layout, Option<Plan>)> {
    let (own, degree) = (analysis.reader.layout().clone(), analysis.degree);
    let transforms = TRANSFORMS * own.slice_count();
    let (layout, rule) = match (points, own.sites()) {
        (Some(points), _) => {
            (own.on_sites_of(points.layout_in(Frame::EastNorth)?), Some(points.rule))
        }
        (None, Sites::Harmonics(_)) => {
            anyhow::bail!("coefficients have no points; give some, as with --points regular:73x144")
        }
        // A grid would give each copy of a pole its own east, which x, y and z cannot record.
        (None, sites @ Sites::Cartesian(_)) => (own.clone(), Some(rule_of(sites, None)?)),
        (None, _) => (own, analysis.fitted_rule().cloned()),
    };
    hint_at_native(engine.engine_or(Engine::Native), layout.site_count(), degree, transforms);
    let plan =
        rule.map(|rule| engine.plan(&rule, degree, Engine::Native, transforms)).transpose()?;
    Ok((layout.without_weights(), plan))
}

/// The values of [`quantities`].
fn decompose(plan: &mut Plan, c: &Coefficients, radius: f64, complex: bool) -> Result<Vec<Values>> {
    let scalars = [
        Coefficients::vorticity,
        Coefficients::divergence,
        Coefficients::stream_function,
        Coefficients::velocity_potential,
    ];
    let mut results = Vec::new();
    for scalar in scalars {
        results.push(evaluate_scalar(plan, &scalar(c, radius)?, complex)?);
    }
    for part in [Coefficients::div_free_part, Coefficients::curl_free_part] {
        results.extend(evaluate(plan, &part(c)?, 2, complex)?);
    }
    Ok(results)
}

/// The outputs for a field in these units, which are m s-1 unless the file says otherwise.
fn quantities(units: Option<&str>) -> Vec<Quantity> {
    let speed = units.unwrap_or("m s-1");
    let is_si = ["m/s", "ms-1", "m/sec", "meters/second", "metres/second"]
        .contains(&speed.replace([' ', '*', '^', '.'], "").to_lowercase().as_str());
    let (rate, flux) = match is_si {
        true => ("s-1".to_owned(), "m2 s-1".to_owned()),
        false => (format!("({speed}) m-1"), format!("({speed}) m")),
    };
    let outputs = [
        ("vorticity", &*rate, "relative vorticity"),
        ("divergence", &rate, "horizontal divergence"),
        ("stream_function", &flux, "stream function"),
        ("velocity_potential", &flux, "velocity potential"),
        ("u_div_free", speed, "eastward divergence-free component"),
        ("v_div_free", speed, "northward divergence-free component"),
        ("u_curl_free", speed, "eastward curl-free component"),
        ("v_curl_free", speed, "northward curl-free component"),
    ];
    let quantity = |(name, units, words): (&str, &str, &str)| Quantity {
        long_name: Some(words.to_owned()),
        ..Quantity::new(name, Some(units))
    };
    outputs.into_iter().map(quantity).collect()
}
