//! GRIB 1 and 2, and finding a field in them.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    favest_fuzz::read_as("input.grib", bytes);
});
