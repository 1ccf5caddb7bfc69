//! A list of shapes that both formats can draw. Units are points, and y runs downward.

use crate::text;
use tiny_skia::{Path, PathBuilder, Pixmap, Transform};

/// Pixels per point, in PNG files and in the images inside SVG files.
pub(crate) const RESOLUTION: f64 = 1.5;

/// Red, green, blue and opacity.
pub(crate) type Colour = [u8; 4];
pub(crate) const INK: Colour = [30, 34, 40, 255];
pub(crate) const WHITE: Colour = [255; 4];

pub(crate) enum Shape {
    Fill { path: Path, colour: Colour },
    Stroke { path: Path, colour: Colour, width: f32 },
    Text { path: Path, text: String },
    Image { pixels: Pixmap, corner: [f64; 2] },
}

/// Which part of a text lies at its position.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upward.
    Upward,
}

#[derive(Default)]
pub(crate) struct Canvas {
    pub size: [f64; 2],
    pub shapes: Vec<Shape>,
}

impl Canvas {
    pub fn stroke<L: AsRef<[[f64; 2]]>>(&mut self, lines: &[L], colour: Colour, width: f32) {
        let path = join(lines);
        self.shapes.extend(path.map(|path| Shape::Stroke { path, colour, width }));
    }

    pub fn fill<L: AsRef<[[f64; 2]]>>(&mut self, polygons: &[L], colour: Colour) {
        self.shapes.extend(join(polygons).map(|path| Shape::Fill { path, colour }));
    }

    pub fn dots(&mut self, centres: &[[f64; 2]], radius: f64, colour: Colour) {
        let mut builder = PathBuilder::new();
        for &[x, y] in centres {
            builder.push_circle(x as f32, y as f32, radius as f32);
        }
        self.shapes.extend(builder.finish().map(|path| Shape::Fill { path, colour }));
    }

    /// Draws one line of text, centred in height on `[x, y]`.
    pub fn text(&mut self, text: &str, [x, y]: [f64; 2], size: f64, anchor: Anchor) {
        let Some((outline, width)) = text::outline(text) else { return };
        let (share, rotation) = match anchor {
            Anchor::Start => (0.0, 0.0),
            Anchor::Middle => (0.5, 0.0),
            Anchor::End => (1.0, 0.0),
            Anchor::Upward => (0.5, -90.0),
        };
        let placing = Transform::from_translate(-share * width, text::HALF_HEIGHT)
            .post_scale(size as f32, size as f32)
            .post_rotate(rotation)
            .post_translate(x as f32, y as f32);
        let path = outline.transform(placing);
        self.shapes.extend(path.map(|path| Shape::Text { path, text: text.to_owned() }));
    }

    /// Draws centred text, smaller than `size` if it would be wider than `room`.
    pub fn heading(&mut self, text: &str, at: [f64; 2], size: f64, room: f64) {
        self.text(text, at, size.min(room / text::width(text)), Anchor::Middle);
    }
}

/// The closed outline of a rectangle.
pub(crate) fn rectangle([left, top]: [f64; 2], [right, bottom]: [f64; 2]) -> [[f64; 2]; 5] {
    [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]
}

fn join<L: AsRef<[[f64; 2]]>>(lines: &[L]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for (first, rest) in lines.iter().filter_map(|line| line.as_ref().split_first()) {
        builder.move_to(first[0] as f32, first[1] as f32);
        for &[x, y] in rest {
            builder.line_to(x as f32, y as f32);
        }
    }
    builder.finish()
}
