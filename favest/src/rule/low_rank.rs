//! The eigenvectors of a symmetric operator of low rank, from its action alone: a random range
//! finder (Halko, Martinsson and Tropp, SIAM Review 53, 2011), then Jacobi's rotations.

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn add_multiple(to: &mut [f64], factor: f64, from: &[f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * from);
}

/// The eigenvalues larger than `floor` in size with their unit vectors, largest first.
pub(super) fn eigenpairs(
    len: usize,
    floor: f64,
    apply: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<(f64, Vec<f64>)> {
    let basis = range(len, floor, &apply);
    let images = basis.iter().map(|vector| apply(vector));
    let mut matrix: Vec<Vec<f64>> =
        images.map(|image| basis.iter().map(|vector| dot(vector, &image)).collect()).collect();
    let rotation = diagonalize(&mut matrix, floor / 16.0);
    let pair = |(k, shares): (usize, Vec<f64>)| {
        let mut vector = vec![0.0; len];
        basis.iter().zip(shares).for_each(|(from, share)| add_multiple(&mut vector, share, from));
        (matrix[k][k], vector)
    };
    let mut pairs: Vec<_> = rotation.into_iter().enumerate().map(pair).collect();
    pairs.retain(|(value, _)| value.abs() > floor);
    pairs.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    pairs
}

/// An orthonormal basis of all that the operator gives above `floor`.
fn range(len: usize, floor: f64, apply: &impl Fn(&[f64]) -> Vec<f64>) -> Vec<Vec<f64>> {
    // Knuth's linear congruential generator, so that every plan finds the same vectors.
    let mut state = 1_u64;
    let mut random = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1_u64 << 53) as f64 - 0.5
    };
    let (mut basis, mut misses) = (Vec::<Vec<f64>>::new(), 0);
    // One probe can miss a direction by chance.
    while basis.len() < len && misses < 2 {
        let (mut vector, mut size): (Vec<f64>, _) = ((0..len).map(|_| random()).collect(), 0.0);
        // The second round starts from a unit vector in the range, so its size is an eigenvalue's.
        for _ in 0..2 {
            vector = apply(&vector);
            for known in basis.iter().chain(&basis) {
                let share = dot(known, &vector);
                add_multiple(&mut vector, -share, known);
            }
            size = dot(&vector, &vector).sqrt();
            vector.iter_mut().for_each(|entry| *entry /= size.max(f64::MIN_POSITIVE));
        }
        if size > floor { basis.push(vector) } else { misses += 1 }
    }
    basis
}

/// Rotates a symmetric matrix until no entry off its diagonal exceeds `floor`. Row `k` of the
/// result is the eigenvector of the diagonal's entry `k`.
fn diagonalize(matrix: &mut [Vec<f64>], floor: f64) -> Vec<Vec<f64>> {
    /// Convergence is quadratic, and takes fewer than ten.
    const MOST_SWEEPS: usize = 50;
    let n = matrix.len();
    let mut vectors: Vec<Vec<f64>> =
        (0..n).map(|k| (0..n).map(|j| f64::from(j == k)).collect()).collect();
    for _ in 0..MOST_SWEEPS {
        let mut settled = true;
        for (p, q) in (0..n).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let off = (matrix[p][q] + matrix[q][p]) / 2.0;
            if off.abs() <= floor {
                continue;
            }
            settled = false;
            let (sin, cos) = (0.5 * (2.0 * off / (matrix[q][q] - matrix[p][p])).atan()).sin_cos();
            let rotated = |a: f64, b: f64| (cos * a - sin * b, sin * a + cos * b);
            for rows in [&mut *matrix, &mut vectors] {
                let (before, after) = rows.split_at_mut(q);
                for (a, b) in before[p].iter_mut().zip(&mut after[0]) {
                    (*a, *b) = rotated(*a, *b);
                }
            }
            matrix.iter_mut().for_each(|row| (row[p], row[q]) = rotated(row[p], row[q]));
        }
        if settled {
            break;
        }
    }
    vectors
}
