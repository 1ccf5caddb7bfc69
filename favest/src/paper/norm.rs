//! The error of the paper's table.

use crate::error::{Error, Result};
use crate::limits::{MAX_SAMPLE, binary_scale, check_length, check_values};

/// `‖truth - rebuilt‖ / ‖truth‖` in the spectral norm (the largest singular value) of the N×3
/// matrices, which is how the paper's table was made.
///
/// Fails for unequal lengths, values that are not finite, and a true field that is zero.
pub fn relative_error(truth: &[[f64; 3]], rebuilt: &[[f64; 3]]) -> Result<f64> {
    check_length("samples", truth.len(), rebuilt.len())?;
    for field in [truth, rebuilt] {
        check_values("sample", field.as_flattened(), 3, MAX_SAMPLE)?;
    }
    let size = spectral_norm(truth.iter().copied());
    if size == 0.0 {
        return Err(Error::out_of_range("the norm of the true field", size, "positive"));
    }
    let errors = truth.iter().zip(rebuilt).map(|(a, b)| [0, 1, 2].map(|axis| a[axis] - b[axis]));
    Ok(spectral_norm(errors) / size)
}

/// From the largest eigenvalue of the 3×3 Gram matrix, by the trigonometric formula for cubics.
fn spectral_norm(rows: impl Iterator<Item = [f64; 3]> + Clone) -> f64 {
    let scale = binary_scale(rows.clone().flatten());
    let mut g = [[0.0; 3]; 3];
    for row in rows.map(|row| row.map(|value| value / scale)) {
        g = [0, 1, 2].map(|i| [0, 1, 2].map(|j| g[i][j] + row[i] * row[j]));
    }
    let mean = (g[0][0] + g[1][1] + g[2][2]) / 3.0;
    (0..3).for_each(|i| g[i][i] -= mean);
    let spread = (g.as_flattened().iter().map(|entry| entry * entry).sum::<f64>() / 6.0).sqrt();
    let minor = |i: usize, j: usize| g[1][i] * g[2][j] - g[1][j] * g[2][i];
    let determinant = g[0][0] * minor(1, 2) - g[0][1] * minor(0, 2) + g[0][2] * minor(0, 1);
    let cosine = (determinant / (2.0 * spread.powi(3)).max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0);
    scale * (mean + 2.0 * spread * (cosine.acos() / 3.0).cos()).sqrt()
}
