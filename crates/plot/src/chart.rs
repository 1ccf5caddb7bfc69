//! Curves on logarithmic axes.

use crate::canvas::{Anchor, Canvas, Colour, INK, WHITE, rectangle};
use crate::numbers::{decimal, power_of_ten, round_step};
use crate::text;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [Colour; 6] = [
    [0, 114, 178, 255],
    [213, 94, 0, 255],
    [0, 158, 115, 255],
    [204, 121, 167, 255],
    [230, 159, 0, 255],
    [86, 180, 233, 255],
];

/// One curve of a [`Chart`]. Points that are not positive and finite leave a gap.
pub struct Series {
    label: String,
    logarithms: Vec<[f64; 2]>,
    joined: bool,
}

impl Series {
    /// A line through points `[x, y]`.
    pub fn line(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let logarithms = points.into_iter().map(|point| point.map(f64::log10)).collect();
        Self { label: label.into(), logarithms, joined: true }
    }

    /// A dot at each point `[x, y]`.
    pub fn dots(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { joined: false, ..Self::line(label, points) }
    }

    fn pieces(&self) -> impl Iterator<Item = &[[f64; 2]]> {
        self.logarithms.split(|[x, y]| !(x + y).is_finite())
    }

    fn draw(&self, canvas: &mut Canvas, pieces: &[Vec<[f64; 2]>], colour: Colour) {
        if self.joined {
            canvas.stroke(pieces, colour, 1.7);
        }
        let alone = pieces.iter().filter(|piece| !self.joined || piece.len() == 1);
        canvas.dots(&alone.flatten().copied().collect::<Vec<_>>(), 3.0, colour);
    }
}

/// A chart with two logarithmic axes, as for a spectrum or a power law.
pub struct Chart {
    title: String,
    labels: [String; 2],
    series: Vec<Series>,
}

impl Chart {
    pub(crate) const SIZE: [f64; 2] = [600.0, 430.0];

    /// An empty chart with a title and the labels of its axes.
    pub fn new(title: impl Into<String>, x: impl Into<String>, y: impl Into<String>) -> Self {
        Self { title: title.into(), labels: [x.into(), y.into()], series: Vec::new() }
    }

    /// Adds a series, in the next colour.
    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, [x0, y0]: [f64; 2]) {
        let [left, top] = [x0 + 76.0, y0 + 40.0];
        let [right, bottom] = [x0 + Self::SIZE[0] - 24.0, y0 + Self::SIZE[1] - 56.0];
        let middle = [(left + right) / 2.0, (top + bottom) / 2.0];
        let logarithms = || self.series.iter().flat_map(Series::pieces).flatten();
        let across = Axis::covering(logarithms().map(|point| point[0]), [left, right]);
        let up = Axis::covering(logarithms().map(|point| point[1]), [bottom, top]);

        let grey = |label: &Option<String>| if label.is_some() { 205 } else { 238 };
        for (x, label) in across.ticks() {
            canvas.stroke(&[[[x, top], [x, bottom]]], [0, 0, 0, 255 - grey(&label)], 0.7);
            canvas.text(&label.unwrap_or_default(), [x, bottom + 15.0], 12.0, Anchor::Middle);
        }
        for (y, label) in up.ticks() {
            canvas.stroke(&[[[left, y], [right, y]]], [0, 0, 0, 255 - grey(&label)], 0.7);
            canvas.text(&label.unwrap_or_default(), [left - 7.0, y], 12.0, Anchor::End);
        }
        let frame = rectangle([left, top], [right, bottom]);
        canvas.stroke(&[frame], INK, 1.0);
        canvas.heading(&self.title, [middle[0], y0 + 22.0], 14.0, right - left);
        canvas.heading(&self.labels[0], [middle[0], bottom + 38.0], 13.0, right - left);
        canvas.text(&self.labels[1], [x0 + 17.0, middle[1]], 13.0, Anchor::Upward);

        let place = |&[x, y]: &[f64; 2]| [across.place(x), up.place(y)];
        for (series, &colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let pieces = series.pieces().map(|piece| piece.iter().map(place).collect());
            series.draw(canvas, &pieces.collect::<Vec<_>>(), colour);
        }
        self.draw_legend(canvas, &frame[..4], &logarithms().map(place).collect::<Vec<_>>());
    }

    /// Draws the legend in the corner that is farthest from the curves.
    fn draw_legend(&self, canvas: &mut Canvas, corners: &[[f64; 2]], places: &[[f64; 2]]) {
        let widest =
            self.series.iter().map(|series| text::width(&series.label)).fold(0.0, f64::max);
        if widest == 0.0 {
            return;
        }
        let half = [22.0 + 6.0 * widest, 4.0 + 9.0 * self.series.len() as f64];
        let centres = corners.iter().map(|corner| {
            let inward = |i: usize| if corner[i] == corners[0][i] { 1.0 } else { -1.0 };
            [0, 1].map(|i| corner[i] + inward(i) * (half[i] + 8.0))
        });
        let clearance = |centre: &[f64; 2]| {
            let gap = |place: &[f64; 2], i: usize| (place[i] - centre[i]).abs() - half[i];
            places.iter().map(|place| gap(place, 0).max(gap(place, 1))).fold(f64::MAX, f64::min)
        };
        let Some([x, y]) = centres.max_by(|a, b| clearance(a).total_cmp(&clearance(b))) else {
            return;
        };
        let [left, top] = [x - half[0], y - half[1]];
        let border = [rectangle([left, top], [x + half[0], y + half[1]])];
        canvas.fill(&border, WHITE);
        canvas.stroke(&border, [0, 0, 0, 70], 0.7);
        for (row, series) in self.series.iter().enumerate() {
            let y = top + 13.0 + 18.0 * row as f64;
            let offsets: &[f64] = if series.joined { &[8.0, 28.0] } else { &[18.0] };
            let sample = offsets.iter().map(|offset| [left + offset, y]).collect();
            series.draw(canvas, &[sample], COLOURS[row % COLOURS.len()]);
            canvas.text(&series.label, [left + 35.0, y], 12.0, Anchor::Start);
        }
    }
}

/// A range of logarithms, and the coordinates of its ends.
struct Axis {
    range: [f64; 2],
    ends: [f64; 2],
}

impl Axis {
    fn covering(logarithms: impl Iterator<Item = f64>, ends: [f64; 2]) -> Self {
        let [low, high] = logarithms
            .map(|x| [x, x])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or([0.0, 1.0]);
        let margin = (0.04 * (high - low)).max(0.3 - (high - low) / 2.0);
        Self { range: [low - margin, high + margin], ends }
    }

    fn place(&self, logarithm: f64) -> f64 {
        let share = (logarithm - self.range[0]) / (self.range[1] - self.range[0]);
        self.ends[0] + share * (self.ends[1] - self.ends[0])
    }

    /// The coordinates of grid lines, and the labels of those that have one.
    fn ticks(&self) -> Vec<(f64, Option<String>)> {
        let [low, high] = self.range;
        let stride = round_step((high - low) / 9.0).max(1.0) as i32;
        let last_digit = if high - low < 7.0 { 9 } else { 1 };
        let plain = low > -3.0 && high < 4.0;
        let mut ticks = Vec::new();
        for exponent in low.floor() as i32..=high.ceil() as i32 {
            for digit in 1..=last_digit {
                let logarithm = f64::from(exponent) + f64::from(digit).log10();
                let named = match digit {
                    1 => exponent % stride == 0,
                    2 | 5 => high - low < 2.2,
                    _ => false,
                };
                let label = named.then(|| match digit {
                    _ if plain => decimal(10f64.powf(logarithm), 10f64.powi(exponent)),
                    1 => power_of_ten(exponent),
                    _ => format!("{digit}·{}", power_of_ten(exponent)),
                });
                if (low..=high).contains(&logarithm) && (named || stride <= 2) {
                    ticks.push((self.place(logarithm), label));
                }
            }
        }
        ticks
    }
}
