//! Finding samples and coefficients among the variables of a .mat file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    favest_fuzz::read_as("input.mat", bytes);
});
