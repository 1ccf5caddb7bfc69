//! Damaged files are read or refused, and never cause a panic.

mod common;

use common::exercise::exercise;
use common::{files_in, with_file};

fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    const WORDS: [&[u8]; 8] =
        [b"\xff\xff\xff\xff", b"\x7f\xff\xff\x7f", b"\0\0\0\0", b"\n", b"\"", b",", b"1e99", b"-"];
    // Headers are at the start, and matter most.
    let end = if random.bool() { bytes.len().min(600) } else { bytes.len() };
    let at = random.usize(..end);
    let word = WORDS[random.usize(..WORDS.len())].iter().copied();
    let after = |len: usize| (at + len).min(bytes.len());
    match random.u8(..6) {
        0 | 1 => bytes[at] ^= 1 << random.u8(..8),
        2 => bytes[at] = random.u8(..),
        3 => drop(bytes.splice(at..after(word.len()), word)),
        4 => drop(bytes.splice(at..at, word)),
        _ => drop(bytes.drain(at..after(random.usize(1..9)))),
    }
}

#[test]
fn seeded_mutations_of_each_format() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut containers = files_in("containers");
    containers.retain(|path| !path.ends_with("zarr.zip") && !path.ends_with("masks.nc"));
    // These results hold no field under the usual names.
    let mut written = files_in("written");
    written
        .retain(|path| !["region", "spectrum"].iter().any(|it| path.file_stem().unwrap() == *it));
    let mut spectral = files_in("grib/harmonics");
    spectral.retain(|path| path.extension().unwrap() == "grib");
    for path in [files_in("winds"), written, containers, spectral].concat() {
        let (original, name) = (std::fs::read(&path).unwrap(), path.file_name().unwrap());
        let mut refused = 0;
        with_file(name.to_str().unwrap(), &original, |copy| {
            assert!(exercise(copy), "{path:?}");
            for _ in 0..60 {
                let mut bytes = original.clone();
                (0..random.usize(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
                std::fs::write(copy, bytes).unwrap();
                refused += usize::from(!exercise(copy));
            }
        });
        assert!(refused > 0, "{path:?}");
    }
}
