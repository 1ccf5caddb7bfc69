//! `favest info`.

use anyhow::Result;
use std::io::{Write, stdout};

pub fn run() -> Result<()> {
    let mut out = stdout();
    writeln!(out, "favest               {}", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "processors           {}", std::thread::available_parallelism()?)?;
    writeln!(out, "vector instructions  {}", favest::vector_instructions())?;
    writeln!(out, "available memory     {} MB", favest::available_memory() >> 20)?;
    // Last, so that the rest is shown even if NFFT3 cannot be loaded.
    let nfft = favest::nfft::info()?;
    writeln!(out, "NFFT3 version        {}", nfft.version)?;
    writeln!(out, "NFFT3 source         {}", nfft.source)?;
    writeln!(out, "NFFT3 threads        {}", nfft.threads)?;
    Ok(())
}
