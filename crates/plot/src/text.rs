//! Text as outlines of the embedded font, in ems, from the left end of its baseline.

use std::sync::LazyLock;
use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, OutlineBuilder};

/// Half the height of a digit.
pub(crate) const HALF_HEIGHT: f32 = 0.36;

static FONT: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

/// The outline and the width of `text`, unless it is blank.
pub(crate) fn outline(text: &str) -> Option<(Path, f32)> {
    let mut pen = Pen { path: PathBuilder::new(), x: 0.0 };
    for character in text.chars() {
        let glyph = FONT.glyph_index(character).unwrap_or_default();
        FONT.outline_glyph(glyph, &mut pen);
        pen.x += f32::from(FONT.glyph_hor_advance(glyph).unwrap_or(0));
    }
    let em = 1.0 / f32::from(FONT.units_per_em());
    Some((pen.path.finish()?.transform(Transform::from_scale(em, -em))?, pen.x * em))
}

pub(crate) fn width(text: &str) -> f64 {
    outline(text).map_or(0.0, |(_, width)| width.into())
}

struct Pen {
    path: PathBuilder,
    x: f32,
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
