//! Fitting a slice, for the commands that can.

use anyhow::{Result, ensure};
use favest::{Engine, Fit, FitOptions, Rule, fit_with_progress};
use favest_files::Reader;

use super::samples::{missing, with_samples};
use super::warn;
use crate::options::{EngineOptions, hint_at_native};
use crate::progress::Progress;

/// The settings of a fit.
#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Least squares")]
pub struct Settings {
    /// Penalise roughness: evenly spread points damp degree l by 1 + λ l(l+1)
    #[arg(long, value_name = "λ", default_value_t = FitOptions::default().smoothness)]
    pub smoothness: f64,
    /// Stop once the residual of the normal equations has shrunk by this factor
    #[arg(long, value_name = "FACTOR", default_value_t = FitOptions::default().tolerance)]
    tolerance: f64,
    /// Stop after this many iterations
    #[arg(long, value_name = "N", default_value_t = FitOptions::default().max_iterations)]
    max_iterations: usize,
}

pub struct LeastSquares {
    rule: Rule,
    degree: usize,
    options: FitOptions,
    /// Whether missing values, and too few data, have been told. Once is enough.
    told: [bool; 2],
}

impl LeastSquares {
    pub fn new(rule: Rule, degree: usize, settings: &Settings, engine: &EngineOptions) -> Self {
        let mut options = FitOptions::default();
        options.smoothness = settings.smoothness;
        options.tolerance = settings.tolerance;
        options.max_iterations = settings.max_iterations;
        options.engine = engine.engine_or(Engine::Native);
        options.threads = engine.threads;
        hint_at_native(options.engine, rule.len(), degree, 100);
        Self { rule, degree, options, told: [false; 2] }
    }

    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// Fits the points that have values, weighted as the file says, and gives the warnings.
    pub fn fit(&mut self, reader: &mut Reader, slice: usize, progress: &Progress) -> Result<Fit> {
        let mut components = reader.read(slice)?;
        let (layout, degree) = (reader.layout(), self.degree);
        self.options.weights = layout.weights().map(<[f64]>::to_vec);
        if let Some((place, sites)) = missing(reader, slice, &components) {
            let (count, all) = (sites.len(), layout.site_count());
            ensure!(
                count < all,
                "{place}: all values of this slice are missing; choose another with --slice"
            );
            if !std::mem::replace(&mut self.told[0], true) {
                warn(format_args!(
                    "{place}: the value is missing; {count} of {all} points are left out of the fit"
                ));
            }
            let weights = self.options.weights.get_or_insert_with(|| vec![1.0; all]);
            let parts =
                components.iter_mut().flat_map(|values| [Some(&mut values.re), values.im.as_mut()]);
            for part in parts.flatten().chain([weights]) {
                sites.iter().for_each(|&site| part[site] = 0.0);
            }
        }
        let prefix = prefix(reader, slice);
        let report = |iteration, factor: f64| {
            progress.set(format!(
                "{prefix}fitting degree {degree}: iteration {iteration}, at {factor:.0e}"
            ));
        };
        let fit = with_samples!(components, |field| {
            fit_with_progress(&self.rule, field, degree, &self.options, report)?
        });
        if !fit.converged {
            warn(format_args!(
                "{prefix}the fit did not converge in {} iterations; \
                 lower --degree, or raise --smoothness or --max-iterations",
                fit.iterations
            ));
        }
        if fit.underdetermined && !std::mem::replace(&mut self.told[1], true) {
            let advice = match self.options.smoothness > 0.0 {
                true => "the smoothness decides what lies in the gaps",
                false => "lower --degree or set --smoothness",
            };
            warn(format_args!(
                "{prefix}the data cannot determine degree {degree}, being too few or leaving \
                 wide gaps (the fit is underdetermined); {advice}"
            ));
        }
        Ok(fit)
    }
}

/// How a fit ended, in one line.
pub fn summary(fit: &Fit, reader: &Reader, slice: usize) -> String {
    let state = if fit.converged { "converged" } else { "not converged" };
    let (prefix, Fit { residual, iterations, .. }) = (prefix(reader, slice), fit);
    format!("{prefix}relative residual {residual:.3e}, {state} after {iterations} iterations")
}

fn prefix(reader: &Reader, slice: usize) -> String {
    match reader.layout().slice_count() {
        1 => String::new(),
        _ => format!("{}: ", reader.layout().slice_name(slice)),
    }
}
