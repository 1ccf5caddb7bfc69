"""xarray's variables, described for the extension module, which finds out what they mean."""

import numbers
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from ._conversion import Storage
from ._units import split_units
from ._values import Array

# xarray moves these attributes to a variable's encoding as it opens a file.
MOVED = ("coordinates", "grid_mapping", "bounds", "cell_measures", "ancillary_variables")
PACKING = ("scale_factor", "add_offset", "_Unsigned")


def as_text(attrs: Mapping[Any, Any]) -> list[tuple[str, str]]:
    """Attributes as a file's reader gives them, with spaces between numbers."""

    def text(value: Any) -> str:
        if isinstance(value, bytes):
            return value.decode(errors="replace")
        if isinstance(value, numbers.Real | np.bool_):
            return repr(float(value)).removesuffix(".0")
        if isinstance(value, list | tuple | np.ndarray):
            return " ".join(map(text, np.asarray(value, object).ravel()))
        return str(value)

    return [(str(key), text(value)) for key, value in attrs.items() if value is not None]


def without_quantity(variable: xr.Variable) -> xr.Variable:
    """The variable with the units of pint or astropy among its attributes."""
    # `data` would load a variable that is still in its file.
    magnitude, units = split_units(variable._data)
    if units is None:
        return variable
    return xr.Variable(variable.dims, magnitude, variable.attrs | {"units": units})


def storage_of(variable: xr.Variable) -> Storage | None:
    """What is left to do after xarray's decoding, which the user may also have turned off."""
    attrs, encoding = dict(variable.attrs), variable.encoding
    if variable.dtype.kind not in "iuf":
        return None
    # Arithmetic drops the encoding, but may keep a range that no longer holds.
    is_from_file = "dtype" in encoding
    is_unpacked = is_from_file and not any(key in attrs for key in PACKING)
    stored = np.dtype(encoding["dtype"]) if is_unpacked else variable.dtype
    if not is_from_file:
        attrs = {key: value for key, value in attrs.items() if not str(key).startswith("valid_")}
    if is_unpacked:
        attrs |= {key: encoding[key] for key in PACKING if key in encoding}
        if isinstance(encoding.get("missing_value"), str | bytes):
            attrs["missing_value"] = encoding["missing_value"]
    # With one of its own, a variable has no default fill value.
    if not is_from_file or "_FillValue" in encoding:
        attrs.setdefault("_FillValue", np.nan)
    ends = [np.asarray(value) for key, value in attrs.items() if str(key).startswith("valid_")]
    of_range = ends[0].dtype if ends and ends[0].dtype.kind in "iuf" else None
    may_be_stale = not is_from_file and stored.kind == "f"
    return Storage.declared(as_text(attrs), stored, of_range, is_unpacked, may_be_stale)


@dataclass
class Variable:
    """One variable, with the fields that the extension module reads."""

    id: int
    name: str
    variable: xr.Variable
    attributes: list[tuple[str, str]]

    @property
    def sizes(self) -> list[tuple[str, int]]:
        return [(str(dim), size) for dim, size in self.variable.sizes.items()]

    @property
    def labels(self) -> list[str]:
        is_label = not self.variable.ndim and self.variable.dtype.kind in "OSU"
        return [as_text({"": self.variable.values.item()})[0][1]] if is_label else []

    def read(self, ends: list[tuple[int, int]]) -> Array:
        """A block as flat doubles. Times and labels become numbers that are equal if they are."""
        values = np.ravel(self.variable[tuple(slice(*pair) for pair in ends)].values)
        if values.dtype.kind in "mM":
            start = np.datetime64(0, "s") if values.dtype.kind == "M" else np.timedelta64(0, "s")
            return np.asarray((values - start) / np.timedelta64(1, "s"))
        if values.dtype.kind not in "biufc":
            return np.array([hash(label) for label in values.tolist()], np.float64)
        storage = storage_of(self.variable)
        return np.ascontiguousarray(storage(values) if storage else values.real, np.float64)


@dataclass
class Dataset:
    """Variables that belong together, as those of a file do."""

    name: str
    attributes: list[tuple[str, str]]
    variables: list[Variable]


@dataclass
class Catalogue:
    """The datasets of one call. A variable's id is its index in `variables`."""

    datasets: list[Dataset] = field(default_factory=list)
    variables: list[tuple[Hashable, xr.Variable]] = field(default_factory=list)

    def add(
        self, name: str, variables: Mapping[Hashable, xr.Variable], attrs: Mapping[Any, Any]
    ) -> None:
        """Add a dataset. No values are read."""
        variables = {key: without_quantity(variable) for key, variable in variables.items()}
        described = []
        for key, variable in variables.items():
            own = {key: variable.encoding[key] for key in MOVED if key in variable.encoding}
            own |= variable.attrs
            if variable.dtype.kind == "M":
                own["units"] = "seconds since 1970-01-01"
            described.append(Variable(len(self.variables), str(key), variable, as_text(own)))
            self.variables.append((key, variable))
        self.datasets.append(Dataset(name, as_text(attrs), described))


def listing(variable: xr.Variable, names: list[Hashable], only: bool = False) -> xr.Variable:
    """The variable with these names among its coordinates, as CF's attribute lists them."""
    listed = variable.attrs.get("coordinates") or variable.encoding.get("coordinates") or ""
    variable = variable.copy(deep=False)
    variable.attrs["coordinates"] = " ".join(["" if only else str(listed), *map(str, names)])
    return variable


def variables_of(holder: xr.Dataset | xr.DataArray) -> dict[Hashable, xr.Variable]:
    """All the variables of a Dataset, or the coordinates of a DataArray."""
    variables = dict(holder.coords.variables)
    if isinstance(holder, xr.Dataset):
        variables |= {key: with_scalars(array) for key, array in holder.data_vars.items()}
    return variables


def with_scalars(array: xr.DataArray) -> xr.Variable:
    """The array's variable, which lists the single values that `sel` and `isel` have left."""
    scalars = [key for key, coordinate in array.coords.variables.items() if not coordinate.ndim]
    return listing(array.variable, scalars) if scalars else array.variable
