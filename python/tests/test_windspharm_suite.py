"""Run the tests in windspharm's wheel against favest.windspharm.

They need ``pip install --no-deps windspharm==2.0.0``. Run as a program, this file puts our
modules in the place of windspharm's and starts pytest, so no other test sees the exchange.
"""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from xml.etree import ElementTree

import numpy as np
import pytest

import favest
from favest.windspharm import standard, tools, xarray

# windspharm 2.0.0 has this many tests whose names do not mention iris.
TESTS_WITHOUT_IRIS = 211


def installed_package() -> Path | None:
    spec = find_spec("windspharm")
    return Path(spec.origin).parent if spec and spec.origin else None


def gaussian_lats_wts(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Stand in for the one function of pyspharm that the suite itself calls."""
    sines, weights = np.polynomial.legendre.leggauss(count)
    return np.degrees(np.arcsin(sines[::-1])), weights


def run_suite(package: Path, report: str) -> int:
    ours = {"standard": standard, "tools": tools, "xarray": xarray}
    windspharm, spharm = ModuleType("windspharm"), ModuleType("spharm")
    vars(windspharm).update(ours, __path__=[str(package)])
    vars(spharm).update(gaussian_lats_wts=gaussian_lats_wts)
    sys.modules.update({f"windspharm.{name}": module for name, module in ours.items()})
    sys.modules.update(windspharm=windspharm, spharm=spharm)
    options = ["-q", "-k", "not iris", "-p", "no:cacheprovider", "-W", "error::UserWarning"]
    return pytest.main([*options, f"--junitxml={report}", str(package / "tests")])


def test_the_suite_of_windspharm_passes(tmp_path: Path) -> None:
    package = installed_package()
    if package is None or not (package / "tests").is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the suite is absent: pip install --no-deps windspharm==2.0.0")
    report = tmp_path / "report.xml"
    paths = [str(Path(favest.__file__).parents[1]), str(package.parent)]
    run = subprocess.run(
        [sys.executable, __file__, str(package), str(report)],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    [totals] = ElementTree.parse(report).iter("testsuite")
    assert int(totals.attrib["skipped"]) == 0, run.stdout
    assert int(totals.attrib["tests"]) == TESTS_WITHOUT_IRIS, run.stdout


if __name__ == "__main__":
    sys.exit(run_suite(Path(sys.argv[1]), sys.argv[2]))
