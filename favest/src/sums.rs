//! Plain loops over long arrays, in vector instructions.

/// `Σ a_k b_k`. Its bits do not depend on the processor.
pub(crate) fn dot<T: Copy + Into<f64>>(a: &[T], b: &[T]) -> f64 {
    vectorized(
        #[inline(always)]
        || {
            // Separate sums let the loop be vectorised.
            let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
            let mut sums = [0.0; 16];
            for (a, b) in a.iter().zip(b) {
                for k in 0..16 {
                    sums[k] += a[k].into() * b[k].into();
                }
            }
            a_rest.iter().zip(b_rest).map(|(&a, &b)| a.into() * b.into()).chain(sums).sum()
        },
    )
}

/// Runs plain loops with the best instruction set. `body` must be marked `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(body: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(body)
}
