//! Finishing an output.

use anyhow::Result;
use favest_files::Writer;

use crate::terminal::progress::Progress;

/// Writes any output, with progress unless its rows are themselves appearing on the screen.
pub fn finish(writer: Writer) -> Result<()> {
    let _progress = writer.writes_a_file().then(|| Progress::start("writing"));
    Ok(writer.finish()?)
}
