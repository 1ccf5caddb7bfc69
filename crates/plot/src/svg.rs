//! A canvas as an SVG file.

use crate::canvas::{Canvas, Colour, INK, RESOLUTION, Shape};
use base64::prelude::{BASE64_STANDARD, Engine};
use std::io::{self, Write};
use tiny_skia::{Path, PathSegment};

pub(crate) fn encode(canvas: &Canvas) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    let [width, height] = canvas.size;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" stroke-linecap="round" stroke-linejoin="round">
<rect width="{width}" height="{height}" fill="white"/>"#
    )?;
    for shape in &canvas.shapes {
        match shape {
            Shape::Fill { path, colour } => write_path(&mut out, path, &paint("fill", *colour))?,
            Shape::Text { path, text } => {
                let style = format!(r#"aria-label="{}" {}"#, escape(text), paint("fill", INK));
                write_path(&mut out, path, &style)?;
            }
            Shape::Stroke { path, colour, width } => {
                let stroke = paint("stroke", *colour);
                let style = format!(r#"fill="none" stroke-width="{width}" {stroke}"#);
                write_path(&mut out, path, &style)?;
            }
            Shape::Image { pixels, corner: [x, y] } => {
                let data = BASE64_STANDARD.encode(pixels.encode_png().map_err(io::Error::other)?);
                let [w, h] = [pixels.width(), pixels.height()].map(|n| f64::from(n) / RESOLUTION);
                writeln!(
                    out,
                    r#"<image x="{x}" y="{y}" width="{w:.2}" height="{h:.2}" xlink:href="data:image/png;base64,{data}"/>"#
                )?;
            }
        }
    }
    writeln!(out, "</svg>")?;
    Ok(out)
}

fn write_path(out: &mut Vec<u8>, path: &Path, style: &str) -> io::Result<()> {
    write!(out, r#"<path {style} d=""#)?;
    for segment in path.segments() {
        let (letter, points): (char, &[_]) = match segment {
            PathSegment::MoveTo(a) => ('M', &[a]),
            PathSegment::LineTo(a) => ('L', &[a]),
            PathSegment::QuadTo(a, b) => ('Q', &[a, b]),
            PathSegment::CubicTo(a, b, c) => ('C', &[a, b, c]),
            PathSegment::Close => ('Z', &[]),
        };
        write!(out, "{letter}")?;
        points.iter().try_for_each(|point| write!(out, "{:.2} {:.2} ", point.x, point.y))?;
    }
    writeln!(out, r#""/>"#)
}

fn paint(property: &str, [red, green, blue, opacity]: Colour) -> String {
    let opacity = f32::from(opacity) / 255.0;
    format!(r##"{property}="#{red:02x}{green:02x}{blue:02x}" {property}-opacity="{opacity:.2}""##)
}

/// Titles can come from a user's file, and XML has no way to write some characters.
fn escape(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('"', "&quot;")
}
