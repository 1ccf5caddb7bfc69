//! Fast vector spherical harmonic transforms.
