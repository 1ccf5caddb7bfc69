//! The layouts of components on a C grid, once they are averaged onto the centres of its cells.

use favest::front_end::{CGrid, is_global_grid};

use crate::dataset::Located;
use crate::layout::sites::Sites;
use crate::layout::{Axis, Layout, Role};

/// If u and v lie on a C grid, moves their layouts to the centres of its cells, and returns how to
/// average them. Two global latitude–longitude grids are left alone, since each has an exact analysis.
pub(crate) fn to_centres(located: [&mut Located; 2]) -> Option<CGrid> {
    let layouts = [&located[0].layout, &located[1].layout];
    let is_global = |layout: &Layout| match &layout.sites {
        Sites::Grid { lats, lons, .. } => is_global_grid(lats, lons),
        _ => false,
    };
    if layouts.into_iter().all(is_global) || layouts[0].sites == layouts[1].sites {
        return None;
    }
    let numbers = [horizontal_axes(layouts[0])?, horizontal_axes(layouts[1])?];
    let shapes = [0, 1].map(|k| numbers[k].map(|axis| layouts[k].axes[axis].dimension.len));
    let [u, v] = layouts.map(|layout| layout.sites.degrees());
    let cells = CGrid::find(shapes, [&u, &v])?;
    // The rows are u's, and the columns are v's.
    let stored = [0, 1].map(|k| &layouts[k].axes[numbers[k][k]]);
    let (axes, sites) = as_grid(&cells, stored).unwrap_or_else(|| {
        let axes = [0, 1].map(|k| Axis::new(Role::Site, &stored[k].dimension.name, cells.shape[k]));
        (axes, Sites::Degrees(cells.centres([&u, &v])))
    });
    for (numbers, Located { layout, .. }) in numbers.into_iter().zip(located) {
        for (number, axis) in numbers.into_iter().zip(&axes) {
            layout.axes[number] = axis.clone();
        }
        (layout.sites, layout.weights, layout.position_ids) = (sites.clone(), None, Vec::new());
    }
    Some(cells)
}

/// The numbers of the axes of the rows and of the columns, if the sites are in degrees.
fn horizontal_axes(layout: &Layout) -> Option<[usize; 2]> {
    let numbers = (0..layout.axes.len()).filter(|&k| layout.axes[k].role != Role::Slice);
    numbers.collect::<Vec<_>>().try_into().ok().filter(|_| layout.sites.are_degrees())
}

/// The axes and the centres of the cells, if the stored axes are a latitude and a longitude.
fn as_grid(cells: &CGrid, stored: [&Axis; 2]) -> Option<([Axis; 2], Sites)> {
    let by_rows = match stored.map(|axis| axis.role) {
        [Role::Latitude, Role::Longitude] => true,
        [Role::Longitude, Role::Latitude] => false,
        _ => return None,
    };
    let axes = [0, 1].map(|k| {
        let values = stored[k].values[cells.starts[k][k]..][..cells.shape[k]].to_vec();
        Axis::of_grid(stored[k].role, &stored[k].dimension.name, values)
    });
    let [lats, lons] = [!by_rows, by_rows].map(|k| axes[usize::from(k)].values.clone());
    Some((axes, Sites::Grid { lats, lons, by_rows }))
}
