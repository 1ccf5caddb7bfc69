"""DataArrays against the closed form of a solid rotation about an axis through the equator."""

import subprocess
import sys
from typing import Any

import numpy as np
import pytest

import favest

xr = pytest.importorskip("xarray")
LAT, LON = np.linspace(90, -90, 13), np.arange(24) * 15.0


def rotation(lat: Any, lon: Any) -> Any:
    """On the unit sphere. The stream function is minus half the vorticity."""
    phi, lam = xr.broadcast(np.radians(lat).drop_attrs(deep=False), np.radians(lon))
    fields = {
        "u": -np.sin(phi) * np.cos(lam),
        "v": np.sin(lam),
        "vorticity": 2 * np.cos(phi) * np.cos(lam),
    }
    return xr.Dataset({name: field.drop_attrs(deep=False) for name, field in fields.items()})


def on_grid(lat: Any = LAT, lon: Any = LON) -> Any:
    axes = xr.Dataset(coords={"lat": lat, "lon": lon})
    speed = xr.DataArray([1.0, 2.0, 3.0], {"time": [10, 20, 30]})
    return (speed * rotation(axes.lat, axes.lon)).assign_coords(level=850)


def on_mesh() -> Any:
    random = np.random.default_rng(1)
    lat, lon = np.degrees(np.arcsin(random.uniform(-1, 1, 200))), random.uniform(0, 360, 200)
    mesh = xr.Dataset(coords={"lat": ("cell", lat), "lon": ("cell", lon)})
    return rotation(mesh.lat, mesh.lon)


def on_rotated_grid() -> Any:
    """A grid whose pole lies on the axis of rotation, so that the wind blows along its x axis."""
    axes = xr.Dataset(coords={"rlat": np.arange(-82.5, 90, 15), "rlon": LON})
    phi, lam = xr.broadcast(np.radians(axes.rlat), np.radians(axes.rlon))
    x, y, z = np.sin(phi), np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam)
    ds = xr.Dataset({"u": np.cos(phi), "v": 0 * phi, "vorticity": 2 * x})
    return ds.assign_coords(lat=np.degrees(np.arcsin(z)), lon=np.degrees(np.arctan2(y, x)))


def check_vorticity(ds: Any, atol: float = 1e-10, **options: Any) -> None:
    result = favest.helmholtz(ds.u, ds.v, radius=1, **options).vorticity
    xr.testing.assert_allclose(result, ds.vorticity, atol=atol)


@pytest.mark.parametrize("dims", [("time", "lat", "lon"), ("lon", "time", "lat")])
@pytest.mark.parametrize("step", [1, -1])
def test_results_keep_the_order_and_the_coordinates(dims: tuple[str, ...], step: int) -> None:
    ds = on_grid(LAT[::step]).transpose(*dims)
    check_vorticity(ds.assign(v=ds.v.transpose("lat", "lon", "time")))


def test_results_have_the_precision_units_and_standard_names() -> None:
    ds = on_grid().astype("f4")
    parts = favest.helmholtz(ds.u, ds.v)
    assert len(parts) == 8 and {part.dtype.name for part in parts.values()} == {"float32"}
    assert parts.divergence.units == "s-1" and "divergence" in parts.divergence.standard_name
    parts = favest.helmholtz(ds.u.assign_attrs(units="knots"), ds.v.assign_attrs(units="knots"))
    assert parts.vorticity.units == "(knots) m-1"
    assert favest.wind(parts.vorticity).u.units == "knots"
    current = ds.u.assign_attrs(standard_name="eastward_sea_water_velocity")
    assert favest.helmholtz(current, ds.v).vorticity.standard_name == "ocean_relative_vorticity"


@pytest.mark.parametrize(
    ("lat_units", "lon_units", "sign"),
    [
        *((units, units, 1) for units in ("degrees", "Degrees", "DEGREES", "degs", "degree", "°")),
        ("degrees_north", "degrees_east", 1),
        ("degreesN", "degreeE", 1),
        ("degrees_south", "degrees_west", -1),
        ("degree south", "degs west", -1),
        ("degreeS", "degreeW", -1),
        ("degreesS", "°W", -1),
    ],
)
def test_units_reverse_an_axis_only_if_they_say_so(
    lat_units: str, lon_units: str, sign: int
) -> None:
    # This u changes sign across the equator, so a mirrored axis gives another vorticity.
    lat, lon = ("lat", sign * LAT, {"units": lat_units}), ("lon", sign * LON, {"units": lon_units})
    check_vorticity(on_grid().assign_coords(lat=lat, lon=lon))


def test_a_standard_name_that_contradicts_the_argument_is_refused() -> None:
    ds = on_grid()
    u = ds.u.assign_attrs(standard_name="eastward_wind")
    v = ds.v.assign_attrs(standard_name="northward_wind")
    for pair in [(v, u), (u, u), (u.assign_attrs(standard_name="westward_wind"), v)]:
        with pytest.raises(ValueError, match="has the standard name"):
            favest.helmholtz(*pair)
    with pytest.raises(ValueError, match="atmosphere_absolute_vorticity"):
        favest.wind(ds.vorticity.assign_attrs(standard_name="atmosphere_absolute_vorticity"))
    parts = favest.helmholtz(u, v)
    xr.testing.assert_allclose(favest.wind(parts.vorticity, parts.divergence).u, u, atol=1e-10)
    assert favest.regrid(v, degree=3).standard_name == "northward_wind"


def test_positions_by_attributes_in_radians_and_to_the_west() -> None:
    ds = on_grid().rename(lat="a", lon="b")
    with pytest.raises(ValueError, match="found no latitude"):
        favest.helmholtz(ds.u, ds.v)
    check_vorticity(ds, lat="a", lon="b")
    a = ("a", np.radians(LAT).astype("f4"), {"standard_name": "latitude", "units": "radians"})
    check_vorticity(ds.assign_coords(a=a, b=("b", -LON, {"units": "degrees_west"})), 1e-5)


def test_a_grid_with_two_dimensional_positions_that_repeat_in_time() -> None:
    ds = on_grid()
    _, lat, lon = (each.variable for each in xr.broadcast(ds.time, ds.lat, ds.lon))
    ds = ds.drop_vars(["lat", "lon"]).assign_coords(
        XLAT=(lat.dims, lat.values), XLONG=(lon.dims, lon.values)
    )
    check_vorticity(ds)
    ds = ds.assign_coords(XLONG=ds.XLONG + ds.time)
    with pytest.raises(ValueError, match="change along 'time'"):
        favest.helmholtz(ds.u, ds.v)


def test_a_mesh_with_its_positions_apart() -> None:
    ds = on_mesh()
    check_vorticity(ds, 1e-5, degree=3)
    mesh = xr.Dataset(
        {"latCell": np.radians(ds.lat.variable), "lonCell": np.radians(ds.lon.variable)}
    )
    bare = ds.drop_vars(["lat", "lon"])
    parts = favest.helmholtz(bare.u, bare.v, lat=mesh.latCell, lon=mesh.lonCell, degree=3, radius=1)
    np.testing.assert_allclose(parts.vorticity, ds.vorticity, atol=1e-5)
    assert "latCell" in parts.coords


@pytest.mark.parametrize(
    "change",
    [
        lambda v: v.assign_coords(time=v.time + 1),
        lambda v: v.assign_coords(level=500),
        lambda v: v.isel(time=[0, 1]),
        lambda v: v.isel(time=0, drop=True),
        lambda v: v.sortby("lat"),
        lambda v: v.roll(lon=3, roll_coords=True),
        lambda v: v.isel(lat=slice(4)),
        lambda v: v.assign_attrs(units="knots"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*staggered")
def test_components_that_differ_are_refused(change: Any) -> None:
    ds = on_grid()
    with pytest.raises(ValueError):
        favest.helmholtz(ds.u.assign_attrs(units="m/s"), change(ds.v))


def test_meshes_that_differ_are_refused() -> None:
    ds = on_mesh()
    with pytest.raises(ValueError, match="different coordinates"):
        favest.helmholtz(ds.u, ds.v[::-1], degree=3)


def test_staggered_components_are_analysed_where_they_stand() -> None:
    ds, other = on_grid(), on_grid(LAT[1:] + 7.5, LON + 7.5)
    with pytest.warns(UserWarning, match="staggered") as caught:
        parts = favest.helmholtz(ds.u, other.v, radius=1)
    assert caught[0].filename == __file__
    xr.testing.assert_allclose(parts.vorticity, ds.vorticity, atol=1e-10)


@pytest.mark.parametrize(
    "attrs",
    [
        {"standard_name": "grid_eastward_wind"},
        {"standard_name": "x_wind"},
        {"standard_name": "eastward_wind", "GRIB_uvRelativeToGrid": 1},
    ],
)
def test_components_along_the_grid_are_rotated(attrs: dict[str, Any]) -> None:
    ds = on_rotated_grid()
    ds.u.attrs.update(attrs)
    reversed_axes = [ds.isel({axis: slice(None, None, -1)}) for axis in ("rlat", "rlon")]
    for variant in (ds, ds.transpose("rlon", "rlat"), *reversed_axes):
        check_vorticity(variant, 1e-5, degree=3)
    for variant in (ds.stack(cell=["rlat", "rlon"]), ds.assign_coords(rlat=-ds.rlat)):
        with pytest.raises(ValueError, match="along the grid"):
            favest.helmholtz(variant.u, variant.v, degree=3)


def test_components_on_a_curved_grid_must_say_where_they_point() -> None:
    ds = on_rotated_grid()
    ds.u.attrs["units"] = "m/s"
    with pytest.raises(ValueError, match="components="):
        favest.helmholtz(ds.u, ds.v, degree=3)
    check_vorticity(ds, 1e-5, degree=3, components="grid")
    turned = ds.assign(u=ds.v, v=-ds.u)
    parts = favest.helmholtz(turned.u, turned.v, degree=3, radius=1, components="mirrored-grid")
    xr.testing.assert_allclose(parts.divergence, -ds.vorticity, atol=1e-5)
    check_vorticity(rotation(ds.lat, ds.lon), 1e-5, degree=3, components="east-north")


def test_wind_and_gradient() -> None:
    ds = on_grid()
    for given in ({"vorticity": ds.vorticity}, {"stream_function": -ds.vorticity / 2}):
        xr.testing.assert_allclose(favest.wind(**given, radius=1), ds[["u", "v"]], atol=1e-10)
    slope = favest.gradient((-ds.vorticity / 2).assign_attrs(units="K"), radius=1)
    xr.testing.assert_allclose(slope.u, ds.v, atol=1e-10)
    xr.testing.assert_allclose(slope.v, -ds.u, atol=1e-10)
    assert slope.u.units == "(K) m-1"


def test_spectrum() -> None:
    ds = on_grid()
    energy = favest.spectrum(ds.u, ds.v)
    assert energy.total.dims == ("time", "degree") and energy.total.units == "m2 s-2"
    np.testing.assert_allclose(energy.div_free.sel(degree=1), 4 * np.pi / 3 * np.array([1, 4, 9]))


def test_regrid_keeps_names_and_takes_the_new_coordinates() -> None:
    ds, there = on_grid().transpose("lon", "lat", "time"), on_grid(LAT[1:] + 4, LON[::2] + 1)
    u = ds.u.rename("ua").assign_attrs(units="m/s", actual_range=[0, 1])
    expected = there[["u", "v"]].rename(u="ua").transpose("lon", "lat", "time")
    for points in (there, (there.lat, there.lon), (there.lat.values, there.lon.values)):
        moved = favest.regrid(u, ds.v, points=points)
        xr.testing.assert_allclose(moved, expected, atol=1e-10)
        assert moved.ua.attrs == {"units": "m/s"}
    mesh = on_mesh()
    scalar = favest.regrid(ds.vorticity, points=mesh)
    assert scalar.name == "vorticity" and scalar.dims == ("cell", "time")
    xr.testing.assert_identical(favest.regrid(ds.vorticity, points=(mesh.lat, mesh.lon)), scalar)
    np.testing.assert_allclose(scalar.sel(time=10), mesh.vorticity, atol=1e-8)


def test_labelled_weights_follow_their_points() -> None:
    ds = on_grid()
    weights = xr.ones_like(ds.u[0]).where(ds.lon != 30, 0).T
    check_vorticity(
        ds.assign(u=ds.u.where(ds.lon != 30, 2.5)), 1e-5, degree=3, fit=True, weights=weights
    )


def test_arrays_import_neither_xarray_nor_dask() -> None:
    program = (
        "import sys, favest, numpy as np\n"
        "favest.gradient(np.ones((5, 8)), lat=np.linspace(90, -90, 5), lon=np.arange(8) * 45)\n"
        "assert not {'xarray', 'dask'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("fill", [-999.0, 9.969209968386869e36])
def test_an_undeclared_fill_value_is_missing(fill: float, lazy: bool) -> None:
    wind = on_grid().astype(np.float32)
    holed, filled = wind.copy(deep=True), wind.copy(deep=True)
    holed.u[1, 5, 3:7], filled.u[1, 5, 3:7] = np.nan, fill
    given = filled.chunk(time=1) if lazy else filled
    with pytest.warns(favest.FavestWarning) as told:
        expected = favest.helmholtz(holed.u, holed.v, radius=1).vorticity
        found = favest.helmholtz(given.u, given.v, radius=1).vorticity.compute()
    assert any("taken as missing" in str(warning.message) for warning in told)
    xr.testing.assert_equal(found, expected)
    assert int(found.isnull().sum()) == 4 and int((filled.u == np.float32(fill)).sum()) == 4


def test_the_coordinates_that_a_field_lists_are_its_positions() -> None:
    wind = on_mesh().rename(lat="ULAT", lon="ULONG")
    marked = {"units": "degrees_north"}, {"units": "degrees_east"}
    wind = wind.assign_coords(
        TLAT=("cell", wind.ULAT.values / 2, marked[0]), TLONG=("cell", wind.ULONG.values, marked[1])
    )
    for component in wind.u, wind.v:
        component.encoding["coordinates"] = "ULONG ULAT"
    found = favest.helmholtz(wind.u, wind.v, radius=1, degree=2).vorticity
    np.testing.assert_allclose(found, wind.vorticity, atol=1e-9)


def test_nominal_axes_do_not_stand_in_for_absent_positions() -> None:
    wind = on_grid().rename(lat="yh", lon="xh")
    wind.yh.attrs["units"], wind.xh.attrs["units"] = "degrees_north", "degrees_east"
    for component in wind.u, wind.v:
        component.encoding["coordinates"] = "geolon geolat"
    with pytest.raises(ValueError, match="'geolat' as its latitude, which is absent"):
        favest.helmholtz(wind.u, wind.v)
    found = favest.helmholtz(wind.u, wind.v, lat="yh", lon="xh", radius=1).vorticity
    np.testing.assert_allclose(found, wind.vorticity, atol=1e-12)


def test_a_curved_region_is_decomposed_on_its_own_grid() -> None:
    y, x = np.meshgrid(np.linspace(0, 1, 21), np.linspace(0, 1, 31), indexing="ij")
    lat, lon = 30 + 15 * y - 4 * x * x, 350 + 25 * x + 6 * y
    mesh = xr.Dataset(coords={"lat": (("y", "x"), lat), "lon": (("y", "x"), lon % 360)})
    wind = rotation(mesh.lat, mesh.lon)
    with pytest.warns(favest.FavestWarning, match="regional"):
        found = favest.helmholtz(wind.u, wind.v, radius=1, components="east-north").vorticity
    np.testing.assert_allclose(found, wind.vorticity, atol=1e-5)
