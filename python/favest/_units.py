"""The quantities of pint and astropy, which carry their units. Neither package is imported."""

from typing import Any


def split_units(values: Any) -> tuple[Any, str | None]:
    """The bare numbers, and their units if they had any."""
    if hasattr(values, "magnitude") and hasattr(values, "units"):
        return values.magnitude, f"{values.units:D}"
    if hasattr(values, "to_value") and hasattr(values, "unit"):
        return values.value, str(values.unit)
    return values, None


def in_units(name: str, values: Any, units: Any) -> Any:
    """The bare numbers in these units. Numbers that have none are returned as they are."""
    if split_units(values)[1] is None:
        return values
    try:
        return split_units(values.to(units))[0]
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} cannot be given in {units}: {error}") from None
