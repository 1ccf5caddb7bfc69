//! The subcommands, one to a file.

mod adjoint;
mod demo;
mod fit;
mod forward;
mod helmholtz;
mod info;
mod paper;
mod plot;
mod regrid;
mod rule;
mod spectrum;
mod wind;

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
    /// Turn samples on a quadrature rule or a global grid into coefficients
    #[command(after_help = "Example:\n  favest forward wind.csv --degree 42 -o coefficients.npz")]
    Forward(forward::Arguments),
    /// Turn coefficients into samples, on a rule or on the points of a file
    #[command(after_help = "Examples:\n  \
        favest adjoint coefficients.npz --points regular:73x144 -o wind.nc\n  \
        favest adjoint coefficients.npz --points stations.csv -o at_stations.csv")]
    Adjoint(adjoint::Arguments),
    /// Find coefficients by least squares, from scattered or incomplete samples
    #[command(after_help = "Example:\n  \
        favest fit stations.csv --degree 20 -o coefficients.npz")]
    Fit(fit::Arguments),
    /// Split a wind into vorticity, divergence, stream function, potential and its two parts
    #[command(after_help = "Examples:\n  \
        favest helmholtz uwnd.nc vwnd.nc -o parts.nc\n  \
        favest helmholtz era5.nc --outputs vorticity,divergence --precision single -o parts.nc\n  \
        favest helmholtz stations.csv --degree 20 --points regular:73x144 -o parts.nc")]
    Helmholtz(helmholtz::Arguments),
    /// Find the wind from its vorticity and divergence, or its stream function and potential
    #[command(after_help = "Examples:\n  \
        favest wind vo.nc d.nc -o wind.nc\n  \
        favest wind parts.nc --variables stream_function --points gl:63 -o rotational.nc")]
    Wind(wind::Arguments),
    /// Bring a wind or a scalar onto other points, or down to a lower degree
    #[command(after_help = "Examples:\n  \
        favest regrid uwnd.nc vwnd.nc --points gl:42 --degree 42 -o t42.nc\n  \
        favest regrid era5.nc --variables t --points stations.csv -o at_stations.csv")]
    Regrid(regrid::Arguments),
    /// Show the energy at each degree of a wind or a scalar, or its coherence with another
    #[command(after_help = "Examples:\n  \
        favest spectrum forecast.grib --against analysis.nc -o spectra.nc\n  \
        favest spectrum uwnd.nc vwnd.nc -o spectrum.png")]
    Spectrum(spectrum::Arguments),
    /// Draw a map of a field, a scalar, coefficients or points
    #[command(after_help = "Examples:\n  \
        favest plot uwnd.nc vwnd.nc --slice time=6 --globe 140,35 -o july.png\n  \
        favest plot parts.nc --variables stream_function -o january.svg")]
    Plot(plot::Arguments),
    /// Tell what degree a rule or a file's points are exact for, and write them
    #[command(after_help = "Examples:\n  favest rule gl:30 -o points.csv\n  favest rule uwnd.nc")]
    Rule(rule::Arguments),
}

impl Command {
    /// Runs the subcommand.
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Demo(arguments) => demo::run(&arguments),
            Self::Paper(arguments) => paper::run(&arguments),
            Self::Info => info::run(),
            Self::Forward(arguments) => forward::run(&arguments),
            Self::Adjoint(arguments) => adjoint::run(&arguments),
            Self::Fit(arguments) => fit::run(&arguments),
            Self::Helmholtz(arguments) => helmholtz::run(&arguments),
            Self::Wind(arguments) => wind::run(&arguments),
            Self::Regrid(arguments) => regrid::run(&arguments),
            Self::Spectrum(arguments) => spectrum::run(&arguments),
            Self::Plot(arguments) => plot::run(&arguments),
            Self::Rule(arguments) => rule::run(&arguments),
        }
    }
}
