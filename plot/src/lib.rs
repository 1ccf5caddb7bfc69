//! The pictures of the `favest` command.
