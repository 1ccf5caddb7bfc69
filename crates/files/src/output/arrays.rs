//! The arrays that each format has for a layout, under that format's names.

use super::coordinates;
use crate::format::Format;
use crate::matlab::TABLES;
use favest_io::{Result, fail, quoted};
use favest_meaning::array::{Array, Dimension, Parts};
use favest_meaning::layout::sites::Sites;
use favest_meaning::layout::{Axis, Layout, Role, angle_attributes};
use favest_meaning::quantity::Quantity;
use favest_meaning::vocabulary::names::{CARTESIAN, COEFFICIENTS, HARMONIC, Synonyms};
use favest_meaning::vocabulary::positions::{POSITION, RADIUS};

/// Whether these are the names that we write for `lists`, in order.
fn are_our_names<'a>(names: impl Iterator<Item = &'a String>, lists: &[Synonyms]) -> bool {
    names.eq(lists.iter().map(|list| list[0]))
}

/// The layout with its positions in the form that the format has for these quantities.
pub(super) fn conventional(
    layout: Layout,
    quantities: &[Quantity],
    format: Format,
) -> Result<Layout> {
    let is_cartesian = are_our_names(quantities.iter().map(|quantity| &quantity.name), &CARTESIAN);
    let as_list = |sites| layout.on_sites_of(Layout::list(sites, layout.weights.clone()));
    let layout = match (&layout.sites, format) {
        (Sites::Harmonics(_) | Sites::ScalarHarmonics(_) | Sites::Spectrum(_), _) => {
            layout.on_sites_of(layout.clone())
        }
        (Sites::Cartesian(_), Format::Text | Format::Npz | Format::NetCdf) => layout,
        (_, Format::Text | Format::Npz) if is_cartesian => {
            as_list(Sites::Cartesian(layout.sites.cartesian()))
        }
        (Sites::Degrees(_) | Sites::Grid { .. }, Format::Mat) if !is_cartesian => layout,
        (sites, Format::Mat) => as_list(Sites::Radians(sites.radians())),
        (Sites::Radians(_), _) => layout.in_degrees(),
        (Sites::Degrees(_) | Sites::Grid { .. }, _) => layout,
    };
    let mut names: Vec<&str> = quantities.iter().map(|quantity| quantity.name.as_str()).collect();
    names.extend(match layout.sites {
        Sites::Degrees(_) | Sites::Grid { .. } => &["lat", "lon"][..],
        Sites::Radians(_) | Sites::Cartesian(_) => &["x", "y", "z"],
        Sites::Harmonics(_) | Sites::ScalarHarmonics(_) => &["l", "m"],
        Sites::Spectrum(_) => &["degree"],
    });
    if let (Sites::ScalarHarmonics(_), [name, labels @ ..]) = (&layout.sites, &names[..])
        && labels.contains(name)
    {
        fail!("the output needs the name {} for its harmonics; rename that variable", quoted(name));
    }
    if let Some(name) =
        layout.slice_axes().map(|a| &a.dimension.name).find(|n| names.contains(&n.as_str()))
    {
        fail!("the output needs the name {} for a variable; rename that axis", quoted(name));
    }
    Ok(layout)
}

/// Coordinates, positions, variables and weights, in that order.
pub(super) fn of_output(layout: &Layout, mut variables: Vec<Parts>, format: Format) -> Vec<Parts> {
    let mut coordinates: Vec<Array> =
        layout.slice_axes().filter_map(|axis| coordinates::of_axis(axis, format)).collect();
    coordinates.extend(positions(layout, format));
    let names = || variables.iter().map(|parts| &parts.re.name);
    match format {
        Format::Npz | Format::Mat if are_our_names(names(), &CARTESIAN) => {
            variables = vec![packed(&variables, format)]
        }
        Format::Mat if are_our_names(names(), &COEFFICIENTS) => {
            variables = (0..2).map(|k| variables[k].map(|a| a.renamed(TABLES[k][0]))).collect();
        }
        Format::Mat if matches!(layout.sites, Sites::Radians(_)) => {
            variables = variables.iter().map(|parts| parts.map(points_first)).collect();
        }
        Format::NetCdf => coordinates::complete(layout, &mut coordinates, &mut variables),
        _ => {}
    }
    let radius = match format {
        Format::NetCdf => {
            let record = layout.radius.map(|radius| (RADIUS.to_owned(), radius.to_string()));
            let parts = variables.iter_mut().flat_map(|p| [Some(&mut p.re), p.im.as_mut()]);
            parts.flatten().for_each(|array| array.attributes.extend(record.clone()));
            None
        }
        _ => {
            layout.unusual_radius().map(|radius| Array::in_memory(RADIUS, Vec::new(), vec![radius]))
        }
    };
    let weights = layout.weights.clone().map(|weights| {
        let name = match format {
            Format::Npz => "weights",
            Format::Mat if matches!(layout.sites, Sites::Radians(_)) => "w",
            _ => "weight",
        };
        Parts::real(Array::in_memory(name, site_dimensions(layout), weights))
    });
    let mut arrays: Vec<Parts> = coordinates.into_iter().map(Parts::real).collect();
    arrays.extend(variables.into_iter().chain(weights).chain(radius.map(Parts::real)));
    if format == Format::Text {
        let dimensions: Vec<Dimension> =
            layout.axes.iter().map(|axis| axis.dimension.clone()).collect();
        arrays =
            arrays.iter().map(|parts| parts.map(|array| array.repeated(&dimensions))).collect();
    }
    arrays
}

fn site_dimensions(layout: &Layout) -> Vec<Dimension> {
    layout.site_axes().map(|axis| axis.dimension.clone()).collect()
}

fn positions(layout: &Layout, format: Format) -> Vec<Array> {
    let column = |name: &str, value: &dyn Fn(usize) -> f64| {
        Array::in_memory(
            name,
            site_dimensions(layout),
            (0..layout.site_count()).map(value).collect(),
        )
    };
    match &layout.sites {
        Sites::Harmonics(_) if matches!(format, Format::Npz | Format::Mat) => Vec::new(),
        sites @ (Sites::Harmonics(_) | Sites::ScalarHarmonics(_)) => vec![
            column(HARMONIC[0][0], &|k| sites.harmonic_at(k).0 as f64),
            column(HARMONIC[1][0], &|k| sites.harmonic_at(k).1 as f64),
        ],
        Sites::Spectrum(degrees) => vec![column("degree", &|k| (degrees.start + k) as f64)],
        Sites::Cartesian(points) => {
            let xyz: Vec<Array> =
                (0..3).map(|c| column(POSITION[c][0], &|k| points[k][c])).collect();
            if format == Format::Npz { vec![Array::stacked("points", &xyz)] } else { xyz }
        }
        Sites::Radians(angles) => {
            vec![Array::stacked("x", &[0, 1].map(|c| column("", &|k| angles[k][c]))).reversed()]
        }
        sites @ (Sites::Degrees(_) | Sites::Grid { .. }) => {
            [(Role::Latitude, "lat", 1), (Role::Longitude, "lon", 0)]
                .map(|(role, name, c)| {
                    match layout
                        .axes
                        .iter()
                        .find(|axis| axis.role == role)
                        .and_then(Axis::coordinate)
                    {
                        Some(axis) if format == Format::NetCdf => axis,
                        Some(axis) => axis.renamed(name),
                        None => {
                            let angles = sites.degrees();
                            let mut array = column(name, &|k| angles[k][c]);
                            array.attributes = angle_attributes(role);
                            array
                        }
                    }
                })
                .into()
        }
    }
}

/// Matlab's lists have the points before the slices.
fn points_first(array: &Array) -> Array {
    let last = array.dimensions.len() - 1;
    array.transposed(&[last].into_iter().chain(0..last).collect::<Vec<_>>())
}

/// Three Cartesian components as `field` (…×N×3) or `T` (3×N×…).
fn packed(components: &[Parts], format: Format) -> Parts {
    let pack = |arrays: Vec<Array>| match format {
        Format::Mat => {
            points_first(&Array::stacked("T", &arrays.iter().map(points_first).collect::<Vec<_>>()))
        }
        _ => Array::stacked("field", &arrays),
    };
    let im: Option<Vec<Array>> = components.iter().map(|parts| parts.im.clone()).collect();
    Parts { re: pack(components.iter().map(|parts| parts.re.clone()).collect()), im: im.map(pack) }
}
