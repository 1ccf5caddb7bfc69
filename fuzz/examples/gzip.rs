//! Gzipped tables of text.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    favest_fuzz::read_as("input.csv.gz", bytes);
});
