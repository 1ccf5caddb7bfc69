"""The public functions, which take NumPy arrays, dask arrays or xarray's objects."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ._analysis import along_lines
from ._arrays import wind_scalars
from ._conversion import Conversion
from ._job import Job
from ._notices import warn
from ._positions import coordinates
from ._units import in_units, split_units


def helmholtz(
    u: Any,
    v: Any = None,
    *,
    lat: Any = None,
    lon: Any = None,
    outputs: Iterable[str] | None = None,
    **options: Any,
) -> Any:
    """Split a wind into its divergence-free and curl-free parts.

    Parameters
    ----------
    u, v
        The eastward and northward components. Arrays have the shape (…, lat, lon) or
        (…, points), and their leading axes are a batch. DataArrays may have their axes in any
        order. NaN and masked values are missing. Or `u` alone is a Dataset, in which the wind is
        found as the command finds it in a file.
    lat, lon
        For arrays, the positions in degrees: the two axes of a grid, or one value for each point.
        xarray's objects need them only if their coordinates have neither CF's attributes nor a
        usual name. Then give the names of the coordinates, or the DataArrays of a mesh.
    outputs
        The results to compute, by default all: `vorticity`, `divergence`, `stream_function`,
        `velocity_potential`, `u_div_free`, `v_div_free`, `u_curl_free` and `v_curl_free`.

    Other Parameters
    ----------------
    degree : int
        The highest degree, by default the highest that the grid resolves. Where rows are finer
        than columns, the rows set it, and the columns limit only the order.
    min_degree : int
        The lowest degree that the results keep.
    taper : bool
        Whether to damp the high degrees smoothly, to a tenth at the highest.
    radius : float
        The sphere's radius in metres, by default 6,371,200 unless xarray's objects state another.
    engine : str
        "native" (the default), "nfft" or "direct".
    threads : int
        By default one for each core, but one for each task of a lazy result.
    missing : str
        What to do with missing values: "smooth", "zero", "land" or "refuse". The default is
        "land" for labelled sea currents, and otherwise "smooth".
    fit, smoothness, tolerance, max_iterations
        Whether to use least squares, its penalty on roughness, and when its iterations stop. The
        penalty is "auto", a number λ, or a string such as "1e-6:2" for the second order.
    weights, errors
        The weight or the standard error of each point. `errors` may be a pair for u and v, or a
        triple that ends with their correlation. For a Dataset these may be names, and "none" passes
        over those that it offers.
    along
        The azimuth in degrees, clockwise from north, along which `u` alone is the speed at each
        point. For a Dataset, the names of the speed and the azimuth. It asks for a fit.
    clip : float
        Fits without the points whose misfit exceeds this many times the median, such as 4.
    points, points_grid
        Where to evaluate the results, by default at the input's points: a rule, or (lat, lon),
        which are the axes of a grid unless `points_grid` is false. For DataArrays it may also be
        a Dataset or DataArray, whose coordinates the results then get.
    grid : bool
        For arrays, whether `lat` and `lon` are the axes of a grid, if the shapes leave it open.
    v_lat, v_lon
        The global grid of a staggered v. DataArrays show this by their coordinates.
    components : str
        "grid" if u and v lie along the axes of a curved grid, "mirrored-grid" if v then points to
        the right of u, or "east-north". DataArrays may say so in their attributes.
        Results always point east and north.
    variables, positions : tuple of str
        For a Dataset, the names of the components, and those of the latitude and the longitude.
    direction : str
        For a speed and a direction in xarray, whether the flow comes "from" there or goes "to" it.
    slices_by : str
        For xarray, "none" makes one field of positions that change along an axis such as time.
    precision : str
        For xarray, that of the results: "single" or "double". By default it is the input's.

    Returns
    -------
    A Dataset for xarray's objects, and otherwise a dictionary of arrays. The results have the
    input's precision and order, and are lazy if it is.

    Raises
    ------
    ValueError, TypeError
        If the input is wrong. DataArrays whose coordinates differ are never aligned.
    MemoryError
        If the transform does not fit into memory.
    """
    if isinstance(outputs, Iterator):
        outputs = list(outputs)
    return _call("helmholtz", _wind(u, v), lat, lon, {"outputs": outputs, **options})


def spectrum(
    u: Any, v: Any = None, *, lat: Any = None, lon: Any = None, against: Any = None, **options: Any
) -> Any:
    """The energy of a wind in each degree: the integral of ½(u² + v²) over the unit sphere.

    The arguments are those of `helmholtz`. The results `curl_free`, `div_free` and `total` have
    the axis `degree` in place of the points. A scalar, which is `u` alone, has only `total`: the
    integral of its square, from degree 0.

    `against` is another field of the same kind: (u, v), a scalar or a Dataset. It adds `cross_` of
    each result and `coherence`, and none is then lazy. xarray's objects may lie on another grid,
    and their slices are matched by their labels. Arrays on another grid need `against_lat` and
    `against_lon`. Weights, errors and lines of sight belong to the first field alone.
    """
    fields = {"u": u} if v is None else {"u": u, "v": v}
    places = {key: options.pop(f"against_{key}", None) for key in ("lat", "lon")}
    if against is None:
        if any(place is not None for place in places.values()):
            raise TypeError("against_lat and against_lon go with against")
        return _call("spectrum", fields, lat, lon, options)
    is_pair = isinstance(against, tuple | list) and len(against) == 2
    others = dict(zip("uv", against, strict=True)) if is_pair else {"u": against}
    if _is_labelled(fields) != _is_labelled(others):
        raise TypeError("give xarray's objects for both fields, or arrays for both")
    own: tuple[str, ...] = ("weights", "errors", "along")
    if any(place is not None for place in places.values()):
        own += ("grid", "v_lat", "v_lon", "components")
    theirs = {name: value for name, value in options.items() if name not in own}
    theirs["lat"] = lat if places["lat"] is None else places["lat"]
    theirs["lon"] = lon if places["lon"] is None else places["lon"]
    if _is_labelled(others):
        return _call("spectrum", fields, lat, lon, {**options, "against": (others, theirs)})
    other = _call("other_field", others, None, None, theirs)["scalar"]
    return _call("spectrum", fields, lat, lon, {**options, "against": other})


def wind(
    vorticity: Any = None,
    divergence: Any = None,
    *,
    stream_function: Any = None,
    velocity_potential: Any = None,
    lat: Any = None,
    lon: Any = None,
    **options: Any,
) -> Any:
    """The wind `u`, `v` that has this vorticity and divergence.

    A potential may stand for either, and a part that is left out is zero. The first argument may
    instead be a Dataset that holds them.
    A global mean of the vorticity or divergence is ignored, since it is zero for any wind.
    The other arguments are those of `helmholtz`.
    """
    given = wind_scalars(vorticity, divergence, stream_function, velocity_potential)
    return _call("wind", given, lat, lon, options)


def regrid(
    u: Any, v: Any = None, *, points: Any = None, lat: Any = None, lon: Any = None, **options: Any
) -> Any:
    """Evaluate a wind, the scalar `u` alone or a Dataset's field at other `points`.

    Give `degree` if the new grid is coarser, or finer scales will alias. The other arguments
    are those of `helmholtz`. A wind gives `u` and `v`, and a scalar gives one array. DataArrays
    keep their own names and attributes.
    """
    fields = {"u": u} if v is None else {"u": u, "v": v}
    results = _call("regrid", fields, lat, lon, {"points": points, **options})
    return results.get("scalar", results) if isinstance(results, dict) else results


def gradient(scalar: Any, *, lat: Any = None, lon: Any = None, **options: Any) -> Any:
    """The eastward and northward derivatives `u` and `v` of a scalar, per metre.

    It may be a Dataset, with one scalar or with `variables` to name one. The other arguments are
    those of `helmholtz`.
    """
    return _call("gradient", {"scalar": scalar}, lat, lon, options)


def _is_xarray(given: Any, kind: str) -> bool:
    # Whoever has one of its objects has imported xarray.
    return "xarray" in sys.modules and isinstance(given, getattr(sys.modules["xarray"], kind))


def _wind(u: Any, v: Any) -> dict[str, Any]:
    return {"u": u} if v is None and _is_xarray(u, "Dataset") else {"u": u, "v": v}


def _is_labelled(fields: dict[str, Any]) -> bool:
    return any(_is_xarray(f, kind) for f in fields.values() for kind in ("DataArray", "Dataset"))


def _along(fields: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """The fields that a speed along lines of sight stands for."""
    speed, azimuth = fields.get("u"), options["along"]
    if speed is None or fields.get("v") is not None:
        raise TypeError("along goes with one speed, which stands in place of u and v")
    if _is_xarray(speed, "Dataset"):
        return fields
    if not _is_xarray(speed, "DataArray"):
        return dict(zip("uv", along_lines(speed, azimuth), strict=True))
    if not _is_xarray(azimuth, "DataArray"):
        raise TypeError("the speed is a DataArray, so along must be one too")
    xarray, options["along"] = sys.modules["xarray"], ("speed", "azimuth")
    pair = xarray.broadcast(*xarray.align(speed, azimuth, join="exact"))
    return {"u": xarray.Dataset(dict(zip(options["along"], pair, strict=True)))}


def _call(
    function: str, fields: dict[str, Any], lat: Any, lon: Any, options: dict[str, Any]
) -> Any:
    options = {"lat": lat, "lon": lon, **options}
    if "radius" in options:
        options["radius"] = in_units("radius", options["radius"], "m")
    if options.get("along") is not None:
        fields = _along(fields, options)
    if _is_labelled(fields):
        from ._xarray import apply

        return apply(function, fields, options)
    lat, lon = options["lat"], options["lon"]
    if lat is None or lon is None:
        raise TypeError("arrays without coordinates need lat= and lon=")
    fields = _without_units(fields, options)
    shape = np.shape(next(iter(fields.values())))
    where = coordinates(lat, lon, options.get("grid"), shape)
    # Whether this is a grid is decided once, as a chunk's shape alone could be ambiguous.
    options.update(lat=where.lat, lon=where.lon, grid=where.is_grid)
    conversion = Conversion.of_bare_arrays(list(fields), len(where.shape))
    return Job(function, options, conversion).results(fields)


def _without_units(fields: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """Bare arrays in place of pint's or astropy's, since the results are bare too."""
    units = [units for field in fields.values() if (units := split_units(field)[1]) is not None]
    if not units:
        return fields
    warn(f"the results carry no units; they follow from the input's {units[0]} and from metres")
    if "u" not in fields and "scalar" not in fields:
        return {name: split_units(field)[0] for name, field in fields.items()}
    if isinstance(errors := options.get("errors"), tuple | list) and len(errors) in (2, 3):
        options["errors"] = [*(in_units("errors", x, units[0]) for x in errors[:2]), *errors[2:]]
    elif errors is not None:
        options["errors"] = in_units("errors", errors, units[0])
    return {name: in_units(name, field, units[0]) for name, field in fields.items()}
