//! The trend of measurements on logarithmic axes.

use favest_plot::{Chart, Series};

/// `y = factor · x^power`.
pub struct PowerLaw {
    factor: f64,
    pub power: f64,
}

impl PowerLaw {
    /// The least-squares line through the logarithms, if there are two different x.
    pub fn fit(points: &[[f64; 2]]) -> Option<Self> {
        let logarithms = || points.iter().map(|point| point.map(f64::ln));
        let mean = [0, 1].map(|i| logarithms().map(|p| p[i]).sum::<f64>() / points.len() as f64);
        let moment =
            |i: usize| -> f64 { logarithms().map(|p| (p[0] - mean[0]) * (p[i] - mean[i])).sum() };
        let power = moment(1) / moment(0);
        let factor = (mean[1] - power * mean[0]).exp();
        (moment(0) > 1e-12 && power.is_finite()).then_some(Self { factor, power })
    }

    /// Draws the law of the points, if they have one, labelled with its power of `variable`.
    pub fn add_fit(chart: Chart, points: &[[f64; 2]], variable: &str) -> Chart {
        let Some(Self { factor, power }) = Self::fit(points) else { return chart };
        let line = points.iter().map(|&[x, _]| [x, factor * x.powf(power)]);
        chart.with(Series::line(format!("fit, ∝ {variable}^{power:.2}"), line))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_law_is_recovered_and_one_x_gives_none() {
        let law = PowerLaw::fit(&[[1.0, 3.0], [4.0, 24.0], [9.0, 81.0]]).unwrap();
        assert!((law.power - 1.5).abs() < 1e-12 && (law.factor - 3.0).abs() < 1e-12);
        assert!(PowerLaw::fit(&[[7.0, 1.0], [7.0, 2.0], [7.0, 3.0]]).is_none());
    }
}
