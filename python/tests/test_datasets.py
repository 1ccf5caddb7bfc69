"""Whole Datasets, and what only Python has, against the closed form of a solid rotation."""

import numpy as np
import pytest
from test_xarray import LAT, LON, on_grid, on_mesh, xr

import favest

dask = pytest.importorskip("dask")


def check(result, ds, atol=1e-10):
    np.testing.assert_allclose(result.vorticity, ds.vorticity, atol=atol)


def test_every_function_takes_a_dataset():
    ds = on_grid().rename(u="ua", v="va")
    check(favest.helmholtz(ds, radius=1), ds)
    assert favest.helmholtz(ds, precision="single").vorticity.dtype == np.float32
    np.testing.assert_allclose(favest.wind(ds, radius=1).u, ds.ua, atol=1e-10)
    energy = favest.spectrum(ds).total
    np.testing.assert_allclose(energy.sel(degree=1), 4 * np.pi / 3 * np.array([1, 4, 9]))
    assert "integral over the unit sphere" in energy.long_name
    xr.testing.assert_allclose(favest.regrid(ds, degree=2), ds[["ua", "va"]], atol=1e-10)
    scalar = favest.regrid(ds, variables="vorticity", degree=2)
    xr.testing.assert_allclose(scalar, ds[["vorticity"]], atol=1e-10)
    slope = favest.gradient(-ds[["vorticity"]] / 2, radius=1)
    np.testing.assert_allclose(slope.u, ds.va, atol=1e-10)


def test_advice_is_spelled_as_keywords_and_leads_to_the_answer():
    ds = on_grid().rename(u="u10", v="v10")
    ds = ds.assign(u100=2 * ds.u10, v100=2 * ds.v10)
    with pytest.raises(ValueError, match=r"`variables=\('u10', 'v10'\)`"):
        favest.helmholtz(ds)
    check(favest.helmholtz(ds, variables=("u10", "v10"), radius=1), ds)


def test_a_lazy_speed_and_direction_are_not_loaded_to_learn_what_they_are():
    ds = on_grid()
    towards = np.degrees(np.arctan2(ds.u, ds.v)) % 360
    polar = xr.Dataset({"wind_speed": np.hypot(ds.u, ds.v), "wind_dir": towards}).chunk(time=1)
    polar = polar.assign_coords(valid=polar.wind_speed.isel(lat=0, lon=0, drop=True))
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("something was computed")):
        lazy = favest.helmholtz(polar, direction="to", radius=1)
    check(lazy, ds)


def test_a_fit_is_weighted_by_the_errors_that_the_field_names():
    ds = on_mesh()
    sigma = xr.DataArray(np.where(np.arange(200) % 2, 1e-6, 10), dims="cell")
    noise = np.random.default_rng(0).normal(size=(2, 200))
    for name, draw in zip("uv", noise, strict=True):
        ds[name] = (ds[name] + sigma * draw).assign_attrs(ancillary_variables=f"{name}_error")
        ds[f"{name}_error"] = sigma
    check(favest.helmholtz(ds, degree=2, radius=1), ds, 1e-4)
    unweighted = favest.helmholtz(ds, degree=2, radius=1, errors="none")
    assert abs(unweighted.vorticity - ds.vorticity).max() > 0.1
    with pytest.warns(favest.FavestWarning, match="standard errors are not used"):
        favest.helmholtz(ds.u, ds.v, degree=2)


def test_components_that_were_cut_from_one_array():
    ds = on_grid()
    both = ds[["u", "v"]].to_array("variable")
    parts = favest.helmholtz(both.sel(variable="u"), both.sel(variable="v"), radius=1)
    check(parts, ds)
    assert "variable" not in parts.coords
    both["variable"] = ["u_850", "v_500"]
    with pytest.raises(ValueError, match="same points, times and levels"):
        favest.helmholtz(both[0], both[1])


def test_packed_values_are_unpacked_once():
    ds = on_grid()
    packing = {"scale_factor": 1e-3, "add_offset": 0.5}
    packed = ds[["u", "v"]].map(lambda x: ((x - 0.5) * 1000).round().astype("i2"))
    for given in packed, packed.astype("f4"), ds[["u", "v"]]:
        u, v = (given[name].assign_attrs(packing) for name in "uv")
        check(favest.helmholtz(u, v, radius=1), ds, 0.01)


def test_a_range_that_arithmetic_has_outdated_masks_nothing():
    ds = on_grid()
    u, v = (ds[name].assign_attrs(valid_range=[-1.0, 1.0]) for name in "uv")
    check(favest.helmholtz(u, v, radius=1), ds)


def test_healpys_code_marks_a_hole_in_plain_arrays():
    ds = on_grid().isel(time=0)
    u = ds.u.values.astype("f4")
    u[4, 5] = -1.6375e30
    with pytest.warns(favest.FavestWarning):
        parts = favest.helmholtz(u, ds.v.values, lat=LAT, lon=LON, radius=1)
    assert np.isnan(parts["vorticity"]).sum() == 1
    assert np.nanmax(abs(parts["vorticity"] - ds.vorticity.values)) < 0.05


def test_quantities_of_pint_keep_their_units():
    quantity = pytest.importorskip("pint").UnitRegistry().Quantity
    ds = on_grid()
    u, v = (ds[name].copy(data=quantity(ds[name].values, "knot")) for name in "uv")
    parts = favest.helmholtz(u, ds.v.assign_attrs(units="kt"), radius=quantity(100, "cm"))
    check(parts, ds)
    assert parts.vorticity.units == "(knots) m-1"
    with pytest.raises(ValueError, match="units"):
        favest.helmholtz(u, v.copy(data=v.data.to("m/s")))


def test_quantities_of_astropy_are_converted():
    units = pytest.importorskip("astropy.units")
    ds = on_mesh()
    where = {name: (ds[name].values * units.deg).to("rad") for name in ("lat", "lon")}
    u, v = ds.u.values * units.mas, (ds.v.values * units.mas).to("uas")
    with pytest.warns(favest.FavestWarning, match="mas"):
        parts = favest.helmholtz(u, v, degree=2, radius=1, **where)
    np.testing.assert_allclose(parts["vorticity"], ds.vorticity, atol=1e-9)
    with pytest.raises(ValueError, match="lat cannot be given in degree"):
        favest.helmholtz(ds.u.values, ds.v.values, lat=ds.lat.values * units.km, lon=where["lon"])
