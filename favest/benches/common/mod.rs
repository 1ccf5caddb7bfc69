//! What the benchmarks share.

use std::hint::black_box;
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// How long a call is repeated for. `benches/peers.py` gives the peers as long.
pub const LEAST_SECONDS: f64 = 0.25;

/// The least time of at least three calls in `seconds`, or the time of one if that is 0.
pub fn best<T>(seconds: f64, mut call: impl FnMut() -> favest::Result<T>) -> Result<f64> {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < if seconds > 0.0 { 3 } else { 1 } || start.elapsed().as_secs_f64() < seconds
    {
        let before = Instant::now();
        black_box(call()?);
        times.push(before.elapsed().as_secs_f64());
    }
    Ok(times.into_iter().fold(f64::INFINITY, f64::min))
}

/// Each `(l, m)` with `m ≥ 0`, in ducc0's order.
pub fn by_order(degree: usize) -> impl Iterator<Item = (usize, isize)> {
    (0..=degree).flat_map(move |m| (m..=degree).map(move |l| (l, m as isize)))
}
