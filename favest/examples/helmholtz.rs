//! Splits a wind on a regular grid into its rotational and divergent parts.

use favest::{Engine, Plan, Rule};

const EARTH_RADIUS: f64 = 6_371_200.0;

fn main() -> favest::Result<()> {
    let rule = Rule::regular(73, 144)?;
    // Westerlies of 20 m/s at the equator, and a flow of 2 m/s across it.
    let wind: Vec<[f64; 2]> =
        rule.angles().map(|[_, colatitude]| [20.0, 2.0].map(|v| v * colatitude.sin())).collect();

    let mut plan = Plan::builder(&rule, 71).engine(Engine::Native).build()?;
    let c = plan.analyze(&wind)?;
    let vorticity: Vec<f64> = plan.adjoint_scalar(&c.vorticity(EARTH_RADIUS)?)?;
    let divergent: Vec<[f64; 2]> = plan.adjoint(&c.curl_free_part()?)?;

    let on_equator = 36 * 144;
    println!("vorticity at the north pole: {:.4e} /s", vorticity[0]);
    println!("twice the angular velocity:  {:.4e} /s", 2.0 * 20.0 / EARTH_RADIUS);
    println!("divergent wind on the equator: {:.3?} m/s", divergent[on_equator]);
    Ok(())
}
