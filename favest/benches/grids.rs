//! Times one kind of work on a grid and prints a line of JSON. `benches/grids.py` runs it.
//!
//! `grids vector|scalar|vorticity poles|no-poles|gauss LATITUDES LONGITUDES DEGREE THREADS FOLDER`
//!
//! The input is read from raw arrays in the folder, and the results are written there.

mod common;

use bytemuck::Pod;
use common::{LEAST_SECONDS, Result, best, by_order};
use favest::analysis::{Options, Output, helmholtz};
use favest::{Engine, Plan, Rule};
use std::io::Read;
use std::path::Path;
use std::time::Instant;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|a| a != "--bench").collect();
    let [work, grid, latitudes, longitudes, degree, threads, folder] = &arguments[..] else {
        eprintln!("This benchmark needs input; run it through benches/run.");
        return Ok(());
    };
    let (latitudes, longitudes) = (latitudes.parse()?, longitudes.parse()?);
    let (degree, threads, folder) = (degree.parse()?, threads.parse()?, Path::new(folder));
    let rule = match grid.as_str() {
        "poles" => Rule::regular(latitudes, longitudes)?,
        "no-poles" => Rule::regular_without_poles(latitudes, longitudes)?,
        "gauss" => Rule::gauss_legendre_grid(latitudes, longitudes)?,
        other => return Err(format!("no grid is called {other}").into()),
    };
    let plan = Plan::builder(&rule, degree).engine(Engine::Native).threads(threads);
    match work.as_str() {
        "vector" => vector(&mut plan.build()?, folder),
        "scalar" => scalar(&mut plan.build()?, folder),
        "vorticity" => vorticity(&rule, longitudes, threads, folder),
        other => Err(format!("no work is called {other}").into()),
    }
}

fn vector(plan: &mut Plan, folder: &Path) -> Result<()> {
    let wind: Vec<[f64; 2]> = read(&folder.join("field"))?;
    let c = plan.analyze(&wind)?;
    let analysis_s = best(LEAST_SECONDS, || plan.analyze(&wind))?;
    println!("{{\"analysis_s\": {analysis_s:e}}}");
    let pairs = by_order(c.degree()).map(|(l, m)| [c.curl_free(l, m), c.div_free(l, m)]);
    write(&folder.join("analysis"), &pairs.collect::<Vec<_>>())
}

fn scalar(plan: &mut Plan, folder: &Path) -> Result<()> {
    let field: Vec<f64> = read(&folder.join("field"))?;
    let c = plan.analyze_scalar(&field)?;
    let analysis_s = best(LEAST_SECONDS, || plan.analyze_scalar(&field))?;
    let synthesis_s = best(LEAST_SECONDS, || plan.adjoint_scalar::<f64>(&c))?;
    println!("{{\"analysis_s\": {analysis_s:e}, \"synthesis_s\": {synthesis_s:e}}}");
    let values: Vec<_> = by_order(c.degree()).map(|(l, m)| c.get(l, m)).collect();
    write(&folder.join("analysis"), &values)?;
    write(&folder.join("synthesis"), &plan.adjoint_scalar::<f64>(&c)?)
}

/// One call, from the axes to new arrays of results: recognising the grid and planning count too.
fn vorticity(rule: &Rule, columns: usize, threads: usize, folder: &Path) -> Result<()> {
    let (u, v): (Vec<f32>, Vec<f32>) = (read(&folder.join("u"))?, read(&folder.join("v"))?);
    let degrees = || rule.angles().map(|angles| angles.map(f64::to_degrees));
    let latitudes: Vec<f64> = degrees().step_by(columns).map(|[_, colat]| 90.0 - colat).collect();
    let longitudes: Vec<f64> = degrees().take(columns).map(|[lon, _]| lon).collect();
    let mut options = Options::default();
    options.threads = threads;
    let outputs = [Output::Vorticity, Output::Divergence];
    let start = Instant::now();
    let parts = helmholtz(&latitudes, &longitudes, &u, &v, &outputs, &options)?;
    println!("{{\"total_s\": {:e}}}", start.elapsed().as_secs_f64());
    outputs.iter().try_for_each(|&output| write(&folder.join(output.name()), &parts[output]))
}

fn read<T: Pod>(path: &Path) -> Result<Vec<T>> {
    let mut file = std::fs::File::open(path)?;
    let mut values = vec![T::zeroed(); file.metadata()?.len() as usize / size_of::<T>()];
    file.read_exact(bytemuck::cast_slice_mut(&mut values))?;
    Ok(values)
}

fn write<T: Pod>(path: &Path, values: &[T]) -> Result<()> {
    Ok(std::fs::write(path, bytemuck::cast_slice(values))?)
}
