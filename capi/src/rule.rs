//! Quadrature rules.

use crate::boundary::{checked, fill, free, handle, status, text};
use favest::Rule;
use favest::matlab::named_rule;
use std::ffi::{c_char, c_int};

/// # Safety
/// `name` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn favest_rule_new(name: *const c_char, degree: usize) -> *mut Rule {
    // SAFETY: the caller's promise.
    handle(|| Ok(named_rule(degree, unsafe { text("name", name) }?)?))
}

/// # Safety
/// `path` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn favest_rule_read(path: *const c_char) -> *mut Rule {
    // SAFETY: the caller's promise.
    handle(|| Ok(Rule::read_design(unsafe { text("path", path) }?)?))
}

/// # Safety
/// `rule` is null or a live rule.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn favest_rule_count(rule: *const Rule) -> usize {
    // SAFETY: the caller's promise.
    unsafe { rule.as_ref() }.map_or(0, Rule::len)
}

/// # Safety
/// `rule` is null or a live rule, and each array is null or has room for all its points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn favest_rule_copy(
    rule: *const Rule,
    weights: *mut f64,
    angles: *mut [f64; 2],
    points: *mut [f64; 3],
) -> c_int {
    status(|| {
        let weights = (!weights.is_null()).then(|| checked("weights", weights)).transpose()?;
        let angles = (!angles.is_null()).then(|| checked("angles", angles)).transpose()?;
        let points = (!points.is_null()).then(|| checked("points", points)).transpose()?;
        // SAFETY: the caller's promise; each iterator has one value for each point.
        unsafe {
            let rule = checked("rule", rule)?.as_ref();
            weights.into_iter().for_each(|to| fill(to, rule.weights().into_iter().flatten()));
            angles.into_iter().for_each(|to| fill(to, rule.angles()));
            points.into_iter().for_each(|to| fill(to, rule.points()));
        }
        Ok(())
    })
}

/// # Safety
/// `rule` is null, or a live rule that is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn favest_rule_free(rule: *mut Rule) {
    // SAFETY: the caller's promise.
    unsafe { free(rule) }
}
