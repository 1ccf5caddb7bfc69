//! The library's reader of Womersley's text files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["design.txt", "ss003.00006"] {
        if let Ok(rule) = favest::Rule::read_design(favest_fuzz::saved(name, bytes)) {
            assert!(rule.points().all(|[x, y, z]| (x.hypot(y).hypot(z) - 1.0).abs() < 1e-9));
        }
    }
});
