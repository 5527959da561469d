import shutil

import pytest

from scfsolver._cli import main
from support.plan_folders import STORED, TASKS


@pytest.fixture
def run(capsys):
    def run(*arguments):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("warnings.filters", [])  # a command prints its warnings
            status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "railway"
    folder.mkdir()
    (folder / "tasks.csv").write_text(TASKS)
    (folder / "groups.csv").write_text("group,depot,shift_cost,minute_cost\nGA,A,100,1\nGB,B,100,1\n")
    shutil.copy(STORED / "rules.toml", folder)
    return folder


@pytest.fixture
def out(run, folder, tmp_path):
    assert run("crew", folder, "--out", tmp_path / "new/out")[0] == 0
    return tmp_path / "new/out"
