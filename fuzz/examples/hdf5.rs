//! Plain HDF5, alone and behind the header of a version 7.3 MAT-file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    favest_fuzz::read_as("input.h5", bytes);
    let header = format!("{:124}\0\x02IM{:384}", "MATLAB 7.3 MAT-file", "");
    favest_fuzz::read_as("input.mat", &[header.as_bytes(), bytes].concat());
});
