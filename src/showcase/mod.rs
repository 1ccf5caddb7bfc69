//! The commands that need no data: `demo`, `paper` and `info`.

mod demo;
mod info;
mod paper;
mod reconstruction;

/// The subcommands of this module.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Transform one of the paper's test fields, rebuild it and report the error
    #[command(after_help = "Example:\n  favest demo --field c --degree 50 --plot demo.png")]
    Demo(demo::Arguments),
    /// Recompute the paper's tables and figures, beside the published values
    #[command(after_help = "Example:\n  favest paper errors --designs FaVeST/utils/SD")]
    Paper(paper::Arguments),
    /// Show which NFFT3, threads and vector instructions are in use
    #[command(after_help = "Example:\n  favest info")]
    Info,
}

impl Command {
    /// Runs the subcommand.
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Demo(arguments) => demo::run(&arguments),
            Self::Paper(arguments) => paper::run(&arguments),
            Self::Info => info::run(),
        }
    }
}
