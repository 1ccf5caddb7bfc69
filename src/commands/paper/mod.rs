//! `favest paper`: the experiments of Le Gia, Li and Wang, ACM TOMS 47(4), 2021.

mod accuracy;
mod designs;
mod figures;
mod power_law;
pub mod published;
pub mod reconstruction;
mod stability;
mod table;
mod timing;

use crate::arguments::engine::EngineOptions;
use anyhow::Result;
use designs::Designs;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    experiment: Experiment,
    /// A folder of Womersley's symmetric designs, named ssTTT.mat or ssTTT.NNNNN
    #[arg(long, global = true, value_name = "DIR")]
    designs: Option<PathBuf>,
    /// Print comma-separated values
    #[arg(long, global = true)]
    csv: bool,
    #[command(flatten)]
    options: EngineOptions,
}

#[derive(clap::Subcommand)]
enum Experiment {
    /// Relative errors of the three test fields after a forward and an adjoint transform
    #[command(after_help = "Example:\n  favest paper errors --degrees 10,30 --csv")]
    Errors {
        /// The degrees
        #[arg(long, value_name = "L,…", value_delimiter = ',', num_args = 1..)]
        #[arg(default_values_t = published::ERROR_DEGREES)]
        degrees: Vec<usize>,
    },
    /// What changes when the two transforms are applied a second time
    #[command(after_help = "Example:\n  favest paper repeat --engine native")]
    Repeat,
    /// Seconds for each transform on Gauss–Legendre points
    #[command(after_help = "Example:\n  favest paper timing --degrees 250,500,1000")]
    Timing(timing::Degrees),
    /// The stability ratios of the forward transform
    #[command(after_help = "Example:\n  favest paper stability --csv")]
    Stability,
    /// Draw the point sets, reconstructions, timing and stability
    #[command(after_help = "Example:\n  favest paper figures --engine native -o figures")]
    Figures(figures::Arguments),
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let designs = Designs::in_folder(arguments.designs.as_deref())?;
    let options = match arguments.experiment {
        Experiment::Stability => arguments.options,
        _ => arguments.options.or_native_without_nfft(),
    };
    let table = match &arguments.experiment {
        Experiment::Errors { degrees } => accuracy::errors(degrees, &designs, options),
        Experiment::Repeat => accuracy::repeat(&designs, options),
        Experiment::Timing(degrees) => timing::table(degrees, options),
        Experiment::Stability => stability::table(),
        Experiment::Figures(figures) => return figures::draw_all(figures, &designs, options),
    }?;
    Ok(if arguments.csv { table.print_csv() } else { table.print_aligned() }?)
}
