//! The tables of relative errors and of repeated transforms.

use super::designs::{Design, Designs, WHERE_TO_GET};
use super::published::{self, Points};
use super::reconstruction::{FIELDS, PAPER_SEQUENCE, Reconstruction, difference, sample};
use super::table::{Table, five_digits};
use crate::arguments::engine::EngineOptions;
use crate::terminal::progress::Progress;
use anyhow::Result;
use favest::{Engine, Plan, Rule, paper};

/// A kind of rule at one degree, and what was measured on it for each field.
struct Case<T> {
    points: Points,
    label: &'static str,
    degree: usize,
    results: Option<Vec<T>>,
}

/// Measures the three fields on both kinds of rule at each degree.
fn cases<T>(
    degrees: &[usize],
    designs: &Designs,
    options: EngineOptions,
    measure: impl Fn(&mut Plan, Reconstruction) -> Result<T>,
) -> Result<Vec<Case<T>>> {
    let mut cases = Vec::new();
    for points in [Points::GaussLegendre, Points::Design] {
        for &degree in degrees {
            let (label, rule) = match points {
                Points::GaussLegendre => ("GL", Some(Rule::gauss_legendre(degree)?)),
                Points::Design => match designs.for_degree(degree)? {
                    Design::Womersley(rule) => ("SD", Some(rule)),
                    Design::Computed(rule) => ("SD*", Some(rule)),
                    Design::Missing => ("SD", None),
                },
            };
            let measure_fields = |rule: Rule| {
                let as_package = label == "SD" && on_nfft(options);
                let nodes =
                    if as_package { paper::with_package_angles(&rule)? } else { rule.clone() };
                let mut plan = options.paper_plan(&nodes, degree, 6)?;
                let _progress = Progress::start(format!("{label} points at degree {degree}"));
                let results = FIELDS.iter().map(|&(field, _)| {
                    let first = Reconstruction::new(&mut plan, sample(field, &rule)?)?;
                    measure(&mut plan, first)
                });
                results.collect::<Result<Vec<T>>>()
            };
            cases.push(Case {
                points,
                label,
                degree,
                results: rule.map(measure_fields).transpose()?,
            });
        }
    }
    Ok(cases)
}

fn on_nfft(options: EngineOptions) -> bool {
    options.engine_or(Engine::Nfft) == Engine::Nfft
}

fn notes<T>(cases: &[Case<T>], options: EngineOptions) -> Vec<String> {
    let mut notes = Vec::new();
    if cases.iter().any(|case| case.label == "SD*") {
        notes.push("SD* rows are made on computed designs: other points than the paper's, so other errors.".into());
    }
    let missing = cases.iter().filter(|case| case.results.is_none());
    let missing: Vec<_> = missing.map(|case| (2 * case.degree + 1).to_string()).collect();
    if !missing.is_empty() {
        notes.push(format!("SD rows with no value need the designs t = {}.", missing.join(", ")));
    }
    if !notes.is_empty() {
        notes.push(WHERE_TO_GET.into());
    }
    if on_nfft(options) {
        let mut method = format!("NFFT3 ran {PAPER_SEQUENCE}.");
        if cases.iter().any(|case| case.label == "SD" && case.results.is_some()) {
            method += "\nSD rows take longitudes from an arc cosine, as the authors' package does.";
        }
        notes.insert(0, method);
    }
    notes
}

pub fn errors(degrees: &[usize], designs: &Designs, options: EngineOptions) -> Result<Table> {
    let cases = cases(degrees, designs, options, |_, first| first.relative_error())?;
    let mut rows = Vec::new();
    for (field, (_, letter)) in FIELDS.into_iter().enumerate() {
        rows.extend(cases.iter().map(|case| {
            vec![
                letter.into(),
                case.label.into(),
                case.degree.to_string(),
                five_digits(case.results.as_ref().map(|errors| errors[field])),
                five_digits(published::error(field, case.points, case.degree)),
            ]
        }));
    }
    let engine = options.engine_or(Engine::Nfft);
    Ok(Table {
        title: format!("Relative error after a forward and an adjoint transform, engine {engine}"),
        columns: &["field", "rule", "degree", "computed", "published"],
        rows,
        notes: notes(&cases, options),
    })
}

pub fn repeat(designs: &Designs, options: EngineOptions) -> Result<Table> {
    const QUANTITIES: [&str; 4] = ["T1-T0", "T2-T0", "T2-T1", "coefficients"];
    let degree = published::REPEAT_DEGREE;
    let cases = cases(&[degree], designs, options, changes_on_repeating)?;
    let mut rows = Vec::new();
    for (field, (_, letter)) in FIELDS.into_iter().enumerate() {
        for case in &cases {
            rows.extend(QUANTITIES.into_iter().enumerate().map(|(i, quantity)| {
                vec![
                    letter.into(),
                    case.label.into(),
                    quantity.into(),
                    five_digits(case.results.as_ref().map(|changes| changes[field][i])),
                    five_digits(published::REPEATS[field][case.points as usize][i]),
                ]
            }));
        }
    }
    let engine = options.engine_or(Engine::Nfft);
    Ok(Table {
        title: format!(
            "Largest changes as field T0 is rebuilt to T1 and T2, degree {degree}, engine {engine}"
        ),
        columns: &["field", "rule", "quantity", "computed", "published"],
        rows,
        notes: notes(&cases, options),
    })
}

fn changes_on_repeating(plan: &mut Plan, first: Reconstruction) -> Result<[f64; 4]> {
    let second = Reconstruction::new(plan, first.rebuilt)?;
    let (t0, t1, t2) = (&first.original, &second.original, &second.rebuilt);
    let [a, b, c] = [(t1, t0), (t2, t0), (t2, t1)]
        .map(|(x, y)| difference(x, y).into_iter().flatten().map(f64::abs).fold(0.0, f64::max));
    let [old, new] = [first.coefficients.to_vecs(), second.coefficients.to_vecs()]
        .map(|(curl_free, div_free)| curl_free.into_iter().chain(div_free));
    Ok([a, b, c, old.zip(new).map(|(old, new)| (new - old).norm()).fold(0.0, f64::max)])
}
