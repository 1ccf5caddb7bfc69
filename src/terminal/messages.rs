//! Notes, warnings and errors. The settings that they name become flags here, and nowhere else.

use std::fmt::Display;
use std::sync::OnceLock;

use favest::front_end::Setting;

use super::progress;

/// The long flags of the subcommand that is running.
static FLAGS: OnceLock<Vec<String>> = OnceLock::new();

/// Has all later messages spelled for this subcommand.
pub fn spell_for(command: &clap::Command) {
    let flags = command.get_arguments().filter_map(clap::Arg::get_long);
    FLAGS.get_or_init(|| flags.map(Into::into).collect());
}

/// A message with its settings as the user would type them.
pub fn spelled(message: impl Display) -> String {
    Setting::spell(&message.to_string(), |setting, value| {
        let name = setting.name().replace('_', "-");
        let is_offered = FLAGS.get().is_some_and(|flags| flags.contains(&name));
        match value {
            _ if setting == Setting::Fit && !is_offered => "`favest fit`".into(),
            Some(value) => format!("--{name} {value}"),
            None => format!("--{name}"),
        }
    })
}

pub fn note(message: impl Display) {
    progress::note(format_args!("note: {}", spelled(message)));
}

pub fn warn(message: impl Display) {
    progress::note(format_args!("warning: {}", spelled(message)));
}
