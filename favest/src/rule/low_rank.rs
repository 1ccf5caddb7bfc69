//! Symmetric operators of low rank, and their eigenvectors from their action alone: Lanczos's
//! method, then the implicit QR iteration (Golub and Van Loan, *Matrix Computations*, 10.3 and 8.3).

use crate::sums::dot;

/// The weights `W` of a grid's exact analysis: a diagonal plus a few modes, with the rings in the
/// rule's order.
pub(crate) struct Reweighting {
    pub diagonal: Vec<f64>,
    /// The first index is 1 for orders that are odd across a pole, and the second is 1 for modes
    /// that are odd about the equator. On a grid without that symmetry, the second index is always
    /// 0.
    pub modes: [[Vec<Mode>; 2]; 2],
    /// Whether the rings are their own mirror image in the equator.
    pub symmetric: bool,
}

pub(crate) struct Mode {
    pub gain: f64,
    pub shape: Vec<f64>,
}

pub(super) fn add_multiple(to: &mut [f64], factor: f64, from: &[f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * from);
}

/// The eigenvalues larger than `floor` in size, with their unit vectors.
pub(super) fn eigenpairs(
    len: usize,
    floor: f64,
    apply: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<(f64, Vec<f64>)> {
    let mut form = Tridiagonal::lanczos(len, floor, apply);
    form.diagonalize(floor / 16.0);
    form.diagonal.into_iter().zip(form.basis).filter(|(value, _)| value.abs() > floor).collect()
}

/// The operator's matrix in an orthonormal basis of its numerical range.
#[derive(Default)]
struct Tridiagonal {
    basis: Vec<Vec<f64>>,
    diagonal: Vec<f64>,
    /// Entry `k` couples the vectors `k` and `k + 1`.
    off_diagonal: Vec<f64>,
}

impl Tridiagonal {
    fn lanczos(len: usize, floor: f64, apply: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        // Knuth's linear congruential generator, so that every plan finds the same vectors.
        let mut state = 1_u64;
        let mut random = || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 11) as f64 / (1_u64 << 53) as f64 - 0.5
        };
        let (mut form, mut misses) = (Self::default(), 0);
        // One probe can miss a direction by chance.
        while form.basis.len() < len && misses < 2 {
            let probe: Vec<f64> = (0..len).map(|_| random()).collect();
            // The second application acts on a unit vector in the range, so the norm of its result
            // is comparable to an eigenvalue.
            let (mut vector, mut size) =
                form.orthogonalize(apply(&form.orthogonalize(apply(&probe)).0));
            misses += usize::from(size <= floor);
            while size > floor && form.basis.len() < len {
                let image = apply(&vector);
                form.diagonal.push(dot(&vector, &image));
                form.basis.push(vector);
                (vector, size) = form.orthogonalize(image);
                form.off_diagonal.push(if size > floor { size } else { 0.0 });
            }
        }
        form
    }

    /// The part of a vector that is orthogonal to the basis, as a unit vector and its norm.
    fn orthogonalize(&self, mut vector: Vec<f64>) -> (Vec<f64>, f64) {
        // Gram–Schmidt runs twice, which is enough to undo the cancellation in the first pass.
        for known in self.basis.iter().chain(&self.basis) {
            let share = dot(known, &vector);
            add_multiple(&mut vector, -share, known);
        }
        let size = dot(&vector, &vector).sqrt();
        vector.iter_mut().for_each(|entry| *entry /= size.max(f64::MIN_POSITIVE));
        (vector, size)
    }

    /// Rotates the basis until no entry beside the diagonal exceeds `floor`.
    fn diagonalize(&mut self, floor: f64) {
        /// Convergence is cubic, and takes two or three steps for each eigenvalue.
        const MOST_STEPS: usize = 60;
        for last in (1..self.diagonal.len()).rev() {
            for _ in 0..MOST_STEPS {
                let joined =
                    self.off_diagonal[..last].iter().rev().take_while(|entry| entry.abs() > floor);
                match joined.count() {
                    0 => break,
                    count => self.step(last - count, last),
                }
            }
        }
    }

    /// One QR step with Wilkinson's shift, which chases a bulge from `first` to `last`.
    fn step(&mut self, first: usize, last: usize) {
        let Tridiagonal { basis, diagonal, off_diagonal } = self;
        let (half_gap, corner) =
            ((diagonal[last - 1] - diagonal[last]) / 2.0, off_diagonal[last - 1]);
        let shift = diagonal[last]
            - corner * corner / (half_gap + half_gap.hypot(corner).copysign(half_gap));
        let (mut head, mut bulge) = (diagonal[first] - shift, off_diagonal[first]);
        for k in first..last {
            let size = head.hypot(bulge);
            let (cos, sin) = if size == 0.0 { (1.0, 0.0) } else { (head / size, bulge / size) };
            if k > first {
                off_diagonal[k - 1] = size;
            }
            let (p, q, t) = (diagonal[k], diagonal[k + 1], off_diagonal[k]);
            let moved = sin * (sin * (q - p) + 2.0 * cos * t);
            (diagonal[k], diagonal[k + 1]) = (p + moved, q - moved);
            off_diagonal[k] = cos * sin * (q - p) + (cos * cos - sin * sin) * t;
            if k + 1 < last {
                (head, bulge) = (off_diagonal[k], sin * off_diagonal[k + 1]);
                off_diagonal[k + 1] *= cos;
            }
            let (before, after) = basis.split_at_mut(k + 1);
            for (a, b) in before[k].iter_mut().zip(&mut after[0]) {
                (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            }
        }
    }
}
