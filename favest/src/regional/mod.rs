//! The Helmholtz decomposition on a regional grid.
