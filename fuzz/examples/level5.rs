//! The parser of Level 5 MAT-files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = favest_mat::read(bytes, 1 << 24);
});
