"""The names, units and other attributes of DataArrays: checked on input, and set on results."""

from typing import Any

import xarray as xr

from . import _arrays

# Attributes that regridding drops: they describe the old grid, the old values or their packing.
OUTDATED = (
    "coordinates grid_mapping cell_measures scale_factor add_offset missing_value _FillValue "
    "valid_range valid_min valid_max actual_range mesh location MemoryOrder stagger"
).split()
# CF has no names for the two parts of a wind.
WIND_STANDARD_NAMES = {
    "vorticity": "atmosphere_relative_vorticity",
    "divergence": "divergence_of_wind",
    "stream_function": "atmosphere_horizontal_streamfunction",
    "velocity_potential": "atmosphere_horizontal_velocity_potential",
    "u": "eastward_wind",
    "v": "northward_wind",
}
CURRENT_STANDARD_NAMES = {
    "vorticity": "ocean_relative_vorticity",
    "u": "eastward_sea_water_velocity",
    "v": "northward_sea_water_velocity",
}
ENERGIES = {
    "curl_free": "energy of the curl-free part",
    "div_free": "energy of the divergence-free part",
    "total": "energy",
}

# For an argument, the words of a standard name that show it to be something else.
CONTRADICTIONS = {
    "u": {"westward", "northward", "southward"},
    "v": {"southward", "eastward", "westward"},
    "vorticity": {"absolute", "potential", "divergence"},
    "divergence": {"vorticity"},
}


def check_standard_names(fields: dict[str, xr.DataArray]) -> None:
    """Refuse a field whose standard name contradicts the argument that it is given as."""
    for role, field in fields.items():
        name = str(field.attrs.get("standard_name", ""))
        if CONTRADICTIONS.get(role, set()) & set(name.split("_")):
            raise ValueError(
                f"{role} has the standard name {name!r}, but must be like "
                f"{WIND_STANDARD_NAMES[role]!r}; give the right field, or convert it and "
                "correct its standard name"
            )


def check_units(u: xr.DataArray, v: xr.DataArray) -> None:
    """Refuse components whose units differ."""
    units = [field.attrs.get("units") for field in (u, v)]
    # The units of a vorticity are the same for all spellings of m/s.
    if None not in units and len({_output("vorticity", each)["units"] for each in units}) > 1:
        raise ValueError(f"u is in {units[0]!r}, but v is in {units[1]!r}; convert one of them")


def under_own_names(
    dataset: xr.Dataset, fields: dict[str, xr.DataArray], is_rotated: bool
) -> xr.DataArray | xr.Dataset:
    """Regridded fields, with their own names and the attributes that still hold."""
    for (role, variable), field in zip(dataset.data_vars.items(), fields.values(), strict=True):
        for key, value in field.attrs.items():
            if key not in OUTDATED and not str(key).startswith("GRIB_"):
                variable.attrs[key] = value
        if is_rotated:
            variable.attrs.pop("standard_name", None)
            variable.attrs["long_name"] = f"{'east' if role == 'u' else 'north'}ward component"
    names = [field.name for field in fields.values()]
    if len(names) == 1:
        scalar = dataset["scalar"]
        scalar.name = names[0]
        return scalar
    if None in names or names[0] == names[1]:
        return dataset
    return dataset.rename_vars(u=names[0], v=names[1])


def _output(name: str, field_units: Any) -> dict[str, str]:
    return dict(_arrays.output_attributes(name, None if field_units is None else str(field_units)))


def attributes(function: str, name: str, fields: dict[str, xr.DataArray]) -> dict[str, str]:
    """The attributes of the result `name` of `function`."""
    field = next(iter(fields.values()))
    units = field.attrs.get("units")
    if function == "helmholtz":
        return _output(name, units) | _standard_name(name, field)
    if function == "spectrum":
        is_si = _output("vorticity", units)["units"] == "s-1"
        return {"long_name": ENERGIES[name], "units": "m2 s-2" if is_si else f"({units})2"}
    side = "eastward" if name == "u" else "northward"
    if function == "gradient":
        described = {"long_name": f"{side} gradient"}
        return described if units is None else described | {"units": f"({units}) m-1"}
    speeds = {_arrays.field_units(key, each.attrs.get("units")) for key, each in fields.items()}
    if len(speeds) > 1:
        raise ValueError(f"{' and '.join(fields)} have different units; convert one of them")
    return {"long_name": f"{side} component", "units": speeds.pop()} | _standard_name(name, field)


def _standard_name(name: str, field: xr.DataArray) -> dict[str, str]:
    """A field counts as a wind unless its own standard name says otherwise."""
    source = str(field.attrs.get("standard_name", "wind"))
    names = {}
    if source.endswith("wind") or source.startswith("atmosphere"):
        names = WIND_STANDARD_NAMES
    elif source.startswith("ocean") or ("sea_water" in source and source.endswith("velocity")):
        names = CURRENT_STANDARD_NAMES
    return {"standard_name": names[name]} if name in names else {}
