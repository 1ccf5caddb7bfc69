//! The file formats of the `favest` command.
