"""The package as users get it: built from a copy of the sources, and run elsewhere."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BUILD = [sys.executable, "-m", "hatchling", "build", "--target"]


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    subprocess.run([*BUILD, "sdist", "--directory", folder], cwd=ROOT, check=True, capture_output=True)
    shutil.unpack_archive(next(folder.glob("*.tar.gz")), folder, filter="data")
    return next(path for path in folder.iterdir() if path.is_dir())


def test_a_wheel_solves_with_its_own_highs(sources, tmp_path):
    assert not list(sources.rglob("*.so*"))
    subprocess.run([*BUILD, "wheel", "--directory", tmp_path], cwd=sources, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("scfsolver-*-py3-none-linux_*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    assert (tmp_path / "scfsolver/_lib/HIGHS_LICENSE.txt").is_file()
    script = (
        "import scfsolver as scf;"
        "print(scf.solve(scf.Instance([1, -1], [0], [1], [3]), lp='highs').objective, open('/proc/self/maps').read())"
    )
    environment = {name: value for name, value in os.environ.items() if name != "SCFSOLVER_HIGHS"}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert output.startswith("3.0 ")
    assert f"{tmp_path}/scfsolver/_lib/libscfhs.so.1" in output


def test_a_build_without_go_says_so(sources, tmp_path):
    done = subprocess.run([*BUILD, "wheel"], cwd=sources, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert done.returncode != 0
    assert "needs Go" in done.stderr
