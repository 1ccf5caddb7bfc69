//! Fields and point sets on the sphere.

use crate::canvas::{Canvas, Colour, INK, RESOLUTION, Shape};
use crate::interpolate::Samples;
use crate::projection::{Frame, Projection, View};
use crate::scale::Scale;
use crate::{coast, graticule, window};
use tiny_skia::{IntSize, Pixmap};

const TITLE_HEIGHT: f64 = 40.0;
const GLOBAL_ZOOM: f64 = 160.0;
const NO_DATA: Colour = [214, 214, 214, 255];
/// The distance between arrows, and the length of the longest.
const ARROW_SPACING: f64 = 19.0;
const ARROW_LENGTH: f64 = 21.0;

/// A field or a point set on the sphere. Points are unit vectors in any order and layout. Places
/// beyond the points, in wide gaps between them, or at a value that is not finite, are grey.
pub struct Map {
    content: Content,
    projection: Projection,
    title: String,
    units: String,
    has_coastlines: bool,
}

enum Content {
    Points(Vec<[f64; 3]>),
    /// `longest` is the greatest length of a vector, and `None` for a scalar field.
    Field {
        samples: Vec<([f64; 3], [f64; 3])>,
        scale: Scale,
        longest: Option<f64>,
    },
}

impl Map {
    /// Arrows over magnitude, from one Cartesian vector at each point.
    pub fn vectors(points: &[[f64; 3]], vectors: &[[f64; 3]]) -> Self {
        let lengths = vectors.iter().map(|&v| length(v)).filter(|length| length.is_finite());
        let longest = lengths.fold(0.0, f64::max);
        Self::new(
            points,
            Content::Field {
                samples: points.iter().copied().zip(vectors.iter().copied()).collect(),
                scale: Scale::covering([0.0, longest].into_iter()),
                longest: Some(longest),
            },
        )
    }

    /// Filled contours, from one value at each point.
    pub fn scalars(points: &[[f64; 3]], values: &[f64]) -> Self {
        let samples = points.iter().zip(values).map(|(&point, &value)| (point, [value, 0.0, 0.0]));
        Self::new(
            points,
            Content::Field {
                samples: samples.collect(),
                scale: Scale::covering(values.iter().copied()),
                longest: None,
            },
        )
    }

    /// A dot at each point.
    pub fn points(points: &[[f64; 3]]) -> Self {
        Self::new(points, Content::Points(points.to_vec()))
    }

    fn new(points: &[[f64; 3]], content: Content) -> Self {
        let region = window::around(points.iter().copied());
        let projection = region.unwrap_or(Projection::Global { longitude: 0.0 });
        Self {
            content,
            projection,
            title: String::new(),
            units: String::new(),
            has_coastlines: false,
        }
    }

    /// Sets the projection. The default frames a region, and is otherwise global about longitude 0.
    pub fn projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// Sets the text above the map.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the text below the colour bar.
    pub fn units(self, units: impl Into<String>) -> Self {
        Self { units: units.into(), ..self }
    }

    /// Sets whether the Earth's coastlines are drawn. By default they are not.
    pub fn coastlines(self, has_coastlines: bool) -> Self {
        Self { has_coastlines, ..self }
    }

    fn draw_lines(&self, canvas: &mut Canvas, frame: &Frame) {
        if self.has_coastlines {
            coast::draw(canvas, frame);
        }
        graticule::draw(canvas, frame);
    }

    pub(crate) fn size(&self) -> [f64; 2] {
        let bar = if matches!(self.content, Content::Points(_)) { 0.0 } else { 56.0 };
        match self.projection {
            Projection::Global { .. } => [960.0, 494.0 + bar],
            Projection::Orthographic { .. } => [400.0, 416.0 + bar],
            Projection::Region { half_size, .. } => {
                let [width, height] = half_size.map(|half| 2.0 * half * self.zoom());
                [(width + 140.0).max(520.0), TITLE_HEIGHT + height + 34.0 + bar].map(f64::ceil)
            }
        }
    }

    /// The points on the page for one radius of the sphere.
    fn zoom(&self) -> f64 {
        match self.projection {
            Projection::Global { .. } => GLOBAL_ZOOM,
            Projection::Orthographic { .. } => 180.0,
            Projection::Region { half_size: [x, y], .. } => (410.0 / x).min(300.0 / y),
        }
    }

    fn triangulated(&self, samples: &[([f64; 3], [f64; 3])]) -> Samples {
        let (area, magnification) = match self.projection {
            Projection::Region { half_size: [x, y], .. } => {
                (4.0 * x * y, self.zoom() / GLOBAL_ZOOM)
            }
            _ => (4.0 * std::f64::consts::PI, 1.0),
        };
        Samples::new(samples.iter().copied(), area, magnification)
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, [left, top]: [f64; 2]) {
        let [width, height] = self.size();
        let view = View::new(self.projection);
        let zoom = self.zoom();
        let centre = [left + width / 2.0, top + TITLE_HEIGHT + zoom * view.extent()[1]];
        let frame = Frame { view, centre, zoom };
        canvas.heading(&self.title, [centre[0], top + 22.0], 14.0, width - 16.0);
        match &self.content {
            Content::Points(points) => {
                self.draw_lines(canvas, &frame);
                let places: Vec<_> = points.iter().filter_map(|&p| frame.project(p)).collect();
                let radius = (70.0 / (points.len() as f64).sqrt()).clamp(0.4, 4.0);
                canvas.dots(&places, radius, [31, 104, 172, 255]);
            }
            Content::Field { samples, scale, longest } => {
                let samples = &self.triangulated(samples);
                let level = |value: [f64; 3]| longest.map_or(value[0], |_| length(value));
                canvas.shapes.extend(colour_image(&frame, samples, scale, level));
                self.draw_lines(canvas, &frame);
                if let Some(longest) = *longest {
                    draw_arrows(canvas, &frame, samples, longest);
                }
                let bar_top = [centre[0], top + height - 56.0];
                scale.draw_bar(canvas, bar_top, 220.0 + width / 4.0, &self.units);
            }
        }
    }
}

fn length([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).hypot(z)
}

fn colour_image(
    frame: &Frame,
    samples: &Samples,
    scale: &Scale,
    level: impl Fn([f64; 3]) -> f64,
) -> Option<Shape> {
    let half = frame.half_size();
    let corner = [0, 1].map(|i| ((frame.centre[i] - half[i]) * RESOLUTION).floor() / RESOLUTION);
    let [columns, rows] = half.map(|half| (2.0 * half * RESOLUTION) as usize + 2);
    let mut value_at = samples.interpolator();
    // None off the map, and NaN where there is no data.
    let heights: Vec<Option<f64>> = (0..rows * columns)
        .map(|i| {
            let pixel = [i % columns, i / columns];
            let place = [0, 1].map(|k| corner[k] + (pixel[k] as f64 + 0.5) / RESOLUTION);
            let value = value_at(frame.unproject(place)?);
            Some(value.map_or(f64::NAN, |value| scale.height(level(value))))
        })
        .collect();
    let pixels = heights.iter().enumerate().flat_map(|(i, height)| match *height {
        None => [0; 4],
        Some(height) if height.is_nan() => NO_DATA,
        Some(height) => {
            let rise = |next: usize| {
                let next = heights.get(next).copied().flatten().filter(|next| next.is_finite());
                next.map_or(0.0, |next| next - height)
            };
            scale.shade(height, rise(i + 1).hypot(rise(i + columns)))
        }
    });
    let size = IntSize::from_wh(columns as u32, rows as u32)?;
    Some(Shape::Image { pixels: Pixmap::from_vec(pixels.collect(), size)?, corner })
}

/// Arrows on a staggered lattice of the page. The projection turns them but does not stretch them.
/// Their lengths go as the square root of the magnitude, so that the direction of a weak flow is
/// still visible.
fn draw_arrows(canvas: &mut Canvas, frame: &Frame, samples: &Samples, longest: f64) {
    let mut value_at = samples.interpolator();
    let mut arrow = |[x, y]: [f64; 2]| {
        let point = frame.unproject([x, y])?;
        let vector = value_at(point)?.map(|component| component / longest);
        let size = Some(ARROW_LENGTH * length(vector).sqrt()).filter(|size| *size > 3.0)?;
        let step = 1e-3 / frame.zoom;
        let [ahead_x, ahead_y] = frame.project([0, 1, 2].map(|i| point[i] + step * vector[i]))?;
        let (sin, cos) = (ahead_y - y).atan2(ahead_x - x).sin_cos();
        let at =
            |along: f64, aside: f64| [x + along * cos - aside * sin, y + along * sin + aside * cos];
        let (tip, head) = (size / 2.0, (0.55 * size).min(5.5));
        frame.unproject(at(tip, 0.0)).and(frame.unproject(at(-tip, 0.0)))?;
        let shaft = [at(-tip, 0.0), at(tip - head, 0.0)];
        Some((shaft, [at(tip, 0.0), at(tip - head, 0.38 * head), at(tip - head, -0.38 * head)]))
    };
    let step = [ARROW_SPACING, 0.866 * ARROW_SPACING];
    let [columns, rows] = [0, 1].map(|i| (frame.half_size()[i] / step[i]) as i32 + 1);
    let (shafts, heads): (Vec<_>, Vec<_>) = (-rows..=rows)
        .flat_map(|row| (-columns..=columns).map(move |column| [2 * column + row % 2, 2 * row]))
        .map(|halves| [0, 1].map(|i| frame.centre[i] + step[i] * f64::from(halves[i]) / 2.0))
        .filter_map(&mut arrow)
        .unzip();
    canvas.stroke(&shafts, INK, 0.9);
    canvas.fill(&heads, INK);
}
