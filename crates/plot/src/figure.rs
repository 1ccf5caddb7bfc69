//! Panels laid out in a table, and saved.

use crate::canvas::Canvas;
use crate::{Chart, Map, png, svg};
use std::io;
use std::path::Path;

const TITLE_HEIGHT: f64 = 40.0;

/// A picture's file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Pixels.
    Png,
    /// Outlines, with the colours of maps as embedded images.
    Svg,
}

impl Format {
    /// The format that the extension names. Call it to refuse a path before long work.
    pub fn of(path: &Path) -> io::Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            _ => Err(io::Error::other(format!(
                "{}: a picture's name must end in .png or .svg",
                path.display()
            ))),
        }
    }
}

/// One cell of a [`Figure`].
pub enum Panel {
    /// Something on the sphere.
    Map(Map),
    /// Curves on logarithmic axes.
    Chart(Chart),
}

impl From<Map> for Panel {
    fn from(map: Map) -> Self {
        Self::Map(map)
    }
}

impl From<Chart> for Panel {
    fn from(chart: Chart) -> Self {
        Self::Chart(chart)
    }
}

impl Panel {
    fn size(&self) -> [f64; 2] {
        match self {
            Self::Map(map) => map.size(),
            Self::Chart(_) => Chart::SIZE,
        }
    }
}

/// A table of panels, filled row by row, under an optional title.
pub struct Figure {
    columns: usize,
    title: String,
    panels: Vec<Panel>,
}

impl Figure {
    /// An empty figure with this many panels to a row.
    pub fn new(columns: usize) -> Self {
        Self { columns: columns.max(1), title: String::new(), panels: Vec::new() }
    }

    /// Sets the title above all panels.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a panel.
    pub fn with(mut self, panel: impl Into<Panel>) -> Self {
        self.panels.push(panel.into());
        self
    }

    /// Draws the figure and writes it atomically, in the [`Format`] that the extension names.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let bytes = match Format::of(path)? {
            Format::Png => png::encode(&self.draw()),
            Format::Svg => svg::encode(&self.draw()),
        }?;
        favest_files::write_atomically(path, |out| out.write_all(&bytes))
    }

    fn draw(&self) -> Canvas {
        let cell = [0, 1].map(|i| self.panels.iter().map(|p| p.size()[i]).fold(0.0, f64::max));
        let top = if self.title.is_empty() { 0.0 } else { TITLE_HEIGHT };
        let width = cell[0] * self.columns.min(self.panels.len()) as f64;
        let height = top + cell[1] * self.panels.len().div_ceil(self.columns) as f64;
        let mut canvas = Canvas { size: [width, height], ..Canvas::default() };
        canvas.heading(&self.title, [width / 2.0, 24.0], 18.0, width - 20.0);
        for (i, panel) in self.panels.iter().enumerate() {
            let corner = [
                cell[0] * (i % self.columns) as f64 + (cell[0] - panel.size()[0]) / 2.0,
                cell[1] * (i / self.columns) as f64 + top,
            ];
            match panel {
                Panel::Map(map) => map.draw(&mut canvas, corner),
                Panel::Chart(chart) => chart.draw(&mut canvas, corner),
            }
        }
        canvas
    }
}
