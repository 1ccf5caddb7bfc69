//! The points on which a field is given.

use crate::array::{Array, Dimension};
use crate::dataset::{Dataset, Located};
use crate::layout::sites::Sites;
use crate::layout::{Axis, Layout, Role};
use crate::positions::angles::{Column, in_degrees, make_degrees, sites};
use crate::positions::axes::{BYTES_PER_POINT, Placed, match_axes};
use crate::positions::axis_order::square;
use crate::positions::choice;
use crate::positions::companions::grid_mapping;
use crate::positions::coordinates::{axes, scalars};
use crate::positions::harmonics::{is_scalar_list, is_spectral_grib, locate_from};
use crate::positions::search::{Context, Form, Search};
use crate::positions::slice_axes::fix_slice_axes;
use crate::positions::unplaced::Kept;
use crate::positions::weights::weights;
use crate::vocabulary::positions::ANGLES;
use crate::vocabulary::roles::standard_component;
use favest_io::{Budget, Result, fail, quoted};

/// The layout of a file that has positions but no field.
pub(crate) fn points(search: &Search, mut budget: Budget) -> Result<Layout> {
    let (form, coordinates) = choice::coordinates(search, &mut budget, &mut Vec::new())?;
    let mut dimensions = coordinates[0].dimensions.clone();
    if coordinates[1].dimensions != dimensions {
        let shared = |d: &Dimension| !d.name.is_empty() && dimensions.contains(d);
        let own = coordinates[1].dimensions.iter().filter(|d| !shared(d));
        dimensions = own.chain(&dimensions).cloned().collect();
    }
    let mut placed = placed(coordinates, &dimensions)?;
    fix_slice_axes(search, &mut placed, &dimensions, &mut budget)?;
    layout(search, form, &placed, &dimensions, None, &mut budget)
}

fn is_one_place(sites: &Sites) -> bool {
    matches!(sites, Sites::Degrees(all) if all.len() > 1 && all.iter().all(|point| *point == all[0]))
}

fn placed(coordinates: Vec<Array>, field: &[Dimension]) -> Result<Vec<Placed>> {
    let along = match_axes(&coordinates.iter().collect::<Vec<_>>(), field)?;
    Ok(coordinates.into_iter().zip(along).collect())
}

/// The points of a field, or else its harmonics if it is a scalar's coefficients.
pub(crate) fn locate(file: &Dataset, field: &Array, among: &Context) -> Result<Located> {
    if is_spectral_grib(field) && standard_component(field).is_some() {
        fail!(
            Conflict: "{} is the spectral component of a vector, which its model may have scaled by \
             the latitude; give the spectral vorticity and divergence instead",
            quoted(&field.name)
        );
    }
    let on_points = (!is_spectral_grib(field)).then(|| on_points(file, field, among));
    match on_points.filter(|found| found.is_ok() || !is_scalar_list(file, field)) {
        Some(found) => found,
        None => locate_from(0, file, field, among),
    }
}

fn on_points(file: &Dataset, field: &Array, among: &Context) -> Result<Located> {
    let others = among.others.iter().copied().filter(|other| other.path != file.path).collect();
    let search = Search { file, others, field: Some(field), hints: among.hints };
    let (mut budget, mut notes) = (among.budget, Vec::new());
    let (form, coordinates) = choice::coordinates(&search, &mut budget, &mut notes)?;
    let square =
        (form == Form::Degrees).then(|| square(&search, field, &coordinates, among, &mut notes));
    let mut placed = match square.transpose()?.flatten() {
        Some(axes) => axes,
        None => placed(coordinates, &field.dimensions)?,
    };
    fix_slice_axes(&search, &mut placed, &field.dimensions, &mut budget)?;
    let kept = Kept::find(form, &mut placed, budget)?;
    notes
        .extend(kept.iter().map(|kept| format!("{}: {}", file.path.display(), kept.note()).into()));
    let mut layout = layout(&search, form, &placed, &field.dimensions, kept.as_ref(), &mut budget)?;
    if file.follows_cf && is_one_place(&layout.sites) {
        fail!(
            "{} and {} are the same at all {} points, so they were probably never filled in; \
             restore them, or name others on the same axes with `positions=LAT,LON`",
            quoted(&placed[1].0.name),
            quoted(&placed[0].0.name),
            layout.site_count()
        );
    }
    layout.scalars = scalars(&search, field, &mut budget)?;
    layout.radius = crate::radius::stated(&search, field)?;
    Ok(Located { layout, site_of_value: kept.map(|kept| kept.site_of_value()), notes })
}

fn layout(
    search: &Search,
    form: Form,
    placed: &[Placed],
    field: &[Dimension],
    kept: Option<&Kept>,
    budget: &mut Budget,
) -> Result<Layout> {
    let file = search.file;
    let (coordinates, along): (Vec<&Array>, Vec<&Vec<usize>>) =
        placed.iter().map(|(array, axes)| (array, axes)).unzip();
    let is_site = |(k, _): &(usize, Dimension)| along.iter().any(|axes| axes.contains(k));
    let site_axes: Vec<_> = field.iter().cloned().enumerate().filter(is_site).collect();
    budget.charge(&site_axes.iter().map(|(_, d)| d.len).collect::<Vec<_>>(), BYTES_PER_POINT)?;
    let numbers: Vec<usize> = site_axes.iter().map(|(k, _)| *k).collect();
    let mut axes = axes(search, field, &numbers, budget)?;
    let mut kept_axes = site_axes.clone();
    if let Some(kept) = kept {
        kept.shorten(&mut axes[kept.axis]);
        kept_axes[0].1 = kept.shortened();
    }
    let sites = if let (Form::Degrees, &[lon], &[lat]) = (form, &along[0][..], &along[1][..])
        && lon != lat
    {
        let mut columns = Vec::new();
        for (array, k, role) in
            [(coordinates[0], lon, Role::Longitude), (coordinates[1], lat, Role::Latitude)]
        {
            let column = Column::read(array, &[k], &[(k, field[k].clone())])?;
            let angle = &ANGLES[usize::from(role == Role::Latitude)];
            axes[k] =
                Axis::of_grid(role, &array.name, in_degrees(angle, array, column.values.clone()))
                    .with_companions_of(&axes[k], &column.values);
            columns.push(column);
        }
        make_degrees(&mut columns)?;
        let [lons, lats] = [0, 1].map(|k| std::mem::take(&mut columns[k].values));
        Sites::Grid { lats, lons, by_rows: lat < lon }
    } else {
        let of_sites: Vec<&Axis> = numbers.iter().map(|&k| &axes[k]).collect();
        if let Some(mapping) = grid_mapping(search, &of_sites) {
            axes[numbers[0]].companions.push(mapping);
        }
        let columns = coordinates
            .iter()
            .zip(&along)
            .map(|(c, axes)| Column::read_with_gaps(c, axes, &kept_axes));
        sites(form, columns.collect::<Result<_>>()?)?
    };
    let weights = weights(file, field, &site_axes)?;
    let weights = weights.map(|all| kept.map(|kept| kept.entries(&all)).unwrap_or(all));
    let (history, position_ids) =
        (file.history(), coordinates.iter().filter_map(|array| array.id).collect());
    Ok(Layout { axes, scalars: Vec::new(), sites, weights, radius: None, history, position_ids })
}
