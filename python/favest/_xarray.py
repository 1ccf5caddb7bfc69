"""The five functions on xarray's objects. This only moves labels: `_reading` finds the field."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from . import _arrays, _core
from ._conversion import Conversion
from ._datasets import Catalogue, storage_of
from ._job import Job
from ._notices import report, warn
from ._reading import Places, find_points, read
from ._values import Shape, number

MARKS = (
    {"standard_name": "latitude", "units": "degrees_north"},
    {"standard_name": "longitude", "units": "degrees_east"},
)
PRECISIONS = {"single": "fF", "double": "dD"}


@dataclass(frozen=True)
class Axes:
    """The dimensions of sites, the latitude first on a grid, and their coordinates."""

    dims: tuple[Hashable, ...]
    coords: Mapping[Hashable, Any]
    is_grid: bool


def apply(function: str, fields: dict[str, Any], options: dict[str, Any]) -> Any:
    """Call a function of `_arrays` on a Dataset or on DataArrays. It is lazy if they are."""
    holder = next(iter(fields.values()))
    is_dataset = isinstance(holder, xr.Dataset) and len(fields) == 1
    if not is_dataset and not all(isinstance(field, xr.DataArray) for field in fields.values()):
        kinds = ", ".join(f"{name} is a {type(field).__name__}" for name, field in fields.items())
        raise TypeError(f"give one Dataset, or DataArrays for all the fields, but {kinds}")
    options = dict(options)
    precision = options.pop("precision", None)
    if precision is not None and precision not in PRECISIONS:
        raise ValueError(f"precision is {precision!r}, but must be single or double")
    against = options.pop("against", None)
    field, catalogue = read("spectrum" if function == "other_field" else function, fields, options)
    report(field.notes())
    if uses_radius := function in ("helmholtz", "wind", "gradient"):
        given = options.get("radius")
        options["radius"], notes = field.radius(None if given is None else number("radius", given))
        report(notes)
    places = [Places(**each) for each in field.places()]
    keys, stored = zip(*(_stored(catalogue, *each) for each in field.stored()), strict=True)
    site_axes = len(places[0].sizes)
    batch, site_dims = stored[0].dims[:-site_axes], stored[0].dims[-site_axes:]
    template = holder[keys[0]] if is_dataset else holder
    if not is_dataset:
        template = _common_labels(list(fields.values()), places[0], site_dims)

    roles = field.kinds() or (["u", "v"] if len(stored) > 1 else ["u"])
    roles = ["scalar"] if function == "gradient" else roles
    shapes = [(each.shape, each.by_rows is False) for each in (places[0], places[-1])]
    storages = [storage_of(variable) for variable in stored]
    added = ["_face_vorticity", "_face_divergence"] if field.adds_derivatives() else []
    shapes += shapes[: len(added)]
    conversion = Conversion(field.conversion(), (*roles, *added), site_axes, storages, shapes)

    if (kept := field.kept()) is not None:
        template = template.isel({site_dims[0]: kept})
    sites = _own_sites(places[0], catalogue, template, site_dims, field)
    target = _read_points(sites, options) or (sites if field.is_averaged() else None)
    _complete(options, field, places, template, sites)
    names = roles if len(roles) == len(stored) else ["x", "y", "z"]
    arrays = {name: variable.data for name, variable in zip(names, stored, strict=True)}
    other_field = None
    if against is not None:
        other_field, options["against"] = _counterparts(
            field, stored[0].shape[:-site_axes], *against
        )
    results = Job(function, options, conversion).results(arrays)
    if function == "other_field":
        return field, results["scalar"]

    if function == "spectrum":
        target = Axes(("degree",), {"degree": results.pop("degree")}, False)
    if precision:
        types = PRECISIONS[precision]
        results = {name: x.astype(types[x.dtype.kind == "c"]) for name, x in results.items()}
    dataset = _labelled(results, template, batch, site_dims, sites, target)
    described, notes = field.results(function, other_field)
    report(notes)
    if function == "regrid":
        return _under_own_names(dataset, described, stored, None if is_dataset else fields)
    for name, attributes in described:
        if name in dataset:
            dataset[name].attrs.update(attributes)
            if uses_radius:
                dataset[name].attrs[_core.RADIUS] = options["radius"]
    return dataset


def _counterparts(
    field: _core.Field, batch: Shape, fields: dict[str, Any], options: dict[str, Any]
) -> tuple[_core.Field, Any]:
    """The other field of a cross spectrum, and its slices in the order and shape of this one's."""
    other, call = apply("other_field", fields, options)
    order, rank = field.counterparts(other), len(call.batch)
    listed = (x.reshape(-1, *x.shape[rank:])[order] for x in call.arrays)
    call.arrays, call.batch = list(listed), batch
    return other, call


def _stored(catalogue: Catalogue, ids: list[int], axes: list[str]) -> tuple[Hashable, xr.Variable]:
    """A variable's name, and the variable with its axes in this order."""
    key, variable = catalogue.variables[ids[0]]
    if len(ids) == 2:
        variable = (variable + 1j * catalogue.variables[ids[1]][1]).to_base_variable()
    dims = {str(dim): dim for dim in variable.dims}
    return key, variable.transpose(*(dims[axis] for axis in axes))


def _common_labels(
    fields: list[xr.DataArray], places: Places, site_dims: tuple[Hashable, ...]
) -> xr.DataArray:
    """The first field without the labels that tell it from the second. Nothing is ever aligned."""
    first, second = fields[0], fields[-1]
    shared = [dim for dim in site_dims if dim in first.indexes and dim in second.indexes]
    pairs = [(first.indexes[dim], second.indexes[dim]) for dim in shared]
    # The axes of two grids may differ, as staggered ones do, but not merely in their order.
    may_differ = places.is_grid and any(set(ours) != set(theirs) for ours, theirs in pairs)
    if not may_differ and not all(ours.equals(theirs) for ours, theirs in pairs):
        raise ValueError(f"the fields have different coordinates on {shared}; select them alike")
    scalars = [key for key, at in first.coords.items() if not at.ndim and key in second.coords]
    return first.drop_vars([k for k in scalars if first[k].values != second[k].values])


def _listed(dims: tuple[Hashable, ...], names: Any, angles: Any, is_grid: bool) -> Axes:
    """Axes with coordinates of these names for the latitudes and the longitudes."""
    along = [(dim,) for dim in dims] if is_grid else [dims, dims]
    coords = zip(names, along, angles, MARKS, strict=True)
    return Axes(dims, {name: xr.Variable(*parts) for name, *parts in coords}, is_grid)


def _own_sites(
    places: Places,
    catalogue: Catalogue,
    template: xr.DataArray,
    dims: tuple[Hashable, ...],
    field: _core.Field,
) -> Axes:
    """The sites of the field, with the variables that hold its positions or else with new ones."""
    if field.is_averaged():
        dims = tuple(name for name, _ in places.sizes)
    dims = places.latitude_first(dims)
    found = dict(catalogue.variables[index] for index in reversed(places.ids))
    if found and all(at.sizes.items() <= template.sizes.items() for at in found.values()):
        return Axes(dims, found, places.is_grid)
    if field.is_averaged() and places.is_grid:
        return _listed(dims, dims, places.angles(), True)
    is_free = not {"lat", "lon"} & set(template.dims)
    names = ("lat", "lon") if is_free else ("latitude", "longitude")
    return _listed(dims, found if len(found) == 2 else names, places.angles(), places.is_grid)


def _complete(
    options: dict[str, Any],
    field: _core.Field,
    places: list[Places],
    template: xr.DataArray,
    sites: Axes,
) -> None:
    """Adds the positions, weights, standard errors and usual treatment of holes to the options."""
    own = places[0]
    options["lat"], options["lon"] = own.angles()
    options["grid"] = own.is_grid
    asks_for_fit = options.get("fit") or options.get("errors") is not None
    if options.get("missing") is None and field.has_land() and not asks_for_fit:
        options["missing"] = "land"
    if len(places) == 2:
        options["v_lat"], options["v_lon"] = places[1].angles()
        warn("u and v have different coordinates, so they are analysed as staggered components")
    for name in ("weights", "errors"):
        if isinstance(options.get(name), tuple | list) and len(options[name]) in (2, 3):
            options[name] = [_at_sites(name, part, template, sites) for part in options[name]]
        elif name in options:
            options[name] = _at_sites(name, options[name], template, sites)

    def in_order(values: Any) -> Any:
        return values.reshape(own.shape).T if own.by_rows is False else values.reshape(own.shape)

    if options.get("weights") is None and own.weights is not None:
        options["weights"] = in_order(own.weights)
    if field.has_errors() and _arrays.is_fitted(options):
        (errors, correlations, azimuths), notes = field.errors()
        report(notes)
        if errors is not None:
            parts = errors[::2], errors[1::2], correlations
            options["errors"] = [in_order(part) for part in parts if part is not None]
        if azimuths is not None:
            options["along"] = in_order(azimuths)


def _at_sites(name: str, values: Any, field: xr.DataArray, sites: Axes) -> Any:
    """One value for each point, in the order of the sites."""
    if not isinstance(values, xr.DataArray):
        is_reordered = tuple(dim for dim in field.dims if dim in sites.dims) != sites.dims
        if is_reordered and np.size(values) > 1:
            raise TypeError(f"the order of the axes of {name} is in doubt; give a DataArray")
        return values
    if not set(values.dims) <= set(sites.dims):
        raise ValueError(f"{name} has the axes {values.dims}, but the points have {sites.dims}")
    xr.align(values, field, join="exact", copy=False)
    lacking = {dim: field.sizes[dim] for dim in sites.dims if dim not in values.dims}
    bare = xr.DataArray(values.values, dims=values.dims)
    return bare.expand_dims(lacking).transpose(*sites.dims).values


def _read_points(sites: Axes, options: dict[str, Any]) -> Axes | None:
    """The axes of the results, if `points` moves them. Labelled points become plain arrays."""
    points, names = options.get("points"), []
    if points is None:
        return None
    if isinstance(points, tuple | list) and "points_grid" not in options:
        if len(points) == 2 and all(isinstance(p, xr.DataArray) and p.ndim for p in points):
            names = [str(p.name or name) for p, name in zip(points, ("lat", "lon"), strict=True)]
            points = xr.Dataset(coords={n: p.variable for n, p in zip(names, points, strict=True)})
    if not isinstance(points, xr.DataArray | xr.Dataset):
        lat, lon, is_grid = _arrays.result_positions(
            options["points"], options.get("points_grid", True)
        )
        own = tuple(sites.coords) if len(sites.coords) == 2 else ("lat", "lon")
        listed = ("point",) if lat.ndim == 1 else tuple(f"point_{k}" for k in range(lat.ndim))
        return _listed(own if is_grid else listed, own, (lat, lon), is_grid)

    there, catalogue = find_points(points, names)
    options.update(points=there.angles(), points_grid=there.is_grid)
    found = dict(catalogue.variables[index] for index in reversed(there.ids))
    dims = there.latitude_first(tuple(name for name, _ in there.sizes))
    if there.is_grid and all(at.ndim == 1 for at in found.values()):
        dims = tuple(at.dims[0] for at in found.values())
    if len(found) != 2 or any(not set(at.dims) <= set(dims) for at in found.values()):
        own = tuple(found) if len(found) == 2 else ("lat", "lon")
        found = dict(_listed(dims, own, there.angles(), there.is_grid).coords)
    others = points.coords.variables.items()
    coords = {key: at for key, at in others if at.dims and set(at.dims) <= set(dims)}
    return Axes(dims, coords | found, there.is_grid)


def _labelled(
    results: dict[str, Any],
    field: xr.DataArray,
    batch: tuple[Hashable, ...],
    stored_dims: tuple[Hashable, ...],
    sites: Axes,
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
    outdated = [name for name, at in field.coords.items() if set(at.dims) & set(stored_dims)]
    dataset = xr.Dataset(
        {name: (batch + target.dims, values) for name, values in results.items()},
        field.drop_vars(outdated).coords,
    ).assign_coords(target.coords)
    if sites.is_grid and len(target.dims) == 2 and set(sites.dims) == set(stored_dims):
        renamed = dict(zip(sites.dims, target.dims, strict=True))
        return dataset.transpose(*(renamed.get(dim, dim) for dim in field.dims))
    place = min(field.dims.index(dim) for dim in stored_dims)
    return dataset.transpose(*batch[:place], *target.dims, *batch[place:])


def _under_own_names(
    dataset: xr.Dataset,
    described: list[tuple[str, list[tuple[str, str]]]],
    stored: tuple[xr.Variable, ...],
    arguments: Mapping[str, xr.DataArray] | None,
) -> xr.DataArray | xr.Dataset:
    """Regridded fields, with their own names and the attributes that still hold."""
    if len(described) != len(dataset):
        # Cartesian components have become east and north.
        for variable in dataset.data_vars.values():
            variable.attrs.update(pair for pair in described[0][1] if pair[0] == "units")
        return dataset
    for result, (_, texts), given in zip(dataset.values(), described, stored, strict=True):
        # A file's numbers lose their types on the way, but these have kept theirs.
        for key, value in given.attrs.items():
            if not isinstance(value, str) and _core.outlasts_regridding(str(key)):
                result.attrs[key] = value
        result.attrs.update(pair for pair in texts if pair[0] not in result.attrs)
    if arguments and len(arguments) == 1:
        scalar = dataset["scalar"]
        scalar.name = next(iter(arguments.values())).name
        return scalar
    return dataset.rename_vars(dict(zip(dataset, (name for name, _ in described), strict=True)))
