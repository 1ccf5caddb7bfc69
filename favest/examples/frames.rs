//! Ties two celestial frames together. The differences between two catalogues of the same quasars
//! are a tangent field, whose first degree is a rotation and a glide.
//!
//! Run it with `cargo run --release -p favest --example frames`.

use favest::analysis::{Analysis, Options};
use favest::{Fields, Rule, to_east_north};

/// In microarcseconds.
const ROTATION: [f64; 3] = [11.0, 14.0, -1.0];
const GLIDE: [f64; 3] = [22.0, 63.0, 89.0];

fn main() -> favest::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut place = || [std::f64::consts::TAU * random.f64(), (2.0 * random.f64() - 1.0).acos()];
    let quasars = Rule::from_angles(&Vec::from_iter((0..4000).map(|_| place())), None)?;
    let errors: Vec<[f64; 2]> = (0..quasars.len()).map(|k| [50.0 + (k % 200) as f64; 2]).collect();
    let mut normal = || (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
    let mut offsets = Vec::new();
    for ((x, angles), error) in quasars.points().zip(quasars.angles()).zip(&errors) {
        let shift = |k: usize| {
            let (i, j) = ((k + 1) % 3, (k + 2) % 3);
            ROTATION[i] * x[j] - ROTATION[j] * x[i] + GLIDE[k]
        };
        offsets.push(to_east_north(angles, [0, 1, 2].map(shift)).map(|s| s + error[0] * normal()));
    }
    // A quasar whose jet has moved.
    offsets[1234][0] += 5000.0;

    let options = Options::default().degree(2).standard_errors(errors).clip(4.0);
    let (fits, _) =
        Analysis::new(&quasars.into(), &options)?.fits(&Fields::interleaved(&offsets))?;
    let found = &fits[0].1;
    println!("rotation {:.1?} ± {:.1?} µas", found.rotation, found.rotation_error);
    println!("glide    {:.1?} ± {:.1?} µas", found.glide, found.glide_error);
    println!("χ² = {:.0} for {} degrees of freedom", found.chi_squared, found.degrees_of_freedom);
    assert!(found.rejected.contains(&1234));
    for k in 0..3 {
        assert!((found.rotation[k] - ROTATION[k]).abs() < 3.0 * found.rotation_error[k]);
        assert!((found.glide[k] - GLIDE[k]).abs() < 3.0 * found.glide_error[k]);
    }
    Ok(())
}
