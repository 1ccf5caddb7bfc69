//! The `favest` command.

fn main() {}
