"""The five functions on DataArrays: reading their labels, and labelling the results."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from . import _arrays
from ._job import Job, is_lazy
from ._notices import warn
from ._xarray_attributes import attributes, check_standard_names, check_units, under_own_names
from ._xarray_components import check_slices, directions, staggering
from ._xarray_sites import Sites, locate, spread


@dataclass(frozen=True)
class Axes:
    """The dimensions and coordinates that take the place of the input's sites."""

    dims: tuple[Hashable, ...]
    coords: Mapping[Hashable, Any]


def apply(function: str, fields: dict[str, Any], options: dict[str, Any]) -> Any:
    """Call a function of `_arrays` on DataArrays. The results are lazy if any of them is."""
    if not all(isinstance(field, xr.DataArray) for field in fields.values()):
        kinds = ", ".join(f"{name} is a {type(field).__name__}" for name, field in fields.items())
        raise TypeError(f"give DataArrays for all the fields or for none, but {kinds}")
    # A lone field to regrid is a scalar, whatever it stands for.
    if list(fields) != ["u"]:
        check_standard_names(fields)
    first = next(iter(fields.values()))
    sites, options = _read_labels(fields, dict(options))
    target = _read_points(first, sites[0], options)

    batch = tuple(dim for dim in first.dims if dim not in sites[0].dims)
    arrays = {
        name: field.variable.transpose(*batch, *own.dims).data
        for (name, field), own in zip(fields.items(), sites, strict=True)
    }
    job = Job(function, options, len(sites[0].dims))
    if any(map(is_lazy, arrays.values())):
        from ._dask import lazy_results

        results = lazy_results(job, arrays, len(sites[0].dims))
    else:
        results = job(arrays)

    if function == "spectrum":
        target = Axes(("degree",), {"degree": results.pop("degree")})
    dataset = _labelled(results, first, batch, sites[0], target)
    if function == "regrid":
        return under_own_names(dataset, fields, is_rotated="components" in options)
    for name, variable in dataset.data_vars.items():
        variable.attrs.update(attributes(function, str(name), fields))
    return dataset


def _read_labels(
    fields: dict[str, xr.DataArray], options: dict[str, Any]
) -> tuple[list[Sites], dict[str, Any]]:
    """The sites of each field, and the options completed from the coordinates and attributes."""
    lat, lon = options.pop("lat", None), options.pop("lon", None)
    of_v = options.pop("v_lat", lat), options.pop("v_lon", lon)
    sites = [
        locate(field, *(of_v if name == "v" else (lat, lon))) for name, field in fields.items()
    ]
    options.update(lat=sites[0].lat, lon=sites[0].lon, grid=sites[0].is_grid)
    if len(fields) == 2:
        options.update(staggering(fields, sites))
        check_slices(fields, sites)
    if "v" in fields:
        u, v = fields["u"], fields["v"]
        check_units(u, v)
        options.update(directions(u, v, sites[0], options.pop("components", None)))
    if "v_lat" in options:
        warn("u and v have different coordinates, so they are analysed as staggered components")
    first = next(iter(fields.values()))
    for name in ("weights", "errors"):
        if isinstance(options.get(name), tuple | list) and len(options[name]) == 2:
            options[name] = [_at_sites(name, part, first, sites[0]) for part in options[name]]
        elif name in options:
            options[name] = _at_sites(name, options[name], first, sites[0])
    return sites, options


def _at_sites(name: str, values: Any, field: xr.DataArray, sites: Sites) -> Any:
    """One value for each point, in the order of the sites."""
    if not isinstance(values, xr.DataArray):
        is_reordered = tuple(dim for dim in field.dims if dim in sites.dims) != sites.dims
        if is_reordered and np.size(values) > 1:
            raise TypeError(f"the order of the axes of {name} is in doubt; give a DataArray")
        return values
    if not set(values.dims) <= set(sites.dims):
        raise ValueError(f"{name} has the axes {values.dims}, but the points have {sites.dims}")
    xr.align(values, field, join="exact", copy=False)
    return spread(values.variable, {dim: field.sizes[dim] for dim in sites.dims}).values


def _read_points(field: xr.DataArray, sites: Sites, options: dict[str, Any]) -> Axes | None:
    """The axes of the results, if `points` moves them. Labelled points become plain arrays."""
    points = options.get("points")
    if points is None:
        return None
    positions: list[xr.DataArray] = []
    if isinstance(points, tuple | list) and "points_grid" not in options:
        if len(points) == 2 and all(isinstance(p, xr.DataArray) and p.ndim for p in points):
            positions = [
                p.rename(p.name or name) for p, name in zip(points, ("lat", "lon"), strict=True)
            ]
            points = xr.Dataset(coords={p.name: p.variable for p in positions})
    if isinstance(points, xr.DataArray | xr.Dataset):
        there = locate(points, *(p.name for p in positions))
        options.update(points=(there.lat, there.lon), points_grid=there.is_grid)
        coords = {
            name: coordinate.variable
            for name, coordinate in points.coords.items()
            if coordinate.dims and set(coordinate.dims) <= set(there.dims)
        }
        for name, position in there.coords.items():
            coords[name] = position.isel({d: 0 for d in position.dims if d not in there.dims})
        return Axes(there.dims, coords)
    lat, lon, is_grid = _arrays.result_positions(
        options["points"], options.get("points_grid", True)
    )
    names = tuple(sites.coords) if len(sites.coords) == 2 else ("lat", "lon")
    if is_grid:
        dims = names
    else:
        dims = ("point",) if lat.ndim == 1 else tuple(f"point_{k}" for k in range(lat.ndim))
    marks = [
        {"standard_name": "latitude", "units": "degrees_north"},
        {"standard_name": "longitude", "units": "degrees_east"},
    ]
    return Axes(
        dims,
        {
            name: (name if is_grid else dims, values, attrs)
            for name, values, attrs in zip(names, (lat, lon), marks, strict=True)
        },
    )


def _labelled(
    results: dict[str, Any],
    field: xr.DataArray,
    batch: tuple[Hashable, ...],
    sites: Sites,
    target: Axes | None,
) -> xr.Dataset:
    """The results with the field's coordinates and order of axes."""
    if target is None:
        dataset = xr.Dataset(
            {name: (batch + sites.dims, values) for name, values in results.items()}, field.coords
        )
        missing = {name: at for name, at in sites.coords.items() if name not in dataset.coords}
        dataset = dataset.assign_coords(missing)
        if (mapping := field.attrs.get("grid_mapping")) in field.coords:
            for variable in dataset.data_vars.values():
                variable.attrs["grid_mapping"] = mapping
        return dataset.transpose(*field.dims)
    if clashes := set(target.dims) & set(batch):
        raise ValueError(f"the results need the axis {clashes.pop()!r}; rename that of the field")
    outdated = [name for name, at in field.coords.items() if set(at.dims) & set(sites.dims)]
    dataset = xr.Dataset(
        {name: (batch + target.dims, values) for name, values in results.items()},
        field.drop_vars(outdated).coords,
    ).assign_coords(target.coords)
    if sites.is_grid and len(target.dims) == 2:
        renamed = dict(zip(sites.dims, target.dims, strict=True))
        return dataset.transpose(*(renamed.get(dim, dim) for dim in field.dims))
    place = min(field.dims.index(dim) for dim in sites.dims)
    return dataset.transpose(*batch[:place], *target.dims, *batch[place:])
