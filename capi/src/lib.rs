//! The C interface of `favest`. `include/favest.h` states each function's contract, which is what
//! the safety notes here rely on; `include/favest.f90` declares the same for Fortran.

mod boundary;
mod rule;
mod settings;
mod transform;
