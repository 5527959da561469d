"""Each page's snippets run in order, in a scratch folder, and their assertions hold."""

import contextlib
import gzip
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import scfsolver as scf
from support import manual
from support.feeds import FEED, MONDAY, pack
from support.manual import PAGES, ROOT
from support.railways import RULES, group, task
from support.sample_files import SAMPLES
from support.services import Service
from support.waiting import PATIENCE

# By page and beginning, the blocks that cannot run here.
UNRUN = {
    ("README.md", "python3 -m venv"): "It installs from the network. test_packaging.py builds and runs a wheel",
    ("README.md", "make demo"): "It sets up a virtual environment, and runs these tests",
    ("docs/architecture.md", " instance"): "It is a picture",
    ("docs/architecture.md", "sum(dual"): "It is a formula",
    ("docs/cluster.md", "#!/bin/bash\n#SBATCH"): "It needs SLURM",
    ("docs/race.md", "make bench"): "It takes an hour, and needs public data. test_race.py runs a small race",
    ("docs/reference.md", "scfsolver --version"): "It is a synopsis, which test_docs.py holds against the parser",
}
DEFAULT_URL = "http://127.0.0.1:8000"


def is_unrun(page, block):
    return any(page == listed and block.code.startswith(beginning) for listed, beginning in UNRUN)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Small stand-ins for the files that the manual names."""
    folder = tmp_path_factory.mktemp("files")
    shutil.copytree(ROOT / "examples", folder / "examples")
    scf.crew.convert_gtfs(pack(folder / "feed.zip", FEED), MONDAY, folder / "railway")
    (folder / "rail516.txt").write_text(SAMPLES["rail"].text)
    (folder / "rail516.txt.gz").write_bytes(gzip.compress(SAMPLES["rail"].text.encode()))
    return folder


class Reader:
    """Someone who follows one page, with a method for each language of its blocks."""

    def __init__(self, page, cleanup):
        self._page, self._cleanup, self._names, self._url = page, cleanup, {}, None

    def follow(self, block):
        code = block.code
        if not code.startswith("scfsolver serve") and DEFAULT_URL in code:
            assert self._url, "the page must start its own service first"
            code = code.replace(DEFAULT_URL, self._url)
        assert hasattr(self, block.language), f"line {block.line}: name a language that runs, or list it in UNRUN"
        getattr(self, block.language)("\n" * (block.line - 1) + code)  # errors then have the page's line numbers

    def _run(self, *command):
        environment = os.environ | {"SCFSOLVER_TOKEN": "", "no_proxy": "127.0.0.1"}
        environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        subprocess.run(command, env=environment, check=True, timeout=PATIENCE, stdin=subprocess.DEVNULL)

    def python(self, code):
        if "__main__" in code:
            Path("snippet.py").write_text(code)
            self._run(sys.executable, "snippet.py")
        else:
            exec(compile(code, ROOT / self._page, "exec"), self._names)

    def sh(self, code):
        if served := re.fullmatch(r"\s*scfsolver serve (.*)\s*", code):  # it gets a free port, and ends with the page
            self._url = self._cleanup.enter_context(Service("data", *shlex.split(served[1], comments=True))).url
        elif "curl " in code and not shutil.which("curl"):
            pytest.skip("curl is not on the PATH")
        else:
            assert "scfsolver serve" not in code, "give the service a block of its own"
            Path("snippet.sh").write_text(code)
            self._run("bash", "-euxo", "pipefail", "snippet.sh")

    def json(self, code):
        Path("snippet.json").write_text(code)
        assert scf.solve(scf.read("snippet.json")).status == "optimal"

    def toml(self, code):
        tasks = [task("round", "Main Station", 600, "Main Station", 660)]
        problem = scf.crew.Problem(tasks, [group("Apprentices", "Main Station")], RULES | tomllib.loads(code))
        assert scf.crew.solve(problem).complete


@pytest.mark.parametrize("page", [page for page in PAGES if manual.blocks(page)])
def test_snippets_run(page, files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "scratch"))
    monkeypatch.delenv("SCFSOLVER_TOKEN", raising=False)
    with contextlib.ExitStack() as cleanup:
        reader = Reader(page, cleanup)
        for block in manual.blocks(page):
            if not is_unrun(page, block):
                reader.follow(block)
            elif block.language == "sh":
                subprocess.run(["bash", "-n", "-c", block.code], check=True)


@pytest.mark.parametrize(("page", "beginning"), UNRUN)
def test_each_excuse_is_for_one_block(page, beginning):
    assert sum(block.code.startswith(beginning) for block in manual.blocks(page)) == 1


@pytest.mark.parametrize("page", PAGES)
def test_no_block_escapes(page):
    assert not re.search(r"```|~~~|\n\n {4}", manual.prose(page)), "a fence is not closed, or code is only indented"
