//! The parser of Octave's text format.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = favest_mat::read(&[b"#", bytes].concat()[..], 1 << 24);
});
