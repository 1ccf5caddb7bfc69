//! The table and figures of stability ratios.

use super::power_law::PowerLaw;
use super::table::{Table, five_digits};
use crate::terminal::progress::Progress;
use anyhow::Result;
use favest::{Rule, paper};
use favest_plot::{Chart, Figure, Series};

/// The paper's degrees, each with its largest number of points. Both start at 100 points.
pub const CASES: [(usize, usize); 2] = [(5, 10_000), (10, 100_000)];
const KINDS: [&str; 2] = ["curl-free", "divergence-free"];

/// Point counts, and the two ratios on Gauss–Legendre rules of those sizes.
fn ratios(degree: usize, most_points: usize) -> Result<Vec<(usize, [f64; 2])>> {
    let _progress = Progress::start(format!("stability at degree {degree}"));
    let sizes = std::iter::successors(Some(7), |size: &usize| Some(size + size.div_ceil(12)));
    let sizes = sizes.take_while(|size| 2 * (size + 1).pow(2) <= most_points);
    let measure = |size| {
        let rule = Rule::gauss_legendre(size)?;
        let ratios = paper::stability_ratios(&rule, degree)?;
        Ok((rule.len(), [ratios.curl_free, ratios.div_free]))
    };
    sizes.map(measure).collect()
}

pub fn table() -> Result<Table> {
    let mut rows = Vec::new();
    for (degree, most_points) in CASES {
        rows.extend(ratios(degree, most_points)?.into_iter().map(|(points, [a, b])| {
            let numbers = [a, b, a / points as f64, b / points as f64].map(five_digits);
            [degree.to_string(), points.to_string()].into_iter().chain(numbers).collect()
        }));
    }
    let note = "The paper gives plots and no numbers: its ratios grow with the number of points, and\n\
        fall when divided by it. These sum the terms' absolute values, as its text does; its\n\
        formula leaves the signs on.";
    Ok(Table {
        title: "Stability ratios of the forward transform on Gauss–Legendre points".into(),
        columns: &[
            "degree",
            "points",
            "curl_free",
            "div_free",
            "curl_free_per_point",
            "div_free_per_point",
        ],
        rows,
        notes: vec![note.into()],
    })
}

pub fn figure(degree: usize, most_points: usize) -> Result<Figure> {
    let ratios = ratios(degree, most_points)?;
    let mut figure = Figure::new(2).title(format!("Stability at degree {degree}"));
    for (label, power) in [("ratio", 0), ("ratio / N", -1)] {
        for (i, kind) in KINDS.into_iter().enumerate() {
            let scaled = |&(n, r): &(usize, [f64; 2])| [n as f64, r[i] * (n as f64).powi(power)];
            let curve: Vec<_> = ratios.iter().map(scaled).collect();
            let chart =
                Chart::new(format!("The {kind} harmonics"), "Gauss–Legendre points, N", label)
                    .with(Series::dots("computed", curve.iter().copied()));
            figure = figure.with(PowerLaw::add_fit(chart, &curve, "N"));
        }
    }
    Ok(figure)
}
