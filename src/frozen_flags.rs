//! Scripts rely on every line of `frozen_flags.txt`, so lines may be added but never changed.

use std::collections::BTreeSet;

use clap::{Arg, Command, CommandFactory};

/// One line for each spelling, default and allowed word of an argument.
fn promises_of(argument: &Arg) -> Vec<String> {
    let name = match argument.get_long() {
        Some(long) => format!("--{long}"),
        None => format!("<{}>", argument.get_index().unwrap_or_default()),
    };
    let takes_value = argument.get_action().takes_values();
    let mut facts = vec![if takes_value { "takes a value" } else { "is a switch" }.to_owned()];
    facts.extend((!argument.is_required_set()).then(|| "is optional".to_owned()));
    facts.extend(argument.get_short().map(|short| format!("is also -{short}")));
    let aliases = argument.get_all_aliases().unwrap_or_default();
    facts.extend(aliases.iter().map(|alias| format!("is also --{alias}")));
    if takes_value {
        let (defaults, words) = (argument.get_default_values(), argument.get_possible_values());
        facts.extend(defaults.iter().map(|value| format!("defaults to {}", value.display())));
        facts.extend(words.iter().map(|word| format!("allows {}", word.get_name())));
    }
    facts.iter().map(|fact| format!("{name} {fact}")).collect()
}

fn collect(command: &Command, path: &str, lines: &mut BTreeSet<String>) {
    let own = command.get_arguments().filter(|argument| argument.get_id() != "help");
    lines.extend(own.flat_map(promises_of).map(|promise| format!("{path} {promise}")));
    for inner in command.get_subcommands().filter(|inner| inner.get_name() != "help") {
        collect(inner, &format!("{path} {}", inner.get_name()), lines);
    }
}

#[test]
fn every_flag_and_default_stays() {
    let (mut command, mut offered) = (super::Arguments::command(), BTreeSet::new());
    command.build();
    collect(&command, "favest", &mut offered);
    let frozen: BTreeSet<String> =
        include_str!("frozen_flags.txt").lines().map(Into::into).collect();
    let lines =
        |lines: Vec<&String>| lines.into_iter().map(|line| format!("{line}\n")).collect::<String>();
    let (lost, new) = (
        lines(frozen.difference(&offered).collect()),
        lines(offered.difference(&frozen).collect()),
    );
    assert!(lost.is_empty(), "these no longer hold:\n{lost}");
    assert!(new.is_empty(), "add these to frozen_flags.txt:\n{new}");
}
