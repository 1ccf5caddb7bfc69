"""The interface of windspharm 2.0, computed by favest.

Write ``favest.windspharm`` where a program has ``windspharm``. The modules are ``standard``,
``tools`` and, if xarray is installed, ``xarray``. As in windspharm, the results of transforms
are float32, and DataArrays come back from north to south.

These things differ:

- A truncation goes up to ``nlat - 1``, which is the default, but the degrees that the grid does
  not resolve are left out. These are the degree ``nlat - 1`` on a regular grid with poles, and
  any above ``(nlon - 1) // 2``. SPHEREPACK, under windspharm, keeps what it can of them. So
  73 x 144 points give degree 71 and not 72, and 145 x 192 give 95 and not 144, with a warning.
- A regular grid with an even number of latitudes may have both poles or stop half a step short.
  A DataArray's coordinates say which, and for arrays the wind in the outer rows does.
  windspharm asks a DataArray to stop short, and yet SPHEREPACK puts its rows on the poles.
- The longitudes of a DataArray are read. They may run westward or repeat the first at the end,
  and are refused if they do not circle the globe in equal steps.
- ``legfunc`` is checked but has no effect. There is no iris interface, and no attribute ``s``
  with a pyspharm object.
"""

from importlib.util import find_spec

from . import standard, tools

__all__ = ["standard", "tools"]

if find_spec("xarray") is not None:
    from . import xarray

    __all__ += ["xarray"]
