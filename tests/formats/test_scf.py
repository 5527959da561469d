"""Our own format, in its binary and its readable form."""

import gzip
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import scfsolver as scf
from support.random_instances import random_instance
from support.sample_files import SAMPLES

STORED = Path(__file__).with_name("stored")  # written by version 1 of the format; never regenerate these
both_forms = pytest.mark.parametrize("ending", [".scf", ".json"])


def contents(instance):
    header, arrays = instance._for_native()
    return header, instance.set_names, instance.weight.tolist(), {name: a.tolist() for name, a in arrays.items()}


@both_forms
def test_every_feature_survives_exactly(ending, tmp_path):
    for seed in range(60):
        instance = random_instance(seed)
        instance = instance.replace(cost=instance.cost / 3)
        instance.write(tmp_path / f"a{ending}")
        assert contents(scf.read(tmp_path / f"a{ending}")) == contents(instance)


@both_forms
@pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
def test_a_models_answer_survives(sample, ending, tmp_path):
    instance = scf.read(sample.save(tmp_path), sample.format, crews=sample.crews)
    instance.write(tmp_path / f"a{ending}")
    again = pickle.loads(pickle.dumps(scf.read(tmp_path / f"a{ending}")))
    assert scf.solve(again, time_limit=10).solution == scf.solve(instance, time_limit=10).solution


@both_forms
def test_files_of_the_first_version_open(ending):
    mixed = scf.read(STORED / f"mixed{ending}")
    assert (mixed.domain.tolist(), mixed.set_names) == (["binary", "integer", "real"], ("Brücke", None))
    assert scf.solve(mixed, time_limit=10).objective == 10.5
    answer = scf.solve(scf.read(STORED / f"depots{ending}"), time_limit=10).solution
    assert answer == SAMPLES["mdvsp"].solution


def test_an_instance_does_not_change_with_its_file(tmp_path):
    scf.Instance([1, -1], [0], [1], [7]).write(path := tmp_path / "a.scf")
    instance = scf.read(path)
    instance.replace(cost=[9]).write(tmp_path / "b.scf")
    path.write_bytes((tmp_path / "b.scf").read_bytes())
    assert (instance.cost[0], scf.read(path).cost[0]) == (7, 9)
    path.write_bytes(b"")
    assert scf.solve(instance).objective == 7


@both_forms
def test_gzip_is_transparent(ending, tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress((STORED / f"mixed{ending}").read_bytes()))
    assert contents(scf.read(tmp_path / "a.gz")) == contents(scf.read(STORED / f"mixed{ending}"))


def test_any_changed_or_missing_byte_is_detected(tmp_path):
    original = (STORED / "mixed.scf").read_bytes()
    for at in range(len(original)):
        for damaged in (original[:at], original[:at] + bytes([original[at] ^ 1]) + original[at + 1 :]):
            (path := tmp_path / "a.scf").write_bytes(damaged)
            with pytest.raises(scf.InputError):
                scf.read(path)


def test_a_later_version_is_named(tmp_path):
    original = (STORED / "mixed.scf").read_bytes()
    (tmp_path / "a.scf").write_bytes(original[:8] + b"\2" + original[9:])
    with pytest.raises(scf.InputError, match="the scf version is 2"):
        scf.read(tmp_path / "a.scf")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "the scf version is 2"),
        ({"balance": [1, None, -1]}, r"balance\[1\] must be a finite number"),
        ({"maximise": True}, "did you mean 'maximize'"),
        ({"maximize": "false"}, "true or false"),
        ({"edges": [{"tail": 0, "head": 2}], "sets": []}, "edge 0: 'cost' is missing"),
        ({"edges": [{"tail": 0, "head": 2, "cost": 1, "capacty": 1}]}, "did you mean 'capacity'"),
        ({"sets": [{"edges": [0, 0]}]}, "set 0: edges: edge 0 is repeated"),
        ({"sets": [{"edges": [0], "weights": []}]}, "set 0 has 1 edges and 0 weights"),
        ({"model": {"kind": "tours", "item_at": [1]}}, "does not describe this graph"),
    ],
)
def test_a_slip_in_json_is_named(change, message, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(json.loads((STORED / "mixed.json").read_text()) | change))
    with pytest.raises(scf.InputError, match=message):
        scf.read(tmp_path / "a.json")


def test_whole_numbers_may_have_a_point(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(json.loads((STORED / "depots.json").read_text(), parse_int=float)))
    assert contents(scf.read(tmp_path / "a.json")) == contents(scf.read(STORED / "depots.json"))


def test_a_refused_write_leaves_the_old_file_alone(tmp_path):
    (path := tmp_path / "a.json").write_text("old")
    with pytest.raises(scf.InputError, match="too large for JSON"):
        scf.Instance(np.zeros(3_000_000), [], [], []).write(path)
    with pytest.raises(scf.InputError, match="must end in"):
        scf.Instance([], [], [], []).write(tmp_path / "a.lp")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
