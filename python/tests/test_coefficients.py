"""Conventions, rotations, cross spectra and the statistics of fits."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import favest

LAT, LON = np.linspace(90, -90, 13), np.arange(24) * 15.0
RULE = favest.Rule.healpix(4)
QUARTER_TURN = [[1, 0, 0], [0, 0, -1], [0, 1, 0]]


@pytest.mark.parametrize("name", ["healpy", "shtns"])
def test_other_libraries_coefficients_give_their_fields(name):
    stored = np.load(Path(__file__).parent / "data/conventions.npz")
    batch = stored["pair"][:, None] * [[1], [-2]]
    ours = favest.Coefficients.from_convention(name, *batch)
    field = favest.Plan(RULE, 7, engine="direct").adjoint(ours, components=2)
    assert_allclose(field, [stored[name], -2 * stored[name]], atol=1e-12)
    assert_allclose(ours.to_convention(name), batch, atol=1e-14)


def test_batches_and_scalars_are_rotated():
    rule = favest.Rule.gauss_legendre(3)
    plan, x = favest.Plan(rule, 3, engine="direct"), rule.points
    spins = plan.forward(np.stack([np.cross(axis, x) for axis in np.eye(3)]))
    turned = [np.cross(axis, x) for axis in np.transpose(QUARTER_TURN)]
    assert_allclose(plan.adjoint(spins.rotated(QUARTER_TURN)), turned, atol=1e-13)
    scalar = favest.rotated_scalar(plan.forward_scalar(x[:, 0] * x[:, 1]), QUARTER_TURN)
    assert_allclose(plan.adjoint_scalar(scalar), x[:, 0] * x[:, 2], atol=1e-13)
    with pytest.raises(ValueError, match="reflection"):
        spins.rotated(-np.eye(3))


def heights(lat, lon, days, factors):
    values = np.multiply.outer(factors, 2 + np.sin(np.radians(lat))[:, None] + 0 * lon)
    times = np.datetime64("2020-01-01", "ns") + np.array(days, "m8[D]")
    return xr.DataArray(values, {"time": times, "lat": lat, "lon": lon}, attrs={"units": "K"})


def test_cross_spectra_match_slices_by_their_labels_on_any_grid():
    ours = heights(LAT, LON, [0, 1], [1, 2])
    theirs = heights(LAT[::2], LON[::2], [1, 0], [-5, 3])
    expected = np.outer([3, -10], [16 * np.pi, 4 * np.pi / 3])
    for field in ours, ours.chunk(time=1):
        found = favest.spectrum(field, against=theirs, degree=1)
        assert_allclose(found.cross_total, expected)
        assert_allclose(found.coherence, np.sign(expected))
        assert found.cross_total.units == "(K)2"
    places = {"lat": LAT, "lon": LON, "against_lat": LAT[::2], "against_lon": LON[::2]}
    found = favest.spectrum(ours.values, against=theirs.values[::-1], degree=1, **places)
    assert_allclose(found["cross_total"], expected)
    with pytest.raises(ValueError, match="2020-01-02"):
        favest.spectrum(ours, against=heights(LAT, LON, [0, 2], [1, 1]))


def test_a_wind_against_itself_has_its_own_spectrum():
    u, v = np.random.default_rng(0).normal(size=(2, 11, 24))
    found = favest.spectrum(u, v, lat=LAT[1:-1], lon=LON, against=(u, v), fit=True, degree=5)
    for name in "curl_free", "div_free", "total":
        assert_allclose(found[f"cross_{name}"], found[name])


@pytest.mark.filterwarnings("error")
def test_a_speed_along_lines_of_sight_gives_the_vorticity():
    rng = np.random.default_rng(1)
    lat, (lon, azimuth) = np.degrees(np.arcsin(rng.uniform(-1, 1, 200))), 360 * rng.random((2, 200))
    speed = np.cos(np.radians(lat)) * np.sin(np.radians(azimuth))
    columns = {"lat": lat, "lon": lon, "los": speed, "azimuth": azimuth}
    radar = xr.Dataset({name: ("point", x) for name, x in columns.items()}).set_coords(
        ["lat", "lon"]
    )
    options = {"degree": 2, "radius": 1}
    for found in (
        favest.helmholtz(speed, along=azimuth, lat=lat, lon=lon, **options),
        favest.helmholtz(radar.los, along=radar.azimuth, **options),
        favest.helmholtz(radar, along=("los", "azimuth"), **options),
    ):
        assert_allclose(found["vorticity"], 2 * np.sin(np.radians(lat)), atol=1e-9)


def test_the_covariance_is_that_of_dense_least_squares():
    rng, count = np.random.default_rng(2), len(RULE)
    errors, rho = rng.uniform(0.5, 2, (2, count)), rng.uniform(-0.9, 0.9, count)
    field = rng.normal(size=(count, 2))
    found = favest.fit(RULE, field, 2, errors=(*errors, rho), covariance=True).statistics

    units = np.zeros((16, 2, 8), complex)
    for row, (part, index) in zip(units, np.ndindex(2, 8), strict=True):
        degree = int(np.sqrt(index + 1))
        middle = degree * (degree + 1) - 1
        order, value = abs(index - middle), 1j if index < middle else 1
        row[part, middle - order], row[part, middle + order] = (-1) ** order * np.conj(value), value
    plan = favest.Plan(RULE, 2, engine="direct")
    design = plan.adjoint(favest.Coefficients(units[:, 0], units[:, 1]), components=2).real
    scaled = np.concatenate([design, field[None]]) / errors.T
    across = (scaled[..., 1] - rho * scaled[..., 0]) / np.sqrt(1 - rho**2)
    *columns, data = np.concatenate([scaled[..., 0], across], axis=1)
    matrix = np.transpose(columns)
    assert_allclose(found["covariance"], np.linalg.inv(matrix.T @ matrix), atol=1e-12)
    assert_allclose(found["chi2"], np.linalg.lstsq(matrix, data, rcond=None)[1][0])
    with pytest.raises(ValueError, match="degree 30"):
        favest.fit(RULE, field, 31, covariance=True)
