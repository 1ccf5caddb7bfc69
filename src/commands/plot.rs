//! `favest plot`.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use favest::{Engine, FieldsMut, Rule, require_memory, to_cartesian};
use favest_files::Target;
use favest_meaning::{Reader, Sites, Values};
use favest_plot::{Figure, Format, Map, Projection};

use crate::arguments::analysis::options;
use crate::arguments::engine::EngineOptions;
use crate::arguments::given::Given;
use crate::arguments::points::{Points, parse_rule};
use crate::arguments::source::Source;
use crate::job::batches::Loaded;
use crate::job::coefficients::Stored;
use crate::job::samples::missing;
use crate::terminal::messages::note;
use crate::terminal::progress::Progress;
use favest::analysis::Method;
use favest::front_end::Synthesis;

/// A dot on a map, with its outline on the canvas and in the encoded picture.
const BYTES_PER_DOT: usize = 500;

/// A list of points with a smaller share of values than this is taken for moving stations.
const LEAST_PRESENT: f64 = 2.0 / 3.0;
/// The latitudes at which coefficients are drawn: from one a degree to about one a pixel.
const MAP_LATITUDES: std::ops::RangeInclusive<usize> = 180..=480;

#[derive(clap::Args)]
#[command(mut_arg("files", |arg| arg.help("Samples, coefficients, results of helmholtz, points, or a rule such as gl:10")))]
pub struct Arguments {
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    source: Source,
    /// The picture, as .png or .svg
    #[arg(long, short, value_name = "PICTURE")]
    output: PathBuf,
    /// Show the hemisphere about this point, in degrees, not the global map
    #[arg(long, value_name = "LON,LAT", value_parser = parse_globe, allow_hyphen_values = true)]
    globe: Option<Projection>,
    /// The global map's central meridian, in degrees. Without it, a region gets a map of its own
    #[arg(long, value_name = "LON", default_value = "0", value_parser = parse_meridian)]
    #[arg(allow_hyphen_values = true, conflicts_with = "globe")]
    meridian: Projection,
    /// The text above the map [default: the variables and the slice]
    #[arg(long)]
    title: Option<String>,
    /// Draw the Earth's coastlines, from Natural Earth [default: for data with latitudes and
    /// longitudes, or with units]
    #[arg(long, overrides_with = "no_coastlines")]
    coastlines: bool,
    /// Draw no coastlines
    #[arg(long)]
    no_coastlines: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

fn angle(text: &str, most: f64) -> Result<f64> {
    match text.trim().parse::<f64>() {
        Ok(angle) if angle.abs() <= most => Ok(angle),
        _ => bail!("`{text}` is no angle from -{most} to {most} degrees"),
    }
}

fn parse_meridian(text: &str) -> Result<Projection> {
    Ok(Projection::Global { longitude: angle(text, 360.0)? })
}

fn parse_globe(text: &str) -> Result<Projection> {
    let Some((lon, lat)) = text.split_once(',') else { bail!("write LON,LAT, as in 140,35") };
    Ok(Projection::Orthographic { longitude: angle(lon, 360.0)?, latitude: angle(lat, 90.0)? })
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments {
        given,
        source,
        output,
        globe,
        meridian,
        title,
        coastlines,
        no_coastlines,
        engine,
    } = arguments;
    Format::of(output)?;
    Target::check(output, &source.files)?;
    let mut map = map(source, engine)?;
    if let Some(projection) = globe.or(given.has("meridian").then_some(*meridian)) {
        map = map.projection(projection);
    }
    if let Some(title) = title {
        map = map.title(title);
    }
    if *coastlines || *no_coastlines {
        map = map.coastlines(*coastlines);
    }
    let _progress = Progress::start("drawing");
    Ok(Figure::new(1).with(map).save(output)?)
}

fn map(source: &Source, engine: &EngineOptions) -> Result<Map> {
    let first = source.files[0].to_string_lossy();
    if let Some(rule) = parse_rule(&first)? {
        return dots(&rule, &first);
    }
    let input = source.open()?;
    let Some(reader) = input.to_draw(&source.variables)? else {
        let rule = Points::named(&first, &source.positions)?.rule;
        note("there is no field, so the points are drawn; name a scalar with --variables");
        let is_on_earth = input.points().is_ok_and(|layout| layout.sites().are_degrees());
        return Ok(dots(&rule, &first)?.coastlines(is_on_earth));
    };
    let mut reader = source.select(reader)?;
    if reader.layout().sites().degree().is_some() {
        return of_coefficients(reader, engine);
    }
    let quantities = reader.quantities();
    let words = quantities[0].long_name.clone().filter(|_| quantities.len() == 1);
    let names: Vec<&str> = quantities.iter().map(|quantity| quantity.name.as_str()).collect();
    let mut values = reader.read(0)?;
    if let Some((place, sites)) = missing(&reader, 0, &values) {
        ensure!(
            sites.len() < reader.layout().site_count(),
            "{place}: all values of this slice are missing"
        );
        note(format_args!(
            "{place}: the value is missing; {} such points are left blank",
            sites.len()
        ));
    }
    if reader.is_complex() {
        note("the real part is drawn");
    }
    let rule = reader.layout().positions()?.rule()?;
    let mut is_drawn = vec![true; rule.len()];
    let is_present = |site| values.iter().all(|values| values.is_present(site));
    let present: Vec<bool> = (0..rule.len()).map(is_present).collect();
    // Where stations move, the points of the other slices would be grey spots among this one's.
    if matches!(reader.layout().sites(), Sites::Degrees(_))
        && (present.iter().filter(|&&is| is).count() as f64) < LEAST_PRESENT * present.len() as f64
    {
        is_drawn = present;
    }
    values.iter_mut().for_each(|values| values.re = kept(values.re.iter().copied(), &is_drawn));
    let points = kept(rule.points(), &is_drawn);
    let map = match values.len() {
        1 => Map::scalars(&points, &values[0].re),
        2 => {
            let winds = kept(rule.angles(), &is_drawn).into_iter().zip(real_vectors::<2>(&values));
            Map::vectors(
                &points,
                &winds.map(|(at, wind)| to_cartesian(at, wind)).collect::<Vec<_>>(),
            )
        }
        3 => Map::vectors(&points, &real_vectors(&values)),
        _ => bail!("--variables takes one scalar, east,north, or three Cartesian components"),
    };
    Ok(labelled(map, &reader, words.unwrap_or(names.join(", "))))
}

fn kept<T>(items: impl Iterator<Item = T>, is_kept: &[bool]) -> Vec<T> {
    items.zip(is_kept).filter_map(|(item, is_kept)| is_kept.then_some(item)).collect()
}

fn real_vectors<const N: usize>(components: &[Values]) -> Vec<[f64; N]> {
    let vector = |site| std::array::from_fn(|k| components[k].re[site]);
    (0..components[0].re.len()).map(vector).collect()
}

fn dots(rule: &Rule, name: &str) -> Result<Map> {
    require_memory("a map of these points", rule.len().saturating_mul(BYTES_PER_DOT))?;
    Ok(Map::points(&rule.points().collect::<Vec<_>>())
        .title(format!("{name}: {} points", rule.len())))
}

/// The real part of the field, on a grid about as fine as the picture.
fn of_coefficients(mut reader: Reader, engine: &EngineOptions) -> Result<Map> {
    reader.settle_radius(None);
    let stored = [Stored::read(&mut reader, 0, None)?];
    let degree = stored[0].0.degree();
    let latitudes = (2 * degree).clamp(*MAP_LATITUDES.start(), *MAP_LATITUDES.end());
    let rule = Rule::regular_without_poles(latitudes, 2 * latitudes)?;
    let points: Vec<_> = rule.points().collect();
    let options = options(Method::Transform, None, engine, Engine::Native);
    let synthesis = Synthesis::new(&rule.into(), degree, &options)?;
    let (map, name) = if reader.is_scalar() {
        let mut field = vec![0.0; points.len()];
        synthesis.fields(&stored, FieldsMut::scalar(&mut field))?;
        (Map::scalars(&points, &field), reader.quantities().swap_remove(0).name)
    } else {
        let mut field = vec![[0.0; 3]; points.len()];
        synthesis.fields(&stored, FieldsMut::interleaved(&mut field))?;
        (Map::vectors(&points, &field), "field".into())
    };
    Ok(labelled(map, &reader, format!("{name} of degree {degree}")))
}

fn labelled(map: Map, reader: &Reader, subject: String) -> Map {
    let (slices, place) = (reader.layout().slice_count(), reader.layout().slice_name(0));
    if slices > 1 {
        note(format_args!("the first of {slices} slices is drawn ({place}); choose with --slice"));
    }
    let title = if place.is_empty() { subject } else { format!("{subject} ({place})") };
    let units = favest_meaning::results::units(reader).unwrap_or_default();
    // The paper's fields and the designs come as unit vectors or radians, and without units.
    let is_on_earth = (reader.layout().sites().are_degrees() || !units.is_empty())
        && reader.layout().radius.is_none_or(favest_meaning::radius::is_of_the_earth);
    map.title(title).coastlines(is_on_earth).units(units)
}
