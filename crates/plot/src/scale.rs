//! Bands of colour between round values, and their colour bar.

use crate::canvas::{Anchor, Canvas, Colour, INK, rectangle};
use crate::numbers::{decimal, power_of_ten, round_step};

const MOST_BANDS: f64 = 24.0;

pub(crate) struct Scale {
    /// The lowest level, in steps.
    first: f64,
    step: f64,
    colours: Vec<Colour>,
}

impl Scale {
    /// A scale over the finite values: blue to red about zero if they have both signs, and
    /// otherwise pale to blue, light enough for arrows to show.
    pub fn covering(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = values
            .filter(|value| value.is_finite())
            .map(|value| value.clamp(-1e300, 1e300))
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let size = high.max(-low);
        let signed = low < 0.0 && high > 0.0;
        let (low, high) = match () {
            _ if size < 1e-290 => (0.0, 1.0),
            _ if signed => (-size, size),
            // Rounding noise on a constant is not worth a colour.
            _ if high - low < 1e-9 * size => (low.min(0.0), high.max(0.0)),
            _ => (low, high),
        };
        let step = round_step(high / MOST_BANDS - low / MOST_BANDS);
        let first = (low / step).floor();
        let bands = ((high / step).ceil() - first).max(1.0) as usize;
        let colours = (0..bands).map(|band| {
            let share = (band as f64 + 0.5) / bands as f64;
            let colour = match signed {
                true => colorous::RED_BLUE.eval_continuous(0.96 - 0.92 * share),
                false => colorous::YELLOW_GREEN_BLUE.eval_continuous(0.7 * share),
            };
            [colour.r, colour.g, colour.b, 255]
        });
        Self { first, step, colours: colours.collect() }
    }

    /// A value's height on the scale: band k holds the heights from k to k + 1.
    pub fn height(&self, value: f64) -> f64 {
        value / self.step - self.first
    }

    /// The colour of a pixel across which the height changes by `slope`. Blending the two bands at
    /// an edge smooths it, and darkening them there draws a contour.
    pub fn shade(&self, height: f64, slope: f64) -> Colour {
        let edge = height.round();
        let [below, above] = [edge - 1.0, edge]
            .map(|band| self.colours[(band as usize).min(self.colours.len() - 1)]);
        let pixels = (height - edge) / slope.max(1e-9);
        let share = (0.5 + pixels).clamp(0.0, 1.0);
        let contour = if below == above { 0.0 } else { (1.0 - pixels.abs()).max(0.0) };
        let light = 1.0 - 0.16 * contour * (1.0 - slope).max(0.0);
        let mix = |i: usize| f64::from(below[i]) * (1.0 - share) + f64::from(above[i]) * share;
        let [red, green, blue] = [0, 1, 2].map(|i| (mix(i) * light).round() as u8);
        [red, green, blue, 255]
    }

    /// Draws a horizontal colour bar whose top edge is centred on `[x, y]`.
    pub fn draw_bar(&self, canvas: &mut Canvas, [x, y]: [f64; 2], width: f64, units: &str) {
        let bands = self.colours.len() as f64;
        let along = |height: f64| x + width * (height / bands - 0.5);
        for (band, &colour) in self.colours.iter().enumerate() {
            // Each band runs to the end, under the next, so that no seams show.
            canvas.fill(&[rectangle([along(band as f64), y], [along(bands), y + 11.0])], colour);
        }
        canvas.stroke(&[rectangle([along(0.0), y], [along(bands), y + 11.0])], INK, 0.8);

        let largest = self.step * self.first.abs().max((self.first + bands).abs());
        let exponent = match largest.log10().floor() as i32 {
            -2..=3 => 0,
            other => other,
        };
        let unit = 10f64.powi(exponent);
        let tick = round_step(self.step * (bands / 7.0).max(1.0));
        let start = (self.first * self.step / tick - 1e-6).ceil();
        for value in (0..10).map(|i| (start + f64::from(i)) * tick) {
            if self.height(value) < bands + 1e-3 {
                let x = along(self.height(value));
                canvas.stroke(&[[[x, y + 11.0], [x, y + 15.0]]], INK, 0.8);
                let text = decimal(value / unit, tick / unit);
                canvas.text(&text, [x, y + 24.0], 11.0, Anchor::Middle);
            }
        }
        let factor =
            if exponent == 0 { "".into() } else { format!("×{} ", power_of_ten(exponent)) };
        canvas.heading((factor + units).trim(), [x, y + 41.0], 12.0, width);
    }
}
