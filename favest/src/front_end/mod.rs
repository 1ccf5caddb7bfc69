//! What our own command and Python package need beyond the public API.
//!
//! **Nothing here is stable.** It may change or go in any release, so they require the exact
//! version of this crate that they were released with.

mod setting;

pub use crate::analysis::facts::{Facts, facts};
pub use crate::analysis::region::Region;
pub use crate::analysis::rotated_pole::RotatedPole;
pub use crate::analysis::spectrum::{is_complex_field, spectrum};
pub use crate::analysis::synthesis::Synthesis;
pub use crate::rule_names::{RULE_NAMES, is_rule_name};
pub use setting::Setting;

/// Where the coefficient `(l, m)` lies in the Matlab package's matrix of this degree.
pub fn matlab_index(degree: usize, l: usize, m: isize) -> usize {
    crate::matlab::place(degree, l, m)
}
