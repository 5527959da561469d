"""The bus driver model against its checker, and the checker against the authors' plans."""

import gzip
import itertools
import json

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import scfsolver as scf
from scfsolver._cli import main

LEGS = 9


def random_day(seed):
    """Legs one after another, with gaps and lengths near the rules' thresholds."""
    draw = np.random.default_rng(seed)
    length, gap = draw.integers(15, (60, 90, 120)[seed % 3], LEGS), draw.choice([0, 5, 14, 15, 20, 25, 30, 45], LEGS)
    end = np.cumsum(length + gap)
    places = draw.choice(2, LEGS + 1, p=[0.8, 0.2])
    legs = np.cumsum(draw.random(LEGS) < 0.2), end - length, end, places[:-1], places[1:]
    return scf.models.bus_driver_scheduling(*legs, distances=[[10, 19], [19, 10]], start_work=[15, 0], end_work=[10, 0])


def cost_or_none(inst, shift):
    faults = inst._interpret.faults({"paths": [list(shift)]}, "shift")
    return None if faults and faults[0].startswith("shift") else inst._interpret.cost(shift)


@pytest.mark.parametrize("seed", range(12))
def test_the_model_prices_shifts_as_the_checker_does(seed):
    inst = random_day(seed)
    subsets = [shift for size in range(1, LEGS + 1) for shift in itertools.combinations(range(LEGS), size)]
    costs = {shift: cost_or_none(inst, shift) for shift in subsets}
    legal = {shift: cost for shift, cost in costs.items() if cost is not None}
    rows = LinearConstraint([[leg in shift for shift in legal] for leg in range(LEGS)], 1, 1)
    result = scf.solve(inst, threads=1)
    assert result.status == "optimal"
    assert result.objective == round(milp(list(legal.values()), constraints=rows, integrality=1).fun)
    one_shift = inst.replace(balance=np.sign(inst.balance))
    for shift in subsets[-1:-200:-7]:  # long ones, which meet the most rules
        wanted = np.isin(np.arange(LEGS), shift)
        assert scf.solve(one_shift.replace(set_lower=wanted, set_upper=wanted), threads=1).objective == costs[shift]


@pytest.mark.parametrize("name", ["realistic_10_1", "realistic_50_21"])
def test_the_checker_accepts_the_authors_plans_at_their_cost(data, name):
    table = (line.split(",") for line in (data / "reference.csv").read_text().splitlines())
    best = next(int(row[3]) for row in table if row[0] == f"bdsp/{name}.json.gz")
    matrix = np.loadtxt(data / "bdsp" / "solutions" / f"{name}.csv.gz", delimiter=",")
    plan = {"paths": [np.flatnonzero(row).tolist() for row in matrix if row.any()], "objective": best}
    reading = scf.read(data / "bdsp" / f"{name}.json.gz")._interpret
    assert reading.faults(plan, "plan") == []
    assert "cost" in reading.faults(plan | {"objective": best - 1}, "plan")[0]
    assert "0 drivers" in reading.faults(plan | {"paths": plan["paths"][1:]}, "plan")[0]


def test_a_public_instance_is_proven_and_checked(data, tmp_path, capsys):
    file, stored = str(data / "bdsp" / "realistic_10_1.json.gz"), tmp_path / "result.json"
    assert main(["solve", file, "--format", "bdsp", "--json", str(stored)]) == 0
    result = json.loads(stored.read_text())
    assert (result["status"], result["objective"]) == ("optimal", 14417)
    assert main(["check", file, str(stored)]) == 0
    result["paths"][0].append(result["paths"][1].pop())
    stored.write_text(json.dumps(result))
    assert main(["check", file, str(stored)]) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d["legs"][0].pop("end"), r"legs\[0\]: 'end' is missing"),
        (lambda d: d["legs"][0].update(end=5), "must end after"),
        (lambda d: d["legs"][0].update(endPos=1), "no such place"),
        (lambda d: d["distances"]["0"].update({"0": 0.5}), "whole minutes"),
        (lambda d: d["extra"].clear(), r"extra\['0'\]"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, change, message):
    legs = [{"tour": 1, "start": 5, "end": 9, "startPos": 0, "endPos": 0}]
    document = {"legs": legs, "distances": {"0": {"0": 2.0}}, "extra": {"0": {"startWork": 0, "endWork": 0}}}
    change(document)
    (tmp_path / "day.gz").write_bytes(gzip.compress(json.dumps(document).encode()))
    with pytest.raises(scf.InputError, match=message):
        scf.read(tmp_path / "day.gz")
