"""favest.windspharm against closed forms, and the conventions that it takes from windspharm."""

import numpy as np
import pytest
import xarray as xr

from favest.windspharm import standard, tools
from favest.windspharm.xarray import VectorWind

pytestmark = pytest.mark.filterwarnings("error")

RADIUS = 6.3712e6
LON = np.arange(36) * 10.0
WITH_POLES = np.linspace(90, -90, 19)
GRIDS = [
    ("regular", WITH_POLES),
    ("regular", np.linspace(85, -85, 18)),
    ("regular", np.linspace(90, -90, 18)),
    ("Gaussian", np.degrees(np.arcsin(np.polynomial.legendre.leggauss(18)[0][::-1]))),
]


def flow(lat=WITH_POLES, lon=LON):
    """Return a solid rotation, of degree 1, plus a divergent wave of degree 2."""
    phi, lam = np.radians(np.meshgrid(lat, lon, indexing="ij"))
    sin, cos = np.sin(phi), np.cos(phi)
    exact = {
        "psi": -20 * RADIUS * sin,
        "chi": 3 * RADIUS * sin * cos * np.cos(lam),
        "u_psi": 20 * cos,
        "v_psi": 0 * cos,
        "u_chi": -3 * sin * np.sin(lam),
        "v_chi": 3 * np.cos(2 * phi) * np.cos(lam),
        "coriolis": 2 * 7.292e-5 * sin,
    }
    exact["vorticity"] = -2 * exact["psi"] / RADIUS**2
    exact["divergence"] = -6 * exact["chi"] / RADIUS**2
    exact["u"], exact["v"] = exact["u_psi"] + exact["u_chi"], exact["v_chi"]
    variables = {name: (("lat", "lon"), values) for name, values in exact.items()}
    return xr.Dataset(variables, {"lat": lat, "lon": lon})


def assert_close(results, expected):
    """Compare within a few roundings to float32 of the largest number."""
    np.testing.assert_allclose(results, expected, rtol=0, atol=5e-7 * np.abs(expected).max())


@pytest.mark.parametrize(("gridtype", "lat"), GRIDS)
def test_arrays_give_the_closed_forms(gridtype, lat):
    exact = {name: field.values[..., None] * [1, -2] for name, field in flow(lat).items()}
    wind = standard.VectorWind(exact["u"], exact["v"], gridtype)
    for results, names in [
        (wind.vrtdiv(), "vorticity divergence"),
        (wind.sfvp(), "psi chi"),
        (wind.helmholtz(), "u_chi v_chi u_psi v_psi"),
        (wind.divergentcomponent(), "u_chi v_chi"),
        (wind.rotationalcomponent(), "u_psi v_psi"),
        (wind.gradient(exact["chi"]), "u_chi v_chi"),
    ]:
        assert_close(results, [exact[name] for name in names.split()])
        assert all(result.dtype == np.float32 for result in results)
    coriolis = exact["coriolis"][..., [0, 0]]
    assert_close(wind.planetaryvorticity(omega=7.292e-4), 10 * coriolis)
    assert_close(wind.absolutevorticity(), coriolis + exact["vorticity"])
    assert wind.absolutevorticity().dtype == wind.magnitude().dtype == np.float64


@pytest.mark.parametrize("first", [90.0, 85.5])
def test_an_even_number_of_rows_is_placed_by_the_wind(first):
    exact = flow(np.linspace(first, -first, 20))
    u, v = exact.u.values, exact.v.values
    winds = [(u.round(2), v.round(2)), (exact.u_psi.values, exact.v_psi.values)]
    if first == 90.0:
        constant = u.copy(), v.copy()
        for component in constant:
            component[[0, -1]] = component[[0, -1], 5:6]
        winds.append(constant)
    for wind in winds:
        assert_close(standard.VectorWind(*wind).planetaryvorticity(), exact.coriolis)


def test_a_wind_that_is_calm_near_the_poles_cannot_place_its_rows():
    u = np.pad(np.ones((14, 36)), [(3, 3), (0, 0)])
    with pytest.warns(UserWarning, match="include the poles"):
        standard.VectorWind(u, u)


def test_a_truncation_drops_the_higher_degrees():
    exact = flow()
    wind = VectorWind(exact.u, exact.v)
    assert_close(wind.vrtdiv(1), [exact.vorticity, 0 * exact.divergence])
    assert not np.any(wind.helmholtz(0))
    assert not np.any(wind.gradient(exact.chi, 0))
    scalar = 5 + exact.psi / RADIUS + exact.chi / RADIUS
    assert_close(wind.truncate(scalar, 1), 5 + exact.psi / RADIUS)
    assert_close(wind.truncate(scalar, 0), np.full(scalar.shape, 5.0))
    for truncation in (-1, 19):
        with pytest.raises(ValueError, match="between 0 and 18"):
            wind.vorticity(truncation)


@pytest.mark.parametrize(("gridtype", "lat"), GRIDS)
@pytest.mark.parametrize("truncation", [None, "highest"])
def test_the_default_keeps_the_highest_resolved_degree(gridtype, lat, truncation):
    degree = len(lat) - (2 if lat[0] == 90 else 1)
    legendre = np.polynomial.Legendre.basis(degree)(np.sin(np.radians(lat)))
    field = np.outer(legendre, np.ones(len(LON)))
    wind = standard.VectorWind(flow(lat).u.values, flow(lat).v.values, gridtype)
    assert_close(wind.truncate(field, truncation and len(lat) - 1), field)


def test_few_longitudes_limit_the_degree():
    kept, dropped = (
        np.outer(np.polynomial.Legendre.basis(degree)(np.sin(np.radians(WITH_POLES))), np.ones(12))
        for degree in (5, 6)
    )
    with pytest.warns(UserWarning, match="truncation is 5"):
        assert_close(standard.VectorWind(kept, kept).truncate(kept + dropped), kept)


@pytest.mark.parametrize("lat", [lat for _, lat in GRIDS])
@pytest.mark.parametrize("lon", [LON - 180, np.roll(LON, 7), LON[::-1], np.arange(37) * 10.0])
def test_results_run_from_north_to_south_in_the_order_of_the_dimensions(lat, lon):
    exact = flow(lat, lon) * xr.DataArray([1.0, 3.0], {"level": [850, 200]})
    exact = exact.transpose("lon", "level", "lat").assign_coords(lat=lat.astype(np.float32))
    given = exact.isel(lat=slice(None, None, -1))
    wind = VectorWind(given.u, given.v)
    for result, name in [
        (wind.u(), "u"),
        (wind.vorticity(), "vorticity"),
        (wind.divergence(), "divergence"),
        (wind.gradient(given.chi)[0], "u_chi"),
        (wind.truncate(given.chi), "chi"),
    ]:
        assert result.dims == exact[name].dims
        assert result.coords.equals(exact.coords)
        assert_close(result, exact[name])
    assert_close(wind.truncate(5 + given.u_psi * np.cos(np.radians(given.lon)), 0), 5.0)


def test_results_have_the_names_and_attributes_of_windspharm():
    exact = flow()
    wind = VectorWind(exact.u, exact.v)
    results = [wind.magnitude(), wind.planetaryvorticity(), *wind.sfvp(), *wind.helmholtz()]
    names = "speed coriolis streamfunction velocity_potential u_chi v_chi u_psi v_psi"
    assert " ".join(result.name for result in results) == names
    assert wind.vorticity().attrs == {
        "units": "s**-1",
        "standard_name": "atmosphere_relative_vorticity",
        "long_name": "relative_vorticity",
    }
    assert results[-1].attrs == {"units": "m s**-1", "long_name": "non_divergent_northward_wind"}
    assert wind.gradient(exact.chi)[1].name == "meridional_gradient_of_chi"
    truncated = wind.truncate(exact.chi.assign_attrs(units="K"))
    assert (truncated.name, truncated.attrs) == ("chi", {"units": "K"})


def test_the_wind_is_copied_and_may_be_integers():
    u = np.ma.masked_array(np.full((18, 36), 300, np.int16))
    wind = standard.VectorWind(u, np.full((18, 36), 400, np.int16))
    expected = standard.VectorWind(u * 1.0, wind.v * 1.0).vorticity()
    u[:] = 0
    assert_close(wind.magnitude(), 500.0)
    assert_close(wind.vorticity(), expected)


@pytest.mark.parametrize(
    ("exact", "options", "message"),
    [
        (flow(WITH_POLES[1:-1]), {}, "non-global"),
        (flow(WITH_POLES**3 / 8100), {}, "neither equally-spaced or Gaussian"),
        (flow(lon=LON[:-1]), {}, "circle the globe"),
        (flow(lon=LON[::12]), {}, "4 longitudes"),
        (flow().rename(lat="row"), {}, "cannot find a latitude"),
        (flow().expand_dims("longitude"), {}, "multiple longitude"),
        (flow().where(flow().lat < 80), {}, "missing values"),
        (flow(), {"rsphere": -1.0}, "rsphere"),
        (flow(), {"legfunc": "cached"}, "legfunc"),
    ],
)
def test_bad_input_is_refused_with_its_cause(exact, options, message):
    with pytest.raises(ValueError, match=message):
        VectorWind(exact.u, exact.v, **options)


def test_components_on_different_coordinates_are_not_aligned():
    with pytest.raises(ValueError, match="'lon' differs"):
        VectorWind(flow().u, flow(lon=LON + 5).v)


def test_the_tools_move_axes_and_keep_masks():
    data = np.ma.masked_equal(np.arange(120).reshape(2, 3, 4, 5), 7)
    prepared, info = tools.prep_data(data, "xtyz")
    assert prepared.tolist() == data.transpose(2, 0, 1, 3).reshape(4, 2, 15).tolist()
    assert info == {
        "intermediate_shape": (4, 2, 3, 5),
        "intermediate_order": "yxtz",
        "original_order": "xtyz",
    }
    assert tools.recover_data(prepared, info).tolist() == data.tolist()
    assert tools.reverse_latdim(data, data, 2)[1].tolist() == data[:, :, ::-1].tolist()
    with pytest.raises(ValueError, match="latitude-longitude grid is required"):
        tools.prep_data(data, "tzyw")
