//! `favest info`.

use anyhow::Result;
use std::io::{Write, stdout};

pub fn run() -> Result<()> {
    let mut out = stdout();
    writeln!(out, "favest               {}", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "processors           {}", std::thread::available_parallelism()?)?;
    writeln!(out, "vector instructions  {}", favest::vector_instructions())?;
    writeln!(out, "available memory     {} MB", favest::available_memory() / 1_000_000)?;
    match favest::nfft::info() {
        Ok(nfft) => {
            writeln!(out, "NFFT3 version        {}", nfft.version)?;
            writeln!(out, "NFFT3 source         {}", nfft.source)?;
            writeln!(out, "NFFT3 threads        {}", nfft.threads)?;
        }
        Err(cause) => {
            writeln!(out, "NFFT3                not available: {cause}")?;
            writeln!(out, "engines              native and direct; choose one with --engine")?;
        }
    }
    Ok(())
}
