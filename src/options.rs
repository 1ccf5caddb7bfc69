//! Arguments that several commands share.

use crate::progress::{self, Progress};
use anyhow::{Context, Result};
use favest::{Engine, Plan, Rule, nfft};
use std::sync::Once;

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

/// The rule that `text` names, or `None` if it does not start like one and so may be a file.
pub fn parse_rule(text: &str) -> Result<Option<Rule>> {
    if !favest::front_end::is_rule_name(text) {
        return Ok(None);
    }
    let _progress = Progress::start(format!("computing the points of {text}"));
    text.parse().map(Some).with_context(|| format!("rule `{text}`"))
}

/// A symmetric spherical design, computed with progress shown.
pub fn design(t: usize) -> Result<Rule> {
    let _progress = Progress::start(format!("computing a spherical {t}-design"));
    Ok(Rule::design(t)?)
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
