//! `--missing`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use favest::analysis::Missing;

/// `--missing`.
#[derive(clap::Args)]
pub struct MissingOption {
    /// Fill holes with a smooth continuation, take them as still water, or stop [default: smooth;
    /// refuse for forward; a fit leaves them out]
    #[arg(long, value_name = "TREATMENT", value_parser = parser())]
    pub missing: Option<Missing>,
}

fn parser() -> impl TypedValueParser<Value = Missing> {
    PossibleValuesParser::new(["smooth", "zero", "refuse"]).try_map(|name| name.parse::<Missing>())
}
