//! Transforms a test field to coefficients and back, and draws the result.

use anyhow::Result;
use favest::paper::{self, Field};
use favest::{Coefficients, Plan, Rule};
use favest_plot::{Figure, Map, Projection};
use std::time::Instant;

/// The paper's test fields and their letters.
pub const FIELDS: [(Field, &str); 3] = [(Field::A, "A"), (Field::B, "B"), (Field::C, "C")];

/// How `demo` and the tables say what they ran on NFFT3.
pub const PAPER_SEQUENCE: &str = "the paper's own 3 + 9 scalar transforms";

/// A view that has the bumps of field B and the vortices of field C in sight.
pub const GLOBE: Projection = Projection::Orthographic { longitude: 10.0, latitude: 20.0 };

/// The field at the rule's points, if memory holds it and its reconstruction.
pub fn sample(field: Field, rule: &Rule) -> Result<Vec<[f64; 3]>> {
    favest::require_memory("the field", 2 * size_of::<[f64; 3]>() * rule.len())?;
    Ok(rule.points().map(|point| field.at(point)).collect())
}

pub fn difference(a: &[[f64; 3]], b: &[[f64; 3]]) -> Vec<[f64; 3]> {
    a.iter().zip(b).map(|(a, b)| [0, 1, 2].map(|i| a[i] - b[i])).collect()
}

/// A forward transform and then an adjoint one.
pub struct Reconstruction {
    pub original: Vec<[f64; 3]>,
    pub coefficients: Coefficients,
    pub rebuilt: Vec<[f64; 3]>,
    /// Forward and adjoint.
    pub seconds: [f64; 2],
}

impl Reconstruction {
    pub fn new(plan: &mut Plan, original: Vec<[f64; 3]>) -> Result<Self> {
        let start = Instant::now();
        let coefficients = plan.forward(&original)?;
        let middle = Instant::now();
        let rebuilt = plan.adjoint(&coefficients)?;
        let seconds = [middle - start, middle.elapsed()].map(|time| time.as_secs_f64());
        Ok(Self { original, coefficients, rebuilt, seconds })
    }

    pub fn relative_error(&self) -> Result<f64> {
        Ok(paper::relative_error(&self.original, &self.rebuilt)?)
    }

    /// Adds three globes to a figure: the field, its reconstruction and their difference.
    pub fn draw(&self, figure: Figure, rule: &Rule, letter: &str) -> Result<Figure> {
        let points: Vec<_> = rule.points().collect();
        let globe = |vectors: &[[f64; 3]], title: String| {
            Map::vectors(&points, vectors).projection(GLOBE).title(title).units("magnitude")
        };
        let error = format!("Error, {:.4e} of the field", self.relative_error()?);
        Ok(figure
            .with(globe(&self.original, format!("Field {letter}")))
            .with(globe(
                &self.rebuilt,
                format!("Rebuilt from degree {}", self.coefficients.degree()),
            ))
            .with(globe(&difference(&self.original, &self.rebuilt), error)))
    }
}
