"""Results of format 1 still check, and today's have all their keys. The samples must never be written again."""

import json
from pathlib import Path

import pytest

import scfsolver as scf
from scfsolver._cli import main
from support.documents import key_paths

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("mixed.scf", "valid, objective 10.5, root bound 10.5"),  # with a certificate
        ("depots.scf", "valid, objective 50, root bound 50"),  # and a model's solution
        ("buses.json", "valid, objective 935"),  # with the walks of an implicit graph
    ],
)
def test_a_result_of_format_1(name, verdict, capsys):
    instance, result = STORED / name, STORED / f"{Path(name).stem}-result-1.json"
    assert main(["check", str(instance), str(result)]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == verdict
    today = scf.solve(scf.read(instance), method="columns").to_dict()
    assert key_paths(json.loads(result.read_text())) <= key_paths(today)
