"""Programs rely on every line of frozen_names.txt, so lines may be added but never changed."""

import dataclasses
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import favest
import favest.windspharm


def promises(name, thing):
    """One line for each public name, and for the place and the default of each parameter."""
    yield name
    if inspect.ismodule(thing):
        members = thing.__all__
    elif inspect.isclass(thing) and not issubclass(thing, Warning):
        members = [member for member in dir(thing) if not member.startswith("_")]
        if dataclasses.is_dataclass(thing):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))
    else:
        members = []
    for member in members:
        yield from promises(f"{name}.{member}", getattr(thing, member))
    if inspect.isfunction(thing) or (
        inspect.isclass(thing) and members and thing is not favest.Fit
    ):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            if parameter.name == "self" or parameter.name.startswith("_"):
                continue
            spelled = parameter.replace(annotation=parameter.empty)
            is_positional = parameter.kind == parameter.POSITIONAL_OR_KEYWORD
            yield f"{name}({spelled})" + (f" in place {place}" if is_positional else "")


def without_default(promise):
    """A parameter that has gained a default can still be given."""
    return re.sub(r"=.*\)", ")", promise)


def test_every_name_and_default_stays():
    offered = {*promises("favest", favest), *promises("favest.windspharm", favest.windspharm)}
    frozen = set((Path(__file__).parent / "frozen_names.txt").read_text().splitlines())
    assert not frozen - offered - {*map(without_default, offered)}, "these no longer hold"
    assert not offered - frozen, "add these to frozen_names.txt"


LAT, LON = np.linspace(90, -90, 7), np.arange(12) * 30.0
U = np.cos(np.radians(LAT))[:, None] * np.ones(12)


@pytest.mark.filterwarnings("ignore::favest.FavestWarning")
@pytest.mark.parametrize(
    "options",
    [
        {"degree": 3, "radius": 6_371_200.0, "engine": "direct", "threads": 1},
        {"missing": "refuse", "grid": True, "components": "east-north"},
        {"fit": True, "smoothness": 0.0, "tolerance": 1e-12, "max_iterations": 100},
        {"fit": True, "weights": np.ones_like(U), "errors": np.ones_like(U)},
        {"points": (LAT, LON), "points_grid": True},
        {"v_lat": LAT, "v_lon": LON + 15},
    ],
    ids=" ".join,
)
def test_every_option_stays(options):
    vorticity = favest.helmholtz(U, 0 * U, lat=LAT, lon=LON, **options)["vorticity"]
    expected = 2 * np.sin(np.radians(LAT))[:, None] * np.ones(12)
    np.testing.assert_allclose(vorticity * 6_371_200, expected, atol=1e-9)


def test_the_names_of_results_stay():
    at = {"lat": LAT, "lon": LON}
    parts = favest.helmholtz(U, 0 * U, **at)
    assert list(parts) == [
        *("vorticity", "divergence", "stream_function", "velocity_potential"),
        *("u_div_free", "v_div_free", "u_curl_free", "v_curl_free"),
    ]
    assert {*favest.spectrum(U, 0 * U, **at)} >= {"degree", "curl_free", "div_free", "total"}
    assert {*favest.wind(parts["vorticity"], parts["divergence"], **at)} >= {"u", "v"}
    assert {*favest.regrid(U, 0 * U, points="gl:2", **at)} >= {"u", "v"}
    assert {*favest.gradient(U, **at)} >= {"u", "v"}
    coefficients = favest.Plan(favest.Rule.gauss_legendre(2), 2).forward(np.zeros((18, 2)))
    assert coefficients.curl_free.shape == coefficients.div_free.shape == (8,)
    assert coefficients.components == 2
