//! A smooth continuation of a field into the holes of a global grid.
//!
//! Each Cartesian component is continued as a thin plate under a little tension, so that values and
//! slopes carry on across an edge, and neither the poles nor the seam are special. The plate is not
//! solved to convergence: a fill on coarser lattices gives its shape, and a fixed number of steps on
//! each finer one joins it to the data.

mod cascade;
mod energy;
mod lattice;
mod layout;
mod lines;
#[cfg(test)]
mod tests;
mod triple;

use crate::error::{Error, Result};
use crate::rule::Rule;
use crate::sample::{Basis, Form};
use lattice::{Run, missing_nodes};
use layout::Layout;
use std::sync::OnceLock;
use triple::Triple;

const WHAT: &str = "the fill of the holes";

/// A slope at an edge dies away over `1/√TENSION` radians, some 1600 km on Earth, so that wide
/// holes do not overshoot. Chosen on January's mean winds at 200 hPa with parts cut out, where 10
/// and 50 do nearly as well and 200 is clearly worse.
const TENSION: f64 = 16.0;

/// The fewest and the most steps of conjugate gradients on the finest lattice. On real winds with
/// parts cut out, five steps leave errors up to a quarter larger than ten do.
const STEPS: [usize; 2] = [5, 16];

/// The budget for the number of steps times the number of missing values. With it, filling a tenth
/// of a 0.25° grid costs about as much as the transforms.
const WORK: usize = 600_000;

/// Fills the holes of fields on one grid of rings.
pub(crate) struct RingFill {
    rule: Rule,
    layout: OnceLock<Layout>,
}

impl RingFill {
    /// `None` unless the rule is a grid of rings.
    pub fn new(rule: &Rule) -> Option<Self> {
        rule.rings().map(|_| RingFill { rule: rule.clone(), layout: OnceLock::new() })
    }

    /// Fills each point at which some component is not finite, and leaves the other points alone.
    /// Fails if all points are missing.
    pub fn fill(&self, form: Form, numbers: &mut [f64]) -> Result<()> {
        let rings = self.rule.rings().expect("`new` takes only a grid of rings");
        let (width, parts) = (form.width(), form.parts());
        assert_eq!(numbers.len(), rings.len() * width, "the field does not belong to the grid");
        if is_present(numbers) {
            return Ok(());
        }
        if !numbers.chunks(width).any(is_present) {
            return Err(Error::Unsuitable("every value of the field is missing".into()));
        }
        let layout = crate::process::cached(&self.layout, || Ok(Layout::new(rings)))?;
        let lattice = &layout.lattices[0];
        let mut fills = Vec::new();
        let mut runs = Vec::new();
        for part in 0..parts {
            let read = |circle: usize, point: usize| {
                let value = &numbers[layout.index(circle, point) * width..][..width];
                let at = |axis: usize| value[axis * parts + part];
                is_present(value).then(|| match form.basis {
                    Basis::Scalar => Triple([at(0), 0.0, 0.0]),
                    Basis::EastNorth => {
                        Triple(layout.frame(circle, point).to_cartesian([at(0), at(1)]))
                    }
                    Basis::Cartesian => Triple([at(0), at(1), at(2)]),
                })
            };
            let pole = |circle: usize| {
                Triple::mean((0..layout.rings[circle].len).filter_map(|point| read(circle, point)))
            };
            let known = |circle: usize, node: usize| match lattice.circles[circle].len {
                1 => pole(circle),
                _ => read(circle, node),
            };
            if part == 0 {
                runs = Run::find(lattice, |circle, node| match lattice.circles[circle].len {
                    1 => pole(circle).is_none(),
                    _ => !is_present(&numbers[layout.index(circle, node) * width..][..width]),
                });
            }
            let missing: usize = runs.iter().map(|run| run.len).sum();
            let steps = (WORK / missing.max(1)).clamp(STEPS[0], STEPS[1]);
            let values = cascade::fill(&layout.lattices, &runs, &known, steps)?;
            let mut fill = Vec::with_capacity(values.len());
            for ((circle, node), value) in missing_nodes(lattice, &runs).zip(values) {
                let points =
                    if lattice.circles[circle].len == 1 { layout.rings[circle].len } else { 1 };
                fill.extend((node..node + points).map(|point| (circle, point, value)));
            }
            // A pole's value on one meridian fills it on all the others.
            for circle in
                (0..lattice.circles.len()).filter(|&circle| lattice.circles[circle].len == 1)
            {
                if let Some(value) = pole(circle) {
                    let absent =
                        (0..layout.rings[circle].len).filter(|&j| read(circle, j).is_none());
                    fill.extend(absent.map(|point| (circle, point, value)));
                }
            }
            fills.push(fill);
        }
        for (part, fill) in fills.into_iter().enumerate() {
            for (circle, point, Triple(mut components)) in fill {
                if form.basis == Basis::EastNorth {
                    [components[0], components[1]] =
                        layout.frame(circle, point).to_east_north(components);
                }
                let value = &mut numbers[layout.index(circle, point) * width..][..width];
                for (number, component) in value[part..].iter_mut().step_by(parts).zip(components) {
                    *number = component;
                }
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn is_present(numbers: &[f64]) -> bool {
    numbers.iter().all(|number| number.is_finite())
}
