"""The notebooks run in a real kernel, and a solve shows its progress there."""

import tempfile
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"


@pytest.fixture
def execute(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    with tempfile.TemporaryDirectory() as scratch:  # a socket's path must be short
        monkeypatch.setenv("IPYTHONDIR", scratch)

        def run(notebook, client=NotebookClient):
            kernel = AsyncKernelManager(transport="ipc", ip=f"{scratch}/kernel")
            client(notebook, km=kernel, timeout=300).execute(cwd=FOLDER, cleanup_kc=True)
            return [output for cell in notebook.cells for output in cell.get("outputs", [])]

        yield run


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_without_warnings_and_plots(path, execute):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear the outputs before committing"
    outputs = execute(notebook)
    assert [output.text for output in outputs if output.get("name") == "stderr" and "Warning" in output.text] == []
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_progress_is_one_output_that_is_redrawn_until_the_kernel_is_interrupted(execute):
    shown = []

    class Watching(NotebookClient):
        def process_message(self, message, *place):
            if "display_data" in message["msg_type"]:
                shown.append(message["content"]["data"]["text/html"])
            return super().process_message(message, *place)

    script = """
import os, signal, threading, numpy as np, scfsolver as scf
endless = scf.Instance([60, -60], [0] * 61, [1] * 61, 0, capacity=[1] * 60 + [60])
for weights in np.random.default_rng(0).integers(1, 10**6, (4, 60)):
    endless.add_edge_set(range(60), weights=weights, lower=weights.sum() // 2, upper=weights.sum() // 2, penalty=1)
hidden = scf.solve(endless, time_limit=0.5, progress=False)
threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    scf.solve(endless, time_limit=60)
except scf.Interrupted:
    pass
assert scf.last_result().stop_reason == "interrupted"
"""
    outputs = execute(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(script)]), Watching)
    assert [output.data["text/html"] for output in outputs] == [""]
    assert "<svg" in shown[-2]
    assert "gap" in shown[-2]
