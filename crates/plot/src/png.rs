//! A canvas as a PNG file.

use crate::canvas::{Canvas, Colour, INK, RESOLUTION, Shape};
use std::io;
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Pixmap, PixmapPaint, Stroke, Transform,
};

pub(crate) fn encode(canvas: &Canvas) -> io::Result<Vec<u8>> {
    let [width, height] = canvas.size.map(|side| (side * RESOLUTION).ceil() as u32);
    let mut page =
        Pixmap::new(width, height).ok_or_else(|| io::Error::other("the figure has no area"))?;
    page.fill(Color::WHITE);
    let zoom = Transform::from_scale(RESOLUTION as f32, RESOLUTION as f32);
    for shape in &canvas.shapes {
        match shape {
            Shape::Fill { path, colour } => {
                page.fill_path(path, &paint(*colour), FillRule::Winding, zoom, None);
            }
            Shape::Text { path, .. } => {
                page.fill_path(path, &paint(INK), FillRule::Winding, zoom, None);
            }
            &Shape::Stroke { ref path, colour, width } => {
                let (line_cap, line_join) = (LineCap::Round, LineJoin::Round);
                let stroke = Stroke { width, line_cap, line_join, ..Stroke::default() };
                page.stroke_path(path, &paint(colour), &stroke, zoom, None);
            }
            Shape::Image { pixels, corner } => {
                let [x, y] = corner.map(|side| (side * RESOLUTION).round() as i32);
                let plain = PixmapPaint::default();
                page.draw_pixmap(x, y, pixels.as_ref(), &plain, Transform::identity(), None);
            }
        }
    }
    page.encode_png().map_err(io::Error::other)
}

fn paint([red, green, blue, opacity]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}
