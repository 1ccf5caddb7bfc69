"""Asking the extension module what a Dataset or some DataArrays mean."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import xarray as xr

from . import _core
from ._datasets import Catalogue, listing, variables_of, with_scalars
from ._values import Array, Shape, word

ANGLES = {"lat": "latitude", "lon": "longitude"}


@dataclass(frozen=True)
class Places:
    """Positions in degrees, as `_core.Field.places` gives them."""

    lat: Array
    lon: Array
    by_rows: bool | None
    sizes: list[tuple[str, int]]
    ids: list[int]
    weights: Array | None

    @property
    def is_grid(self) -> bool:
        return self.by_rows is not None

    @property
    def shape(self) -> Shape:
        return tuple(size for _, size in self.sizes)

    def angles(self) -> tuple[Array, Array]:
        """The axes of a grid, or else arrays of the sites' shape."""
        if self.is_grid:
            return self.lat, self.lon
        return self.lat.reshape(self.shape), self.lon.reshape(self.shape)

    def latitude_first(self, dims: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
        """The stored axes of the sites, in the order that the analysis takes."""
        return dims[::-1] if self.by_rows is False else dims


def _names(option: str, given: Any) -> list[str]:
    """One name, several, or a string with commas as the command takes it."""
    if given is None:
        return []
    names = given.split(",") if isinstance(given, str) else given
    if not isinstance(names, tuple | list):
        raise TypeError(f"{option} must be a name or several, not {given!r}")
    return [word(option, name) for name in names]


def _settings(positions: list[str], options: dict[str, Any], are_arguments: bool) -> Any:
    """Takes the options that say how to read out of `options`."""
    words = {name: options.pop(name, None) for name in ("components", "direction", "slices_by")}
    words = {name: given if given is None else word(name, given) for name, given in words.items()}
    slices_by = words.pop("slices_by")
    if slices_by not in (None, "none"):
        raise ValueError(f'slices_by is {slices_by!r}, but for arrays it can only be "none"')
    along = _names("along", options.pop("along", None))
    if along and len(along) != 2:
        raise ValueError("along takes the names of the speed and of its azimuth")
    if along:
        options["fit"] = True
    return SimpleNamespace(
        along=along or None,
        positions=positions or None,
        is_one_field=slices_by == "none",
        are_arguments=are_arguments,
        **words,
    )


def _add_positions(
    holder: xr.Dataset | xr.DataArray,
    variables: dict[Hashable, xr.Variable],
    given: Mapping[str, Any],
) -> dict[str, Hashable]:
    """The names of the positions that the user gave. DataArrays are added to `variables`."""
    names: dict[str, Hashable] = {}
    for keyword, position in given.items():
        if isinstance(position, xr.DataArray):
            xr.align(position, holder, join="exact", copy=False)
            names[keyword] = keyword if position.name is None else position.name
            variables[names[keyword]] = position.variable
        elif isinstance(position, str):
            if position not in variables:
                raise ValueError(f"there is no coordinate {position!r} among {list(variables)}")
            names[keyword] = position
        elif position is not None:
            raise TypeError(
                f"for xarray's objects, the {ANGLES[keyword]} needs named axes; "
                f"give its name or a DataArray as {keyword}="
            )
    return names


def _mark(variables: dict[Hashable, xr.Variable], positions: Mapping[str, Hashable]) -> None:
    """Describes the positions as CF does, for when they cannot be given as one pair of names."""
    for keyword, name in positions.items():
        variables[name] = variables[name].copy(deep=False)
        variables[name].attrs["standard_name"] = ANGLES[keyword]


def _own_names(fields: Mapping[str, Any]) -> list[str]:
    """The DataArrays' names, which may say what they are, or else those of their arguments."""
    names = [field.name for field in fields.values()]
    taken = {str(key).lower() for field in fields.values() for key in field.coords}
    are_fit = all(isinstance(name, str) and name and name.lower() not in taken for name in names)
    is_distinct = len({str(name).lower() for name in names}) == len(names)
    return names if are_fit and is_distinct else list(fields)


def read(
    function: str, fields: Mapping[str, Any], options: dict[str, Any]
) -> tuple[_core.Field, Catalogue]:
    """The field of one Dataset, or of DataArrays by their roles. It takes the options it uses."""
    given = {keyword: options.pop(keyword, None) for keyword in ANGLES}
    if pair := _names("positions", options.pop("positions", None)):
        if len(pair) != 2 or any(position is not None for position in given.values()):
            raise ValueError("positions takes the names of lat and lon, in place of those options")
        given = dict(zip(ANGLES, pair, strict=True))
    of_v = {key: own for key in ANGLES if (own := options.pop(f"v_{key}", None)) is not None}
    names = _names("variables", options.pop("variables", None))
    are_arguments = not isinstance(next(iter(fields.values())), xr.Dataset)
    if are_arguments and names:
        raise TypeError("variables chooses among those of a Dataset, but these are DataArrays")
    if of_v and not are_arguments:
        raise TypeError("v_lat and v_lon are for arrays; a Dataset's v has its own coordinates")
    names = _own_names(fields) if are_arguments else names

    catalogue, pair = Catalogue(), []
    for index, (role, holder) in enumerate(fields.items()):
        variables = variables_of(holder)
        positions = _add_positions(holder, variables, given | of_v if role == "v" else given)
        if are_arguments:
            variables[names[index]] = with_scalars(holder)
        if len(positions) == 2 and not of_v:
            pair = [str(name) for name in positions.values()]
        else:
            _mark(variables, positions)
            if len(positions) == 2:
                field = variables[names[index]]
                variables[names[index]] = listing(field, list(positions.values()), only=True)
        name, attrs = (role, {}) if are_arguments else ("the Dataset", holder.attrs)
        catalogue.add(name, variables, attrs)

    errors = options.get("errors")
    if isinstance(errors, str) or (
        isinstance(errors, tuple | list) and all(isinstance(name, str) for name in errors)
    ):
        errors = _names("errors", options.pop("errors"))
        options["fit"] = options.get("fit") or errors != ["none"]
    else:
        errors = [] if errors is None else ["none"]
    kinds = list(fields) if function == "wind" and are_arguments else []
    settings = _settings(pair, options, are_arguments)
    return _core.Field(function, catalogue.datasets, names, kinds, errors, settings), catalogue


def find_points(holder: xr.Dataset | xr.DataArray, names: list[str]) -> tuple[Places, Catalogue]:
    """The points of a grid or a mesh, whose positions may have these names."""
    variables = variables_of(holder)
    if isinstance(holder, xr.DataArray):
        variables[_own_names({"points": holder})[0]] = holder.variable
    catalogue = Catalogue()
    catalogue.add("points", variables, holder.attrs if isinstance(holder, xr.Dataset) else {})
    places = _core.find_points(catalogue.datasets, _settings(names, {}, False))
    return Places(**places), catalogue
