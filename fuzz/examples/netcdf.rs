//! NetCDF-3 and NetCDF-4, and finding a field in them.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    favest_fuzz::read_as("input.nc", bytes);
});
