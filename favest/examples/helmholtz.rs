//! Splits a wind on a regular grid into its rotational and divergent parts.

use favest::analysis::{Options, Output, helmholtz};

fn main() -> favest::Result<()> {
    let latitudes: Vec<f64> = (0..73).map(|j| 90.0 - 2.5 * f64::from(j)).collect();
    let longitudes: Vec<f64> = (0..144).map(|i| 2.5 * f64::from(i)).collect();
    // Westerlies of 20 m/s at the equator, and a flow of 2 m/s across it.
    let [u, v] = [20.0, 2.0].map(|speed| {
        latitudes.iter().flat_map(|lat| [speed * lat.to_radians().cos(); 144]).collect::<Vec<_>>()
    });

    let options = Options::default();
    let outputs = [Output::Vorticity, Output::UCurlFree, Output::VCurlFree];
    let parts = helmholtz(&latitudes, &longitudes, &u, &v, &outputs, &options)?;
    parts.notices.iter().for_each(|notice| eprintln!("{notice}"));

    let on_equator = 36 * 144;
    let divergent = [Output::UCurlFree, Output::VCurlFree].map(|part| parts[part][on_equator]);
    println!("vorticity at the north pole: {:.4e} /s", parts[Output::Vorticity][0]);
    println!("twice the angular velocity:  {:.4e} /s", 2.0 * 20.0 / options.radius);
    println!("divergent wind on the equator: {divergent:.3?} m/s");
    Ok(())
}
