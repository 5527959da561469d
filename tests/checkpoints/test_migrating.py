"""Files of the first release, whose programs now build a slightly different problem. Never make them again."""

import hashlib
import json
import math
import pickle
import shutil
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import scfsolver as scf
from support.covers import random_cover
from support.former_programs import PROGRAMS
from support.resuming import held, shuttle, solve

STORED = Path(__file__).parent / "stored"
# What the file calls optimal, today's optimum, and an argument that makes another problem.
CASES = {
    "capped": (21692, 6004, 4),
    "capped-implicit": (21692, 6004, 4),
    "battery": (60, 30, 0.31),
    "knapsack": (11, 11, 7.4),
    "percentages": (159, 159, 0.58),
    "pieces": (16.25, 16.25, 0.61),
    "numbered-crew": (430, 430, 101),
    "buses": (2120, 2120, 16),
    "rates": (20.2, 20.2, 0.71),
}
UNCHANGED = ("buses", "rates")


def sample(name, folder):
    return Path(shutil.copy(STORED / f"{name}-1.checkpoint", folder))


def as_version_1(content):
    body = content[:8] + struct.pack("<I", 1) + content[12:-32]
    return body + hashlib.sha256(body).digest()


@pytest.mark.parametrize("name", CASES)
def test_the_same_program_resumes_and_believes_no_bound_of_another_problem(tmp_path, name):
    (stored, optimum, _), problem, path = CASES[name], PROGRAMS[name](), sample(name, tmp_path)
    before = path.read_bytes()
    kept = solve(problem, checkpoint=path, time_limit=0)
    assert (kept.objective, scf.check(problem, kept).violations) == (pytest.approx(stored), [])
    assert (math.isfinite(kept.bound), path.read_bytes()) == (name in UNCHANGED, before)
    resumed = solve(problem, checkpoint=path, gap=1e-9)
    assert (resumed.stats.resumed, resumed.status, resumed.objective) == (True, "optimal", pytest.approx(optimum))
    assert scf.check(problem, resumed).violations == []
    assert (path.read_bytes()[8], held(problem, path).status) == (2, "optimal")


@pytest.mark.parametrize("name", CASES)
def test_another_problem_is_still_refused(tmp_path, name):
    path = sample(name, tmp_path)
    with pytest.raises(scf.InputError, match="belongs to another instance"):
        solve(PROGRAMS[name](CASES[name][2]), checkpoint=path)
    assert path.read_bytes() == (STORED / path.name).read_bytes()


def test_the_duals_prove_the_root_bound_again(tmp_path):
    resumed = solve(PROGRAMS["percentages"](), checkpoint=sample("percentages", tmp_path), method="columns")
    assert (resumed.stats.root_rounds, resumed.status) == (0, "optimal")


def test_a_false_claim_of_optimality_is_not_believed(tmp_path):
    instance, path = random_cover(3, 40, 150), tmp_path / "run"
    poor = solve(instance, checkpoint=path, callback=lambda event: event.objective is not None and event.stop())
    optimum, content = solve(instance).objective, path.read_bytes()
    assert optimum < poor.objective
    path.write_bytes(as_version_1(content[:45] + struct.pack("<d", poor.objective) + content[53:]))
    assert held(instance, path).bound == poor.objective
    assert solve(instance, checkpoint=path).objective == optimum


def test_version_2_opens():
    kept = held(shuttle(), STORED / "crew-2.checkpoint")
    assert (kept.status, kept.objective, kept.bound) == ("optimal", 1470, pytest.approx(1470))


def test_results_hold_the_former_number_of_unused_paths():
    def violations(name, change=lambda document: None):
        document = json.loads((STORED / f"{name}-result-1.json").read_text())
        change(document)
        return scf.check(PROGRAMS[name](), document).violations

    def lose_a_path(document):
        document["flow"]["values"][0] -= 1

    assert violations("rates") == violations("capped-implicit") == []
    assert violations("capped") == ["the root bound is given as 21692, and its certificate proves 5980"]
    assert "sends out" in violations("capped", lose_a_path)[0]


def test_models_and_frames_remember_numbers_as_given():
    single = np.float32([1.3, 9.1])
    frame = pd.DataFrame({"tail": "a", "head": "b", "cost": [1, 2], "capacity": single})
    labelled = scf.from_pandas(frame, balance=pd.Series(np.float32([2.1, -2.1]), ["a", "b"]), domain="real")
    assert labelled._formerly()["capacity"].tolist() == single.tolist() != labelled.capacity.tolist()
    assert labelled._formerly()["balance"].tolist() == np.float32([2.1, -2.1]).tolist()
    routed = scf.models.multicommodity_flow(
        [0, 0], [1, 1], 1, single, origins=[0], destinations=[1], demands=single[:1]
    )
    assert {name: own[0] for name, own in routed._formerly().items()} == {"balance": single[0], "set_upper": single[0]}
    flow = scf.models.min_cost_flow([5, -5], [0], [1], 1, capacity=0.07 * 100)
    assert (flow.domain[0], flow._formerly()["domain"][0]) == ("integer", 2)
    assert solve(pickle.loads(pickle.dumps(flow))).objective == 5
