//! The choice of an engine, and plans on it.

use std::sync::Once;

use anyhow::Result;
use favest::{Engine, Plan, Rule, nfft};

use crate::terminal::progress::{self, Progress};

/// `--engine` and `--threads`.
#[derive(clap::Args, Clone, Copy)]
pub struct EngineOptions {
    /// What does the sums: nfft (the paper's NFFT3), native (the fastest) or direct (plain sums).
    /// demo, paper, forward and adjoint default to nfft, and the others to native
    #[arg(long, global = true)]
    engine: Option<Engine>,
    /// How many threads to use; 0 for all processors
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    pub threads: usize,
}

impl EngineOptions {
    /// The user's engine, or else the command's own.
    pub fn engine_or(&self, default: Engine) -> Engine {
        self.engine.unwrap_or(default)
    }

    /// These options, on the native engine if the user named none and NFFT3 cannot be loaded.
    pub fn or_native_without_nfft(self) -> Self {
        if self.engine.is_none()
            && let Err(cause) = nfft::info()
        {
            progress::note(format_args!("note: going on with the native engine: {cause}"));
            return Self { engine: Some(Engine::Native), ..self };
        }
        self
    }

    /// A plan for about `transforms` transforms, after a hint if NFFT3 will be slow at them.
    pub fn plan(
        &self,
        rule: &Rule,
        degree: usize,
        default: Engine,
        transforms: usize,
    ) -> Result<Plan> {
        self.build(rule, degree, self.engine_or(default), transforms, nfft::Options::default())
    }

    /// Like [`plan`](Self::plan), but by default on NFFT3, and there in the paper's own sequence.
    pub fn paper_plan(&self, rule: &Rule, degree: usize, transforms: usize) -> Result<Plan> {
        let mut settings = nfft::Options::default();
        settings.paper_sequence = true;
        // There and back it has 12 scalar transforms, where the short sequence has 4.
        self.build(rule, degree, self.engine_or(Engine::Nfft), 3 * transforms, settings)
    }

    fn build(
        &self,
        rule: &Rule,
        degree: usize,
        engine: Engine,
        transforms: usize,
        settings: nfft::Options,
    ) -> Result<Plan> {
        hint_at_native(engine, rule.len(), degree, transforms);
        let _progress = Progress::start(format!("planning degree {degree}"));
        Ok(Plan::builder(rule, degree)
            .engine(engine)
            .threads(self.threads)
            .nfft(settings)
            .build()?)
    }
}

/// Mentions `--engine native`, once, if these transforms will take NFFT3 many seconds.
pub fn hint_at_native(engine: Engine, points: usize, degree: usize, transforms: usize) {
    static HINT: Once = Once::new();
    // A rough fit to two threads: the polynomial transform, then the window at each point.
    let seconds = transforms as f64 * (1e-8 * (degree as f64).powi(3) + 1e-6 * points as f64);
    if engine == Engine::Nfft && seconds > 5.0 && degree <= favest::MAX_DEGREE {
        let hint = "note: NFFT3 is slow at this size; `--engine native` is many times faster";
        HINT.call_once(|| progress::note(hint));
    }
}
