"""Every NetCDF fixture gives the same numbers, messages and refusals here as in the command."""

import logging
import os
import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest

import favest

xr = pytest.importorskip("xarray")
netCDF4 = pytest.importorskip("netCDF4")
ROOT = Path(__file__).parents[2]
DATA = ROOT / "crates/files/tests/data"
COMMAND = os.environ.get("FAVEST_COMMAND", ROOT / "target/debug/favest")
# Each way in which a front end spells a setting, with or without a value.
SETTING = re.compile(r"--[a-z-]+( [\w,=-]+)?|`[^`]+`")


def opens_whole(path):
    """xarray sees only one group of a file, and cannot load a damaged or an absurdly large one."""
    try:
        with netCDF4.Dataset(path) as file:
            if file.groups or any(values.size > 1e7 for values in file.variables.values()):
                return False
        return xr.load_dataset(path, decode_times=False) is not None
    except (OSError, ValueError, RuntimeError, TypeError):
        return False


def gist(message, path):
    """A message up to its advice, without the place that each front end names in its own way."""
    message = message.replace("'", '"').replace(f"{path}: ", "")
    message = re.sub(r"^(variable \"|field \d|component \d|least squares|\w+ = ).*?: ", "", message)
    message = message.replace(f" in {path}", "")
    return SETTING.split(message.partition(";")[0])[0]


def by_command(function, path, options, out):
    words = [word for key, value in options.items() for word in (f"--{key}", str(value))]
    run = subprocess.run(
        [COMMAND, function, path, *words, "-o", out], capture_output=True, text=True
    )
    assert run.returncode in (0, 1), run.stderr
    said = re.findall(r"^(note|warning|error): (.*)", run.stderr, re.MULTILINE)
    result = None if run.returncode else xr.load_dataset(out, decode_times=False)
    return result, [(level, gist(text, path)) for level, text in said]


def by_package(function, dataset, options, caplog):
    result, said = None, []
    with warnings.catch_warnings(record=True) as warned, caplog.at_level(logging.INFO, "favest"):
        warnings.simplefilter("always")
        try:
            result = getattr(favest, function)(dataset, **options).compute()
        except ValueError as error:
            said.append(("error", str(error)))
    said += [("warning", str(w.message)) for w in warned if w.category is favest.FavestWarning]
    said += [("note", record.getMessage()) for record in caplog.records if record.name == "favest"]
    return result, [(level, gist(text, "the Dataset")) for level, text in said]


FILES = [path for path in sorted(DATA.rglob("*.nc")) if opens_whole(path)]
OPENINGS = {
    "decoded": {"decode_times": False},
    "packed and lazy": {"decode_cf": False, "chunks": {}},
}


def test_the_fixtures_are_found():
    assert len(FILES) > 70


@pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")
@pytest.mark.parametrize(
    ("function", "options", "opening"),
    [
        ("helmholtz", {}, "decoded"),
        ("helmholtz", {"degree": 3}, "packed and lazy"),
        ("wind", {}, "decoded"),
    ],
    ids=str,
)
@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(DATA)))
def test_a_dataset_is_read_as_its_file_is(path, function, options, opening, tmp_path, caplog):
    expected, told = by_command(function, path, options, tmp_path / "out.nc")
    with xr.open_dataset(path, **OPENINGS[opening]) as dataset:
        found, said = by_package(function, dataset, options, caplog)
    assert (found is None) == (expected is None), (told, said)
    if "curl_free_re" in dataset:
        # Only the command takes coefficients, and so each refuses them in its own words.
        return
    texts = {text for _, text in said if "analysed as staggered components" not in text}
    if found is None:
        # The command may have said more before it stopped, and lists only what it can read.
        [ours], [theirs] = ([t for level, t in each if level == "error"] for each in (said, told))
        assert ours.partition(" among ")[0] == theirs.partition(" among ")[0]
        return
    # The package warns of some things that the command only notes, but never the reverse.
    assert {text for level, text in told if level == "warning"} <= {
        text for level, text in said if level == "warning"
    }
    # Iterations and residuals depend on the precision.
    assert {t for t in texts if "residual" not in t} == {t for _, t in told if "residual" not in t}
    scale = {}
    for values in found.values():
        scale[values.units] = max(scale.get(values.units, 0), float(abs(values).max()))
    for name, values in found.items():
        if values.dtype.kind == "c":
            other = expected[f"{name}_re"] + 1j * expected[f"{name}_im"]
        else:
            other = expected[name]
            assert values.attrs.items() <= other.attrs.items() | {
                ("grid_mapping", values.attrs.get("grid_mapping"))
            }
        assert values.shape == other.shape
        np.testing.assert_allclose(values, other, rtol=0, atol=1e-4 * scale[values.units])
